/* The transform and its inverse over the vector type.
 *
 * Each takes two passes, whose values nearly fit in 16 registers. The wide pass, between the window
 * and its nodes, works on whole vectors. In the narrow one, each quad of a vector has its own node.
 */
#include "dsp/signal/kernels/loops/voices/quads.h"

#define PAIRS (NODES / 2)
#define PAIR_FRAMES (2 * NODE_BINS)

/* The bins that the narrow pass has in its registers. The widest vectors end with half as many. */
#define NARROW_BINS (RADIX * LANES)

/* A transform of five points, with roots of unity that turn anticlockwise. */
INLINE void split_in_five(struct complex_vector x[PAIRS])
{
    const vector cosines_mean = broadcast(-0.25F), cosines_spread = broadcast(0.559016994F);
    const vector first_sine = broadcast(0.951056516F), sines_ratio = broadcast(0.618033989F);
    struct complex_vector outer_sum = complex_add(x[1], x[4]);
    struct complex_vector outer_gap = complex_subtract(x[1], x[4]);
    struct complex_vector inner_sum = complex_add(x[2], x[3]);
    struct complex_vector inner_gap = complex_subtract(x[2], x[3]);
    struct complex_vector sum = complex_add(outer_sum, inner_sum);
    struct complex_vector gap = complex_subtract(outer_sum, inner_sum);
    struct complex_vector middle = scale_add(sum, cosines_mean, x[0]);
    x[0] = complex_add(x[0], sum);

    struct complex_vector even = scale_add(gap, cosines_spread, middle);
    struct complex_vector odd = times_i(scale_add(inner_gap, sines_ratio, outer_gap));
    x[1] = scale_add(odd, first_sine, even);
    x[4] = scale_subtract(odd, first_sine, even);
    even = scale_subtract(gap, cosines_spread, middle);
    odd = times_i(scale_subtract(outer_gap, sines_ratio, inner_gap));
    x[2] = scale_subtract(odd, first_sine, even);
    x[3] = scale_add(odd, first_sine, even);
}

INLINE struct complex_vector load_factor(const struct twiddles *twiddles, enum layer layer,
                                         int power, int butterfly)
{
    return load_bins(twiddles->factors[layer][power - 1], butterfly);
}

/* A vector of a layer's butterflies, from the one numbered `first`. */
INLINE void split_in_four(struct complex_vector x[RADIX], const struct twiddles *twiddles,
                          enum layer layer, int first)
{
    UNROLLED
    for (int k = 1; k < RADIX; k++)
        x[k] = complex_multiply(x[k], load_factor(twiddles, layer, k, first));
    struct complex_vector even_sum = complex_add(x[0], x[2]);
    struct complex_vector even_gap = complex_subtract(x[0], x[2]);
    struct complex_vector odd_sum = complex_add(x[1], x[3]);
    struct complex_vector odd_gap = times_i(complex_subtract(x[1], x[3]));
    x[0] = complex_add(even_sum, odd_sum);
    x[1] = complex_subtract(even_sum, odd_sum);
    x[2] = complex_add(even_gap, odd_gap);
    x[3] = complex_subtract(even_gap, odd_gap);
}

INLINE void join_four(struct complex_vector x[RADIX], const struct twiddles *twiddles,
                      enum layer layer, int first)
{
    struct complex_vector even_sum = complex_add(x[0], x[1]);
    struct complex_vector odd_sum = complex_subtract(x[0], x[1]);
    struct complex_vector even_gap = complex_add(x[2], x[3]);
    struct complex_vector odd_gap = times_i(complex_subtract(x[3], x[2]));
    x[0] = complex_add(even_sum, even_gap);
    x[1] = complex_add(odd_sum, odd_gap);
    x[2] = complex_subtract(even_sum, even_gap);
    x[3] = complex_subtract(odd_sum, odd_gap);
    UNROLLED
    for (int k = 1; k < RADIX; k++)
        x[k] = complex_multiply(x[k], conjugate(load_factor(twiddles, layer, k, first)));
}

/* The window has ten slices of NODE_BINS complex frames. A node's root is an eighth of a turn times
 * a tenth root of unity, so the even slices and the odd ones each need only quarter turns and a
 * transform of five points, which the odd ones enter rotated (Good and Thomas). */
INLINE int point_of(int pair, int parity)
{
    return (pair + 3 * parity) % PAIRS;
}

INLINE void split_slices(struct complex_vector x[PAIRS], const float *column, int parity, int bins)
{
    struct complex_vector slices[PAIRS];
    UNROLLED
    for (int pair = 0; pair < PAIRS; pair++) {
        const float *older = column + pair * PAIR_FRAMES + parity * NODE_BINS;
        slices[pair].imaginary = load(older + BINS);
        if (bins == BINS || pair >= 2)
            slices[pair].real = load(older);
    }
    /* The filling that makes the turned slices sum to zero. */
    if (bins == SHORT_BINS) {
        slices[0].real =
            (slices[1].imaginary - slices[3].imaginary) + (slices[2].real - slices[4].real);
        slices[1].real =
            (slices[2].imaginary - slices[0].imaginary) + (slices[3].real - slices[4].imaginary);
    }
    UNROLLED
    for (int pair = 0; pair < PAIRS; pair++)
        x[point_of(pair, parity)] = turn_quarters(slices[pair], pair);
    split_in_five(x);
}

