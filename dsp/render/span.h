/* The renderer's time. Settings are read once for each span of a few milliseconds, and whatever
 * depends on them moves in a straight line across it. A span may be played in several chunks. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "dsp/signal/ramp.h"
#include "dsp/voice/voice.h"

struct span {
    int frames;
    float seconds;
    double start_seconds;
    /* For smoothers: the span's length in time constants, and what a lag keeps across it. */
    float time_constants, decay;
};

struct chunk {
    int frames;
    int block_offset, span_offset; /* frames played before it */
    int span_frames;
};

/* A value at the start of a span and at its end. */
struct slope {
    float from, to;
};

static inline void slope_extend(struct slope *slope, float to)
{
    slope->from = slope->to;
    slope->to = to;
}

static inline bool slope_is_zero(struct slope slope)
{
    return slope.from == 0 && slope.to == 0;
}

static inline struct ramp slope_across(struct slope slope, const struct chunk *chunk)
{
    return ramp_between(slope.from, slope.to, chunk->span_frames, chunk->span_offset);
}
