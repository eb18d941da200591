/* Presets of EasyEffects and PulseEffects, whose equaliser is that of LSP. */
#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "protocol/equaliser/formats.h"
#include "protocol/numbers.h"
#include "protocol/scene/json.h"

#define MAX_BANDS 32
#define MAX_SLOPE 4
#define MAX_NAME_LENGTH 40

/* How LSP's RLC modes come to a Q. Each is a row of equal filters from the cookbook. */
enum damping { BELL, RESONANCE, PLAIN, CRITICAL };

static const struct type {
    const char *name;
    enum pinna_band_shape shape;
    enum damping damping;
} types[] = {
    {"Bell", PINNA_BAND_PEAK, BELL},           {"Resonance", PINNA_BAND_PEAK, RESONANCE},
    {"Lo-shelf", PINNA_BAND_LOW_SHELF, PLAIN}, {"Hi-shelf", PINNA_BAND_HIGH_SHELF, PLAIN},
    {"Lo-pass", PINNA_BAND_LOW_PASS, PLAIN},   {"Hi-pass", PINNA_BAND_HIGH_PASS, PLAIN},
    {"Notch", PINNA_BAND_NOTCH, PLAIN},        {"Allpass", PINNA_BAND_ALL_PASS, CRITICAL},
};

struct reader {
    struct pinna_preset *preset;
    struct pinna_error *error;
    bool has_noted_mode, has_noted_type;
};

/* PulseEffects wrote every value as text. NAN for one that is no number. */
static double number_of(const cJSON *object, const char *name, double fallback)
{
    const cJSON *value = json_get(object, name);
    if (!cJSON_IsString(value))
        return value ? cJSON_GetNumberValue(value) : fallback;
    cJSON *parsed = cJSON_ParseWithOpts(value->valuestring, NULL, true);
    double number = cJSON_GetNumberValue(parsed);
    cJSON_Delete(parsed);
    return number;
}

static bool is_on(const cJSON *object, const char *name)
{
    return json_switch(object, name) || !strcmp(json_text(object, name), "true");
}

static double rlc_q(enum damping damping, double q, double gain_db, int slope)
{
    double gain = gain_from_db(gain_db), spread = sqrt(gain + 1 / gain);
    switch (damping) {
    case BELL:
        return (q / slope + 0.5) / spread;
    case RESONANCE:
        return (q + 1) / 2 * spread;
    case PLAIN:
        return (q + 1) / 2;
    default:
        return 0.5;
    }
}

static int add_band(struct reader *reader, const cJSON *band, double pitch)
{
    const char *name = json_get(band, "type") ? json_text(band, "type") : "Bell";
    const struct type *type = types;
    while (type < types + COUNT_OF(types) && strcasecmp(type->name, name) != 0)
        type++;
    if (type == types + COUNT_OF(types)) {
        if (strcasecmp(name, "Off") != 0 && !reader->has_noted_type) {
            pinna_preset_note(reader->preset,
                              "%s is not played, nor any other band-pass, ladder or unknown type",
                              band->string);
            reader->has_noted_type = true;
        }
        return 0;
    }
    bool takes_gain = type->shape <= PINNA_BAND_HIGH_SHELF;
    double frequency_hz = number_of(band, "frequency", NAN) * exp2(pitch / 12);
    double gain_db = takes_gain ? number_of(band, "gain", 0) : 0, q = number_of(band, "q", NAN);
    if (takes_gain && gain_db == 0)
        return 0;
    if (isnan(frequency_hz + gain_db + q))
        return pinna_fail(reader->error, -EINVAL, "its frequency, gain and q must be numbers");

    const char *mode = json_text(band, "mode"), *slope_text = json_text(band, "slope");
    if (!strcasecmp(mode, "APO (DR)"))
        return pinna_preset_add_band(reader->preset, type->shape, frequency_hz, gain_db,
                                     PINNA_WIDTH_Q, fmax(q, 0.1), reader->error);
    if (mode[0] && strcasecmp(mode, "RLC (BT)") != 0 && !reader->has_noted_mode) {
        pinna_preset_note(reader->preset,
                          "%s, and any other band whose mode is neither APO (DR) nor RLC (BT), is "
                          "played as RLC (BT), so its shape may differ",
                          band->string);
        reader->has_noted_mode = true;
    }
    int slope = slope_text[0] && type->shape != PINNA_BAND_NOTCH ? slope_text[1] - '0' : 1;
    if (slope < 1 || slope > MAX_SLOPE)
        return pinna_fail(reader->error, -EINVAL, "its slope must be x1 to x%d", MAX_SLOPE);
    int result = 0;
    for (int i = 0; i < slope && result == 0; i++)
        result = pinna_preset_add_band(
            reader->preset, type->shape, frequency_hz, gain_db / slope, PINNA_WIDTH_Q,
            rlc_q(type->damping, q, gain_db / slope, slope), reader->error);
    return result;
}

