#include "dsp/signal/kernels/blocks.h"

#include <complex.h>
#include <math.h>

/* Phases count 4Nths of a circle, of which the roots of z^N - i are whole numbers. */
#define CIRCLE (4 * BINS)

static double complex root_of(int phase)
{
    return cexp(2 * M_PI * I * phase / CIRCLE);
}

/* The tenth roots of i, in opposite pairs. The pair that a short window lacks comes last. */
static int node_phase(int node)
{
    return (CIRCLE / 8 + (node / 2 + 1) * 3 * CIRCLE / 5 + node % 2 * CIRCLE / 2) % CIRCLE;
}

/* A butterfly splits z^4m - f^4 into z^m - f, z^m + f, z^m - if and z^m + if. Gives f. */
static int factor_phase(enum layer layer, int butterfly)
{
    static const int quarters[RADIX] = {0, 2, 1, 3};
    int outer = node_phase(butterfly / RADIX) / RADIX;
    return layer == LAYER_OUTER ? outer
                                : (outer + quarters[butterfly % RADIX] * CIRCLE / 4) / RADIX;
}

void twiddles_init(struct twiddles *twiddles)
{
    *twiddles = (struct twiddles){0};
    for (int layer = 0; layer < LAYER_COUNT; layer++) {
        for (int power = 1; power < RADIX; power++) {
            for (int i = 0; i < BUTTERFLIES; i++) {
                double complex factor = root_of(power * factor_phase(layer, i));
                struct bin_group *group = &twiddles->factors[layer][power - 1][i / KERNEL_GROUP];
                group->real[i % KERNEL_GROUP] = (float)creal(factor);
                group->imaginary[i % KERNEL_GROUP] = (float)cimag(factor);
            }
        }
    }
    for (int node = 0; node < NODES; node++) {
        twiddles->root_real[node] = (float)creal(root_of(node_phase(node)));
        twiddles->root_imaginary[node] = (float)cimag(root_of(node_phase(node)));
    }
}
