#include "dsp/signal/kernels/kernels.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <strings.h>

const struct kernels *kernels_supported(int index)
{
    const struct kernels *supported[4] = {&kernels_c};
    int count = 1;
#if defined(__x86_64__)
    supported[count++] = &kernels_sse2;
    __builtin_cpu_init();
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        supported[count++] = &kernels_avx2;
    if (__builtin_cpu_supports("avx512f"))
        supported[count++] = &kernels_avx512;
#elif defined(__aarch64__)
    supported[count++] = &kernels_neon;
#endif
    return index < count ? supported[index] : NULL;
}

static const struct kernels *choose(const char *name)
{
    const struct kernels *kernels = &kernels_c;
    for (int i = 0; kernels_supported(i); i++) {
        kernels = kernels_supported(i);
        if (name && strcasecmp(name, kernels->name) == 0)
            break;
    }
    return kernels;
}

const struct kernels *kernels_chosen(void)
{
    static _Atomic(const struct kernels *) chosen;
    if (!chosen)
        chosen = choose(getenv("PINNA_SIMD"));
    return chosen;
}
