/* One slot's source, as the audio thread knows it. It lasts as long as the renderer. */
#pragma once

#include "dsp/render/mix.h"
#include "dsp/render/output/meter.h"
#include "dsp/render/speech/speech.h"

/* The settings, with what the control thread has worked out from them. */
struct source_change {
    struct pinna_source settings;
    float gain, send_gain;   /* the first is 0 if muted */
    uint64_t tenancy;        /* counts the sources that the slot has held */
    struct rt_object *chain; /* NULL once removed */
};

struct source {
    struct crossfade chains;
    bool is_listed;
    bool needs_targets;
    bool is_quiet;   /* nothing came in during the last span, and nothing rings */
    bool is_resting; /* so it is, and it has no input for this span either */
    float peak;      /* of the input in this span */
    float talk_gain;
    enum pinna_anchor anchor; /* that its smoothers are in */
    double spun_degrees;
    struct pinna_vec position; /* as set, with a talker's glide and spin */

    /* For the control thread to read. */
    struct meter meter;
    atomic_bool shown_speaking;
    _Atomic float shown_spun_degrees;

    struct source_change now;

    uint64_t fed_block_number;
    int input_count;
    const float *inputs[PINNA_MAX_LAYOUT_CHANNELS];

    float focus_db, levelling_db;
    struct smoother seat;
    struct speech speech;
};

void source_change(struct source *source, const struct source_change *change, struct mix *mix);

static inline void source_move(struct source *source, struct pinna_vec position)
{
    source->now.settings.position = position;
    source->needs_targets = true;
}

/* Takes stock of the span that has ended, which lasted `seconds`. */
void source_review(struct source *source, float seconds);

/* Starts a span, and lists its voices in the mix. `whole` is the span as one chunk, or NULL if it
 * runs on into the next block. Returns false once the source is gone. */
bool source_begin_span(struct source *source, struct mix *mix, bool at_once,
                       const struct chunk *whole);

/* Gives its voices their input, and adds all its other sound to the mix. */
void source_play(struct source *source, struct mix *mix, const struct chunk *chunk);

bool source_is_sounding(const struct source *source);

struct pinna_vec source_spun(struct pinna_vec position, double spun_degrees);

/* NULL where there is none. */
static inline const float *source_input(const struct source *source, int channel,
                                        const struct mix *mix, const struct chunk *chunk)
{
    if (source->fed_block_number != mix->block_number || channel >= source->input_count ||
        !source->inputs[channel])
        return NULL;
    return source->inputs[channel] + chunk->block_offset;
}
