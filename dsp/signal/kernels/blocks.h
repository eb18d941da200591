/* What the voices' kernels work on: short blocks, and their spectra.
 *
 * Convolution is by overlap-save with a right-angle transform (Crandall and Fagin, 1994): a window
 * of 2N real frames is read as N complex ones, older + i newer, and reduced modulo z^N - i. Every
 * bin is then an ordinary complex number, and all stages are the same butterfly.
 */
#pragma once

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

void twiddles_init(struct twiddles *twiddles);

/* A filter's bin at `position` is the mean over its taps of tap[n] * exp(2 pi i * n * phase / 4N).
 * Returns `phase`, which is below 4N. `lanes` is that of the kernels. */
int spectrum_bin_phase(int lanes, int position);

static inline int convolution_blocks(const struct convolution *task)
{
    return (task->frames + BLOCK_FRAMES - 1) / BLOCK_FRAMES;
}
