/* The transform and its inverse over the vector type, held in registers as far as they reach. */
#pragma once

#include "dsp/signal/kernels/loops/vector.h"

#define BLOCK_VECTORS (BLOCK_FRAMES / LANES)
#define SHORT_VECTORS (SHORT_BINS / LANES)
#define EIGHTH_VECTORS (EIGHTH_FRAMES / LANES)

struct complex_vector {
    vector real, imaginary;
};

INLINE struct complex_vector load_bins(const struct spectrum *spectrum, int index)
{
    return (struct complex_vector){load(spectrum->real + index * LANES),
                                   load(spectrum->imaginary + index * LANES)};
}

INLINE struct complex_vector load_bins_once(const struct spectrum *spectrum, int index)
{
    struct complex_vector bins = load_bins(spectrum, index);
    keep_in_register(&bins.real);
    keep_in_register(&bins.imaginary);
    return bins;
}

INLINE void store_bins(struct spectrum *spectrum, int index, struct complex_vector bins)
{
    store(spectrum->real + index * LANES, bins.real);
    store(spectrum->imaginary + index * LANES, bins.imaginary);
}

/* a * b + c */
INLINE struct complex_vector complex_multiply_add(struct complex_vector a, struct complex_vector b,
                                                  struct complex_vector c)
{
    return (struct complex_vector){
        multiply_subtract(a.imaginary, b.imaginary, multiply_add(a.real, b.real, c.real)),
        multiply_add(a.imaginary, b.real, multiply_add(a.real, b.imaginary, c.imaginary)),
    };
}

INLINE struct complex_vector complex_multiply(struct complex_vector a, struct complex_vector b)
{
    return (struct complex_vector){multiply_subtract(a.imaginary, b.imaginary, a.real * b.real),
                                   multiply_add(a.imaginary, b.real, a.real * b.imaginary)};
}

/* Where the two vectors of one stage's `index`th butterflies are, and their factors. Once the
 * partners are closer than a vector, exchange() brings them into neighbouring vectors. */
struct wings {
    struct complex_vector *low, *high;
    struct complex_vector factor;
};

INLINE struct wings find_wings(struct complex_vector *bins, const struct twiddles *twiddles,
                               int stage, int index)
{
    int half = BUTTERFLIES >> stage;
    int apart = half > LANES ? half / LANES : 1;
    int low = index / apart * 2 * apart + index % apart;
    int first = index / apart * apart * LANES;
    return (struct wings){
        &bins[low],
        &bins[low + apart],
        {load(&twiddles->real[stage][first]), load(&twiddles->imaginary[stage][first])},
    };
}

INLINE void exchange_wings(struct wings wings, int stage)
{
    int half = BUTTERFLIES >> stage;
    if (half < LANES) {
        exchange(&wings.low->real, &wings.high->real, half);
        exchange(&wings.low->imaginary, &wings.high->imaginary, half);
    }
}

/* Each stage of a transform, which leaves the caches idle, fetches half a term of the filter. */
INLINE void prefetch_filter(const struct convolution *task, int stage, int vectors)
{
    if (stage == TRANSFORM_STAGES - 1)
        return;
    const struct term *term = &task->terms[stage / 2 < task->count ? stage / 2 : 0];
    const struct spectrum *part = &term->partitions[task->partition];
    const float *half = stage % 2 ? part->imaginary : part->real;
    UNROLLED
    for (int i = 0; i < vectors * LANES; i += CACHE_LINE_FRAMES)
        __builtin_prefetch(half + i);
}

/* The `v`th vector of the last quarter of a short block's window. */
INLINE vector filling(const float *window, const struct twiddles *twiddles, int v)
{
    const float *weights = twiddles->filling[v / EIGHTH_VECTORS];
    const float *column = window + v % EIGHTH_VECTORS * LANES;
    vector sum = load(column) * weights[0];
    UNROLLED
    for (int eighth = 1; eighth < GIVEN_EIGHTHS; eighth++)
        sum = multiply_add(load(column + eighth * EIGHTH_FRAMES), broadcast(weights[eighth]), sum);
    return sum;
}

/* Gives BLOCK_VECTORS of bins, or SHORT_VECTORS for a short block. */
INLINE void forward(struct spectrum *restrict spectrum, const float *window, int vectors,
                    const struct convolution *task, const struct twiddles *twiddles)
{
    struct complex_vector bins[BLOCK_VECTORS];
    UNROLLED
    for (int v = 0; v < BLOCK_VECTORS; v++) {
        bins[v].real = load(window + v * LANES);
        bins[v].imaginary = vectors == SHORT_VECTORS && v >= BLOCK_VECTORS / 2
                                ? filling(window, twiddles, v - BLOCK_VECTORS / 2)
                                : load(window + BLOCK_FRAMES + v * LANES);
    }
    /* The compiler leaves out the butterflies that lead to no bin that is stored. */
    UNROLLED
    for (int stage = 0; stage < TRANSFORM_STAGES; stage++) {
        prefetch_filter(task, stage, vectors);
        UNROLLED
        for (int index = 0; index < BLOCK_VECTORS / 2; index++) {
            struct wings wings = find_wings(bins, twiddles, stage, index);
            exchange_wings(wings, stage);
            struct complex_vector low = *wings.low;
            struct complex_vector turned = complex_multiply(*wings.high, wings.factor);
            *wings.low =
                (struct complex_vector){low.real + turned.real, low.imaginary + turned.imaginary};
            *wings.high =
                (struct complex_vector){low.real - turned.real, low.imaginary - turned.imaginary};
        }
    }
    UNROLLED
    for (int v = 0; v < vectors; v++)
        store_bins(spectrum, v, bins[v]);
}

/* Gives the newer half of the window, and clears the spectrum. */
INLINE void inverse(float *restrict output, struct spectrum *spectrum,
                    const struct twiddles *twiddles)
{
    struct complex_vector bins[BLOCK_VECTORS];
    UNROLLED
    for (int v = 0; v < BLOCK_VECTORS; v++) {
        bins[v] = load_bins(spectrum, v);
        store_bins(spectrum, v, (struct complex_vector){0});
    }
    UNROLLED
    for (int stage = TRANSFORM_STAGES - 1; stage >= 0; stage--) {
        UNROLLED
        for (int index = 0; index < BLOCK_VECTORS / 2; index++) {
            struct wings wings = find_wings(bins, twiddles, stage, index);
            struct complex_vector low = *wings.low;
            struct complex_vector high = *wings.high;
            struct complex_vector turned = {low.real - high.real, low.imaginary - high.imaginary};
            struct complex_vector back = {wings.factor.real, -wings.factor.imaginary};
            *wings.low =
                (struct complex_vector){low.real + high.real, low.imaginary + high.imaginary};
            *wings.high = complex_multiply(turned, back);
            exchange_wings(wings, stage);
        }
    }
    UNROLLED
    for (int v = 0; v < BLOCK_VECTORS; v++)
        store(output + v * LANES, bins[v].imaginary);
}