INLINE void forward_wide(struct bin_group *restrict nodes, const float *window, int column,
                         int bins)
{
    const vector size = broadcast((float)M_SQRT1_2);
    struct complex_vector even[PAIRS], odd[PAIRS];
    split_slices(even, window + column, 0, bins);
    split_slices(odd, window + column, 1, bins);
    UNROLLED
    for (int pair = 0; pair < bins / PAIR_FRAMES; pair++) {
        int point = (pair + 1) % PAIRS;
        struct complex_vector turned = complex_add(odd[point], times_i(odd[point]));
        store_bins(&nodes[2 * pair], column, scale_add(turned, size, even[point]));
        store_bins(&nodes[2 * pair + 1], column, scale_subtract(turned, size, even[point]));
    }
}

/* Gives the window's newer half. */
INLINE void inverse_wide(float *restrict newer, const struct bin_group *nodes, int column)
{
    struct complex_vector x[2][PAIRS];
    UNROLLED
    for (int pair = 0; pair < PAIRS; pair++) {
        /* Taken in reverse, the points of a transform give its inverse. */
        int point = PAIRS - 1 - pair;
        struct complex_vector first = load_bins(&nodes[2 * pair], column);
        struct complex_vector second = load_bins(&nodes[2 * pair + 1], column);
        struct complex_vector gap = complex_subtract(first, second);
        x[0][point] = complex_add(first, second);
        x[1][point] = scale(complex_subtract(gap, times_i(gap)), broadcast((float)M_SQRT1_2));
    }
    UNROLLED
    for (int parity = 0; parity < 2; parity++) {
        split_in_five(x[parity]);
        UNROLLED
        for (int pair = 0; pair < PAIRS; pair++)
            store(newer + pair * PAIR_FRAMES + parity * NODE_BINS + column,
                  turn_quarters(x[parity][point_of(pair, parity)], 4 - pair).imaginary);
    }
}

INLINE int narrow_vectors(int first)
{
    return first + NARROW_BINS <= BINS ? RADIX : RADIX / 2;
}

INLINE void forward_narrow(struct spectrum *restrict spectrum, const struct bin_group *nodes,
                           int first, const struct twiddles *twiddles)
{
    struct complex_vector x[RADIX];
    load_quads(x, nodes + first / NODE_BINS, narrow_vectors(first));
    split_in_four(x, twiddles, LAYER_OUTER, first / RADIX);
    transpose_quads(x);
    split_in_four(x, twiddles, LAYER_INNER, first / RADIX);
    if (narrow_vectors(first) < RADIX)
        pack_halves(x);
    UNROLLED
    for (int k = 0; k < narrow_vectors(first); k++)
        store_bins(spectrum->groups, first + k * LANES, x[k]);
}

/* Clears what it has read of the spectrum. */
INLINE void inverse_narrow(struct bin_group *restrict nodes, struct spectrum *spectrum, int first,
                           const struct twiddles *twiddles)
{
    struct complex_vector x[RADIX];
    UNROLLED
    for (int k = 0; k < narrow_vectors(first); k++) {
        x[k] = load_bins(spectrum->groups, first + k * LANES);
        store_bins(spectrum->groups, first + k * LANES, (struct complex_vector){0});
    }
    if (narrow_vectors(first) < RADIX)
        unpack_halves(x);
    join_four(x, twiddles, LAYER_INNER, first / RADIX);
    transpose_quads(x);
    join_four(x, twiddles, LAYER_OUTER, first / RADIX);
    store_quads(nodes + first / NODE_BINS, x, narrow_vectors(first));
}

INLINE void forward(struct spectrum *restrict spectrum, const float *window, int bins,
                    const struct twiddles *twiddles)
{
    struct spectrum nodes;
    for (int column = 0; column < NODE_BINS; column += LANES)
        forward_wide(nodes.groups, window, column, bins);
    spill(&nodes);
    UNROLLED
    for (int first = 0; first < bins; first += NARROW_BINS)
        forward_narrow(spectrum, nodes.groups, first, twiddles);
}

void KERNEL(transform)(struct spectrum *spectrum, const float *window, int bins,
                       const struct twiddles *twiddles)
{
    if (bins == BINS)
        forward(spectrum, window, BINS, twiddles);
    else
        forward(spectrum, window, SHORT_BINS, twiddles);
}

void KERNEL(transform_back)(float *newer, struct spectrum *sum, const struct twiddles *twiddles)
{
    struct spectrum nodes;
    UNROLLED
    for (int first = 0; first < BINS; first += NARROW_BINS)
        inverse_narrow(nodes.groups, sum, first, twiddles);
    spill(&nodes);
    for (int column = 0; column < NODE_BINS; column += LANES)
        inverse_wide(newer, nodes.groups, column);
}
