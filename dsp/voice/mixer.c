/* Each voice is transformed, and multiplied by each ear's filters. The products of
 * all voices are summed, so the inverse transforms and the cross-fade are paid for once. */
#include <pinna/renderer.h>

#include "dsp/util/alloc.h"
#include "dsp/util/maths.h"
#include "dsp/voice/pass.h"

struct voice_mixer {
    struct span_step step;
    struct ramp progress; /* through the span, from 0 to 1; frame 0 is the next to be rendered */
    int done_frames;      /* of the span */
    bool any_moving, any_still; /* in this pass */
    struct pass pass;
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
    struct pass *pass = &mixer->pass;
    pass->kernels = kernels_chosen();
    pass->taps = hrtf_taps(rate);
    twiddles_init(&pass->twiddles);
    delay_table_init(&pass->delay_table);
    delay_spectra_init(&pass->delay_spectra, &pass->delay_table, pass->kernels, &pass->twiddles);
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

static void filter_voice(struct pass *pass, struct voice *voice)
{
    float *past = pass_input(pass) - voice->line_frames;
    memcpy(past, voice->history, voice->line_frames * sizeof *past);
    if (voice->method != DELAY_FOLDED)
        pass_add_gliding(pass, voice);
    if (voice->method != DELAY_GLIDING)
        pass_add_folded(pass, voice);
    memcpy(voice->history, past + pass->frames, voice->line_frames * sizeof *past);
}

/* Returns the input's peak. A voice sleeps once all of its history is zeros. */
static float mix_voice(struct voice_mixer *mixer, struct voice *voice, const float *input)
{
    static const float silence[PASS_FRAMES];
    struct pass *pass = &mixer->pass;
    const float *gains = voice->gains;
    float peak = 0;
    if (input || voice->tail_frames > 0)
        peak = pass->kernels->admit(pass_input(pass), input ? input : silence, pass->frames,
                                    across_span(mixer, gains[EDGE_START], gains[EDGE_END]),
                                    MAX_SAMPLE);
    voice->had_input = peak > 0;

    bool is_fed = voice->had_input && (gains[EDGE_START] != 0 || gains[EDGE_END] != 0);
    if (voice->tail_frames == 0) {
        if (!is_fed)
            return peak;
        voice_place(voice, &mixer->step);
    }
    voice->tail_frames = is_fed ? voice->longest_delay_frames + voice->taps
                                : max_int(voice->tail_frames - pass->frames, 0);

    filter_voice(pass, voice);
    *(voice->still ? &mixer->any_still : &mixer->any_moving) = true;
    return peak;
}

static void play_sums(const struct pass *pass, struct spectrum sums[MAX_BLOCKS], struct ramp gain,
                      float *output)
{
    for (int i = 0, done = 0; i < pass->blocks.count; i++, done += pass->block_frames) {
        _Alignas(VECTOR_ALIGNMENT) float newer[BINS];
        pass->kernels->transform_back(newer, &sums[i], &pass->twiddles);
        pass->kernels->add(output + done, newer + BINS - pass->block_frames,
                           min_int(pass->frames - done, pass->block_frames), ramp_from(gain, done));
    }
}

static void play_ear(struct voice_mixer *mixer, int ear, float *output)
{
    struct ear_sums *sums = &mixer->pass.sums[ear];
    if (mixer->any_still)
        play_sums(&mixer->pass, sums->still, RAMP_UNITY, output);
    if (mixer->any_moving) {
        play_sums(&mixer->pass, sums->moving[EDGE_START], across_span(mixer, 1, 0), output);
        play_sums(&mixer->pass, sums->moving[EDGE_END], across_span(mixer, 0, 1), output);
    }
}

static void begin_pass(struct voice_mixer *mixer, int frames)
{
    int span_frames = mixer->step.span.frames;
    mixer->any_moving = mixer->any_still = false;
    mixer->progress = ramp_between(0, 1, span_frames, mixer->done_frames);
    mixer->done_frames += frames;

    struct pass *pass = &mixer->pass;
    pass->frames = frames;
    pass->block_frames = frames <= SHORT_FRAMES ? SHORT_FRAMES : BLOCK_FRAMES;
    pass->blocks.count = (frames + BLOCK_FRAMES - 1) / BLOCK_FRAMES;
    pass->is_whole_span = frames == span_frames;
    /* What lies past the last frame is transformed too, and would add its rounding noise. */
    int padding = pass->blocks.count * pass->block_frames - frames;
    memset(pass_input(pass) + frames, 0, (padding + SPARE_FRAMES) * sizeof(float));
    memset(pass_delayed(pass) + frames, 0, padding * sizeof(float));
}

/* With many voices, each has left the nearer caches by the time it is next used. */
PREFETCHER void prefetch_feed(const struct voice_feed *feed, int done, int frames)
{
    const struct voice *voice = feed->voice;
    if (feed->input)
        prefetch(feed->input + done, frames * sizeof *feed->input);
    if (voice->tail_frames == 0)
        return;
    for (int ear = 0; ear < 2; ear++)
        __builtin_prefetch(ear_filters_terms(&voice->filters, EDGE_END, ear));
    int delayed_frames = voice->method == DELAY_FOLDED ? 0 : 2 * voice->taps;
    prefetch(voice->history, (voice->line_frames + delayed_frames) * sizeof *voice->history);
}

void voice_mixer_render(struct voice_mixer *mixer, struct voice_feed *feeds, int count, float *left,
                        float *right, int frames)
{
    for (int done = 0; done < frames; done += PASS_FRAMES) {
        int pass_frames = min_int(frames - done, PASS_FRAMES);
        begin_pass(mixer, pass_frames);
        for (int i = 0; i < count; i++) {
            struct voice_feed *feed = &feeds[i];
            if (i + 2 < count)
                voice_prefetch(feed[2].voice);
            if (i + 1 < count)
                prefetch_feed(feed + 1, done, pass_frames);
            const float *input = feed->input ? feed->input + done : NULL;
            float peak = mix_voice(mixer, feed->voice, input);
            feed->peak = done == 0 || peak > feed->peak ? peak : feed->peak;
        }
        play_ear(mixer, 0, left + done);
        play_ear(mixer, 1, right + done);
    }
}
