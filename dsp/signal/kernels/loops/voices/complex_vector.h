/* Vectors of complex numbers, and their ways into and out of groups of bins. */
#pragma once

#include "dsp/signal/kernels/loops/vector.h"

struct complex_vector {
    vector real, imaginary;
};

INLINE struct complex_vector load_bins(const struct bin_group *groups, int first)
{
    const struct bin_group *group = &groups[first / KERNEL_GROUP];
    return (struct complex_vector){load(group->real + first % KERNEL_GROUP),
                                   load(group->imaginary + first % KERNEL_GROUP)};
}

INLINE struct complex_vector load_bins_once(const struct bin_group *groups, int first)
{
    struct complex_vector bins = load_bins(groups, first);
    keep_in_register(&bins.real);
    keep_in_register(&bins.imaginary);
    return bins;
}

INLINE void store_bins(struct bin_group *groups, int first, struct complex_vector bins)
{
    struct bin_group *group = &groups[first / KERNEL_GROUP];
    store(group->real + first % KERNEL_GROUP, bins.real);
    store(group->imaginary + first % KERNEL_GROUP, bins.imaginary);
}

INLINE struct complex_vector complex_add(struct complex_vector a, struct complex_vector b)
{
    return (struct complex_vector){a.real + b.real, a.imaginary + b.imaginary};
}

INLINE struct complex_vector complex_subtract(struct complex_vector a, struct complex_vector b)
{
    return (struct complex_vector){a.real - b.real, a.imaginary - b.imaginary};
}

INLINE struct complex_vector times_i(struct complex_vector a)
{
    return (struct complex_vector){-a.imaginary, a.real};
}

INLINE struct complex_vector turn_quarters(struct complex_vector a, int quarters)
{
    UNROLLED
    for (int i = 0; i < quarters % 4; i++)
        a = times_i(a);
    return a;
}

INLINE struct complex_vector conjugate(struct complex_vector a)
{
    return (struct complex_vector){a.real, -a.imaginary};
}

INLINE struct complex_vector scale(struct complex_vector a, vector b)
{
    return (struct complex_vector){a.real * b, a.imaginary * b};
}

/* a * b + c */
INLINE struct complex_vector scale_add(struct complex_vector a, vector b, struct complex_vector c)
{
    return (struct complex_vector){multiply_add(a.real, b, c.real),
                                   multiply_add(a.imaginary, b, c.imaginary)};
}

/* c - a * b */
INLINE struct complex_vector scale_subtract(struct complex_vector a, vector b,
                                            struct complex_vector c)
{
    return (struct complex_vector){multiply_subtract(a.real, b, c.real),
                                   multiply_subtract(a.imaginary, b, c.imaginary)};
}

INLINE struct complex_vector complex_multiply(struct complex_vector a, struct complex_vector b)
{
    return (struct complex_vector){multiply_subtract(a.imaginary, b.imaginary, a.real * b.real),
                                   multiply_add(a.imaginary, b.real, a.real * b.imaginary)};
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
