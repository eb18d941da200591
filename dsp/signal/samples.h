/* Simple passes over a chunk of samples. */
#pragma once

#include "dsp/signal/kernels/kernels.h"

/* The one cleaner of input, as the kernel `admit`, with the one limit. */
static inline float samples_admit(float *out, const float *in, struct ramp gain, int frames)
{
    return kernels_chosen()->admit(out, in, frames, gain, MAX_SAMPLE);
}

static inline void samples_add(float *out, const float *in, struct ramp gain, int frames)
{
    kernels_chosen()->add(out, in, frames, gain);
}

void samples_scale(float *samples, struct ramp gain, int frames);

/* Scales by fade_curve() of the progress. */
void samples_fade(float *samples, struct ramp progress, int frames);

/* Rises from 0 to 1 with level ends. fade_curve(x) + fade_curve(1 - x) is 1. */
static inline float fade_curve(float progress)
{
    return progress * progress * (3 - 2 * progress);
}
