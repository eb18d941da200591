/* CamillaDSP's configurations, of versions 1 to 3, after its README. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "protocol/equaliser/formats.h"
#include "protocol/memory.h"
#include "protocol/numbers.h"
#include "protocol/scene/json.h"

#define WIDTH PINNA_PRESET_MAX_CHANNELS
#define MAX_ORDER 16
#define SOUND_MM_PER_SECOND 343000.0

/* What a reader returns for a type that it does not play. */
#define UNPLAYED 1

struct reader {
    struct pinna_preset *preset;
    struct pinna_error *error;
    const cJSON *document;
    double rate; /* the configuration's own, which counts samples and names files */
    int channels;
};

static double number_or(const cJSON *object, const char *name, double fallback)
{
    const cJSON *value = json_get(object, name);
    return !value || cJSON_IsNull(value) ? fallback : cJSON_GetNumberValue(value);
}

static bool is_type(const cJSON *object, const char *type)
{
    return !strcasecmp(json_text(object, "type"), type);
}

/* A channel's number, or -1. */
static int channel_of(double number)
{
    return number >= 0 && number < WIDTH && number == floor(number) ? (int)number : -1;
}

static double gain_of(const cJSON *parameters)
{
    bool is_linear = !strcasecmp(json_text(parameters, "scale"), "linear");
    double gain = number_or(parameters, "gain", is_linear);
    if (json_switch(parameters, "mute"))
        return 0;
    return (json_switch(parameters, "inverted") ? -1 : 1) * (is_linear ? gain : gain_from_db(gain));
}

static int add_gain(struct reader *reader, const cJSON *parameters)
{
    if (isnan(gain_of(parameters)))
        return pinna_fail(reader->error, -EINVAL, "its gain must be a number");
    return pinna_preset_add_gain(reader->preset, gain_of(parameters), reader->error);
}

static int add_biquad(struct reader *reader, const cJSON *parameters)
{
    static const char *const types[] = {
        [PINNA_BAND_PEAK] = "Peaking",
        [PINNA_BAND_LOW_SHELF] = "Lowshelf",
        [PINNA_BAND_HIGH_SHELF] = "Highshelf",
        [PINNA_BAND_LOW_PASS] = "Lowpass",
        [PINNA_BAND_HIGH_PASS] = "Highpass",
        [PINNA_BAND_BAND_PASS] = "Bandpass",
        [PINNA_BAND_NOTCH] = "Notch",
        [PINNA_BAND_ALL_PASS] = "Allpass",
        [PINNA_BAND_FIRST_ORDER_LOW_SHELF] = "LowshelfFO",
        [PINNA_BAND_FIRST_ORDER_HIGH_SHELF] = "HighshelfFO",
        [PINNA_BAND_FIRST_ORDER_LOW_PASS] = "LowpassFO",
        [PINNA_BAND_FIRST_ORDER_HIGH_PASS] = "HighpassFO",
        [PINNA_BAND_FIRST_ORDER_ALL_PASS] = "AllpassFO",
    };
    static const char *const widths[] = {[PINNA_WIDTH_Q] = "q",
                                         [PINNA_WIDTH_OCTAVES] = "bandwidth",
                                         [PINNA_WIDTH_SLOPE_DB] = "slope"};
    enum pinna_band_shape shape = 0;
    while (!is_type(parameters, types[shape]))
        if (++shape == COUNT_OF(types))
            return UNPLAYED;
    enum pinna_band_width unit = PINNA_WIDTH_SLOPE_DB;
    while (unit > PINNA_WIDTH_Q && isnan(json_number(parameters, widths[unit])))
        unit--;
    bool is_first_order = shape >= PINNA_BAND_FIRST_ORDER_LOW_SHELF;
    bool takes_gain = shape == PINNA_BAND_PEAK || strstr(types[shape], "shelf");
    double frequency_hz = json_number(parameters, "freq");
    double gain_db = takes_gain ? json_number(parameters, "gain") : 0;
    double width = is_first_order ? 0 : json_number(parameters, widths[unit]);
    if (isnan(frequency_hz + gain_db + width))
        return pinna_fail(reader->error, -EINVAL, "it needs a number for %s",
                          isnan(frequency_hz) ? "freq"
                          : isnan(gain_db)    ? "gain"
                                              : "q, bandwidth or slope");
    return pinna_preset_add_band(reader->preset, shape, frequency_hz, gain_db, unit, width,
                                 reader->error);
}

