/* Types, defaults and the corner-frequency rule follow Equalizer APO. */
#include "dsp/filter/text/lines/band.h"

#include <errno.h>

#include "dsp/util/maths.h"

#define DEFAULT_SLOPE_DB 10.8

static const struct band_type {
    const char *names;
    enum pinna_band_shape shape;
    bool names_corner; /* given a slope, Fc is the shelf's corner and not its middle */
    double default_q;
} types[] = {
    {"pk|peq|modal|peak|peaking|bell", PINNA_BAND_PEAK, false, 0},
    {"lsc|lsq|lowshelf", PINNA_BAND_LOW_SHELF, false, 0},
    {"hsc|hsq|highshelf", PINNA_BAND_HIGH_SHELF, false, 0},
    {"ls", PINNA_BAND_LOW_SHELF, true, 0},
    {"hs", PINNA_BAND_HIGH_SHELF, true, 0},
    {"lp1", PINNA_BAND_FIRST_ORDER_LOW_PASS, false, M_SQRT1_2},
    {"hp1", PINNA_BAND_FIRST_ORDER_HIGH_PASS, false, M_SQRT1_2},
    {"lp|lpq|lowpass", PINNA_BAND_LOW_PASS, false, M_SQRT1_2},
    {"hp|hpq|highpass", PINNA_BAND_HIGH_PASS, false, M_SQRT1_2},
    {"bp|bandpass", PINNA_BAND_BAND_PASS, false, M_SQRT1_2},
    {"no|notch|notchq", PINNA_BAND_NOTCH, false, 30},
    {"ap|allpass", PINNA_BAND_ALL_PASS, false, 0},
};

/* NAN where the line does not say. */
struct parameters {
    double frequency_hz, gain_db, q, octaves, slope_db, decay_ms;
};

int band_parse_gain(double *gain_db, struct scanner *scanner, struct pinna_error *error)
{
    if (!scanner_number(scanner, gain_db))
        return pinna_fail(error, -EINVAL, "a gain is missing or is not a number");
    scanner_word(scanner, "db");
    return preset_check_gain(*gain_db, error);
}

static int parse_parameter(struct parameters *given, struct scanner *scanner,
                           struct pinna_error *error)
{
    const char *name;
    double *value;
    if (scanner_word(scanner, "fc")) {
        name = "Fc";
        value = &given->frequency_hz;
    } else if (scanner_word(scanner, "gain")) {
        name = "Gain";
        value = &given->gain_db;
    } else if (scanner_word(scanner, "q")) {
        name = "Q";
        value = &given->q;
    } else if (scanner_word(scanner, "bw oct|bwoct")) {
        name = "BW Oct";
        value = &given->octaves;
    } else if (scanner_word(scanner, "t60")) {
        /* Room EQ Wizard notes what a modal filter was aimed at. */
        scanner_word(scanner, "target");
        name = "T60";
        value = &given->decay_ms;
    } else {
        return pinna_fail(error, -EINVAL,
                          "a filter has something other than Fc, Gain, Q or BW Oct; "
                          "if it is a remark, put # before it");
    }

    if (!isnan(*value))
        return pinna_fail(error, -EINVAL, "%s is given twice", name);
    if (!scanner_symbol(scanner, '='))
        scanner_symbol(scanner, ':');
    if (value == &given->frequency_hz)
        return scanner_frequency(scanner, value, error);
    if (value == &given->gain_db)
        return band_parse_gain(value, scanner, error);
    if (!scanner_number(scanner, value))
        return pinna_fail(error, -EINVAL, "%s is not followed by a number", name);
    if (value == &given->decay_ms)
        scanner_word(scanner, "ms");
    return 0;
}

static bool is_shelf(enum pinna_band_shape shape)
{
    return shape == PINNA_BAND_LOW_SHELF || shape == PINNA_BAND_HIGH_SHELF;
}

static int add_shelf_by_slope(struct pinna_preset *preset, const struct band_type *type,
                              const struct parameters *given, struct pinna_error *error)
{
    double frequency_hz = given->frequency_hz;
    if (type->names_corner && !isnan(given->slope_db)) {
        double shift = pow(10, fabs(given->gain_db) / 80 * 12 / given->slope_db);
        frequency_hz *= type->shape == PINNA_BAND_LOW_SHELF ? shift : 1 / shift;
    }
    return pinna_preset_add_band(
        preset, type->shape, frequency_hz, given->gain_db, PINNA_WIDTH_SLOPE_DB,
        isnan(given->slope_db) ? DEFAULT_SLOPE_DB : given->slope_db, error);
}

