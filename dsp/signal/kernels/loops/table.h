/* The files in this folder are compiled once for each instruction set, which KERNEL_SET names. */
#pragma once

#include "dsp/signal/kernels/kernels.h"

#define JOINED(name, set) name##_##set
#define IN_SET(name, set) JOINED(name, set)
#define KERNEL(name) IN_SET(name, KERNEL_SET)

/* clang-format off */
#define EACH_KERNEL(f)                                                                             \
    f(admit) f(add)                                                                                \
    f(interpolate) f(transform) f(transform_back)                                                  \
    f(make_filter) f(add_filtered) f(add_mixed) f(add_changing)                                                             \
    f(twist) f(untwist) f(split) f(join) f(multiply_bins) f(filter_add)                            \
    f(reflect)
/* clang-format on */

#define DECLARE_KERNEL(name) __typeof__(*kernels_c.name) KERNEL(name);
EACH_KERNEL(DECLARE_KERNEL)
