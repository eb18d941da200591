/* Each voice is delayed for each ear, transformed, and multiplied by its filters. The products of
 * all voices are summed, so the inverse transforms and the cross-fade are paid for once. */
#include <pinna/renderer.h>

#include "dsp/util/alloc.h"
#include "dsp/util/maths.h"
#include "dsp/voice/state.h"

/* A pass takes every voice through this many frames, which share one blend of its filters. */
#define PASS_FRAMES (MAX_BLOCKS * BLOCK_FRAMES)

#define MAX_TAPS 512

/* GCC drops a call to a function that only prefetches. */
#define PREFETCHER static inline __attribute__((always_inline))

struct ear {
    struct spectrum moving_sums[EDGE_COUNT][MAX_BLOCKS];
    struct spectrum still_sums[MAX_BLOCKS];
    _Alignas(VECTOR_ALIGNMENT) float delayed[MAX_TAPS + PASS_FRAMES + SPARE_FRAMES];
};

/* Voices take turns in the same buffers, which so stay in the nearest cache. */
struct voice_mixer {
    const struct kernels *kernels;
    int taps;
    int line_frames;
    struct span_step step;
    struct ramp progress; /* through the span, from 0 to 1; frame 0 is the next to be rendered */
    int done_frames;      /* of the span */
    bool any_moving, any_still; /* in this pass */
    struct delay_table delay_table;
    struct twiddles twiddles;
    _Alignas(VECTOR_ALIGNMENT) float line[VOICE_MAX_LINE_FRAMES + PASS_FRAMES + SPARE_FRAMES];
    struct ear ears[2];
};

const char *pinna_instruction_set(void)
{
    return kernels_chosen()->name;
}

struct voice_mixer *voice_mixer_new(int rate)
{
    struct voice_mixer *mixer = alloc_aligned(1, sizeof *mixer);
    if (!mixer)
        return NULL;
    mixer->kernels = kernels_chosen();
    mixer->taps = hrtf_taps(rate);
    mixer->line_frames = voice_line_frames(rate);
    delay_table_init(&mixer->delay_table);
    twiddles_init(&mixer->twiddles);
    return mixer;
}

void voice_mixer_free(struct voice_mixer *mixer)
{
    free(mixer);
}

void voice_mixer_begin_span(struct voice_mixer *mixer, const struct voice_span *span,
                            const struct voice_feed *feeds, int count)
{
    span_step_advance(&mixer->step, span);
    mixer->done_frames = 0;
    voices_begin_span(&mixer->step, feeds, count);
}

/* Goes from `start` to `end` as the span passes. */
static struct ramp across_span(const struct voice_mixer *mixer, float start, float end)
{
    return (struct ramp){start + (end - start) * mixer->progress.start,
                         (end - start) * mixer->progress.step};
}

static void copy_frames(float *target, const float *source, int frames)
{
    memcpy(target, source, frames * sizeof *target);
}

static float *delayed_history(const struct voice_mixer *mixer, struct voice *voice, int ear)
{
    return voice->history + mixer->line_frames + ear * mixer->taps;
}

static void delay_voice(struct voice_mixer *mixer, struct voice *voice, int frames)
{
    copy_frames(mixer->line, voice->history, mixer->line_frames);
    for (int ear = 0; ear < 2; ear++)
        copy_frames(mixer->ears[ear].delayed, delayed_history(mixer, voice, ear), mixer->taps);
    for (int ear = 0; ear < 2; ear++)
        delay_run(&voice->delays[ear], mixer->kernels, &mixer->delay_table,
                  mixer->ears[ear].delayed + mixer->taps, mixer->line + mixer->line_frames, frames);
    copy_frames(voice->history, mixer->line + frames, mixer->line_frames);
}

static void filter_voice(struct voice_mixer *mixer, struct voice *voice, int side, int frames)
{
    struct ear *ear = &mixer->ears[side];
    struct convolution task = {
        .window = ear->delayed + mixer->taps,
        .frames = frames,
        .terms = voice->filters.terms[side],
        .count = voice->filters.counts[side],
        .edges = voice->still ? 1 : EDGE_COUNT,
    };
    for (; task.partition * BLOCK_FRAMES < mixer->taps; task.partition++) {
        task.window -= BLOCK_FRAMES;
        mixer->kernels->convolve(voice->still ? &ear->still_sums : ear->moving_sums, &task,
                                 &mixer->twiddles);
    }
    copy_frames(delayed_history(mixer, voice, side), ear->delayed + frames, mixer->taps);
}

