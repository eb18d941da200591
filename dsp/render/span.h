/* The renderer's time. Settings are read once for each span of a few milliseconds, and whatever
 * depends on them moves in a straight line across it. A span may be played in several chunks. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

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

/* The value at a chunk's first frame, and what each further frame adds. */
struct line {
    float start, step;
};

static inline struct line slope_across(struct slope slope, const struct chunk *chunk)
{
    float step = (slope.to - slope.from) / (float)chunk->span_frames;
    return (struct line){slope.from + step * (float)chunk->span_offset, step};
}

static inline float line_at(struct line line, int frame)
{
    return line.start + line.step * (float)frame;
}
