#include "dsp/filter/ear.h"

#include <errno.h>

#include "dsp/signal/taps.h"
#include "dsp/util/maths.h"

/* AutoEq and Room EQ Wizard fit their filters at this rate, or close to it. */
#define USUAL_RATE 48000
#define MIN_Q 0.001
#define KEPT_FALL_DB 120

static bool applies(const struct preset_step *step, const struct step_run *run, enum step_kind kind)
{
    return step->kind == kind && step->channels >> run->channel & 1;
}

/* The band must be below half the rate. */
static struct biquad design(const struct preset_band *band, double rate)
{
    static const enum biquad_shape second_order[] = {
        [PINNA_BAND_PEAK] = BIQUAD_PEAK,
        [PINNA_BAND_LOW_SHELF] = BIQUAD_LOW_SHELF,
        [PINNA_BAND_HIGH_SHELF] = BIQUAD_HIGH_SHELF,
        [PINNA_BAND_LOW_PASS] = BIQUAD_LOW_PASS,
        [PINNA_BAND_HIGH_PASS] = BIQUAD_HIGH_PASS,
        [PINNA_BAND_BAND_PASS] = BIQUAD_BAND_PASS,
        [PINNA_BAND_NOTCH] = BIQUAD_NOTCH,
        [PINNA_BAND_ALL_PASS] = BIQUAD_ALL_PASS,
    };
    double frequency_hz = band->frequency_hz, gain = gain_from_db(band->gain_db), q = band->q;
    switch (band->shape) {
    case PINNA_BAND_FIRST_ORDER_LOW_SHELF:
        return biquad_first_order(gain, 1, frequency_hz, 1 / sqrt(gain), rate);
    case PINNA_BAND_FIRST_ORDER_HIGH_SHELF:
        return biquad_first_order(1, gain, frequency_hz, sqrt(gain), rate);
    case PINNA_BAND_FIRST_ORDER_LOW_PASS:
        return biquad_first_order(1, 0, frequency_hz, 1, rate);
    case PINNA_BAND_FIRST_ORDER_HIGH_PASS:
        return biquad_first_order(0, 1, frequency_hz, 1, rate);
    case PINNA_BAND_FIRST_ORDER_ALL_PASS:
        return biquad_first_order(-1, 1, frequency_hz, 1, rate);
    default:
        break;
    }
    if (band->octaves > 0) {
        /* The cookbook's correction for warping grows without bound at half the rate. */
        double angle = 2 * M_PI * frequency_hz / rate;
        q = fmax(1 / (2 * sinh(M_LN2 / 2 * band->octaves * angle / sin(angle))), MIN_Q);
    }
    return biquad_design(second_order[band->shape], frequency_hz, q, band->gain_db, rate);
}

static bool fits_rate(const struct preset_band *band, double rate)
{
    return band->frequency_hz < rate / 2;
}

void ear_design_biquads(struct filter_ear *ear, const struct step_run *run)
{
    ear->gain = 1;
    ear->biquad_count = 0;
    for (const struct preset_step *step = run->first; step < run->end; step++) {
        if (applies(step, run, STEP_GAIN))
            ear->gain *= step->gain;
        if (applies(step, run, STEP_BAND) && fits_rate(&step->band, run->rate))
            ear->biquads[ear->biquad_count++] = design(&step->band, run->rate);
    }
}

double ear_biquads_gain_db(const struct filter_ear *ear, double frequency_hz, int rate)
{
    double gain_db = 20 * log10(fabs(ear->gain));
    for (int i = 0; i < ear->biquad_count; i++)
        gain_db += biquad_gain_db(&ear->biquads[i], frequency_hz, rate);
    return gain_db;
}

double ear_curves_gain_db(const void *context, double frequency_hz)
{
    const struct step_run *run = context;
    double gain_db = 0;
    for (const struct preset_step *step = run->first; step < run->end; step++) {
        if (applies(step, run, STEP_CURVE))
            gain_db += preset_curve_gain_db(&step->curve, frequency_hz);
        if (!applies(step, run, STEP_BAND) || fits_rate(&step->band, run->rate))
            continue;
        /* No biquad is centred past half the rate, but the band's skirt still reaches below. */
        double own_rate = USUAL_RATE;
        while (!fits_rate(&step->band, own_rate))
            own_rate *= 2;
        struct biquad biquad = design(&step->band, own_rate);
        gain_db += biquad_gain_db(&biquad, frequency_hz, own_rate);
    }
    return gain_db;
}

static int join(struct pinna_audio *taps, const struct pinna_audio *next, struct pinna_error *error)
{
    /* A second more, for the tails of resampling and of curves. */
    if (taps->frames + next->frames > (size_t)(PINNA_MAX_RESPONSE_SECONDS + 1) * next->rate)
        return pinna_fail(error, -EFBIG, "its response is longer than the limit of %d s",
                          PINNA_MAX_RESPONSE_SECONDS);
    return taps->frames > 0 ? taps_convolve(taps, next, error) : taps_add(taps, next, 1, error);
}

int ear_design_taps(struct filter_ear *ear, const struct step_run *run, struct pinna_error *error)
{
    bool has_curves = false;
    for (const struct preset_step *step = run->first; step < run->end; step++)
        has_curves |= applies(step, run, STEP_CURVE) ||
                      (applies(step, run, STEP_BAND) && !fits_rate(&step->band, run->rate));
    int result =
        has_curves ? taps_from_curve(&ear->taps, ear_curves_gain_db, run, run->rate, error) : 0;
    for (const struct preset_step *step = run->first; step < run->end; step++)
        if (applies(step, run, STEP_RESPONSE) && result == 0)
            result = join(&ear->taps, &step->response, error);
    return result;
}

/* Sample by sample, so that the processor overlaps the sections' recursions. */
void ear_run_biquads(const struct filter_ear *ear, struct biquad_state *restrict states,
                     float *samples, int frames)
{
    for (int frame = 0; frame < frames; frame++) {
        double sample = samples[frame] * ear->gain;
        for (int i = 0; i < ear->biquad_count; i++)
            sample = biquad_step(&ear->biquads[i], &states[i], sample);
        samples[frame] = (float)sample;
    }
    for (int i = 0; i < ear->biquad_count; i++)
        biquad_settle(&states[i]);
}

int ear_apply(const struct filter_ear *ear, struct pinna_audio *taps, struct pinna_error *error)
{
    double ringing = 0;
    for (int i = 0; i < ear->biquad_count; i++)
        ringing = fmax(ringing, biquad_decay_frames(&ear->biquads[i], KEPT_FALL_DB));
    int result = ear->taps.frames > 0 ? join(taps, &ear->taps, error) : 0;
    double frames = fmin((double)taps->frames + ringing, PINNA_MAX_RESPONSE_SECONDS * taps->rate);
    if (result == 0)
        result = taps_lengthen(taps, (size_t)frames, taps->rate, error);
    if (result == 0) {
        struct biquad_state states[PRESET_MAX_BANDS] = {0};
        ear_run_biquads(ear, states, taps->samples, (int)taps->frames);
    }
    return result;
}
