/* The head as a rigid sphere with ears at azimuth +90 and -90. */
#pragma once

#include "dsp/hrtf/set.h"
#include "dsp/util/maths.h"

/* Radians between a direction and one ear's axis. */
static inline double sphere_ear_angle(struct pinna_vec direction, int ear)
{
    return acos(clamp(ear == HRTF_LEFT ? direction.y : -direction.y, -1, 1));
}

/* When a distant sound reaches an ear, from when it would pass the centre (Woodworth). */
static inline double sphere_delay_seconds(double radius, struct pinna_vec direction, int ear)
{
    double angle = sphere_ear_angle(direction, ear);
    return radius / SPEED_OF_SOUND * (angle < M_PI_2 ? -cos(angle) : angle - M_PI_2);
}

/* Positive where the left ear leads. */
static inline double sphere_lead_seconds(double radius, struct pinna_vec direction)
{
    return sphere_delay_seconds(radius, direction, HRTF_RIGHT) -
           sphere_delay_seconds(radius, direction, HRTF_LEFT);
}

/* For a point source nearby. `nearness` is the radius over its distance from the centre: 0 far
 * away, and below 1. `side` is the sine of its angle to the left of the median plane. */

/* The natural logarithm of the left ear's pressure over the right's, at low frequencies. */
float sphere_level_difference(float nearness, float side);

/* How much longer the path to the farther ear is, in radii. */
float sphere_path_difference(float nearness, float side);
