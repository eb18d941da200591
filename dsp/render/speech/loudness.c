#include "dsp/render/speech/loudness.h"

#include <ebur128.h>
#include <math.h>

struct loudness *loudness_new(int rate)
{
    /* The other modes keep a list of blocks, which they allocate as they go. */
    return (struct loudness *)ebur128_init(1, rate, EBUR128_MODE_M);
}

void loudness_free(struct loudness *loudness)
{
    ebur128_state *state = (ebur128_state *)loudness;
    if (state)
        ebur128_destroy(&state);
}

void loudness_add(struct loudness *loudness, const float *samples, int frames)
{
    ebur128_add_frames_float((ebur128_state *)loudness, samples, frames);
}

double loudness_lufs(struct loudness *loudness, int milliseconds)
{
    double lufs = -HUGE_VAL;
    ebur128_loudness_window((ebur128_state *)loudness, milliseconds, &lufs);
    return lufs;
}
