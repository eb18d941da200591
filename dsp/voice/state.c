#include "dsp/voice/state.h"

#include "dsp/util/alloc.h"
#include "dsp/util/maths.h"

#define GROUP_VOICES 16
#define CACHE_LINE_FRAMES (CACHE_LINE_BYTES / (int)sizeof(float))

int voice_latency_frames(int rate)
{
    return DELAY_LATENCY_FRAMES;
}

struct voice *voice_new(int rate)
{
    int longest = (int)(VOICE_MAX_DELAY_SECONDS * rate) + INTERPOLATOR_TAPS;
    longest += CACHE_LINE_FRAMES - longest % CACHE_LINE_FRAMES;
    int line_frames = max_int(longest, WINDOW_PAST_FRAMES);
    size_t frames = line_frames + 2 * hrtf_taps(rate);
    struct voice *voice = alloc_aligned(1, sizeof *voice + frames * sizeof *voice->history);
    if (!voice)
        return NULL;
    voice->line_frames = line_frames;
    voice->taps = hrtf_taps(rate);
    voice->longest_delay_frames = longest;
    return voice;
}

void voice_free(struct voice *voice)
{
    free(voice);
}

bool voice_is_sounding(const struct voice *voice)
{
    return voice->tail_frames > 0;
}

static bool has_hrtf(const struct voice_span *span, const struct pinna_hrtf *hrtf)
{
    return span->hrtf == hrtf || span->old_hrtf == hrtf;
}

static bool ends_in_crossfade(const struct voice_span *span)
{
    return span->old_hrtf && span->old_share > 0;
}

void span_step_advance(struct span_step *step, const struct voice_span *span)
{
    const struct voice_span *last = &step->span;
    bool keeps_hrtfs =
        has_hrtf(span, last->hrtf) && (!ends_in_crossfade(last) || has_hrtf(span, last->old_hrtf));
    step->number += keeps_hrtfs ? 1 : 2;
    step->same_filters =
        span->hrtf == last->hrtf && !ends_in_crossfade(span) && !ends_in_crossfade(last);
    step->span = *span;
}

/* Within the history, whatever a table holds. */
static float delay_target_frames(const struct voice *voice, int ear)
{
    float longest = (float)(voice->longest_delay_frames - INTERPOLATOR_TAPS);
    float frames = voice->filters.delay_frames[ear] > 0 ? voice->filters.delay_frames[ear] : 0;
    return frames < longest ? frames : longest;
}

/* A filter of several partitions would need a delay folded into each, and seldom has room for it.
 */
static bool can_fold(const struct voice *voice, int frames)
{
    return voice->taps == BLOCK_FRAMES && delay_can_fold(voice->delays[0], frames) &&
           delay_can_fold(voice->delays[1], frames);
}

void voice_place(struct voice *voice, const struct span_step *step)
{
    ear_filters_place(&voice->filters, &step->span, voice->position);
    voice->still = true;
    for (int ear = 0; ear < 2; ear++)
        voice->delays[ear] = delay_fixed(delay_target_frames(voice, ear));
    voice->method = can_fold(voice, 0) ? DELAY_FOLDED : DELAY_GLIDING;
    voice->calm_frames = 0;
    voice->made_bins[EDGE_END] = 0;
    voice->was_folded = false;
    if (voice->method == DELAY_GLIDING)
        memset(voice->history + voice->line_frames, 0, 2 * voice->taps * sizeof *voice->history);
}

static enum delay_method choose_method(struct voice *voice, int frames)
{
    if (!can_fold(voice, frames)) {
        voice->calm_frames = 0;
        return DELAY_GLIDING;
    }
    if (voice->method != DELAY_GLIDING)
        return DELAY_FOLDED;
    voice->calm_frames += frames;
    return voice->calm_frames < VOICE_CALM_FRAMES ? DELAY_GLIDING : DELAY_HANDING_OVER;
}

static void move_delays(struct voice *voice, int frames)
{
    for (int ear = 0; ear < 2; ear++) {
        voice->start_ticks[ear] = voice->delays[ear].ticks;
        delay_set_target(&voice->delays[ear], delay_target_frames(voice, ear), frames);
    }
    voice->was_folded |= voice->method != DELAY_GLIDING;
    voice->method = choose_method(voice, frames);
    if (voice->method == DELAY_GLIDING) {
        voice->made_bins[EDGE_END] = 0;
        return;
    }
    voice->still &= voice->method == DELAY_FOLDED;
    for (struct delay *delay = voice->delays; delay < voice->delays + 2; delay++) {
        voice->still &= delay->step_ticks == 0;
        *delay = (struct delay){delay->ticks + delay->step_ticks * frames, 0};
    }
    if (!voice->still) {
        voice->slots[EDGE_START] = voice->slots[EDGE_END];
        voice->made_bins[EDGE_START] = voice->made_bins[EDGE_END];
        voice->made_bins[EDGE_END] = 0;
    }
}

/* Returns whether the voice plays on from the last step. */
static bool take_feed(struct voice *voice, const struct span_step *step,
                      const struct voice_feed *feed)
{
    bool is_heard = voice->had_input || voice_is_sounding(voice);
    voice->gains[EDGE_START] = is_heard ? voice->gains[EDGE_END] : feed->gain;
    voice->gains[EDGE_END] = feed->gain;

    voice->still = step->same_filters;
    for (int axis = 0; axis < 3; axis++) {
        voice->still &= voice->position[axis] == feed->position[axis];
        voice->position[axis] = feed->position[axis];
    }
    /* Filters from any earlier step may point into an HRTF that has been freed. */
    bool follows_on = voice->step_number + 1 == step->number;
    voice->step_number = step->number;
    if (voice_is_sounding(voice) && !follows_on)
        voice_place(voice, step);
    return voice_is_sounding(voice) && follows_on;
}

/* One voice's steps each wait for the last, on a square root or on memory. Taking a step for the
 * whole group lets those waits overlap. */
static void begin_group(const struct span_step *step, const struct voice_feed *feeds, int count)
{
    struct voice *playing[GROUP_VOICES], *moving[GROUP_VOICES];
    struct sight sights[GROUP_VOICES];
    int playing_count = 0, moving_count = 0;
    for (int i = 0; i < count; i++)
        voice_prefetch(feeds[i].voice);
    for (int i = 0; i < count; i++) {
        struct voice *voice = feeds[i].voice;
        if (!take_feed(voice, step, &feeds[i]))
            continue;
        playing[playing_count++] = voice;
        if (voice->still) {
            ear_filters_hold(&voice->filters);
        } else {
            for (int ear = 0; ear < 2; ear++)
                __builtin_prefetch(&voice->filters.lists[!voice->filters.pairs[EDGE_END]][ear]);
            ear_filters_locate(&sights[moving_count], feeds[i].position);
            moving[moving_count++] = voice;
        }
    }
    for (int i = 0; i < moving_count; i++)
        ear_filters_look_up(&moving[i]->filters, &sights[i], &step->span);
    for (int i = 0; i < moving_count; i++)
        ear_filters_move(&moving[i]->filters, &sights[i], &step->span);
    for (int i = 0; i < playing_count; i++)
        move_delays(playing[i], step->span.frames);
}

void voices_begin_span(const struct span_step *step, const struct voice_feed *feeds, int count)
{
    for (int first = 0; first < count; first += GROUP_VOICES)
        begin_group(step, feeds + first, min_int(count - first, GROUP_VOICES));
}
