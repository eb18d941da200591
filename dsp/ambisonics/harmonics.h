/* Real spherical harmonics up to the third order, in ACN order with SN3D weights. */
#pragma once

#include <pinna/geometry.h>

#define MAX_HARMONICS 16

/* Of a unit vector. */
void harmonics_at(float values[MAX_HARMONICS], struct pinna_vec direction);

static inline int harmonics_count(int order)
{
    return (order + 1) * (order + 1);
}

static inline int harmonic_order(int channel)
{
    return (channel >= 1) + (channel >= 4) + (channel >= 9);
}

/* Summed over the sphere, a function times these gives its harmonics. */
void harmonics_analysis_at(float values[MAX_HARMONICS], struct pinna_vec direction, double weight);