static int add_side(struct reader *reader, const cJSON *side, double count, double pitch)
{
    const cJSON *bands[MAX_BANDS] = {0};
    bool has_solo = false;
    for (int i = 0; i < MAX_BANDS && i < count; i++) {
        char name[16];
        snprintf(name, sizeof name, "band%d", i);
        bands[i] = json_get(side, name);
        has_solo |= is_on(bands[i], "solo");
    }
    for (int i = 0; i < MAX_BANDS; i++) {
        if (!bands[i] || is_on(bands[i], "mute") || (has_solo && !is_on(bands[i], "solo")))
            continue;
        int result = add_band(reader, bands[i], pitch);
        if (result < 0)
            return pinna_fail_within(reader->error, result, "%s.band%d", side->string, i);
    }
    return 0;
}

static int add_equalizer(struct reader *reader, const cJSON *equalizer)
{
    const cJSON *left = json_get(equalizer, "left"), *right = json_get(equalizer, "right");
    double count = number_of(equalizer, "num-bands", MAX_BANDS);
    double gain_db = number_of(equalizer, "input-gain", 0) + number_of(equalizer, "output-gain", 0);
    double balance = number_of(equalizer, "balance", 0) / 100;
    double pitches[] = {number_of(equalizer, "pitch-left", 0),
                        number_of(equalizer, "pitch-right", 0)};
    if (!cJSON_IsObject(left) || isnan(count + gain_db + balance + pitches[0] + pitches[1]))
        return pinna_fail(reader->error, -EINVAL,
                          "needs bands under \"left\", and numbers for its gains");
    if (!right || !is_on(equalizer, "split-channels"))
        right = left;

    bool alike = pitches[0] == pitches[1] && json_equal(left, right);
    int result = 0;
    for (int side = 0; side < 2 && result == 0; side++) {
        pinna_preset_select(reader->preset, 1U << side);
        double share = clamp(side ? 1 + balance : 1 - balance, 0, 1);
        result =
            pinna_preset_add_gain(reader->preset, share * gain_from_db(gain_db), reader->error);
        pinna_preset_select(reader->preset, alike ? 3 : 1U << side);
        if (result == 0 && !(alike && side))
            result = add_side(reader, side ? right : left, count, pitches[side]);
    }
    return result;
}

/* Only what looks like a plug-in's name is repeated to the user. */
static const char *safe_name(const char *name)
{
    size_t length = strspn(name, "abcdefghijklmnopqrstuvwxyz0123456789_#");
    return !name[length] && length <= MAX_NAME_LENGTH ? name : "an effect";
}

static int add_plugin(struct reader *reader, const cJSON *plugin, int *equalizers)
{
    const cJSON *state = json_get(plugin, "state");
    if (!cJSON_IsObject(plugin) || is_on(plugin, "bypass") || (state && !is_on(plugin, "state")))
        return 0;
    const char *name = safe_name(plugin->string);
    if (strcmp(name, "equalizer") != 0 && strncmp(name, "equalizer#", strlen("equalizer#")) != 0) {
        pinna_preset_note(reader->preset, "%s is not played; of EasyEffects, only equalisers are",
                          name);
        return 0;
    }
    ++*equalizers;
    int result = add_equalizer(reader, plugin);
    return result < 0 ? pinna_fail_within(reader->error, result, "%s", name) : 0;
}

int easyeffects_read(struct pinna_preset *preset, const cJSON *document, struct pinna_error *error)
{
    struct reader reader = {preset, error};
    const cJSON *chain = json_get(document, json_get(document, "output") ? "output" : "input");
    const cJSON *order = json_get(chain, "plugins_order"), *list = order ? order : chain, *item;
    int result = 0, equalizers = 0;
    for (item = list->child; item && result == 0; item = item->next)
        if (order ? cJSON_IsString(item) : item->string != NULL)
            result =
                add_plugin(&reader, order ? json_get(chain, item->valuestring) : item, &equalizers);
    if (result == 0 && equalizers == 0)
        return pinna_fail(error, -EINVAL,
                          "has no equaliser that is switched on, and EasyEffects' other effects "
                          "are not played");
    return result;
}
