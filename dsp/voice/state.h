/* What a voice keeps from block to block, and how it moves from span to span. */
#pragma once

#include "dsp/voice/delay.h"
#include "dsp/voice/ear_filters.h"

/* The most input that a voice remembers, at the highest rate. */
#define VOICE_MAX_LINE_FRAMES 512

/* A span, and how it follows the one before. */
struct span_step {
    struct voice_span span;
    uint64_t number;   /* one more than the last's, unless that one used an HRTF that is now gone */
    bool same_filters; /* a place sounds as it did */
};

struct voice {
    uint64_t step_number; /* in which it last began a span */
    int line_frames;      /* of input in the history */
    int tail_frames;      /* left to play; 0 while it sleeps */
    bool had_input;       /* in the last frames rendered, even if it was muted */
    bool still;           /* its filters are the same at both edges of the span */
    float position[3];
    float gains[EDGE_COUNT];
    struct delay delays[2];
    struct ear_filters filters; /* stale while it sleeps */
    /* The latest input, then a filter's length of each ear's delayed signal. */
    _Alignas(64) float history[];
};

/* A whole number of cache lines, enough for the longest delay. */
int voice_line_frames(int rate);

void span_step_advance(struct span_step *step, const struct voice_span *span);

/* Sets each feed's voice gliding to its position and gain. */
void voices_begin_span(const struct span_step *step, const struct voice_feed *feeds, int count);

/* Puts the voice at its position for the rest of the span, without a glide. */
void voice_place(struct voice *voice, const struct span_step *step);
