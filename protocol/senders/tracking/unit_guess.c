#include "protocol/senders/tracking/unit_guess.h"

#include <math.h>

#define FEWEST_POSES 20
/* The head has turned by about this much, if the guess is right. */
#define LEAST_TURN_DEGREES 30.0

void unit_guess_note(struct unit_guess *guess, struct pinna_angles angles)
{
    struct pinna_angles low = guess->count ? guess->lowest : angles;
    struct pinna_angles high = guess->count ? guess->highest : angles;
    guess->lowest = (struct pinna_angles){fmin(low.yaw, angles.yaw), fmin(low.pitch, angles.pitch),
                                          fmin(low.roll, angles.roll)};
    guess->highest = (struct pinna_angles){
        fmax(high.yaw, angles.yaw), fmax(high.pitch, angles.pitch), fmax(high.roll, angles.roll)};
    guess->count += guess->count < FEWEST_POSES;
}

/* A sender's row may reverse an angle, so only sizes count. */
static bool stays_within(double lowest, double highest, double least, double most)
{
    return (lowest >= least && highest <= most) || (-highest >= least && -lowest <= most);
}

const char *unit_guess_name(const struct unit_guess *guess)
{
    struct pinna_angles low = guess->lowest, high = guess->highest;
    double turn = high.yaw - low.yaw;
    if (guess->count < FEWEST_POSES)
        return NULL;
    /* A level head is 0.5 when normalised. */
    if (stays_within(low.yaw, high.yaw, 0, 1) && stays_within(low.pitch, high.pitch, 0.25, 0.75) &&
        stays_within(low.roll, high.roll, 0.25, 0.75))
        return turn >= LEAST_TURN_DEGREES / 360 ? "normalized" : NULL;
    bool fits_radians = stays_within(low.yaw, high.yaw, -M_PI, 2 * M_PI) &&
                        stays_within(low.pitch, high.pitch, -M_PI / 2, M_PI / 2) &&
                        stays_within(low.roll, high.roll, -M_PI / 2, M_PI / 2);
    return fits_radians && turn >= pinna_radians(LEAST_TURN_DEGREES) ? "radians" : NULL;
}
