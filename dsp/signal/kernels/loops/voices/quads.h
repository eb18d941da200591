/* A quad is four neighbouring lanes, within which every processor shuffles cheaply. */
#pragma once

#include <string.h>

#include "dsp/signal/kernels/loops/voices/complex_vector.h"

typedef float quad __attribute__((vector_size(16), aligned(4)));

#define QUADS (LANES / 4)
#define LANE_ZIPPED(lane, from) ((lane) / 4 * 4 + (from) + (lane) % 4 / 2 + (lane) % 2 * LANES)
#define QUAD_ZIPPED(lane, from) ((from) + (lane) / 8 * 4 + (lane) % 4 + (lane) / 4 % 2 * LANES)
#define HALF_ZIPPED(lane, from) ((from) + (lane) % (LANES / 2) + (lane) / (LANES / 2) * LANES)

#define SHUFFLE_BOTH(a, b, pick, from)                                                             \
    ((struct complex_vector){SHUFFLE((a).real, (b).real, pick, from),                              \
                             SHUFFLE((a).imaginary, (b).imaginary, pick, from)})

/* Zipping twice over transposes four rows of four. `middle` is where a row's second half starts. */
#define ZIP(x, zipped, middle)                                                                     \
    do {                                                                                           \
        struct complex_vector a = (x)[0], b = (x)[1], c = (x)[2], d = (x)[3];                      \
        (x)[0] = SHUFFLE_BOTH(a, c, zipped, 0);                                                    \
        (x)[1] = SHUFFLE_BOTH(a, c, zipped, middle);                                               \
        (x)[2] = SHUFFLE_BOTH(b, d, zipped, 0);                                                    \
        (x)[3] = SHUFFLE_BOTH(b, d, zipped, middle);                                               \
    } while (0)

/* Within each quad, lane j of vector k trades places with lane k of vector j. */
INLINE void transpose_quads(struct complex_vector x[4])
{
    ZIP(x, LANE_ZIPPED, 2);
    ZIP(x, LANE_ZIPPED, 2);
}

/* Quad q of vector k gets quad k of group q. The groups hold this many `vectors`. */
INLINE void load_quads(struct complex_vector x[4], const struct bin_group *groups, int vectors)
{
    UNROLLED
    for (int k = 0; k < 4; k++) {
#if LANES == 8
        /* Joining halves as they load needs no shuffle across them, which is slow on some. */
        x[k].real = _mm256_loadu2_m128(groups[1].real + 4 * k, groups[0].real + 4 * k);
        x[k].imaginary =
            _mm256_loadu2_m128(groups[1].imaginary + 4 * k, groups[0].imaginary + 4 * k);
#else
        x[k] = load_bins(groups, k % vectors * LANES);
#endif
    }
#if LANES == 16
    ZIP(x, QUAD_ZIPPED, 8);
    ZIP(x, QUAD_ZIPPED, 8);
#endif
}

INLINE void store_quads(struct bin_group *groups, const struct complex_vector x[4], int vectors)
{
    UNROLLED
    for (int k = 0; k < 4; k++) {
        UNROLLED
        for (int q = 0; q < QUADS * vectors / 4; q++) {
            memcpy(groups[q].real + 4 * k, (const quad *)&x[k].real + q, sizeof(quad));
            memcpy(groups[q].imaginary + 4 * k, (const quad *)&x[k].imaginary + q, sizeof(quad));
        }
    }
}

/* Gathers the first halves of four vectors in two. */
INLINE void pack_halves(struct complex_vector x[4])
{
    x[0] = SHUFFLE_BOTH(x[0], x[1], HALF_ZIPPED, 0);
    x[1] = SHUFFLE_BOTH(x[2], x[3], HALF_ZIPPED, 0);
}

INLINE void unpack_halves(struct complex_vector x[4])
{
    x[3] = SHUFFLE_BOTH(x[1], x[1], HALF_ZIPPED, LANES / 2);
    x[2] = x[1];
    x[1] = SHUFFLE_BOTH(x[0], x[0], HALF_ZIPPED, LANES / 2);
}
