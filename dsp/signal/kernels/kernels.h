/* The mixer's inner loops, once for each instruction set. They need only the C library.
 *
 * Convolution is by overlap-save with a right-angle transform (Crandall and Fagin, 1994): a window
 * of 2N real frames is read as N complex ones, older + i newer, and reduced modulo z^N - i. Every
 * bin is then an ordinary complex number, and all stages are the same butterfly.
 */
#pragma once

#include <stdbool.h>

#include "dsp/util/maths.h"

/* N: the most frames in a block, the taps in a partition of a filter, and the bins of both. */
#define BLOCK_FRAMES 128
#define MAX_BLOCKS 2
#define TRANSFORM_STAGES 7
#define BUTTERFLIES (BLOCK_FRAMES / 2)

/* A block of up to half the size leaves the window's last quarter free. Filled so that the last
 * quarter of the bins is zero, it saves that much of the work and changes no frame that is used. */
#define SHORT_FRAMES (BLOCK_FRAMES / 2)
#define SHORT_BINS (BLOCK_FRAMES / 4 * 3)
#define EIGHTH_FRAMES (BLOCK_FRAMES / 4)
#define GIVEN_EIGHTHS 6

/* Kernels work in whole vectors, so their buffers need this much room past the last frame. */
#define SPARE_FRAMES 64

#define CACHE_LINE_FRAMES 16

#define INTERPOLATOR_TAPS 12

struct spectrum {
    _Alignas(64) float real[BLOCK_FRAMES];
    _Alignas(64) float imaginary[BLOCK_FRAMES];
};

struct twiddles {
    /* The factor of each butterfly. */
    _Alignas(64) float real[TRANSFORM_STAGES][BUTTERFLIES];
    _Alignas(64) float imaginary[TRANSFORM_STAGES][BUTTERFLIES];
    /* The last two eighths of a short block's window, as mixtures of the others. */
    float filling[2][GIVEN_EIGHTHS];
};

/* A value that is `start` at frame 0 and grows by `step` each frame. */
struct ramp {
    float start, step;
};

/* The filter that delays by a fraction within one narrow range: taps + share * slopes. */
struct interpolator {
    float taps[INTERPOLATOR_TAPS];
    float slopes[INTERPOLATOR_TAPS];
};

/* A span's start and end, between which filters cross-fade. */
enum edge { EDGE_START, EDGE_END, EDGE_COUNT };

/* One ingredient of a filter. */
struct term {
    const struct spectrum *partitions;
    float weights[EDGE_COUNT];
};

/* Blocks of one signal, and one partition of the filter that they go through. */
struct convolution {
    const float *window; /* the blocks, after BLOCK_FRAMES frames of their past */
    int frames;          /* in up to MAX_BLOCKS blocks */
    const struct term *terms;
    int count; /* at least 1 */
    int partition;
    int edges; /* 1 if the filter stays as it starts */
};

struct kernels {
    const char *name;
    int lanes; /* decides the order of a spectrum's bins */

    /* Copies input with a gain. NaN and what passes MAX_SAMPLE become 0.
     * Returns the input's largest magnitude. Reads nothing past the last frame. */
    float (*admit)(float *output, const float *input, int frames, struct ramp gain);

    /* output[i] = the sum over k of (taps[k] + share(i) * slopes[k]) * input[i - k]. */
    void (*interpolate)(float *output, const float *input, int frames,
                        const struct interpolator *interpolator, struct ramp share);

    /* Adds the spectrum of each filtered block to its sum, for each edge. */
    void (*convolve)(struct spectrum sums[][MAX_BLOCKS], const struct convolution *task,
                     const struct twiddles *twiddles);

    /* Adds the first frames of a sum's block to the output, with a gain, and clears the sum. */
    void (*play)(float *output, int frames, struct spectrum *sum, struct ramp gain,
                 const struct twiddles *twiddles);
};

extern const struct kernels kernels_c, kernels_avx2, kernels_avx512, kernels_neon;

/* The kernels that this processor can run, slowest first; NULL past the last. */
const struct kernels *kernels_supported(int index);

/* The fastest, or those that PINNA_SIMD names if they are supported. Fixed at the first call. */
const struct kernels *kernels_chosen(void);

void twiddles_init(struct twiddles *twiddles);

/* A filter's bin at `position` is the mean over its taps of tap[n] * exp(2 pi i * n * phase / 4N).
 * Returns `phase`, which is below 4N. */
int kernels_bin_phase(const struct kernels *kernels, int position);

static inline int convolution_blocks(const struct convolution *task)
{
    return (task->frames + BLOCK_FRAMES - 1) / BLOCK_FRAMES;
}

static inline float ramp_at(struct ramp ramp, int frame)
{
    return ramp.start + ramp.step * (float)frame;
}

/* The same ramp, counted from a later frame. */
static inline struct ramp ramp_from(struct ramp ramp, int frame)
{
    return (struct ramp){ramp_at(ramp, frame), ramp.step};
}
