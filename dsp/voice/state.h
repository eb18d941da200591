/* What a voice keeps from block to block, and how it moves from span to span. */
#pragma once

#include "dsp/util/prefetch.h"
#include "dsp/voice/delay.h"
#include "dsp/voice/ear_filters.h"

/* The most input that a voice remembers, at the highest rate. */
#define VOICE_MAX_LINE_FRAMES 512

/* Each change of a delay's method costs work and bends the phase a little, so a voice that has
 * moved fast waits this long to see if it will again. */
#define VOICE_CALM_FRAMES 32768

/* A span, and how it follows the one before. */
struct span_step {
    struct voice_span span;
    uint64_t number;   /* one more than the last's, unless that one used an HRTF that is now gone */
    bool same_filters; /* a place sounds as it did */
};

/* See pass.h. In the span that hands over, a gliding delay that stands still fades out while a
 * folded one fades in. */
enum delay_method { DELAY_FOLDED, DELAY_GLIDING, DELAY_HANDING_OVER };

struct voice {
    uint64_t step_number; /* in which it last began a span */
    int line_frames;      /* of input in the history */
    int taps;
    int longest_delay_frames; /* with the interpolator's taps */
    int tail_frames;          /* left to play; 0 while it sleeps */
    bool had_input;           /* in the last frames rendered, even if it was muted */
    bool still;               /* its filters are the same at both edges of the span */
    bool was_folded;          /* so its history lacks the delayed signals */
    float position[3];
    float gains[EDGE_COUNT];

    enum delay_method method;
    int calm_frames;        /* in a row, in which its delays could have been folded */
    int32_t start_ticks[2]; /* the delays at the span's start */
    struct delay delays[2]; /* unless they glide, they stand at the span's end */

    /* Where each edge's filters are in `folded`, and how many of their bins have been made. */
    int slots[EDGE_COUNT], made_bins[EDGE_COUNT];

    struct ear_filters filters;   /* stale while it sleeps */
    struct spectrum folded[2][2]; /* two slots of two ears */
    /* The latest input, then a filter's length of each ear's delayed signal. */
    _Alignas(64) float history[];
};

/* What says where the rest of a voice's memory is. */
PREFETCHER void voice_prefetch(const struct voice *voice)
{
    prefetch(voice, offsetof(struct voice, filters.lists));
}

void span_step_advance(struct span_step *step, const struct voice_span *span);

/* Sets each feed's voice gliding to its position and gain. */
void voices_begin_span(const struct span_step *step, const struct voice_feed *feeds, int count);

/* Puts the voice at its position for the rest of the span, without a glide. */
void voice_place(struct voice *voice, const struct span_step *step);
