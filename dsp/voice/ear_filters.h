/* What a place sounds like: each ear's filter and delay, the near field included. */
#pragma once

#include "dsp/hrtf/table.h"
#include "dsp/signal/kernels/kernels.h"
#include "dsp/voice/voice.h"

/* Two HRTFs during a cross-fade, and two directions in each inside the head. */
#define EAR_FILTERS_MAX_TERMS (4 * HRTF_MAX_BLEND)

/* The near field lengthens a table's delays by less than this factor. */
#define VOICE_MAX_DELAY_SECONDS (1.25 * HRTF_MAX_DELAY_SECONDS)

/* A span's start and end, between which filters cross-fade. */
enum edge { EDGE_START, EDGE_END, EDGE_COUNT };

/* Where the last searches of one table ended. */
struct search_hints {
    int centre, ears[2], ahead;
};

/* A position as seen from the head's centre, and the entries for it in the span's HRTF. */
struct sight {
    float direction[3];
    float distance;
    struct hrtf_blend blend;
};

/* With the usual three terms, it takes one cache line. */
struct term_list {
    _Alignas(64) int count;
    struct term terms[EAR_FILTERS_MAX_TERMS];
};

struct ear_filters {
    float delay_frames[2];        /* at the span's end */
    int pairs[EDGE_COUNT];        /* which of the lists each edge has */
    struct search_hints hints[2]; /* for the span's HRTF, and for its old one */
    struct term_list lists[2][2]; /* two pairs of ears */
};

static inline const struct term_list *ear_filters_terms(const struct ear_filters *filters,
                                                        enum edge edge, int ear)
{
    return &filters->lists[filters->pairs[edge]][ear];
}

/* Starts the filters where they last ended, and leaves them there. */
void ear_filters_hold(struct ear_filters *filters);

/* The three steps of a move. The last starts the filters where they ended, and ends them anew. */
void ear_filters_locate(struct sight *sight, const float position[3]);
void ear_filters_look_up(struct ear_filters *filters, struct sight *sight,
                         const struct voice_span *span);
void ear_filters_move(struct ear_filters *filters, const struct sight *sight,
                      const struct voice_span *span);

/* Starts and ends the filters at a position. */
void ear_filters_place(struct ear_filters *filters, const struct voice_span *span,
                       const float position[3]);
