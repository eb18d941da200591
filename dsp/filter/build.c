#include "dsp/filter/build.h"

#include <errno.h>

#include "dsp/filter/ear.h"
#include "dsp/signal/fft.h"
#include "dsp/signal/taps.h"
#include "dsp/util/alloc.h"
#include "dsp/util/maths.h"

#define WIDTH PINNA_PRESET_MAX_CHANNELS
/* Bounds the memory and the time that a preset with many mixes can take. */
#define MAX_WORKING_SECONDS (16 * PINNA_MAX_RESPONSE_SECONDS)

/* The gain is checked every 24th of an octave from 1 Hz, and wherever a narrower peak could be. */
#define STEPS_PER_OCTAVE 24
#define CHECKED_STEPS (17 * STEPS_PER_OCTAVE)
#define MIN_TRANSFORM 16384

/* The highest gain that taps have near each of those steps. */
struct envelope {
    double gains[CHECKED_STEPS];
};

static int step_near(double frequency_hz)
{
    return (int)clamp(round(STEPS_PER_OCTAVE * log2(fmax(frequency_hz, 1))), 0, CHECKED_STEPS - 1);
}

static double envelope_gain_db(const void *envelope, double frequency_hz)
{
    return 20 * log10(((const struct envelope *)envelope)->gains[step_near(frequency_hz)]);
}

static int envelope_add(struct envelope *envelope, const struct pinna_audio *taps,
                        struct pinna_error *error)
{
    size_t size = next_power_of_two(taps->frames > MIN_TRANSFORM ? taps->frames : MIN_TRANSFORM);
    struct fft *fft = fft_new(size);
    float *signal = alloc_aligned(size, sizeof *signal);
    float complex *spectrum = alloc_aligned(size / 2 + 1, sizeof *spectrum);
    bool has_memory = fft && signal && spectrum;
    if (has_memory) {
        memcpy(signal, taps->samples, taps->frames * sizeof *signal);
        fft_forward(fft, signal, spectrum);
    }
    double bins_per_hz = (double)size / taps->rate;
    for (int step = 0; step < CHECKED_STEPS && has_memory; step++) {
        double low = exp2((step - 0.5) / STEPS_PER_OCTAVE) * bins_per_hz, highest = 0;
        double high = fmin(exp2((step + 0.5) / STEPS_PER_OCTAVE) * bins_per_hz, (double)size / 2);
        for (size_t bin = (size_t)fmin(low, high); bin <= (size_t)high; bin++) {
            double gain = cabsf(spectrum[bin]);
            highest = isnan(gain) ? INFINITY : fmax(highest, gain);
        }
        envelope->gains[step] += highest;
    }
    fft_free(fft);
    free(signal);
    free(spectrum);
    return has_memory ? 0 : pinna_fail(error, -ENOMEM, "out of memory");
}

/* An ear's biquads, and the gain of whatever follows them. */
struct boost {
    const struct filter_ear *ear;
    taps_curve *rest;
    const void *context;
};

static bool too_loud_at(const struct boost *boost, double frequency_hz, int rate)
{
    frequency_hz = fmin(frequency_hz, rate / 2.0);
    return !(ear_biquads_gain_db(boost->ear, frequency_hz, rate) +
                 boost->rest(boost->context, frequency_hz) <=
             PINNA_FILTER_MAX_BOOST_DB + 0.01);
}

static int check_boost(const struct boost *boost, const struct pinna_preset *preset,
                       struct pinna_error *error)
{
    bool loud = false;
    for (int step = 0; step < CHECKED_STEPS; step++)
        loud |= too_loud_at(boost, exp2((double)step / STEPS_PER_OCTAVE), preset->rate);
    for (int i = 0; i < preset->step_count; i++) {
        const struct preset_step *step = &preset->steps[i];
        if (step->kind == STEP_BAND)
            loud |= too_loud_at(boost, step->band.frequency_hz, preset->rate);
        for (int point = 0; point < step->curve.count; point++)
            loud |= too_loud_at(boost, step->curve.points[point].frequency_hz, preset->rate);
    }
    if (!loud)
        return 0;
    if (!preset->strongest_place[0])
        return pinna_fail(error, -ERANGE, "boosts by more than the limit of %d dB; lower its gain",
                          PINNA_FILTER_MAX_BOOST_DB);
    return pinna_fail(error, -ERANGE,
                      "%s: with the other lines, it boosts by more than the limit of %d dB; lower "
                      "it, or the Preamp",
                      preset->strongest_place, PINNA_FILTER_MAX_BOOST_DB);
}

static int build_ear(struct filter_ear *ear, const struct pinna_preset *preset, int side,
                     struct pinna_error *error)
{
    struct step_run run = {preset->steps, preset->steps + preset->step_count, side, preset->rate};
    ear_design_biquads(ear, &run);
    bool has_response = false;
    for (const struct preset_step *step = run.first; step < run.end; step++)
        has_response |= step->kind == STEP_RESPONSE && step->channels >> side & 1;
    if (!has_response) {
        int result = check_boost(&(struct boost){ear, ear_curves_gain_db, &run}, preset, error);
        return result < 0 ? result : ear_design_taps(ear, &run, error);
    }
    struct envelope envelope = {0};
    int result = ear_design_taps(ear, &run, error);
    if (result == 0)
        result = envelope_add(&envelope, &ear->taps, error);
    return result < 0
               ? result
               : check_boost(&(struct boost){ear, envelope_gain_db, &envelope}, preset, error);
}

