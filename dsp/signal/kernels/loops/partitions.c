/* The kernels of long convolution. */
#include "dsp/signal/kernels/loops/vector.h"

/* Sums in flight, which hide the latency of a multiply-add. */
#define FILTER_VECTORS 4
/* Long responses do not stay in the cache, and the processor stops fetching at each page. */
#define PREFETCH_GROUPS 32

void KERNEL(twist)(float complex *restrict out, const float *restrict real,
                   const float *restrict imaginary, const float *restrict twiddles, size_t count)
{
    float *parts = (float *)out;
    for (size_t i = 0; i < count; i++) {
        parts[2 * i] = real[i] * twiddles[i] - imaginary[i] * twiddles[count + i];
        parts[2 * i + 1] = real[i] * twiddles[count + i] + imaginary[i] * twiddles[i];
    }
}

void KERNEL(untwist)(float *restrict imaginary, const float complex *restrict in,
                     const float *restrict twiddles, size_t count)
{
    const float *parts = (const float *)in;
    for (size_t i = 0; i < count; i++)
        imaginary[i] = parts[2 * i + 1] * twiddles[i] - parts[2 * i] * twiddles[count + i];
}

void KERNEL(split)(struct bin_group *restrict groups, size_t stride,
                   const float complex *restrict bins, size_t count)
{
    const float *parts = (const float *)bins;
    for (size_t group = 0; group < count; group++, parts += 2 * KERNEL_GROUP) {
#pragma GCC unroll 1
        for (size_t i = 0; i < KERNEL_GROUP; i++) {
            groups[group * stride].real[i] = parts[2 * i];
            groups[group * stride].imaginary[i] = parts[2 * i + 1];
        }
    }
}

void KERNEL(join)(float complex *restrict bins, const struct bin_group *restrict group)
{
    float *parts = (float *)bins;
#pragma GCC unroll 1
    for (size_t i = 0; i < KERNEL_GROUP; i++) {
        parts[2 * i] = group->real[i];
        parts[2 * i + 1] = group->imaginary[i];
    }
}

void KERNEL(multiply_bins)(struct bin_group *sum, const struct bin_group *a,
                           const struct bin_group *b, int count)
{
    for (int lane = 0; lane < KERNEL_GROUP; lane += LANES) {
        vector reals = {0}, imaginaries = {0}, crossed = {0}, crossed_back = {0};
        for (int i = 0; i < count; i++) {
            __builtin_prefetch(a[i + PREFETCH_GROUPS].real + lane);
            __builtin_prefetch(a[i + PREFETCH_GROUPS].imaginary + lane);
            __builtin_prefetch(b[i + PREFETCH_GROUPS].real + lane);
            __builtin_prefetch(b[i + PREFETCH_GROUPS].imaginary + lane);
            reals += AT(a[i].real + lane) * AT(b[i].real + lane);
            imaginaries += AT(a[i].imaginary + lane) * AT(b[i].imaginary + lane);
            crossed += AT(a[i].real + lane) * AT(b[i].imaginary + lane);
            crossed_back += AT(a[i].imaginary + lane) * AT(b[i].real + lane);
        }
        AT(sum->real + lane) += reals - imaginaries;
        AT(sum->imaginary + lane) += crossed + crossed_back;
    }
}

INLINE void filter_vectors(float *out, const float *in, const float *taps, int tap_count,
                           int vectors)
{
    vector sums[FILTER_VECTORS] = {0};
    for (int tap = 0; tap < tap_count; tap++) {
        for (int i = 0; i < vectors; i++)
            sums[i] += taps[tap] * AT(in + i * LANES - tap);
    }
    for (int i = 0; i < vectors; i++)
        AT(out + i * LANES) += sums[i];
}

void KERNEL(filter_add)(float *out, const float *in, const float *taps, int tap_count, int frames)
{
    int i = 0;
    for (; i + FILTER_VECTORS * LANES <= frames; i += FILTER_VECTORS * LANES)
        filter_vectors(out + i, in + i, taps, tap_count, FILTER_VECTORS);
    for (; i < frames; i += LANES)
        filter_vectors(out + i, in + i, taps, tap_count, 1);
}
