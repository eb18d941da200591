#include "dsp/filter/preset/preset.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "dsp/signal/taps.h"
#include "dsp/util/maths.h"

#define MIN_FREQUENCY_HZ 1
#define MAX_FREQUENCY_HZ (PINNA_MAX_RATE / 2.0)
#define MIN_Q 0.001
#define MAX_Q 1000
#define MAX_OCTAVES 12
/* The cookbook's slope S is 1 at 12 dB an octave. */
#define FULL_SLOPE_DB 12
#define MAX_TOTAL_RESPONSE_SECONDS (4 * PINNA_MAX_RESPONSE_SECONDS)

static const struct {
    int most;
    const char *plural;
} limits[STEP_KINDS] = {
    [STEP_GAIN] = {1024, "gains"}, [STEP_BAND] = {PRESET_MAX_BANDS, "filters"},
    [STEP_CURVE] = {16, "curves"}, [STEP_RESPONSE] = {64, "responses and delays"},
    [STEP_MIX] = {32, "mixes"},
};

int pinna_preset_new(struct pinna_preset **preset, const char *path, int rate,
                     struct pinna_error *error)
{
    *preset = NULL;
    int result = pinna_check_rate(rate, error);
    if (result < 0)
        return result;
    struct pinna_preset *made = malloc(sizeof *made);
    if (!made)
        return pinna_fail(error, -ENOMEM, "out of memory");
    *made = (struct pinna_preset){.rate = rate,
                                  .path = path ? strdup(path) : NULL,
                                  .channel_count = 2,
                                  .selected = PRESET_BOTH_EARS,
                                  .strongest_db = -INFINITY};
    if (path && !made->path) {
        free(made);
        return pinna_fail(error, -ENOMEM, "out of memory");
    }
    *preset = made;
    return 0;
}

static void step_clear(struct preset_step *step)
{
    free(step->curve.points);
    free(step->mix);
    pinna_audio_clear(&step->response);
}

void pinna_preset_free(struct pinna_preset *preset)
{
    if (!preset)
        return;
    for (int i = 0; i < preset->step_count; i++)
        step_clear(&preset->steps[i]);
    for (char **note = preset->notes; *note; note++)
        free(*note);
    for (char **file = preset->files; *file; file++)
        free(*file);
    free(preset->steps);
    free(preset->path);
    free(preset);
}

void pinna_preset_select(struct pinna_preset *preset, uint32_t channels)
{
    preset->selected = channels & preset_all_channels(preset);
}

void pinna_preset_note(struct pinna_preset *preset, const char *format, ...)
{
    int count = 0;
    while (preset->notes[count])
        count++;
    if (count == PRESET_MAX_NOTES)
        return;

    struct pinna_error note = {"more is left out than is listed here"};
    if (count < PRESET_MAX_NOTES - 1) {
        char text[sizeof note.message];
        va_list arguments;
        va_start(arguments, format);
        vsnprintf(text, sizeof text, format, arguments);
        va_end(arguments);
        pinna_fail(&note, 0, "%s%s%s", preset->place, preset->place[0] ? ": " : "", text);
    }
    preset->notes[count] = strdup(note.message);
    preset->has_lost_note |= !preset->notes[count];
}

/* Takes over the step. `gain_db` is the most that it boosts. */
static int add_step(struct pinna_preset *preset, struct preset_step step, double gain_db,
                    struct pinna_error *error)
{
    step.channels = step.kind == STEP_MIX ? UINT32_MAX : preset->selected;
    if (!step.channels) {
        if (!preset->has_noted_channels)
            pinna_preset_note(preset, "what is for other loudspeakers than the left and the right "
                                      "is not played");
        preset->has_noted_channels = true;
        step_clear(&step);
        return 0;
    }
    if (preset->counts[step.kind] == limits[step.kind].most) {
        step_clear(&step);
        return pinna_fail(error, -E2BIG, "there are more %s than the limit of %d",
                          limits[step.kind].plural, limits[step.kind].most);
    }
    struct preset_step *steps = reallocarray(preset->steps, preset->step_count + 1, sizeof step);
    if (!steps) {
        step_clear(&step);
        return pinna_fail(error, -ENOMEM, "out of memory");
    }
    preset->steps = steps;
    steps[preset->step_count++] = step;
    preset->counts[step.kind]++;
    preset->response_frames += step.response.frames;
    if (gain_db > preset->strongest_db) {
        preset->strongest_db = gain_db;
        memcpy(preset->strongest_place, preset->place, sizeof preset->place);
    }
    return 0;
}

