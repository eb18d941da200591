#include <errno.h>
#include <string.h>

#include <pinna/filter.h>

#include "dsp/design/models.h"
#include "dsp/util/maths.h"
#include "dsp/util/sized.h"

#define DEFAULT_SMOOTHING_OCTAVES (1.0 / 24)
#define DEFAULT_MAX_BOOST_DB 18
#define DEFAULT_LOW_HZ 20
#define DEFAULT_HIGH_HZ 20000
/* A higher order would learn the programme itself. */
#define BLIND_ORDER 32
#define BLIND_SMOOTHING_OCTAVES (1.0 / 3)
#define CORRECTION_SECONDS 0.2
#define LONGEST_LAG_SECONDS 2
/* A wet recording alone cannot show that less than this is left. */
#define FAINTEST_ECHO_DB (-45)

/* Outside this range, a path's level is taken for a matter of volume controls and is left alone. */
#define LEAST_MEDIAN_GAIN_DB (-20)
#define MOST_MEDIAN_GAIN_DB 12

void pinna_design_defaults_sized(struct pinna_design_request *settings, size_t size,
                                 enum pinna_design_model model)
{
    const struct pinna_design_request defaults = {.model = model,
                                                  .smoothing_octaves = NAN,
                                                  .low_hz = NAN,
                                                  .high_hz = NAN,
                                                  .max_boost_db = NAN};
    sized_write(settings, size, &defaults, sizeof defaults);
}

static double or_default(double value, double fallback)
{
    return isnan(value) ? fallback : value;
}

/* A band limit turns the phase within the band too, which would spoil a fit of the waveform. So
 * only `ma` has one unless it is asked for. */
static struct correction_limits limits_of(const struct pinna_design_request *request)
{
    bool banded = request->model == PINNA_DESIGN_MA;
    bool blind = !request->response && !request->dry;
    return (struct correction_limits){
        or_default(request->smoothing_octaves,
                   blind ? BLIND_SMOOTHING_OCTAVES : DEFAULT_SMOOTHING_OCTAVES),
        or_default(request->low_hz, banded ? DEFAULT_LOW_HZ : 1),
        or_default(request->high_hz, banded ? DEFAULT_HIGH_HZ : PINNA_MAX_RATE),
        or_default(request->max_boost_db, DEFAULT_MAX_BOOST_DB),
    };
}

static int check_request(const struct pinna_design_request *request, struct pinna_error *error)
{
    const struct pinna_audio *wet = request->response ? request->response : request->wet;
    const struct pinna_audio *dry = request->dry;
    struct correction_limits limits = limits_of(request);
    if (!wet || (request->response && (request->wet || dry)))
        return pinna_fail(error, -EINVAL, "a design takes either a response or a wet recording");
    if (request->order < 0 || request->order > PINNA_DESIGN_MAX_ORDER)
        return pinna_fail(error, -ERANGE, "order %d is outside the limit of 1 to %d",
                          request->order, PINNA_DESIGN_MAX_ORDER);
    if (wet->channels < 1 || wet->channels > 2)
        return pinna_fail(error, -EINVAL, "there are %d channels, but a filter is mono or stereo",
                          wet->channels);
    if (dry && dry->rate != wet->rate)
        return pinna_fail(error, -EINVAL, "the sample rates do not match: %d Hz dry, and %d Hz wet",
                          dry->rate, wet->rate);
    if (dry && dry->channels != 1 && dry->channels != wet->channels)
        return pinna_fail(error, -EINVAL, "the channels do not match: %d dry, and %d wet",
                          dry->channels, wet->channels);
    if (!(limits.low_hz > 0 && limits.low_hz < fmin(limits.high_hz, wet->rate / 2.0)))
        return pinna_fail(error, -ERANGE,
                          "the band's low end must be below its high end, and half the rate");
    if (!(limits.smoothing_octaves >= 0 && limits.smoothing_octaves <= 2 &&
          limits.max_boost_db >= 0))
        return pinna_fail(error, -ERANGE,
                          "smoothing must be 0 to 2 octaves, and a boost 0 or more");
    return pinna_check_rate(wet->rate, error);
}

/* Drops the end, from where less than a ten-billionth of the energy is left. */
static void trim(struct series *filter)
{
    double allowed = 1e-10 * series_energy(filter);
    while (filter->length > 1 && (allowed -= pow(filter->samples[filter->length - 1], 2)) >= 0)
        filter->length--;
}

/* `ar` stays as it was fitted, unless limits are asked for. The default cap, which lengthens it, is
 * only for a filter that need not be `exact`. */
static int limit_if_needed(struct series *filter, bool exact, int rate,
                           const struct pinna_design_request *request)
{
    struct correction_limits limits = limits_of(request);
    struct curve gain;
    if (curve_from_series(&gain, filter, rate, limits.smoothing_octaves) < 0)
        return -ENOMEM;
    double boost_db = curve_peak_db(&gain) - curve_median_db(&gain, limits.low_hz, limits.high_hz);
    bool capped = boost_db > limits.max_boost_db && (!exact || !isnan(request->max_boost_db));
    if (!capped && isnan(request->low_hz) && isnan(request->high_hz))
        return 0;
    return magnitude_correct(filter, NULL, rate, &limits, (size_t)(CORRECTION_SECONDS * rate));
}

