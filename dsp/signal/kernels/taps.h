/* What the kernel of a room's reflections works on. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "dsp/signal/ramp.h"

/* The most that a delay may change from one frame to the next. */
#define TAP_MAX_DELAY_STEP (1.0 / 32)
/* What a tap adds to its delay, so that it reads nothing that has yet to arrive. */
#define TAP_LATENCY_FRAMES 2
/* A tap's input has this many past frames before it, and room for TAP_MARGIN on both sides. */
#define TAP_HISTORY_FRAMES 4
#define TAP_MARGIN 32
#define TAP_BUSES 3
/* One frame in the fixed point of delays, in which a glide sums to the same however it is cut. */
#define TAP_FRAME ((int64_t)1 << 32)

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
