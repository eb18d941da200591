#include "dsp/hrtf/sphere.h"

#include <math.h>

/* The series of Rabinowitz et al. (1993) at zero frequency, the sum over m of
 * (2m + 1) / (m + 1) * nearness^m * P_m(cosine), in closed form. */
static float pressure(float nearness, float cosine)
{
    float reach = sqrtf(1 - 2 * nearness * cosine + nearness * nearness);
    return 2 / reach - logf((1 + reach + nearness) / (1 + reach - nearness)) / nearness;
}

float sphere_level_difference(float nearness, float side)
{
    return logf(pressure(nearness, side) / pressure(nearness, -side));
}

/* Miller (2001), arranged to stay exact far away, where it becomes Woodworth's formula. */
float sphere_path_difference(float nearness, float side)
{
    float sine = fminf(fabsf(side), 1);
    if (sine <= nearness) /* Neither ear sees the source. */
        return 2 * asinf(sine);
    float tangent = sqrtf(1 - nearness * nearness);
    float straight = sqrtf(1 - 2 * nearness * sine + nearness * nearness);
    return asinf(sine) + asinf(nearness) + 2 * (sine - nearness) / (tangent + straight);
}