int preset_check_gain(double gain_db, struct pinna_error *error)
{
    if (fabs(gain_db) <= PRESET_MAX_GAIN_DB)
        return 0;
    return pinna_fail(error, -ERANGE, "a gain is outside the limit of -%d to %d dB",
                      PRESET_MAX_GAIN_DB, PRESET_MAX_GAIN_DB);
}

static int check_factor(double gain, struct pinna_error *error)
{
    return fabs(gain) <= gain_from_db(PRESET_MAX_GAIN_DB) ? 0 : preset_check_gain(INFINITY, error);
}

int pinna_preset_add_gain(struct pinna_preset *preset, double gain, struct pinna_error *error)
{
    if (check_factor(gain, error) < 0)
        return -ERANGE;
    return add_step(preset, (struct preset_step){STEP_GAIN, .gain = gain}, db_from_gain(fabs(gain)),
                    error);
}

static int set_width(struct preset_band *band, enum pinna_band_width unit, double width,
                     struct pinna_error *error)
{
    if (unit == PINNA_WIDTH_OCTAVES) {
        band->octaves = width;
        if (!(width >= 1.0 / MAX_Q && width <= MAX_OCTAVES))
            return pinna_fail(error, -ERANGE, "BW Oct is outside the limit of %g to %d",
                              1.0 / MAX_Q, MAX_OCTAVES);
        return 0;
    }
    band->q = width;
    if (unit == PINNA_WIDTH_SLOPE_DB) {
        if (band->shape != PINNA_BAND_LOW_SHELF && band->shape != PINNA_BAND_HIGH_SHELF)
            return pinna_fail(error, -EINVAL, "only a shelf takes a slope");
        double root_gain = gain_from_db(band->gain_db / 2);
        double damping = (root_gain + 1 / root_gain) * (FULL_SLOPE_DB / width - 1) + 2;
        if (!(width > 0 && damping > 0))
            return pinna_fail(error, -ERANGE, "no shelf has this slope and gain");
        band->q = 1 / sqrt(damping);
    }
    if (!(band->q >= MIN_Q && band->q <= MAX_Q))
        return pinna_fail(error, -ERANGE, "Q is outside the limit of %g to %d", MIN_Q, MAX_Q);
    return 0;
}

int pinna_preset_add_band(struct pinna_preset *preset, enum pinna_band_shape shape,
                          double frequency_hz, double gain_db, enum pinna_band_width unit,
                          double width, struct pinna_error *error)
{
    if ((unsigned)shape > PINNA_BAND_FIRST_ORDER_ALL_PASS || (unsigned)unit > PINNA_WIDTH_SLOPE_DB)
        return pinna_fail(error, -EINVAL, "a filter has an unknown shape or unit of width");
    struct preset_band band = {shape, frequency_hz, gain_db};
    int result = preset_check_gain(gain_db, error);
    if (result == 0 && shape < PINNA_BAND_FIRST_ORDER_LOW_SHELF)
        result = set_width(&band, unit, width, error);
    if (result < 0)
        return result;
    if (!(frequency_hz >= MIN_FREQUENCY_HZ && frequency_hz <= MAX_FREQUENCY_HZ))
        return pinna_fail(error, -ERANGE, "Fc is outside the limit of %d to %g Hz",
                          MIN_FREQUENCY_HZ, MAX_FREQUENCY_HZ);
    return add_step(preset, (struct preset_step){STEP_BAND, .band = band}, gain_db, error);
}

int preset_curve_append(struct preset_curve *curve, double frequency_hz, double gain_db,
                        struct pinna_error *error)
{
    if (frequency_hz < 0 || frequency_hz > 1e6)
        return pinna_fail(error, -ERANGE, "a frequency is negative or above 1 MHz");
    int count = curve->count;
    if ((count & (count - 1)) == 0) {
        struct preset_point *points = reallocarray(curve->points, 2 * count + 1, sizeof *points);
        if (!points)
            return pinna_fail(error, -ENOMEM, "out of memory");
        curve->points = points;
    }
    /* Some editors start at 0 Hz, which has no logarithm. */
    curve->points[curve->count++] = (struct preset_point){fmax(frequency_hz, 0.01), gain_db, count};
    return 0;
}

