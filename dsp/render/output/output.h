/* From the mix to the headphones: equaliser, gain and limiter. */
#pragma once

#include "dsp/render/mix.h"
#include "dsp/render/output/limiter.h"
#include "dsp/render/output/meter.h"

#define OUTPUT_MAX_ALIGNMENT_FRAMES 64

struct output {
    int alignment_frames, latency_frames;
    int ringing_frames; /* left in the equaliser and the limiter */
    bool skips_span;    /* its gain heads for 0 for the next span */
    struct crossfade filter;
    struct smoother smoother;
    struct slope gain;
    struct meter meters[2];
    struct limiter limiter;
    float lines[2][OUTPUT_MAX_ALIGNMENT_FRAMES + VOICE_MAX_SPAN_FRAMES];
};

void output_init(struct output *output, int rate);

void output_begin_span(struct output *output, float gain, struct mix *mix, bool at_once);

/* Finishes a chunk of the mix, and writes it to `out`. */
void output_play(struct output *output, struct mix *mix, const struct chunk *chunk,
                 float *const out[2]);