/* With a dry signal or a response, two taps that fit exactly are the answer. */
static int find_echo(struct series *filter, struct pinna_design_channel *report,
                     const struct path *path, size_t order)
{
    size_t longest_lag =
        order ? order
              : (size_t)fmin(LONGEST_LAG_SECONDS * path->rate, (double)path->wet.length / 2);
    if (path->evidence != PATH_WET_ALONE) {
        bool sparse;
        if (autoregressive_inverse(filter, &sparse, path,
                                   order ? order : path_default_order(path)) < 0)
            return -ENOMEM;
        trim(filter);
        size_t lag = filter->length - 1;
        if (sparse && lag == 0)
            return 0;
        if (sparse && series_energy(&(struct series){filter->samples + 1, lag - 1}) == 0) {
            double gain = -filter->samples[lag] / filter->samples[0];
            report->echo = (struct pinna_design_echo){(double)lag, gain, true};
            return 0;
        }
        series_clear(filter);
    }
    int result = echo_find(&report->echo, &report->after_db, path, longest_lag);
    return result < 0 ? result : echo_inverse(filter, &report->echo);
}

static int find_filter(struct series *filter, struct pinna_design_channel *report,
                       const struct path *path, const struct pinna_design_request *request)
{
    struct correction_limits limits = limits_of(request);
    size_t order = (size_t)request->order;
    size_t correction_order = (size_t)(CORRECTION_SECONDS * path->rate);
    bool blind = path->evidence == PATH_WET_ALONE;
    if (request->model == PINNA_DESIGN_ECHO)
        return find_echo(filter, report, path, order);
    if (request->model == PINNA_DESIGN_MA) {
        if (series_cut(filter, &(struct series){&(double){1}, 1}, 0, 1) < 0)
            return -ENOMEM;
        return magnitude_correct(filter, path, path->rate, &limits,
                                 order ? order : correction_order);
    }

    bool sparse;
    if (!order)
        order = blind ? BLIND_ORDER : path_default_order(path);
    if (autoregressive_inverse(filter, &sparse, path, order) < 0)
        return -ENOMEM;
    if (request->model == PINNA_DESIGN_AR || sparse)
        return limit_if_needed(filter, sparse || blind || request->order, path->rate, request);
    return magnitude_correct(filter, path, path->rate, &limits, correction_order);
}

static void sample_curve(float *points, const struct curve *curve, const float *frequencies_hz)
{
    for (int i = 0; i < PINNA_DESIGN_PLOT_POINTS; i++)
        points[i] = (float)curve_at(curve, frequencies_hz[i]);
}

static int assess(struct pinna_design *design, int channel, const struct path *path,
                  const struct series *filter, const struct correction_limits *limits)
{
    struct pinna_design_channel *report = &design->channels[channel];
    double octaves = path->evidence == PATH_WET_ALONE ? 1.0 / 6 : DEFAULT_SMOOTHING_OCTAVES;
    struct curve before;
    struct curve after;
    if (path_gain(&before, path, NULL, octaves) < 0 || path_gain(&after, path, filter, octaves) < 0)
        return -ENOMEM;
    sample_curve(report->response_db, &before, design->plot_hz);
    sample_curve(report->result_db, &after, design->plot_hz);
    report->offset_frames = path->offset_frames;

    if (design->measure == PINNA_DESIGN_SPECTRUM_ERROR) {
        report->before_db = curve_deviation_db(&before, limits->low_hz, limits->high_hz);
        report->after_db = curve_deviation_db(&after, limits->low_hz, limits->high_hz);
    } else if (design->measure == PINNA_DESIGN_ECHO_LEVEL) {
        report->before_db = fmax(db_from_gain(fabs(report->echo.gain)), FAINTEST_ECHO_DB);
        report->after_db = fmin(fmax(report->after_db, FAINTEST_ECHO_DB), report->before_db);
    } else if (path_error_db(&report->before_db, path, &(struct series){&(double){1}, 1}) < 0 ||
               path_error_db(&report->after_db, path, filter) < 0) {
        return -ENOMEM;
    }
    return 0;
}

static int design_channel(struct pinna_design *design, struct series *filter, int channel,
                          const struct pinna_design_request *request, struct pinna_error *error)
{
    struct correction_limits limits = limits_of(request);
    struct path path;
    int result = path_init(&path, request, channel, error);
    if (result == 0)
        result = find_filter(filter, &design->channels[channel], &path, request);
    if (result == 0 && !(series_energy(filter) > 0 && isfinite(series_energy(filter))))
        result = pinna_fail(
            error, -ERANGE,
            "the recordings hold too little sound to fit; if the dry one is a click, give "
            "the wet one as a response");
    if (result == 0 && !request->order)
        trim(filter);
    if (result == 0)
        result = assess(design, channel, &path, filter, &limits);
    path_clear(&path);
    return result;
}