static int compare_points(const void *first, const void *second)
{
    const struct preset_point *a = first;
    const struct preset_point *b = second;
    if (a->frequency_hz == b->frequency_hz)
        return a->index - b->index;
    return a->frequency_hz < b->frequency_hz ? -1 : 1;
}

int preset_add_curve(struct pinna_preset *preset, struct preset_curve curve,
                     struct pinna_error *error)
{
    double highest_db = -INFINITY;
    for (int i = 0; i < curve.count; i++)
        highest_db = fmax(highest_db, curve.points[i].gain_db);
    qsort(curve.points, (size_t)curve.count, sizeof *curve.points, compare_points);
    return add_step(preset, (struct preset_step){STEP_CURVE, .curve = curve}, highest_db, error);
}

double preset_curve_gain_db(const struct preset_curve *curve, double frequency_hz)
{
    const struct preset_point *below = curve->points;
    const struct preset_point *above = curve->points + curve->count - 1;
    if (frequency_hz <= below->frequency_hz)
        return below->gain_db;
    if (frequency_hz >= above->frequency_hz)
        return above->gain_db;
    while (above - below > 1) {
        const struct preset_point *middle = below + (above - below) / 2;
        *(middle->frequency_hz <= frequency_hz ? &below : &above) = middle;
    }
    double share = log(frequency_hz / below->frequency_hz) /
                   fmax(log(above->frequency_hz / below->frequency_hz), 1e-15);
    return below->gain_db + share * (above->gain_db - below->gain_db);
}

/* Takes over the taps. */
static int add_taps(struct pinna_preset *preset, struct pinna_audio taps, struct pinna_error *error)
{
    if (preset->response_frames + taps.frames > (size_t)MAX_TOTAL_RESPONSE_SECONDS * preset->rate) {
        pinna_audio_clear(&taps);
        return pinna_fail(error, -EFBIG, "the responses and delays pass the limit of %d s in all",
                          MAX_TOTAL_RESPONSE_SECONDS);
    }
    return add_step(preset, (struct preset_step){STEP_RESPONSE, .response = taps},
                    taps_noise_gain_db(&taps, 0), error);
}

int pinna_preset_add_delay(struct pinna_preset *preset, double seconds, struct pinna_error *error)
{
    if (!(seconds >= 0 && seconds <= PINNA_MAX_RESPONSE_SECONDS))
        return pinna_fail(error, -ERANGE, "a delay is outside the limit of 0 to %d s",
                          PINNA_MAX_RESPONSE_SECONDS);
    size_t frames = (size_t)lround(seconds * preset->rate);
    if (frames == 0)
        return 0;
    struct pinna_audio taps;
    int result = pinna_audio_init(&taps, 1, frames + 1, preset->rate, error);
    if (result < 0)
        return result;
    taps.samples[frames] = 1;
    return add_taps(preset, taps, error);
}

int pinna_preset_add_response(struct pinna_preset *preset, const struct pinna_audio *response,
                              int channel, struct pinna_error *error)
{
    if (channel < 0 || channel >= response->channels || response->frames == 0)
        return pinna_fail(error, -EINVAL, "the response has no such channel");
    struct pinna_audio taps;
    int result = taps_resample(&taps, response, channel, preset->rate, error);
    return result < 0 ? result : add_taps(preset, taps, error);
}

int pinna_preset_add_mix(struct pinna_preset *preset, const double *gains, int outputs, int inputs,
                         struct pinna_error *error)
{
    if (outputs < 1 || inputs < 1 || max_int(outputs, inputs) > PINNA_PRESET_MAX_CHANNELS)
        return pinna_fail(error, -ERANGE, "a mix is outside the limit of 1 to %d channels",
                          PINNA_PRESET_MAX_CHANNELS);
    double highest = 0;
    for (int i = 0; i < outputs * inputs; i++) {
        if (check_factor(gains[i], error) < 0)
            return -ERANGE;
        highest = fmax(highest, fabs(gains[i]));
    }
    struct preset_step step = {STEP_MIX};
    step.mix = calloc(PINNA_PRESET_MAX_CHANNELS, sizeof *step.mix);
    if (!step.mix)
        return pinna_fail(error, -ENOMEM, "out of memory");
    for (int to = 0; to < outputs; to++)
        memcpy(step.mix[to], gains + to * inputs, (size_t)inputs * sizeof *gains);
    preset->channel_count = max_int(outputs, 2);
    return add_step(preset, step, db_from_gain(highest), error);
}
