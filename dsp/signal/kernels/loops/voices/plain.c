/* The voices' kernels in plain C: the reference that the others are checked against. */
#include <string.h>

#include "dsp/signal/kernels/loops/table.h"

void KERNEL(interpolate)(float *restrict output, const float *input, int frames,
                         const struct interpolator *interpolator, struct ramp share)
{
    for (int i = 0; i < frames; i++) {
        float sample = 0;
        float slope = 0;
        for (int k = 0; k < INTERPOLATOR_TAPS; k++) {
            sample += interpolator->taps[k] * input[i - k];
            slope += interpolator->slopes[k] * input[i - k];
        }
        output[i] = sample + ramp_at(share, i) * slope;
    }
}

/* The C library offers CMPLXF only to GCC. */
static inline float complex complex_of(float real, float imaginary)
{
    return __builtin_complex(real, imaginary);
}

/* Without the care for infinities that makes the operator slow. */
static inline float complex times(float complex a, float complex b)
{
    return complex_of(crealf(a) * crealf(b) - cimagf(a) * cimagf(b),
                      crealf(a) * cimagf(b) + cimagf(a) * crealf(b));
}

static inline float complex times_i(float complex a)
{
    return complex_of(-cimagf(a), crealf(a));
}

static inline float complex get(const struct bin_group *group, int i)
{
    return complex_of(group->real[i], group->imaginary[i]);
}

static inline void put(struct bin_group *group, int i, float complex value)
{
    group->real[i] = crealf(value);
    group->imaginary[i] = cimagf(value);
}

static inline void split_in_four(float complex x[RADIX], const float complex factors[RADIX])
{
    float complex a = x[0], b = times(x[1], factors[1]), c = times(x[2], factors[2]),
                  d = times(x[3], factors[3]);
    x[0] = (a + c) + (b + d);
    x[1] = (a + c) - (b + d);
    x[2] = (a - c) + times_i(b - d);
    x[3] = (a - c) - times_i(b - d);
}

static inline void join_four(float complex x[RADIX], const float complex factors[RADIX])
{
    float complex a = x[0], b = x[1], c = x[2], d = x[3];
    x[0] = (a + b) + (c + d);
    x[1] = times((a - b) - times_i(c - d), conjf(factors[1]));
    x[2] = times((a + b) - (c + d), conjf(factors[2]));
    x[3] = times((a - b) + times_i(c - d), conjf(factors[3]));
}

/* One layer's butterflies in a node, or their inverses. */
static inline void run_layer(struct spectrum *restrict spectrum, int node, enum layer layer,
                             const struct twiddles *twiddles, bool is_inverse)
{
    int apart = layer == LAYER_OUTER ? RADIX : 1;
    for (int i = 0; i < RADIX; i++) {
        int first = i * RADIX / apart, butterfly = node * RADIX + i;
        float complex x[RADIX], factors[RADIX] = {1};
        for (int k = 0; k < RADIX; k++)
            x[k] = get(&spectrum->groups[node], first + k * apart);
        for (int k = 1; k < RADIX; k++)
            factors[k] = get(&twiddles->factors[layer][k - 1][butterfly / KERNEL_GROUP],
                             butterfly % KERNEL_GROUP);
        if (is_inverse)
            join_four(x, factors);
        else
            split_in_four(x, factors);
        for (int k = 0; k < RADIX; k++)
            put(&spectrum->groups[node], first + k * apart, x[k]);
    }
}

static float complex node_root(const struct twiddles *twiddles, int node)
{
    return complex_of(twiddles->root_real[node], twiddles->root_imaginary[node]);
}

/* The last two nodes are the remainder modulo z^32 - i, which these signs make zero. */
static void fill(float *restrict filled, const float *window)
{
    const int fifth = WINDOW_FRAMES / 5;
    memcpy(filled + fifth, window + fifth, (WINDOW_FRAMES - fifth) * sizeof *filled);
    for (int i = 0; i < fifth; i++)
        filled[i] = window[i + fifth] - window[i + 2 * fifth] + window[i + 3 * fifth] -
                    window[i + 4 * fifth];
}

