/* The voices' kernels, over the vector type. */
#include "dsp/signal/kernels/loops/transform.h"

/* How many vectors of output, and how many complex ones of both filters, the registers hold. */
#define RUN_VECTORS 8
#define TILE_VECTORS (LANES == 8 ? 2 : 4)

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

/* The part of the filters that is in the registers. */
struct tile {
    int first, vectors;
    int edges;
};

INLINE void add_term(struct complex_vector filters[][TILE_VECTORS], const struct convolution *task,
                     struct tile tile, int index, bool is_first)
{
    const struct term *term = &task->terms[index];
    UNROLLED
    for (int v = 0; v < tile.vectors; v++) {
        struct complex_vector bins =
            load_bins_once(&term->partitions[task->partition], tile.first + v);
        UNROLLED
        for (int edge = 0; edge < tile.edges; edge++) {
            struct complex_vector *filter = &filters[edge][v];
            vector weight = broadcast(term->weights[edge]);
            filter->real =
                is_first ? bins.real * weight : multiply_add(bins.real, weight, filter->real);
            filter->imaginary = is_first ? bins.imaginary * weight
                                         : multiply_add(bins.imaginary, weight, filter->imaginary);
        }
    }
}

INLINE void add_products(struct spectrum sums[][MAX_BLOCKS], const struct spectrum *spectra,
                         struct complex_vector filters[][TILE_VECTORS], struct tile tile, int block)
{
    UNROLLED
    for (int v = 0; v < tile.vectors; v++) {
        struct complex_vector bins = load_bins_once(&spectra[block], tile.first + v);
        UNROLLED
        for (int edge = 0; edge < tile.edges; edge++) {
            struct complex_vector sum = load_bins(&sums[edge][block], tile.first + v);
            store_bins(&sums[edge][block], tile.first + v,
                       complex_multiply_add(bins, filters[edge][v], sum));
        }
    }
}

/* The filters are blended a tile at a time, and never leave the registers. */
INLINE void accumulate(struct spectrum sums[restrict][MAX_BLOCKS], const struct spectrum *spectra,
                       const struct convolution *task, int vectors, int edges)
{
    struct tile tile = {0, vectors % TILE_VECTORS ? TILE_VECTORS - 1 : TILE_VECTORS, edges};
    for (; tile.first < vectors; tile.first += tile.vectors) {
        struct complex_vector filters[EDGE_COUNT][TILE_VECTORS];
        add_term(filters, task, tile, 0, true);
        for (int index = 1; index < task->count; index++)
            add_term(filters, task, tile, index, false);
        UNROLLED
        for (int block = 0; block < MAX_BLOCKS; block++) {
            if (block == 0 || block * BLOCK_FRAMES < task->frames)
                add_products(sums, spectra, filters, tile, block);
        }
    }
}

/* Inlined, its factors would be hoisted out of the caller's loop and onto the stack. */
NOT_INLINE void forward_block(struct spectrum *restrict spectrum, const struct convolution *task,
                              int block, const struct twiddles *twiddles)
{
    forward(spectrum, task->window + block * BLOCK_FRAMES, BLOCK_VECTORS, task, twiddles);
}

/* Each branch has constant sizes, so that its loops unroll. */
void KERNEL(convolve)(struct spectrum sums[][MAX_BLOCKS], const struct convolution *restrict task,
                      const struct twiddles *twiddles)
{
    struct spectrum spectra[MAX_BLOCKS];
    if (task->frames <= SHORT_FRAMES) {
        forward(spectra, task->window, SHORT_VECTORS, task, twiddles);
        if (task->edges == 1)
            accumulate(sums, spectra, task, SHORT_VECTORS, 1);
        else
            accumulate(sums, spectra, task, SHORT_VECTORS, EDGE_COUNT);
        return;
    }
    for (int block = 0; block < convolution_blocks(task); block++)
        forward_block(&spectra[block], task, block, twiddles);
    if (task->edges == 1)
        accumulate(sums, spectra, task, BLOCK_VECTORS, 1);
    else
        accumulate(sums, spectra, task, BLOCK_VECTORS, EDGE_COUNT);
}

void KERNEL(play)(float *output, int frames, struct spectrum *sum, struct ramp gain,
                  const struct twiddles *twiddles)
{
    _Alignas(64) float samples[BLOCK_FRAMES];
    inverse(samples, sum, twiddles);
    KERNEL(add)(output, samples, frames, gain);
}
