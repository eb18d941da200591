/* The inner loops, in one table for each instruction set. They need only the C library. */
#pragma once

#include <complex.h>

#include "dsp/signal/kernels/blocks.h"
#include "dsp/signal/kernels/taps.h"
#include "dsp/util/maths.h"

struct kernels {
    const char *name;

    /* Samples. These touch nothing past the last frame. */

    /* Copies input with a gain, in place if need be. NaN and magnitudes past `limit` become 0.
     * Returns the largest magnitude that was kept, before the gain. */
    float (*admit)(float *output, const float *input, int frames, struct ramp gain, float limit);

    /* output += gain input */
    void (*add)(float *output, const float *input, int frames, struct ramp gain);

    /* Voices. */

    /* output[i] = the sum over k of (taps[k] + share(i) * slopes[k]) * input[i - k]. */
    void (*interpolate)(float *output, const float *input, int frames,
                        const struct interpolator *interpolator, struct ramp share);

    /* `bins` is BINS, or SHORT_BINS to leave the window's first fifth unread. */
    void (*transform)(struct spectrum *spectrum, const float *window, int bins,
                      const struct twiddles *twiddles);

    /* Gives the newer half of the window, BINS times too large, and clears the sum. */
    void (*transform_back)(float *newer, struct spectrum *sum, const struct twiddles *twiddles);

    /* From a recipe with a delay. */
    void (*make_filter)(struct spectrum *filter, const struct recipe *recipe, int bins);

    /* Add each block, through a filter or a recipe without a delay, to its own sum. */
    void (*add_filtered)(struct spectrum *sums, const struct blocks *blocks,
                         const struct spectrum *filter);
    void (*add_mixed)(struct spectrum *sums, const struct blocks *blocks,
                      const struct recipe *recipe);

    /* As add_filtered() of `old` to sums[0], make_filter() of `new`, which may be the same, and
     * add_filtered() of that to sums[1]. */
    void (*add_changing)(struct spectrum sums[][MAX_BLOCKS], const struct blocks *blocks,
                         const struct spectrum *old, struct spectrum *new,
                         const struct recipe *recipe);

    /* Long convolution. Buffers have room for a length rounded up to a KERNEL_GROUP, and what lies
     * past the length is overwritten. */

    /* out = (real + i imaginary) twiddles, and the imaginary part of the way back. The twiddles are
     * `count` cosines and then as many sines. */
    void (*twist)(float complex *out, const float *real, const float *imaginary,
                  const float *twiddles, size_t count);
    void (*untwist)(float *imaginary, const float complex *in, const float *twiddles, size_t count);

    /* From FFTW's form to `count` groups that lie `stride` apart, and from one group back. */
    void (*split)(struct bin_group *groups, size_t stride, const float complex *bins, size_t count);
    void (*join)(float complex *bins, const struct bin_group *group);

    /* sum += a[0] b[0] + ... + a[count - 1] b[count - 1], bin by bin. */
    void (*multiply_bins)(struct bin_group *sum, const struct bin_group *a,
                          const struct bin_group *b, int count);

    /* out[i] += taps[0] in[i] + taps[1] in[i - 1] + ... */
    void (*filter_add)(float *out, const float *in, const float *taps, int tap_count, int frames);

    /* Rooms. */

    /* Adds input that arrives at the buses' `frame` to their future, through taps that have
     * glided for `age` frames. */
    void (*reflect)(const struct future_buses *buses, size_t frame, const struct tap *taps,
                    int tap_count, int age, const float *in, int frames);
};

extern const struct kernels kernels_c, kernels_sse2, kernels_avx2, kernels_avx512, kernels_neon;

/* The kernels that this processor can run, slowest first; NULL past the last. */
const struct kernels *kernels_supported(int index);

/* The fastest, or those that PINNA_SIMD names if they are supported. Fixed at the first call. */
const struct kernels *kernels_chosen(void);