/* Returns the input's peak. A voice sleeps once all of its history is zeros. */
static float mix_voice(struct voice_mixer *mixer, struct voice *voice, const float *input,
                       int frames)
{
    static const float silence[PASS_FRAMES];
    const float *gains = voice->gains;
    float peak = 0;
    if (input || voice->tail_frames > 0)
        peak = mixer->kernels->admit(mixer->line + mixer->line_frames, input ? input : silence,
                                     frames, across_span(mixer, gains[EDGE_START], gains[EDGE_END]),
                                     MAX_SAMPLE);
    voice->had_input = peak > 0;

    bool is_fed = voice->had_input && (gains[EDGE_START] != 0 || gains[EDGE_END] != 0);
    if (voice->tail_frames == 0) {
        if (!is_fed)
            return peak;
        voice_place(voice, &mixer->step);
    }
    voice->tail_frames =
        is_fed ? mixer->line_frames + mixer->taps : max_int(voice->tail_frames - frames, 0);

    delay_voice(mixer, voice, frames);
    for (int ear = 0; ear < 2; ear++)
        filter_voice(mixer, voice, ear, frames);
    *(voice->still ? &mixer->any_still : &mixer->any_moving) = true;
    return peak;
}

static void play_sums(const struct voice_mixer *mixer, struct spectrum sums[MAX_BLOCKS],
                      struct ramp gain, float *output, int frames)
{
    for (int done = 0; done < frames; done += BLOCK_FRAMES)
        mixer->kernels->play(output + done, min_int(frames - done, BLOCK_FRAMES),
                             &sums[done / BLOCK_FRAMES], ramp_from(gain, done), &mixer->twiddles);
}

static void play_ear(const struct voice_mixer *mixer, struct ear *ear, float *output, int frames)
{
    if (mixer->any_still)
        play_sums(mixer, ear->still_sums, RAMP_UNITY, output, frames);
    if (mixer->any_moving) {
        play_sums(mixer, ear->moving_sums[EDGE_START], across_span(mixer, 1, 0), output, frames);
        play_sums(mixer, ear->moving_sums[EDGE_END], across_span(mixer, 0, 1), output, frames);
    }
}

static void begin_pass(struct voice_mixer *mixer, int frames)
{
    mixer->any_moving = mixer->any_still = false;
    mixer->progress =
        ramp_from((struct ramp){0, 1.0F / (float)mixer->step.span.frames}, mixer->done_frames);
    mixer->done_frames += frames;

    /* What lies past the last frame is transformed too, and would add its rounding noise. */
    memset(mixer->line + mixer->line_frames + frames, 0, SPARE_FRAMES * sizeof(float));
    for (int ear = 0; ear < 2; ear++)
        memset(mixer->ears[ear].delayed + mixer->taps + frames, 0,
               (PASS_FRAMES - frames) % BLOCK_FRAMES * sizeof(float));
}

PREFETCHER void prefetch_frames(const float *samples, int frames)
{
    for (int i = 0; i < frames; i += CACHE_LINE_FRAMES)
        __builtin_prefetch(samples + i);
}

/* With many voices, each has left the nearer caches by the time it is next used. */
PREFETCHER void prefetch_feed(const struct voice_mixer *mixer, const struct voice_feed *feed,
                              int done, int frames)
{
    const struct voice *voice = feed->voice;
    if (feed->input)
        prefetch_frames(feed->input + done, frames);
    if (voice->tail_frames == 0)
        return;
    for (int ear = 0; ear < 2; ear++)
        __builtin_prefetch(voice->filters.terms[ear]);
    prefetch_frames(voice->history, mixer->line_frames + 2 * mixer->taps);
}

void voice_mixer_render(struct voice_mixer *mixer, struct voice_feed *feeds, int count, float *left,
                        float *right, int frames)
{
    for (int done = 0; done < frames; done += PASS_FRAMES) {
        int pass_frames = min_int(frames - done, PASS_FRAMES);
        begin_pass(mixer, pass_frames);
        for (int i = 0; i < count; i++) {
            struct voice_feed *feed = &feeds[i];
            if (i + 1 < count)
                prefetch_feed(mixer, feed + 1, done, pass_frames);
            const float *input = feed->input ? feed->input + done : NULL;
            float peak = mix_voice(mixer, feed->voice, input, pass_frames);
            feed->peak = done == 0 || peak > feed->peak ? peak : feed->peak;
        }
        play_ear(mixer, &mixer->ears[0], left + done, pass_frames);
        play_ear(mixer, &mixer->ears[1], right + done, pass_frames);
    }
}
