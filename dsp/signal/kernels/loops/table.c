#include "dsp/signal/kernels/loops/table.h"

#define QUOTED(word) #word
#define NAME_OF(set) QUOTED(set)
#define ENTRY(name) .name = KERNEL(name),

const struct kernels KERNEL(kernels) = {.name = NAME_OF(KERNEL_SET), EACH_KERNEL(ENTRY)};
