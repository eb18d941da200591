#include "dsp/render/source/source.h"

#include <string.h>

#include "dsp/render/motion/seat.h"
#include "dsp/render/source/begin.h"
#include "dsp/render/source/play.h"
#include "dsp/util/prefetch.h"

void source_change(struct source *source, const struct source_change *change, struct mix *mix)
{
    bool is_new = change->tenancy != source->now.tenancy;
    if (is_new || !source->now.settings.talker) {
        seat_set_target(&source->seat,
                        is_new ? change->settings.position : source->now.settings.position);
        smoother_finish(&source->seat);
    }
    if (is_new) {
        speech_init(&source->speech, mix->rate);
        source->spun_degrees = 0;
        /* Its input may be playing already, so it has to fade in. */
        source->is_quiet = false;
    }
    if (!source->is_listed) {
        source->anchor = change->settings.anchor;
        source->focus_db = source->levelling_db = 0;
        source->talk_gain = 1;
    }
    if (change->settings.spin == 0)
        source->spun_degrees = 0;
    atomic_store_explicit(&source->shown_spun_degrees, (float)source->spun_degrees,
                          memory_order_relaxed);
    source->now = *change;
    source->needs_targets = true;
    crossfade_offer(&source->chains, change->chain, mix->bin);
}

void source_review(struct source *source, float seconds)
{
    float peak = source->peak < MAX_SAMPLE ? source->peak : MAX_SAMPLE;
    meter_update(&source->meter, peak * source->now.gain, seconds);
    if (!source->is_resting) {
        const struct chain *chain = chain_of(source->chains.current);
        /* The voices have pushed this out of the cache, and the next span begins with it. */
        if (chain)
            prefetch(chain->channels, sizeof *chain->channels);
        prefetch(&source->now, sizeof source->now);
        const struct chain *old = chain_of(source->chains.old);
        source->is_quiet =
            source->peak == 0 && !(chain && chain_rings(chain)) && !(old && chain_rings(old));
    }
    source->peak = 0;
}

struct pinna_vec source_spun(struct pinna_vec position, double spun_degrees)
{
    if (spun_degrees == 0)
        return position;
    double cosine = cos(pinna_radians(spun_degrees));
    double sine = sin(pinna_radians(spun_degrees));
    return (struct pinna_vec){position.x * cosine - position.y * sine,
                              position.x * sine + position.y * cosine, position.z};
}

static void spin(struct source *source, const struct span *span)
{
    source->spun_degrees += source->now.settings.spin * span->seconds;
    if (fabs(source->spun_degrees) > 180)
        source->spun_degrees = pinna_wrap_degrees(source->spun_degrees);
    source->position = source_spun(source->position, source->spun_degrees);
    source->needs_targets = true;
    atomic_store_explicit(&source->shown_spun_degrees, (float)source->spun_degrees,
                          memory_order_relaxed);
}

static void change_seat(struct source *source, const struct mix *mix, bool at_once)
{
    struct smoother *seat = &source->seat;
    if (source->needs_targets)
        seat_set_target(&source->seat, source->position);
    if (!smoother_is_moving(seat))
        return;
    source->needs_targets = true;
    if (at_once) {
        smoother_finish(seat);
        return;
    }
    struct pinna_vec place = seat_advance(seat, &mix->span);
    if (smoother_is_moving(seat))
        source->position = place;
}

static void advance_chains(struct source *source, struct mix *mix, bool at_once)
{
    struct crossfade *chains = &source->chains;
    if (at_once) {
        crossfade_finish(chains, mix->bin);
        return;
    }
    const struct chain *old = chain_of(chains->old);
    crossfade_advance(chains, &mix->span, old && chain_has_sound_in_flight(old), mix->bin);
    struct chain *chain = chain_of(chains->current);
    if (chain && !chain->is_placed && chains->old)
        chain_take_over(chain, chain_of(chains->old));
}

static void change_anchor(struct source *source, const struct head *head)
{
    source->anchor = source->now.settings.anchor;
    struct pinna_quat rotation = source->anchor == PINNA_ANCHOR_WORLD
                                     ? head->orientation
                                     : pinna_quat_inverse(head->orientation);
    if (source->chains.current)
        chain_turn(chain_of(source->chains.current), rotation);
    if (source->chains.old)
        chain_turn(chain_of(source->chains.old), rotation);
}

static bool stays_silent(const struct source *source, const struct chain *chain,
                         const struct mix *mix, const struct chunk *chunk)
{
    static const char zeros[sizeof(span_samples)];
    if (source->now.settings.signal != PINNA_SIGNAL_NONE ||
        (source->now.settings.talker && source->speech.is_speaking))
        return false;
    for (int i = 0; i < chain->channel_count; i++) {
        const void *input = source_input(source, i, mix, chunk);
        if (input && memcmp(input, zeros, chunk->frames * sizeof(float)) != 0)
            return false;
    }
    return true;
}

bool source_begin_span(struct source *source, struct mix *mix, bool at_once,
                       const struct chunk *whole)
{
    struct crossfade *chains = &source->chains;
    at_once |= source->is_quiet;
    if (crossfade_is_busy(chains))
        advance_chains(source, mix, at_once);
    if (!chains->current && !crossfade_is_busy(chains)) {
        meter_set(&source->meter, 0);
        atomic_store_explicit(&source->shown_speaking, false, memory_order_relaxed);
        return false;
    }
    source->position = source->now.settings.position;
    if (source->now.settings.talker)
        change_seat(source, mix, at_once);
    if (source->now.settings.spin != 0)
        spin(source, &mix->span);
    if (source->anchor != source->now.settings.anchor)
        change_anchor(source, &mix->head);
    source->needs_targets |= mix->head.has_moved;

    struct chain *chain = chain_of(chains->current);
    source->is_resting =
        source->is_quiet && whole && chain && stays_silent(source, chain, mix, whole);
    if (source->is_resting)
        return true;

    if (chain)
        chain_begin_span(chain, source, mix, 1, at_once);
    if (chains->old)
        chain_begin_span(chain_of(chains->old), source, mix, crossfade_old_output(chains).to,
                         at_once);
    source->needs_targets = false;
    return true;
}

void source_play(struct source *source, struct mix *mix, const struct chunk *chunk)
{
    const struct crossfade *chains = &source->chains;
    if (source->is_resting)
        return;
    if (chains->current)
        chain_play(chain_of(chains->current), source, mix, chunk, crossfade_current_input(chains));
    if (chains->old)
        chain_play(chain_of(chains->old), source, mix, chunk, crossfade_old_input(chains));
}

bool source_is_sounding(const struct source *source)
{
    const struct chain *chain = chain_of(source->chains.current);
    const struct chain *old = chain_of(source->chains.old);
    /* The audio thread is to run until it has seen a talker stop. */
    if (atomic_load_explicit(&source->shown_speaking, memory_order_relaxed))
        return true;
    if (source->is_resting)
        return false;
    bool has_signal = source->now.settings.signal != PINNA_SIGNAL_NONE && source->now.gain > 0;
    return has_signal || (chain && chain_is_heard(chain)) || (old && chain_is_heard(old));
}
