/* A value that is `start` at frame 0 and grows by `step` each frame. */
#pragma once

#include <stdbool.h>

struct ramp {
    float start, step;
};

#define RAMP_UNITY ((struct ramp){1, 0})

static inline float ramp_at(struct ramp ramp, int frame)
{
    return ramp.start + ramp.step * (float)frame;
}

/* The same ramp, counted from a later frame. */
static inline struct ramp ramp_from(struct ramp ramp, int frame)
{
    return (struct ramp){ramp_at(ramp, frame), ramp.step};
}

/* The way from one value to another over `span_frames`, as seen from `done_frames` on. */
static inline struct ramp ramp_between(float from, float to, int span_frames, int done_frames)
{
    float step = (to - from) / (float)span_frames;
    return (struct ramp){from + step * (float)done_frames, step};
}

static inline bool ramp_is_zero(struct ramp ramp)
{
    return ramp.start == 0 && ramp.step == 0;
}
