#include "dsp/signal/kernels/kernels.h"

#include <complex.h>
#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <strings.h>

const struct kernels *kernels_supported(int index)
{
    const struct kernels *supported[3] = {&kernels_c};
    int count = 1;
#if defined(__x86_64__)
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

/* Each stage splits z^2m - r into z^m - sqrt(r) and z^m + sqrt(r). The factors form a tree, with
 * z^N - i as node 1 and the children of node k at 2k and 2k + 1. Gives the angle of a node's r, in
 * 4Nths of a circle. */
static int node_phase(int node)
{
    return node == 1 ? BLOCK_FRAMES : node_phase(node / 2) / 2 + node % 2 * 2 * BLOCK_FRAMES;
}

static double complex node_root(int node)
{
    return cexp(I * M_PI * node_phase(node) / (2 * BLOCK_FRAMES));
}

/* The last quarter of the bins is the remainder at node 7, to which each eighth of the window adds
 * itself times a factor. Two real eighths can cancel one complex sum. */
static void solve_filling(float filling[2][GIVEN_EIGHTHS])
{
    double complex factors[8];
    for (int eighth = 0; eighth < 8; eighth++)
        factors[eighth] = (eighth & 4 ? I : 1) * (eighth & 2 ? node_root(3) : 1) *
                          (eighth & 1 ? node_root(7) : 1);
    for (int eighth = 0; eighth < GIVEN_EIGHTHS; eighth++) {
        filling[0][eighth] =
            (float)(-cimag(factors[eighth] / factors[7]) / cimag(factors[6] / factors[7]));
        filling[1][eighth] =
            (float)(-cimag(factors[eighth] / factors[6]) / cimag(factors[7] / factors[6]));
    }
}

void twiddles_init(struct twiddles *twiddles)
{
    for (int stage = 0; stage < TRANSFORM_STAGES; stage++) {
        for (int butterfly = 0; butterfly < BUTTERFLIES; butterfly++) {
            int node = (BUTTERFLIES + butterfly) / (BUTTERFLIES >> stage);
            twiddles->real[stage][butterfly] = (float)creal(node_root(2 * node));
            twiddles->imaginary[stage][butterfly] = (float)cimag(node_root(2 * node));
        }
    }
    solve_filling(twiddles->filling);
}

/* Of two neighbouring vectors, the first holds the even leaves of the tree and the other the odd.
 */
int kernels_bin_phase(const struct kernels *kernels, int position)
{
    int vector = position / kernels->lanes;
    int lane = position % kernels->lanes;
    int leaf = (vector - vector % 2) * kernels->lanes + 2 * lane + vector % 2;
    return node_phase(BLOCK_FRAMES + leaf);
}
