/* A vector of floats as wide as the instruction set that this file is compiled for. */
#pragma once

#include "dsp/signal/kernels/loops/table.h"

#if defined(__AVX512F__)
#define LANES 16
#define EACH_LANE(f, x)                                                                            \
    f(0, x), f(1, x), f(2, x), f(3, x), f(4, x), f(5, x), f(6, x), f(7, x), f(8, x), f(9, x),      \
        f(10, x), f(11, x), f(12, x), f(13, x), f(14, x), f(15, x)
#include <immintrin.h>
#define NATIVE_MULTIPLY_ADD(a, b, c) _mm512_fmadd_ps(a, b, c)
#define NATIVE_MULTIPLY_SUBTRACT(a, b, c) _mm512_fnmadd_ps(a, b, c)
#define NATIVE_MAX(a, b) _mm512_max_epi32((__m512i)(a), (__m512i)(b))

#elif defined(__AVX2__)
#define LANES 8
#define EACH_LANE(f, x) f(0, x), f(1, x), f(2, x), f(3, x), f(4, x), f(5, x), f(6, x), f(7, x)
#include <immintrin.h>
#define NATIVE_MULTIPLY_ADD(a, b, c) _mm256_fmadd_ps(a, b, c)
#define NATIVE_MULTIPLY_SUBTRACT(a, b, c) _mm256_fnmadd_ps(a, b, c)
#define NATIVE_MAX(a, b) _mm256_max_epi32((__m256i)(a), (__m256i)(b))

#elif defined(__aarch64__)
#define LANES 4
#define EACH_LANE(f, x) f(0, x), f(1, x), f(2, x), f(3, x)
#include <arm_neon.h>
#define NATIVE_MULTIPLY_ADD(a, b, c) vfmaq_f32(c, a, b)
#define NATIVE_MULTIPLY_SUBTRACT(a, b, c) vfmsq_f32(c, a, b)
#define NATIVE_MAX(a, b) vmaxq_s32(a, b)

#else
#define LANES 4
#define EACH_LANE(f, x) f(0, x), f(1, x), f(2, x), f(3, x)
#define NATIVE_MULTIPLY_ADD(a, b, c) ((a) * (b) + (c))
#define NATIVE_MULTIPLY_SUBTRACT(a, b, c) ((c) - (a) * (b))
#define NATIVE_MAX(a, b) ((b) ^ (((a) ^ (b)) & ((a) > (b))))
#endif

/* Arrays of vectors stay in registers only if their loops are unrolled and their users inlined. */
#define UNROLLED _Pragma("GCC unroll 32")
#define INLINE static inline __attribute__((always_inline))
#define NOT_INLINE static __attribute__((noinline))

/* Nearly every unaligned load of 64 bytes spans two cache lines. */
#define SHIFTS_BEAT_LOADS (LANES == 16)

typedef float vector __attribute__((vector_size(4 * LANES)));
typedef int32_t vector_bits __attribute__((vector_size(4 * LANES)));
typedef float unaligned_vector __attribute__((vector_size(4 * LANES), aligned(4)));

#define AT(pointer) (*(unaligned_vector *)(pointer))

#define LANE_NUMBER(lane, unused) (lane)
#define LANE_VALUE(lane, value) (value)
#define LANE_OPPOSITE(lane, distance) ((lane) ^ (distance))
#define LANE_EARLIER(lane, distance) (LANES + (lane) - (distance))
#define SHUFFLE(a, b, pick, distance)                                                              \
    __builtin_shufflevector(a, b, EACH_LANE(pick, (distance) % LANES))

INLINE vector load(const float *source)
{
    return *(const unaligned_vector *)source;
}

/* The last lane of `before`, then all but the last of `at`. */
INLINE vector shift_in(vector before, vector at)
{
#if LANES == 16
    return (vector)_mm512_alignr_epi32((__m512i)at, (__m512i)before, LANES - 1);
#else
    return SHUFFLE(before, at, LANE_EARLIER, 1);
#endif
}

/* For a value with two uses, which the compiler would otherwise load twice. */
INLINE void keep_in_register(vector *value)
{
#ifdef __x86_64__
    __asm__("" : "+v"(*value));
#else
    (void)value;
#endif
}

/* For values too many for the registers, which the compiler would spill less well. */
INLINE void spill(void *values)
{
    if (LANES < 16)
        __asm__("" : : "r"(values) : "memory");
}

INLINE void store(float *target, vector value)
{
    *(unaligned_vector *)target = value;
}

INLINE vector broadcast(float value)
{
    return (vector){EACH_LANE(LANE_VALUE, value)};
}

INLINE vector lane_numbers(void)
{
    return (vector){EACH_LANE(LANE_NUMBER, 0)};
}

/* a * b + c */
INLINE vector multiply_add(vector a, vector b, vector c)
{
    return NATIVE_MULTIPLY_ADD(a, b, c);
}

/* c - a * b */
INLINE vector multiply_subtract(vector a, vector b, vector c)
{
    return NATIVE_MULTIPLY_SUBTRACT(a, b, c);
}

INLINE vector ramp_vector(struct ramp ramp, vector frames)
{
    return multiply_add(frames, broadcast(ramp.step), broadcast(ramp.start));
}

INLINE vector_bits larger(vector_bits a, vector_bits b)
{
    return (vector_bits)NATIVE_MAX(a, b);
}

INLINE int32_t largest_lane(vector_bits bits)
{
    bits = larger(bits, SHUFFLE(bits, bits, LANE_OPPOSITE, 8));
    bits = larger(bits, SHUFFLE(bits, bits, LANE_OPPOSITE, 4));
    bits = larger(bits, SHUFFLE(bits, bits, LANE_OPPOSITE, 2));
    return larger(bits, SHUFFLE(bits, bits, LANE_OPPOSITE, 1))[0];
}