static int add(struct pinna_preset *preset, const struct band_type *type,
               const struct parameters *given, struct pinna_error *error)
{
    bool takes_gain = type->shape == PINNA_BAND_PEAK || is_shelf(type->shape);
    if (isnan(given->frequency_hz))
        return pinna_fail(error, -EINVAL, "a filter needs Fc");
    if (takes_gain && isnan(given->gain_db))
        return pinna_fail(error, -EINVAL, "a peak or shelf needs Gain");
    if (!takes_gain && fabs(given->gain_db) > 0)
        return pinna_fail(error, -EINVAL, "only a peak or shelf takes Gain; use Preamp");
    /* Editors fill their unused slots with zeros. */
    if (takes_gain && given->gain_db == 0 && given->frequency_hz == 0)
        return 0;
    if (!isnan(given->q) + !isnan(given->octaves) + !isnan(given->slope_db) > 1)
        return pinna_fail(error, -EINVAL, "a filter takes only one of Q, BW Oct and a slope");
    if (!isnan(given->slope_db) && !is_shelf(type->shape))
        return pinna_fail(error, -EINVAL, "only a shelf takes a slope");

    bool has_width = !isnan(given->q) || !isnan(given->octaves);
    if (!has_width && is_shelf(type->shape))
        return add_shelf_by_slope(preset, type, given, error);
    if (!has_width && type->default_q == 0)
        return pinna_fail(error, -EINVAL, "this type of filter needs Q or BW Oct");
    /* Its manual does not say so, and those who write presets often mean the centre. */
    if (type->names_corner && given->gain_db != 0 && !preset->has_noted_shelves) {
        pinna_preset_note(preset,
                          "LS and HS with a Q are centred on Fc; Equalizer APO takes Fc as "
                          "their corner, and would differ. LSC and HSC are centred in both");
        preset->has_noted_shelves = true;
    }
    bool in_octaves = !isnan(given->octaves);
    double q = has_width ? given->q : type->default_q;
    return pinna_preset_add_band(
        preset, type->shape, given->frequency_hz, takes_gain ? given->gain_db : 0,
        in_octaves ? PINNA_WIDTH_OCTAVES : PINNA_WIDTH_Q, in_octaves ? given->octaves : q, error);
}

static const struct band_type *take_type(struct scanner *scanner)
{
    for (const struct band_type *type = types; type < types + COUNT_OF(types); type++)
        if (scanner_word(scanner, type->names))
            return type;
    return NULL;
}

bool band_take_type(struct scanner *scanner)
{
    return take_type(scanner);
}

int band_parse(struct pinna_preset *preset, struct scanner *scanner, struct pinna_error *error)
{
    if (scanner_word(scanner, "off") || scanner_at_end(scanner))
        return 0;
    if (!scanner_word(scanner, "on"))
        return pinna_fail(error, -EINVAL, "a filter must start with ON or OFF");
    if (scanner_word(scanner, "none"))
        return 0;

    const struct band_type *type = take_type(scanner);
    if (!type)
        return pinna_fail(error, -EINVAL,
                          "the filter's type is not one of PK, PEQ, Modal, LS, LSC, HS, HSC, "
                          "LP, LPQ, HP, HPQ, BP, NO and AP");

    struct parameters given = {NAN, NAN, NAN, NAN, NAN, NAN};
    if (scanner_number(scanner, &given.slope_db) && !scanner_word(scanner, "db"))
        return pinna_fail(error, -EINVAL, "the filter's type is followed by a number with no name");
    /* Room EQ Wizard calls a shelf that has a Q "LS Q". */
    struct scanner ahead = *scanner;
    if (scanner_word(&ahead, "q") && scanner_word(&ahead, "fc")) {
        scanner_word(scanner, "q");
        if (type->names_corner)
            type =
                take_type(&(struct scanner){type->shape == PINNA_BAND_LOW_SHELF ? "lsc" : "hsc"});
    }

    while (!scanner_at_remark(scanner)) {
        int result = parse_parameter(&given, scanner, error);
        if (result < 0)
            return result;
        scanner_symbol(scanner, ',');
    }
    return add(preset, type, &given, error);
}