static int add_butterworth(struct reader *reader, bool is_high, double frequency_hz, int order)
{
    int result = 0;
    if (order % 2)
        result = pinna_preset_add_band(reader->preset,
                                       is_high ? PINNA_BAND_FIRST_ORDER_HIGH_PASS
                                               : PINNA_BAND_FIRST_ORDER_LOW_PASS,
                                       frequency_hz, 0, PINNA_WIDTH_Q, 0, reader->error);
    for (int i = 0; i < order / 2 && result == 0; i++)
        result = pinna_preset_add_band(
            reader->preset, is_high ? PINNA_BAND_HIGH_PASS : PINNA_BAND_LOW_PASS, frequency_hz, 0,
            PINNA_WIDTH_Q, 0.5 / sin(M_PI * (i + 0.5) / order), reader->error);
    return result;
}

/* A Linkwitz-Riley filter is two of Butterworth's, each of half the order. */
static int add_combo(struct reader *reader, const cJSON *parameters)
{
    bool is_high =
        is_type(parameters, "ButterworthHighpass") || is_type(parameters, "LinkwitzRileyHighpass");
    if (!is_high && !is_type(parameters, "ButterworthLowpass") &&
        !is_type(parameters, "LinkwitzRileyLowpass"))
        return UNPLAYED;
    int passes = strcasestr(json_text(parameters, "type"), "Riley") ? 2 : 1, result = 0;
    double order = json_number(parameters, "order") / passes;
    if (!(order >= 1 && order * passes <= MAX_ORDER && order == floor(order)))
        return pinna_fail(reader->error, -ERANGE,
                          "its order must be from 1 to %d, and even for Linkwitz-Riley", MAX_ORDER);
    for (int i = 0; i < passes && result == 0; i++)
        result = add_butterworth(reader, is_high, json_number(parameters, "freq"), (int)order);
    return result;
}

static int add_delay(struct reader *reader, const cJSON *parameters)
{
    const char *unit = json_text(parameters, "unit");
    double per_second = !unit[0] || !strcasecmp(unit, "ms") ? 1e3
                        : !strcasecmp(unit, "us")           ? 1e6
                        : !strcasecmp(unit, "mm")           ? SOUND_MM_PER_SECOND
                        : !strcasecmp(unit, "samples")      ? reader->rate
                                                            : NAN;
    double seconds = json_number(parameters, "delay") / per_second;
    if (isnan(seconds))
        return pinna_fail(reader->error, -EINVAL, "it needs a delay in ms, us, mm or samples");
    return pinna_preset_add_delay(reader->preset, seconds, reader->error);
}

static int read_values(struct reader *reader, struct pinna_audio *audio, const cJSON *values)
{
    int result = pinna_audio_init(audio, 1, (size_t)cJSON_GetArraySize(values), (int)reader->rate,
                                  reader->error);
    if (result < 0)
        return result;
    float *sample = audio->samples;
    const cJSON *value;
    cJSON_ArrayForEach(value, values) {
        if (!(fabs(cJSON_GetNumberValue(value)) < 1e6))
            return pinna_fail(reader->error, -EINVAL, "its values must be numbers below a million");
        *sample++ = (float)value->valuedouble;
    }
    return 0;
}

static int read_wav(struct reader *reader, struct pinna_audio *audio, const char *name)
{
    static const char token[] = "$samplerate$";
    const char *at = strstr(name, token);
    char *filled =
        at ? must_format("%.*s%.0f%s", (int)(at - name), name, reader->rate, at + strlen(token))
           : must_strdup(name);
    int result = pinna_preset_read_audio(reader->preset, audio, filled, reader->error);
    free(filled);
    return result;
}

static int add_convolution(struct reader *reader, const cJSON *parameters)
{
    struct pinna_audio audio = {0};
    int result = is_type(parameters, "Wav")
                     ? read_wav(reader, &audio, json_text(parameters, "filename"))
                 : is_type(parameters, "Values")
                     ? read_values(reader, &audio, json_get(parameters, "values"))
                 : is_type(parameters, "Dummy") ? 0
                                                : UNPLAYED;
    if (result == 0 && audio.samples)
        result = pinna_preset_add_response(
            reader->preset, &audio, channel_of(number_or(parameters, "channel", 0)), reader->error);
    pinna_audio_clear(&audio);
    return result;
}

/* A filter or a mixer may have a number for its name. */
static const cJSON *find(const struct reader *reader, const char *section, const cJSON *name)
{
    char number[32];
    snprintf(number, sizeof number, "%g", cJSON_GetNumberValue(name));
    return json_get(json_get(reader->document, section),
                    cJSON_IsString(name) ? name->valuestring : number);
}