/* One change for both channels, so that their balance stays corrected. */
static int set_level(struct pinna_design *design, const struct series *filters, int channels,
                     int rate, const struct correction_limits *limits)
{
    double median_db = 0;
    double peak_db = -INFINITY;
    for (int channel = 0; channel < channels; channel++) {
        struct curve gain;
        if (curve_from_series(&gain, &filters[channel], rate, 0) < 0)
            return -ENOMEM;
        median_db += curve_median_db(&gain, limits->low_hz, limits->high_hz) / channels;
        peak_db = fmax(peak_db, curve_peak_db(&gain));
        if (curve_from_series(&gain, &filters[channel], rate, DEFAULT_SMOOTHING_OCTAVES) < 0)
            return -ENOMEM;
        sample_curve(design->channels[channel].filter_db, &gain, design->plot_hz);
    }
    bool too_quiet = median_db < LEAST_MEDIAN_GAIN_DB && peak_db < 0;
    double change_db = too_quiet || median_db > MOST_MEDIAN_GAIN_DB ? -median_db : 0;
    change_db = fmin(change_db, PINNA_FILTER_MAX_BOOST_DB - 1 - peak_db);
    design->level_change_db = change_db;
    design->peak_gain_db = peak_db + change_db;
    for (int channel = 0; channel < channels; channel++) {
        for (int i = 0; i < PINNA_DESIGN_PLOT_POINTS; i++) {
            design->channels[channel].filter_db[i] += (float)change_db;
            design->channels[channel].result_db[i] += (float)change_db;
        }
    }
    return 0;
}

static int store(struct pinna_design *design, const struct series *filters, int channels, int rate)
{
    size_t frames = (size_t)fmax((double)filters[0].length, (double)filters[1].length);
    frames = (size_t)fmin((double)frames, PINNA_MAX_RESPONSE_SECONDS * rate);
    if (pinna_audio_init(&design->filter, channels, frames, rate, NULL) < 0)
        return -ENOMEM;
    double gain = gain_from_db(design->level_change_db);
    for (int channel = 0; channel < channels; channel++)
        for (size_t i = 0; i < filters[channel].length && i < frames; i++)
            pinna_audio_channel(&design->filter, channel)[i] =
                (float)(gain * filters[channel].samples[i]);
    return 0;
}

static enum pinna_design_measure measure_for(const struct pinna_design_request *request)
{
    if (request->model != PINNA_DESIGN_MA && (request->response || request->dry))
        return PINNA_DESIGN_WAVEFORM_ERROR;
    return request->model == PINNA_DESIGN_ECHO ? PINNA_DESIGN_ECHO_LEVEL
                                               : PINNA_DESIGN_SPECTRUM_ERROR;
}

static int design_inverse(struct pinna_design *design, const struct pinna_design_request *request,
                          struct pinna_error *error)
{
    int result = check_request(request, error);
    if (result < 0)
        return result;
    const struct pinna_audio *wet = request->response ? request->response : request->wet;
    struct correction_limits limits = limits_of(request);
    design->measure = measure_for(request);
    double span = fmin(DEFAULT_HIGH_HZ, wet->rate / 2.0) / DEFAULT_LOW_HZ;
    for (int i = 0; i < PINNA_DESIGN_PLOT_POINTS; i++)
        design->plot_hz[i] =
            (float)(DEFAULT_LOW_HZ * pow(span, i / (PINNA_DESIGN_PLOT_POINTS - 1.0)));

    struct series filters[2] = {0};
    for (int channel = 0; channel < wet->channels && result == 0; channel++) {
        result = design_channel(design, &filters[channel], channel, request, error);
        if (result < 0 && result != -ENOMEM && wet->channels > 1)
            pinna_fail_within(error, result, "%s channel", channel ? "right" : "left");
    }
    if (result == 0 && request->model == PINNA_DESIGN_ECHO &&
        design->channels[0].echo.lag_frames + design->channels[1].echo.lag_frames == 0)
        result = pinna_fail(error, -ENOMSG, "no echo was found, so there is no filter to write");
    if (result == 0)
        result = set_level(design, filters, wet->channels, wet->rate, &limits);
    if (result == 0)
        result = store(design, filters, wet->channels, wet->rate);
    series_clear(&filters[0]);
    series_clear(&filters[1]);
    return result == -ENOMEM ? pinna_fail(error, result, "out of memory") : result;
}

int pinna_design_inverse_sized(struct pinna_design *design, size_t design_size,
                               const struct pinna_design_request *request, size_t request_size,
                               struct pinna_error *error)
{
    struct pinna_design ours = {0};
    request = SIZED_READ(struct pinna_design_request, request, request_size, error);
    int result = request ? design_inverse(&ours, request, error) : -E2BIG;
    sized_write(design, design_size, &ours, sizeof ours);
    return result;
}
