#include "dsp/signal/kernels/loops/vector.h"

#ifdef KERNELS_PLAIN
#define SPECTRUM_LANES 1
#else
#define SPECTRUM_LANES LANES
#endif

#define QUOTED(word) #word
#define NAME_OF(set) QUOTED(set)
#define ENTRY(name) .name = KERNEL(name),

const struct kernels KERNEL(kernels) = {
    .name = NAME_OF(KERNEL_SET), .lanes = SPECTRUM_LANES, EACH_KERNEL(ENTRY)};