static int add_filter(struct reader *reader, const cJSON *filter, const char *place)
{
    static const struct {
        const char *type;
        int (*add)(struct reader *reader, const cJSON *parameters);
    } kinds[] = {
        {"Gain", add_gain},
        {"Biquad", add_biquad},
        {"BiquadCombo", add_combo},
        {"Delay", add_delay},
        {"Conv", add_convolution},
        {"Volume"},
        {"Loudness"},
        {"Dither"},
        {"Limiter"},
        {"DiffEq"},
    };
    if (!filter)
        return pinna_fail(reader->error, -EINVAL, "%s: it is not among the filters", place);
    size_t kind = 0;
    while (kind < COUNT_OF(kinds) && !is_type(filter, kinds[kind].type))
        kind++;
    if (kind == COUNT_OF(kinds))
        return pinna_fail(reader->error, -EINVAL, "%s: its type is not one of CamillaDSP's", place);
    int result =
        kinds[kind].add ? kinds[kind].add(reader, json_get(filter, "parameters")) : UNPLAYED;
    if (result == UNPLAYED)
        pinna_preset_note(reader->preset, "%s: %s%s is not played", place,
                          kinds[kind].add ? "this type of " : "", kinds[kind].type);
    return result < 0 ? pinna_fail_within(reader->error, result, "%s", place) : 0;
}

static int add_filters(struct reader *reader, const cJSON *step, int number)
{
    const cJSON *one = json_get(step, "channel"), *several = json_get(step, "channels"), *item;
    bool has_list = cJSON_IsArray(several),
         is_valid = has_list || !several || cJSON_IsNull(several);
    uint32_t channels = has_list || one ? 0 : UINT32_MAX;
    for (item = has_list ? several->child : one; item; item = has_list ? item->next : NULL) {
        int channel = channel_of(cJSON_GetNumberValue(item));
        is_valid &= channel >= 0;
        channels |= channel >= 0 ? 1U << channel : 0;
    }
    if (!is_valid || !cJSON_IsArray(json_get(step, "names")))
        return pinna_fail(reader->error, -EINVAL,
                          "pipeline step %d: it needs a list of names, and channels from 0 to %d",
                          number, WIDTH - 1);
    pinna_preset_select(reader->preset, channels);

    int result = 0, count = 0;
    for (item = json_get(step, "names")->child; item && result == 0; item = item->next) {
        char place[64];
        snprintf(place, sizeof place, "pipeline step %d, filter %d", number, ++count);
        result = add_filter(reader, find(reader, "filters", item), place);
    }
    return result;
}

static int add_mixer(struct reader *reader, const cJSON *mixer)
{
    double gains[WIDTH * WIDTH] = {0};
    int outputs = channel_of(json_number(json_get(mixer, "channels"), "out") - 1) + 1;
    bool is_valid = outputs > 0;
    const cJSON *mapping, *source;
    cJSON_ArrayForEach(mapping, json_get(mixer, "mapping")) {
        int to = channel_of(json_number(mapping, "dest"));
        cJSON_ArrayForEach(source, json_get(mapping, "sources")) {
            int from = channel_of(json_number(source, "channel"));
            is_valid &= to >= 0 && to < outputs && from >= 0 && !isnan(gain_of(source));
            if (is_valid && !json_switch(mapping, "mute"))
                gains[to * WIDTH + from] += gain_of(source);
        }
    }
    if (!is_valid)
        return pinna_fail(reader->error, -EINVAL,
                          "its mixer is missing, or lacks a number for a channel or a gain");
    reader->channels = outputs;
    return pinna_preset_add_mix(reader->preset, gains, outputs, WIDTH, reader->error);
}

static int add_step(struct reader *reader, const cJSON *step, int number)
{
    if (json_switch(step, "bypassed"))
        return 0;
    if (is_type(step, "Filter"))
        return add_filters(reader, step, number);
    int result = 0;
    if (is_type(step, "Mixer"))
        result = add_mixer(reader, find(reader, "mixers", json_get(step, "name")));
    else if (is_type(step, "Processor"))
        pinna_preset_note(reader->preset,
                          "pipeline step %d: a Processor, such as a compressor, is not played",
                          number);
    else
        result = pinna_fail(reader->error, -EINVAL, "its type must be Filter, Mixer or Processor");
    return result < 0 ? pinna_fail_within(reader->error, result, "pipeline step %d", number) : 0;
}

int camilladsp_read(struct pinna_preset *preset, const cJSON *document, int rate,
                    struct pinna_error *error)
{
    struct reader reader = {preset, error, document,
                            number_or(json_get(document, "devices"), "samplerate", rate), 2};
    const cJSON *pipeline = json_get(document, "pipeline");
    if (!cJSON_IsArray(pipeline) || !pipeline->child)
        return pinna_fail(error, -EINVAL,
                          "has no pipeline, and CamillaDSP plays only the filters that one names");
    if (!(reader.rate >= 1 && reader.rate <= 1e7))
        return pinna_fail(error, -EINVAL, "its samplerate must be a number of Hz");
    int result = 0, count = 0;
    for (const cJSON *step = pipeline->child; step && result == 0; step = step->next)
        result = add_step(&reader, step, ++count);
    if (reader.channels > 2)
        pinna_preset_note(preset, "of its %d outputs, only the first two are played",
                          reader.channels);
    return result;
}
