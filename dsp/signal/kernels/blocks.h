/* What the voices' kernels work on: short blocks, and their spectra.
 *
 * Convolution is by overlap-save with a right-angle transform (Crandall and Fagin, 1994): a window
 * of 2N real frames is read as N complex ones, older + i newer, and reduced modulo z^N - i. Every
 * bin is then an ordinary complex number. Each instruction set has its own order of bins.
 */
#pragma once

/* The most frames in a block, and the taps in a partition of a filter. */
#define BLOCK_FRAMES 128
#define MAX_BLOCKS 2

/* N. A window ends with its block, and its past has room for a filter that includes a delay. */
#define BINS 160
#define WINDOW_FRAMES (2 * BINS)
#define WINDOW_PAST_FRAMES (WINDOW_FRAMES - BLOCK_FRAMES)

/* A shorter block, or a filter without a delay, leaves the window's first fifth free. Filled so
 * that the last fifth of the bins is zero, it saves that much work and changes no frame in use. */
#define SHORT_FRAMES (BLOCK_FRAMES / 2)
#define SHORT_BINS (BINS / 5 * 4)

/* A transform splits the window into nodes, and then two layers each split what they get in four.
 */
#define RADIX 4
#define NODE_BINS (RADIX * RADIX)
#define NODES (BINS / NODE_BINS)
#define BUTTERFLIES (BINS / RADIX)
enum layer { LAYER_OUTER, LAYER_INNER, LAYER_COUNT };

/* Kernels work in whole vectors, so their buffers need this much room past the last frame. */
#define SPARE_FRAMES 64

/* Ten would save a sixth of the work, but droop 0.5 dB more at 20 kHz. */
#define INTERPOLATOR_TAPS 12

/* Kernels work on whole groups of this many bins. */
#define KERNEL_GROUP 16

struct bin_group {
    float real[KERNEL_GROUP], imaginary[KERNEL_GROUP];
};

struct spectrum {
    _Alignas(64) struct bin_group groups[BINS / KERNEL_GROUP];
};

struct twiddles {
    /* The factor of each butterfly, its square and its cube, in whole groups. */
    _Alignas(64) struct bin_group factors[LAYER_COUNT][RADIX - 1][BUTTERFLIES / KERNEL_GROUP + 1];
    /* A node is the window's remainder modulo z^NODE_BINS - root. */
    float root_real[NODES], root_imaginary[NODES];
};

/* The filter that delays by a fraction within one narrow range: taps + share * slopes. */
struct interpolator {
    float taps[INTERPOLATOR_TAPS];
    float slopes[INTERPOLATOR_TAPS];
};

/* The spectra of a signal's next blocks. */
struct blocks {
    struct spectrum spectra[MAX_BLOCKS];
    int count;
    int bins; /* BINS or SHORT_BINS */
};

/* One ingredient of a filter. */
struct term {
    const struct spectrum *partitions;
    float weight;
};

/* A filter: the sum of one partition of each term, which may be followed by a delay. */
struct recipe {
    const struct term *terms;
    int count; /* at least 1 */
    int partition;
    /* The delay is (1 - share) delays[0] + share delays[1]. */
    const struct spectrum *delays;
    float share;
};

void twiddles_init(struct twiddles *twiddles);
