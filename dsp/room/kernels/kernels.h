/* The inner loops of rooms and convolution, built once for each instruction set. */
#pragma once

#include <complex.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "dsp/signal/kernels/kernels.h"

/* The kernels work on whole groups of this many samples or bins. Unless said otherwise, a buffer
 * has room for its length rounded up to that, and what lies past the length is overwritten. */
#define KERNEL_GROUP 16

/* An input sample beyond this, 40 dB over full scale, is a fault and counts as 0. */
#define KERNEL_MAX_SAMPLE 100.0F

/* The most that a delay may change from one frame to the next. */
#define TAP_MAX_DELAY_STEP (1.0 / 32)
/* What a tap adds to its delay, so that it reads nothing that has yet to arrive. */
#define TAP_LATENCY_FRAMES 2
/* A tap's input has this many past frames before it, and room for TAP_MARGIN on both sides. */
#define TAP_HISTORY_FRAMES 4
#define TAP_MARGIN (2 * KERNEL_GROUP)
#define TAP_BUSES 3
/* One frame in the fixed point of delays, in which a glide sums to the same however it is cut. */
#define TAP_FRAME ((int64_t)1 << 32)

struct bin_group {
    float real[KERNEL_GROUP], imaginary[KERNEL_GROUP];
};

/* Rings of sound still to come, which all sources add to. */
struct future_buses {
    float *samples;
    size_t size;   /* of each: a power of two */
    size_t stride; /* from one to the next */
};

/* A gliding delay, whose sound is shared among buses. It is cheaper if the last gain is 0. */
struct tap {
    int64_t delay, delay_step;
    int64_t pace; /* input for each frame of output: 1 / (1 + delay_step) */
    int buses[TAP_BUSES];
    struct ramp gains[TAP_BUSES]; /* by frames of output */
};

struct room_kernels {
    /* out = (real + i imaginary) twiddles, and the imaginary part of the way back. The twiddles are
     * `count` cosines and then as many sines. */
    void (*twist)(float complex *out, const float *real, const float *imaginary,
                  const float *twiddles, size_t count);
    void (*untwist)(float *imaginary, const float complex *in, const float *twiddles, size_t count);

    /* From FFTW's form to `count` groups that lie `stride` apart, and from one group back. */
    void (*split)(struct bin_group *groups, size_t stride, const float complex *bins, size_t count);
    void (*join)(float complex *bins, const struct bin_group *group);

    /* sum += a[0] b[0] + ... + a[count - 1] b[count - 1], bin by bin. */
    void (*multiply_add)(struct bin_group *sum, const struct bin_group *a,
                         const struct bin_group *b, int count);

    /* out[i] += taps[0] in[i] + taps[1] in[i - 1] + ... */
    void (*filter_add)(float *out, const float *in, const float *taps, int tap_count, int frames);

    /* out = gain in, with 0 for NaN and faults. `in` needs no room past its length. Returns
     * whether any sample is not 0. */
    bool (*admit)(float *out, const float *in, struct ramp gain, int frames);

    /* out += gain in, for exactly that many frames. */
    void (*mix)(float *out, const float *in, struct ramp gain, int frames);

    /* Adds input that arrives at the buses' `frame` to their future, through taps that have
     * glided for `age` frames. */
    void (*reflect)(const struct future_buses *buses, size_t frame, const struct tap *taps,
                    int tap_count, int age, const float *in, int frames);
};

extern const struct room_kernels room_kernels_base, room_kernels_avx2, room_kernels_avx512;

const struct room_kernels *room_kernels_for(const char *instruction_set);
/* Those for the instruction set in use. */
const struct room_kernels *room_kernels(void);

/* The way from one gain to another over `span_frames`, as seen from `done_frames` on. */
static inline struct ramp ramp_between(float from, float to, int span_frames, int done_frames)
{
    float step = (to - from) / (float)span_frames;
    return (struct ramp){from + step * (float)done_frames, step};
}