static bool ears_differ(const struct pinna_preset *preset)
{
    double gains[2] = {1, 1};
    for (int i = 0; i < preset->step_count; i++) {
        const struct preset_step *step = &preset->steps[i];
        if (step->kind != STEP_GAIN && step->channels != PRESET_BOTH_EARS)
            return true;
        for (int side = 0; side < 2; side++)
            gains[side] *= step->kind == STEP_GAIN && step->channels >> side & 1 ? step->gain : 1;
    }
    return gains[0] != gains[1];
}

/* What each channel holds after some of the steps, for an impulse at one input. */
struct trace {
    struct pinna_audio channels[WIDTH]; /* empty where silent */
    size_t worked_frames;
};

static void trace_clear(struct trace *trace)
{
    for (int i = 0; i < WIDTH; i++)
        pinna_audio_clear(&trace->channels[i]);
}

static int count_work(size_t *worked_frames, const struct pinna_audio *taps, int rate,
                      struct pinna_error *error)
{
    *worked_frames += taps->frames;
    if (*worked_frames <= (size_t)MAX_WORKING_SECONDS * rate)
        return 0;
    return pinna_fail(error, -EFBIG, "the channels that it mixes pass the limit of %d s in all",
                      MAX_WORKING_SECONDS);
}

static int trace_run(struct trace *trace, struct step_run run, struct pinna_error *error)
{
    int result = 0;
    for (run.channel = 0; run.channel < WIDTH && result == 0; run.channel++) {
        struct pinna_audio *taps = &trace->channels[run.channel];
        if (taps->frames == 0)
            continue;
        struct filter_ear ear = {0};
        ear_design_biquads(&ear, &run);
        result = ear_design_taps(&ear, &run, error);
        if (result == 0)
            result = ear_apply(&ear, taps, error);
        if (result == 0)
            result = count_work(&trace->worked_frames, taps, run.rate, error);
        pinna_audio_clear(&ear.taps);
    }
    return result;
}

static int trace_mix(struct trace *trace, const struct preset_step *step, int rate,
                     struct pinna_error *error)
{
    struct trace next = {.worked_frames = trace->worked_frames};
    int result = 0;
    for (int to = 0; to < WIDTH && result == 0; to++) {
        for (int from = 0; from < WIDTH && result == 0; from++)
            result =
                taps_add(&next.channels[to], &trace->channels[from], step->mix[to][from], error);
        if (result == 0)
            result = count_work(&next.worked_frames, &next.channels[to], rate, error);
    }
    trace_clear(trace);
    *trace = next;
    return result;
}

/* Follows an impulse from one input to the two ears. */
static int trace_paths(struct pinna_audio *to_ears, const struct pinna_preset *preset, int input,
                       struct pinna_error *error)
{
    struct trace trace = {0};
    int result = pinna_audio_init(&trace.channels[input], 1, 1, preset->rate, error);
    if (result < 0)
        return result;
    trace.channels[input].samples[0] = 1;
    for (int first = 0, end = 0; end <= preset->step_count && result == 0; end++) {
        const struct preset_step *step = preset->steps + end;
        if (end < preset->step_count && step->kind != STEP_MIX)
            continue;
        result = trace_run(&trace, (struct step_run){preset->steps + first, step, 0, preset->rate},
                           error);
        if (end < preset->step_count && result == 0)
            result = trace_mix(&trace, step, preset->rate, error);
        first = end + 1;
    }
    for (int ear = 0; ear < 2; ear++) {
        to_ears[ear] = trace.channels[ear];
        trace.channels[ear] = (struct pinna_audio){0};
    }
    trace_clear(&trace);
    return result;
}

int filter_join_paths(struct pinna_filter *filter, struct pinna_error *error)
{
    size_t frames = 1;
    for (int i = 0; i < FILTER_PATHS; i++)
        frames = filter->paths[i].frames > frames ? filter->paths[i].frames : frames;
    int result = 0;
    for (int i = 0; i < FILTER_PATHS && result == 0; i++) {
        result = taps_lengthen(&filter->paths[i], frames, filter->rate, error);
        if (result == 0)
            result = taps_add(&filter->ears[i % 2].taps, &filter->paths[i], 1, error);
    }
    return result;
}

/* However many channels a preset mixes, it comes to four responses. */
static int build_paths(struct pinna_filter *filter, const struct pinna_preset *preset,
                       struct pinna_error *error)
{
    int result = trace_paths(filter->paths, preset, 0, error);
    if (result == 0)
        result = trace_paths(filter->paths + 2, preset, 1, error);
    if (result == 0)
        result = filter_join_paths(filter, error);
    for (int ear = 0; ear < 2 && result == 0; ear++) {
        struct envelope envelope = {0};
        for (int i = ear; i < FILTER_PATHS && result == 0; i += 2)
            result = envelope_add(&envelope, &filter->paths[i], error);
        if (result == 0)
            result = check_boost(&(struct boost){&filter->ears[ear], envelope_gain_db, &envelope},
                                 preset, error);
    }
    return result;
}

int filter_build(struct pinna_filter *filter, const struct pinna_preset *preset,
                 struct pinna_error *error)
{
    filter->stereo = ears_differ(preset);
    if (preset->counts[STEP_MIX] > 0)
        return build_paths(filter, preset, error);
    int result = 0;
    for (int side = 0; side <= filter->stereo && result == 0 && preset->steps; side++)
        result = build_ear(&filter->ears[side], preset, side, error);
    return result;
}
