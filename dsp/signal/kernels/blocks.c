#include "dsp/signal/kernels/blocks.h"

#include <complex.h>
#include <math.h>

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
int spectrum_bin_phase(int lanes, int position)
{
    int vector = position / lanes;
    int lane = position % lanes;
    int leaf = (vector - vector % 2) * lanes + 2 * lane + vector % 2;
    return node_phase(BLOCK_FRAMES + leaf);
}
