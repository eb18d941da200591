/* The gliding delay, over the vector type. */
#include "dsp/signal/kernels/loops/vector.h"

/* How many vectors of output the registers hold. */
#define RUN_VECTORS 8

/* `follows` says that `run` holds the vectors from one frame later. */
INLINE void load_run(vector *run, const float *source, int vectors, bool follows)
{
    UNROLLED
    for (int v = vectors - 1; v >= 0; v--) {
        if (SHIFTS_BEAT_LOADS && follows && v > 0)
            run[v] = shift_in(run[v - 1], run[v]);
        else
            run[v] = load(source + v * LANES);
        if (SHIFTS_BEAT_LOADS && !follows)
            keep_in_register(&run[v]);
    }
}

/* Each tap glides along the run by additions, which leaves the multipliers to the samples. */
INLINE void interpolate_run(float *output, const float *input, int vectors,
                            const struct interpolator *interpolator, struct ramp share)
{
    vector shares = ramp_vector(share, lane_numbers());
    vector share_step = broadcast(share.step * LANES);
    keep_in_register(&share_step);
    vector sums[RUN_VECTORS];
    vector past[RUN_VECTORS];
    UNROLLED
    for (int k = 0; k < INTERPOLATOR_TAPS; k++) {
        load_run(past, input - k, vectors, k % 2);
        vector slope = broadcast(interpolator->slopes[k]);
        vector tap = multiply_add(slope, shares, broadcast(interpolator->taps[k]));
        UNROLLED
        for (int v = 0; v < vectors; v++, tap += slope * share_step)
            sums[v] = k == 0 ? past[v] * tap : multiply_add(past[v], tap, sums[v]);
    }
    UNROLLED
    for (int v = 0; v < vectors; v++)
        store(output + v * LANES, sums[v]);
}

void KERNEL(interpolate)(float *output, const float *input, int frames,
                         const struct interpolator *interpolator, struct ramp share)
{
    const int run = RUN_VECTORS * LANES;
    int done = 0;
    for (; frames - done > run / 2; done += run)
        interpolate_run(output + done, input + done, RUN_VECTORS, interpolator,
                        ramp_from(share, done));
    if (frames - done > LANES)
        interpolate_run(output + done, input + done, RUN_VECTORS / 2, interpolator,
                        ramp_from(share, done));
    else if (frames > done)
        interpolate_run(output + done, input + done, 1, interpolator, ramp_from(share, done));
}
