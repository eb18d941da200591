/* Making filters from recipes, and adding their products with blocks to sums. */
#include "dsp/signal/kernels/loops/voices/complex_vector.h"

/* The terms that one loop mixes: the corners of a triangle. */
#define LOOP_TERMS 3

/* A recipe in registers. */
struct mixture {
    const struct bin_group *filters[LOOP_TERMS];
    vector weights[LOOP_TERMS];
    const struct bin_group *delays[2];
    vector delays_ratio;
};

INLINE struct complex_vector mix(const struct mixture *mixture, int group, int lane)
{
    struct complex_vector sum =
        scale(load_bins(mixture->filters[0] + group, lane), mixture->weights[0]);
    UNROLLED
    for (int i = 1; i < LOOP_TERMS; i++)
        sum = scale_add(load_bins(mixture->filters[i] + group, lane), mixture->weights[i], sum);
    return sum;
}

INLINE struct complex_vector mix_and_delay(const struct mixture *mixture, int group, int lane)
{
    struct complex_vector delay =
        scale_add(load_bins(mixture->delays[1] + group, lane), mixture->delays_ratio,
                  load_bins(mixture->delays[0] + group, lane));
    return complex_multiply(mix(mixture, group, lane), delay);
}

#define FOR_EACH_VECTOR(bins)                                                                      \
    for (int group = 0, groups = (bins) / KERNEL_GROUP; group < groups; group++)                   \
    UNROLLED for (int lane = 0; lane < KERNEL_GROUP; lane += LANES)

INLINE void set_term(struct mixture *mixture, int place, const struct recipe *recipe, int index)
{
    const struct term *term = &recipe->terms[index < recipe->count ? index : 0];
    mixture->filters[place] = term->partitions[recipe->partition].groups;
    mixture->weights[place] = broadcast(index < recipe->count ? term->weight : 0);
}

/* A recipe of more terms than the loop takes has its first ones mixed into `scratch`. */
INLINE struct mixture prepare(const struct recipe *recipe, int bins, struct spectrum *scratch)
{
    struct mixture mixture = {0};
    set_term(&mixture, 0, recipe, 0);
    for (int next = 1;; next += LOOP_TERMS - 1) {
        UNROLLED
        for (int place = 1; place < LOOP_TERMS; place++)
            set_term(&mixture, place, recipe, next + place - 1);
        if (next + LOOP_TERMS - 1 >= recipe->count)
            return mixture;
        FOR_EACH_VECTOR(bins)
        store_bins(scratch->groups + group, lane, mix(&mixture, group, lane));
        mixture.filters[0] = scratch->groups;
        mixture.weights[0] = broadcast(1);
    }
}

/* The larger delay's share goes into the weights, which saves a product for each bin. */
INLINE struct mixture prepare_with_delay(const struct recipe *recipe, int bins,
                                         struct spectrum *scratch)
{
    struct mixture mixture = prepare(recipe, bins, scratch);
    int larger = recipe->share > 0.5F;
    float larger_share = 0.5F + fabsf(recipe->share - 0.5F);
    mixture.delays[0] = recipe->delays[larger].groups;
    mixture.delays[1] = recipe->delays[!larger].groups;
    mixture.delays_ratio = broadcast((1 - larger_share) / larger_share);
    UNROLLED
    for (int i = 0; i < LOOP_TERMS; i++)
        mixture.weights[i] *= larger_share;
    return mixture;
}

INLINE void add_product(struct spectrum *sum, struct complex_vector a, struct complex_vector b,
                        int group, int lane)
{
    store_bins(sum->groups + group, lane,
               complex_multiply_add(a, b, load_bins(sum->groups + group, lane)));
}

INLINE void add_products(struct spectrum *sums, const struct blocks *blocks, int count,
                         struct complex_vector filter, int group, int lane)
{
    UNROLLED
    for (int i = 0; i < count; i++)
        add_product(&sums[i], load_bins_once(blocks->spectra[i].groups + group, lane), filter,
                    group, lane);
}

/* Gives a loop a constant count of blocks, so that it unrolls. */
#define WITH_COUNT(loop, blocks, ...)                                                              \
    ((blocks)->count == 1 ? loop(blocks, 1, __VA_ARGS__) : loop(blocks, MAX_BLOCKS, __VA_ARGS__))

void KERNEL(make_filter)(struct spectrum *filter, const struct recipe *recipe, int bins)
{
    struct mixture mixture = prepare_with_delay(recipe, bins, filter);
    FOR_EACH_VECTOR(bins)
    store_bins(filter->groups + group, lane, mix_and_delay(&mixture, group, lane));
}

INLINE void filter_loop(const struct blocks *blocks, int count, struct spectrum *sums,
                        const struct spectrum *filter)
{
    FOR_EACH_VECTOR(blocks->bins)
    add_products(sums, blocks, count, load_bins_once(filter->groups + group, lane), group, lane);
}

void KERNEL(add_filtered)(struct spectrum *sums, const struct blocks *blocks,
                          const struct spectrum *filter)
{
    WITH_COUNT(filter_loop, blocks, sums, filter);
}

INLINE void mixing_loop(const struct blocks *blocks, int count, struct spectrum *sums,
                        const struct mixture *mixture)
{
    FOR_EACH_VECTOR(blocks->bins)
    add_products(sums, blocks, count, mix(mixture, group, lane), group, lane);
}

void KERNEL(add_mixed)(struct spectrum *sums, const struct blocks *blocks,
                       const struct recipe *recipe)
{
    struct spectrum scratch;
    struct mixture mixture = prepare(recipe, blocks->bins, &scratch);
    WITH_COUNT(mixing_loop, blocks, sums, &mixture);
}

INLINE void changing_loop(const struct blocks *blocks, int count,
                          struct spectrum sums[][MAX_BLOCKS], const struct spectrum *old,
                          struct spectrum *new, const struct mixture *mixture)
{
    FOR_EACH_VECTOR(blocks->bins)
    {
        struct complex_vector filters[2] = {load_bins_once(old->groups + group, lane),
                                            mix_and_delay(mixture, group, lane)};
        store_bins(new->groups + group, lane, filters[1]);
        UNROLLED
        for (int i = 0; i < count; i++) {
            struct complex_vector bins = load_bins_once(blocks->spectra[i].groups + group, lane);
            add_product(&sums[0][i], bins, filters[0], group, lane);
            add_product(&sums[1][i], bins, filters[1], group, lane);
        }
    }
}

void KERNEL(add_changing)(struct spectrum sums[][MAX_BLOCKS], const struct blocks *blocks,
                          const struct spectrum *old, struct spectrum *new,
                          const struct recipe *recipe)
{
    struct spectrum scratch;
    struct mixture mixture = prepare_with_delay(recipe, blocks->bins, &scratch);
    WITH_COUNT(changing_loop, blocks, sums, old, new, &mixture);
}
