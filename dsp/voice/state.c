#include "dsp/voice/state.h"

#include "dsp/util/alloc.h"
#include "dsp/util/maths.h"

#define GROUP_VOICES 16

int voice_latency_frames(int rate)
{
    return DELAY_LATENCY_FRAMES;
}

int voice_line_frames(int rate)
{
    int frames = (int)(VOICE_MAX_DELAY_SECONDS * rate) + INTERPOLATOR_TAPS;
    return frames - frames % CACHE_LINE_FRAMES + CACHE_LINE_FRAMES;
}

struct voice *voice_new(int rate)
{
    size_t frames = voice_line_frames(rate) + 2 * hrtf_taps(rate);
    struct voice *voice = alloc_aligned(1, sizeof *voice + frames * sizeof *voice->history);
    if (voice)
        voice->line_frames = voice_line_frames(rate);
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
    float longest = (float)(voice->line_frames - INTERPOLATOR_TAPS);
    float frames = voice->filters.delay_frames[ear] > 0 ? voice->filters.delay_frames[ear] : 0;
    return frames < longest ? frames : longest;
}

void voice_place(struct voice *voice, const struct span_step *step)
{
    ear_filters_place(&voice->filters, &step->span, voice->position);
    voice->still = true;
    for (int ear = 0; ear < 2; ear++)
        voice->delays[ear] = delay_fixed(delay_target_frames(voice, ear));
}

/* Returns whether the voice glides on from the last step. */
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
    bool can_glide = voice->step_number + 1 == step->number;
    voice->step_number = step->number;
    if (voice_is_sounding(voice) && !can_glide)
        voice_place(voice, step);
    return voice_is_sounding(voice) && can_glide;
}

/* One voice's steps each wait for the last, on a square root or on memory. Taking a step for the
 * whole group lets those waits overlap. */
static void begin_group(const struct span_step *step, const struct voice_feed *feeds, int count)
{
    struct voice *gliding[GROUP_VOICES], *moving[GROUP_VOICES];
    struct sight sights[GROUP_VOICES];
    int gliding_count = 0, moving_count = 0;
    for (int i = 0; i < count; i++) {
        struct voice *voice = feeds[i].voice;
        if (!take_feed(voice, step, &feeds[i]))
            continue;
        gliding[gliding_count++] = voice;
        if (voice->still) {
            ear_filters_hold(&voice->filters);
        } else {
            ear_filters_locate(&sights[moving_count], feeds[i].position);
            moving[moving_count++] = voice;
        }
    }
    for (int i = 0; i < moving_count; i++)
        ear_filters_look_up(&moving[i]->filters, &sights[i], &step->span);
    for (int i = 0; i < moving_count; i++)
        ear_filters_move(&moving[i]->filters, &sights[i], &step->span);
    for (int i = 0; i < gliding_count; i++) {
        for (int ear = 0; ear < 2; ear++)
            delay_set_target(&gliding[i]->delays[ear], delay_target_frames(gliding[i], ear),
                             step->span.frames);
    }
}

void voices_begin_span(const struct span_step *step, const struct voice_feed *feeds, int count)
{
    for (int first = 0; first < count; first += GROUP_VOICES)
        begin_group(step, feeds + first, min_int(count - first, GROUP_VOICES));
}
