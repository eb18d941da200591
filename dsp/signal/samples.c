#include "dsp/signal/samples.h"

void samples_scale(float *samples, struct ramp gain, int frames)
{
    for (int i = 0; i < frames; i++)
        samples[i] *= ramp_at(gain, i);
}

void samples_fade(float *samples, struct ramp progress, int frames)
{
    for (int i = 0; i < frames; i++)
        samples[i] *= fade_curve(ramp_at(progress, i));
}
