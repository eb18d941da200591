/* A fractional delay that glides from sample to sample, or that is folded into a filter. */
#pragma once

#include <stdint.h>
#include <stdlib.h>

#include "dsp/signal/kernels/kernels.h"

/* The ranges into which a frame is cut, each with its own interpolator. */
#define DELAY_PHASES 8

/* What the interpolator adds to every delay. */
#define DELAY_LATENCY_FRAMES (INTERPOLATOR_TAPS / 2 - 1)

/* Delays count in ticks, so that a glide is exactly the same however it is cut into blocks. */
#define DELAY_PHASE_TICKS (1 << 18)
#define DELAY_FRAME_TICKS (DELAY_PHASES * DELAY_PHASE_TICKS)

/* The most that a delay changes in one frame. It bounds the bend in pitch, and the work, when a
 * source jumps; a head would have to turn at 7,000 degrees a second to reach it. */
#define DELAY_MAX_STEP_TICKS (DELAY_FRAME_TICKS / 32)

/* A delay that is folded must be shorter than this, for the window to hold its past. */
#define DELAY_FOLDED_FRAMES (WINDOW_PAST_FRAMES - BLOCK_FRAMES - (INTERPOLATOR_TAPS - 2))

/* And it may change by this much in a span. Half way through that cross-fade, 18 kHz at 48 kHz is
 * down 0.14 dB, which is within the interpolator's own ripple. */
#define DELAY_FOLDED_CHANGE_TICKS (DELAY_FRAME_TICKS * 3 / 20)

struct delay_table {
    struct interpolator phases[DELAY_PHASES];
};

/* The interpolator, with its whole frames, at each border between phases. */
struct delay_spectra {
    struct spectrum borders[DELAY_FOLDED_FRAMES * DELAY_PHASES + 1];
};

struct delay {
    int32_t ticks;      /* at the next frame */
    int32_t step_ticks; /* added in each frame */
};

void delay_table_init(struct delay_table *table);
void delay_spectra_init(struct delay_spectra *spectra, const struct delay_table *table,
                        const struct kernels *kernels, const struct twiddles *twiddles);

static inline struct delay delay_fixed(float delay_frames)
{
    return (struct delay){(int32_t)(delay_frames * DELAY_FRAME_TICKS), 0};
}

/* Heads for a delay, to arrive after `frames` if the limit on the step allows. */
static inline void delay_set_target(struct delay *delay, float delay_frames, int frames)
{
    int32_t step = (delay_fixed(delay_frames).ticks - delay->ticks) / frames;
    step = step < DELAY_MAX_STEP_TICKS ? step : DELAY_MAX_STEP_TICKS;
    delay->step_ticks = step > -DELAY_MAX_STEP_TICKS ? step : -DELAY_MAX_STEP_TICKS;
}

static inline bool delay_can_fold(struct delay delay, int frames)
{
    int32_t change = delay.step_ticks * frames;
    return abs(change) <= DELAY_FOLDED_CHANGE_TICKS &&
           delay.ticks + max_int(change, 0) < DELAY_FOLDED_FRAMES * DELAY_FRAME_TICKS;
}

static inline void delay_fold(struct recipe *recipe, const struct delay_spectra *spectra,
                              int32_t ticks)
{
    recipe->delays = &spectra->borders[(uint32_t)ticks / DELAY_PHASE_TICKS];
    recipe->share = (float)(ticks & (DELAY_PHASE_TICKS - 1)) / DELAY_PHASE_TICKS;
}

/* The input needs as much history as the delay, and INTERPOLATOR_TAPS more. Both buffers need
 * SPARE_FRAMES. */
void delay_run(struct delay *delay, const struct kernels *kernels, const struct delay_table *table,
               float *output, const float *input, int frames);