void KERNEL(transform)(struct spectrum *restrict spectrum, const float *window, int bins,
                       const struct twiddles *twiddles)
{
    float filled[WINDOW_FRAMES];
    if (bins == SHORT_BINS) {
        fill(filled, window);
        window = filled;
    }
    for (int node = 0; node < bins / NODE_BINS; node++) {
        struct bin_group sum = {0};
        for (int first = BINS - NODE_BINS; first >= 0; first -= NODE_BINS)
            for (int i = 0; i < NODE_BINS; i++)
                put(&sum, i,
                    times(get(&sum, i), node_root(twiddles, node)) +
                        complex_of(window[first + i], window[BINS + first + i]));
        spectrum->groups[node] = sum;
        run_layer(spectrum, node, LAYER_OUTER, twiddles, false);
        run_layer(spectrum, node, LAYER_INNER, twiddles, false);
    }
}

void KERNEL(transform_back)(float *restrict newer, struct spectrum *restrict sum,
                            const struct twiddles *twiddles)
{
    memset(newer, 0, BINS * sizeof *newer);
    for (int node = 0; node < NODES; node++) {
        run_layer(sum, node, LAYER_INNER, twiddles, true);
        run_layer(sum, node, LAYER_OUTER, twiddles, true);
        float complex factor = 1;
        for (int first = 0; first < BINS; first += NODE_BINS) {
            for (int i = 0; i < NODE_BINS; i++)
                newer[first + i] += cimagf(times(get(&sum->groups[node], i), factor));
            factor = times(factor, conjf(node_root(twiddles, node)));
        }
    }
    *sum = (struct spectrum){0};
}

#define FOR_EACH_BIN(bins)                                                                         \
    for (int group = 0, groups = (bins) / KERNEL_GROUP; group < groups; group++)                   \
        for (int i = 0; i < KERNEL_GROUP; i++)
#define BIN(spectrum) get(&(spectrum)->groups[group], i)

static void mix(struct spectrum *restrict filter, const struct recipe *recipe, int bins)
{
    *filter = (struct spectrum){0};
    for (const struct term *term = recipe->terms; term < recipe->terms + recipe->count; term++)
        FOR_EACH_BIN(bins)
    put(&filter->groups[group], i,
        BIN(filter) + term->weight * BIN(&term->partitions[recipe->partition]));
}

void KERNEL(make_filter)(struct spectrum *restrict filter, const struct recipe *recipe, int bins)
{
    mix(filter, recipe, bins);
    FOR_EACH_BIN(bins)
    {
        float complex delay =
            (1 - recipe->share) * BIN(&recipe->delays[0]) + recipe->share * BIN(&recipe->delays[1]);
        put(&filter->groups[group], i, times(BIN(filter), delay));
    }
}

void KERNEL(add_filtered)(struct spectrum *restrict sums, const struct blocks *blocks,
                          const struct spectrum *filter)
{
    for (int block = 0; block < blocks->count; block++)
        FOR_EACH_BIN(blocks->bins)
    put(&sums[block].groups[group], i,
        BIN(&sums[block]) + times(BIN(&blocks->spectra[block]), BIN(filter)));
}

void KERNEL(add_mixed)(struct spectrum *sums, const struct blocks *blocks,
                       const struct recipe *recipe)
{
    struct spectrum filter;
    mix(&filter, recipe, blocks->bins);
    KERNEL(add_filtered)(sums, blocks, &filter);
}

void KERNEL(add_changing)(struct spectrum sums[][MAX_BLOCKS], const struct blocks *blocks,
                          const struct spectrum *old, struct spectrum *new,
                          const struct recipe *recipe)
{
    KERNEL(add_filtered)(sums[0], blocks, old);
    KERNEL(make_filter)(new, recipe, blocks->bins);
    KERNEL(add_filtered)(sums[1], blocks, new);
}
