#include "dsp/render/output/output.h"

#include <string.h>

#include "dsp/signal/samples.h"

/* Far above any real mix, and far enough below a float's range for any equaliser and gain. */
#define MIX_LIMIT 1e15F
/* Below the last bit of 24, a tail is over. */
#define SILENT_PEAK 1e-8F

void output_init(struct output *output, int rate)
{
    output->alignment_frames = voice_latency_frames(rate);
    output->latency_frames = output->alignment_frames + limiter_latency_frames(rate);
    limiter_init(&output->limiter, rate);
}

void output_begin_span(struct output *output, float gain, struct mix *mix, bool at_once)
{
    struct smoother *smoother = &output->smoother;
    if (output->skips_span)
        gain = 0;
    output->skips_span = false;
    if (gain != smoother->target.lane[0])
        smoother_set_target(smoother, &(struct lanes){{gain}}, &mix->span, 0);
    if (at_once) {
        crossfade_finish(&output->filter, mix->bin);
        smoother_finish(smoother);
        output->gain.to = gain;
    } else {
        crossfade_advance(&output->filter, &mix->span, false, mix->bin);
        smoother_advance(smoother, &mix->span);
    }
    slope_extend(&output->gain, smoother_value(smoother)[0]);
}

static void add_early_sound(struct output *output, struct mix *mix, int frames)
{
    for (int ear = 0; ear < 2; ear++) {
        float *line = output->lines[ear];
        memcpy(line + output->alignment_frames, mix->early[ear], frames * sizeof *line);
        samples_add(mix->ears[ear], line, RAMP_UNITY, frames);
        memmove(line, line + frames, output->alignment_frames * sizeof *line);
    }
}

static void run_filter(const struct rt_object *object, span_samples *ears, int frames)
{
    if (object)
        pinna_filter_process(((const struct filter_object *)object)->state,
                             (float *[]){ears[0], ears[1]}, frames);
}

static void fade(span_samples *ears, struct slope progress, const struct chunk *chunk)
{
    for (int ear = 0; ear < 2; ear++)
        samples_fade(ears[ear], slope_across(progress, chunk), chunk->frames);
}

static void equalize(const struct crossfade *filter, struct mix *mix, const struct chunk *chunk)
{
    int frames = chunk->frames;
    if (!filter->is_fading) {
        run_filter(filter->current, mix->ears, frames);
        return;
    }
    for (int ear = 0; ear < 2; ear++)
        memcpy(mix->scratch[ear], mix->ears[ear], frames * sizeof(float));
    fade(mix->ears, crossfade_current_input(filter), chunk);
    run_filter(filter->current, mix->ears, frames);
    fade(mix->scratch, crossfade_old_input(filter), chunk);
    run_filter(filter->old, mix->scratch, frames);
    fade(mix->scratch, crossfade_old_output(filter), chunk);
    for (int ear = 0; ear < 2; ear++)
        samples_add(mix->ears[ear], mix->scratch[ear], RAMP_UNITY, frames);
}

static float admit_ears(struct mix *mix, float peaks[2], int frames)
{
    for (int ear = 0; ear < 2; ear++)
        peaks[ear] =
            kernels_chosen()->admit(mix->ears[ear], mix->ears[ear], frames, RAMP_UNITY, MIX_LIMIT);
    return peaks[0] > peaks[1] ? peaks[0] : peaks[1];
}

static int tail_frames(const struct rt_object *filter)
{
    return filter ? (int)pinna_filter_tail_frames(filter_of(filter)) : 0;
}

void output_play(struct output *output, struct mix *mix, const struct chunk *chunk,
                 float *const out[2])
{
    int frames = chunk->frames;
    const struct crossfade *filter = &output->filter;
    float peaks[2];
    add_early_sound(output, mix, frames);
    output->ringing_frames = max_int(output->ringing_frames - frames, 0);
    if (filter->current || filter->is_fading) {
        if (admit_ears(mix, peaks, frames) > 0)
            output->ringing_frames = max_int(tail_frames(filter->current), output->ringing_frames);
        equalize(filter, mix, chunk);
    }
    if (output->gain.from != 1 || output->gain.to != 1)
        for (int ear = 0; ear < 2; ear++)
            samples_scale(mix->ears[ear], slope_across(output->gain, chunk), frames);

    float peak = admit_ears(mix, peaks, frames);
    if (peak > SILENT_PEAK)
        output->ringing_frames = max_int(output->latency_frames, output->ringing_frames);
    limiter_process(&output->limiter, out, (float *[]){mix->ears[0], mix->ears[1]}, peak, frames);
    for (int ear = 0; ear < 2; ear++)
        meter_update(&output->meters[ear], fminf(peaks[ear], LIMITER_CEILING),
                     (float)frames / (float)mix->rate);
}
