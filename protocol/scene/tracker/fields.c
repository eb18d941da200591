#include "protocol/scene/tracker/fields.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

#include <pinna/geometry.h>

#include "protocol/scene/scene.h"

static const char *const names[FIELD_COUNT] = {
    "yaw",   "pitch", "roll",  "azimuth", "elevation", "distance", "qw",    "qx",   "qy",
    "qz",    "x",     "y",     "z",       "gain",      "mute",     "width", "dmax", "dref",
    "press", "id",    "label", "layout",  "scene",     "skip",     "",
};

const char *field_name(enum field field)
{
    return names[field];
}

static void add_argument(struct signature *signature, const char *word)
{
    int sign = *word == '-' ? -1 : 1;
    word += sign < 0;
    size_t length = strcspn(word, "? ");
    enum field field = 0;
    while (field < FIELD_WORD && (strncmp(word, names[field], length) != 0 || names[field][length]))
        field++;
    if (field == FIELD_WORD)
        snprintf(signature->word, sizeof signature->word, "%.*s", (int)length - 1, word + 1);

    signature->fields |= FIELD(field);
    signature->arguments[signature->count].field = field;
    signature->arguments[signature->count++].sign = sign;
    if (word[length] != '?')
        signature->required = signature->count;
}

void signature_add(struct signature *signature, const char *words)
{
    while (*words && signature->count < OSC_MAX_ARGUMENTS) {
        add_argument(signature, words);
        words += strcspn(words, " ");
        words += strspn(words, " ");
    }
}

bool signature_selects(const struct signature *signature, const struct osc_message *message)
{
    return !signature->word[0] || (message->count > 0 && message->arguments[0].kind == OSC_TEXT &&
                                   !strcmp(message->arguments[0].text, signature->word));
}

static bool is_angle(enum field field)
{
    return field <= FIELD_ELEVATION;
}

static double degrees_from(enum angle_unit unit, double angle)
{
    if (unit == ANGLE_NORMALIZED)
        return angle * 360 - 180;
    return unit == ANGLE_RADIANS ? pinna_degrees(angle) : angle;
}

static double degrees_to(enum angle_unit unit, double degrees)
{
    if (unit == ANGLE_NORMALIZED)
        return (degrees + 180) / 360;
    return unit == ANGLE_RADIANS ? pinna_radians(degrees) : degrees;
}

static int read_id(char *id, const struct osc_message *message, int index,
                   struct pinna_error *error)
{
    if (message->arguments[index].kind == OSC_TEXT)
        return scene_fold_id(id, message->arguments[index].text, error);
    double number;
    int result = osc_read_number(&number, message, index, error);
    if (result == 0)
        snprintf(id, SCENE_MAX_ID_LENGTH + 1, "%ld", lround(number));
    return result;
}

static int read_field(struct values *values, enum field field, const struct osc_message *message,
                      int index, struct pinna_error *error)
{
    if (field < FIELD_ID)
        return osc_read_number(&values->numbers[field], message, index, error);
    if (field == FIELD_ID)
        return read_id(values->id, message, index, error);
    if (field >= FIELD_SKIP)
        return 0;
    if (message->arguments[index].kind != OSC_TEXT)
        return pinna_fail(error, -EINVAL, "argument %d must be a string", index + 1);
    values->text = message->arguments[index].text;
    return 0;
}

int signature_read(struct values *values, const struct signature *signature, enum angle_unit unit,
                   const struct osc_message *message, struct pinna_error *error)
{
    *values = (struct values){.text = ""};
    if (message->count < signature->required)
        return pinna_fail(error, -EINVAL, "takes %d argument%s, not %d", signature->required,
                          signature->required == 1 ? "" : "s", message->count);
    for (int i = 0; i < signature->count && i < message->count; i++) {
        enum field field = signature->arguments[i].field;
        int result = read_field(values, field, message, i, error);
        if (result < 0)
            return result;
        double *number = &values->numbers[field];
        *number = signature->arguments[i].sign *
                  (is_angle(field) ? degrees_from(unit, *number) : *number);
        values->fields |= FIELD(field);
    }
    return 0;
}

void signature_write(struct osc_message *message, const struct signature *signature,
                     enum angle_unit unit, const struct values *values)
{
    for (int i = 0; i < signature->count; i++) {
        enum field field = signature->arguments[i].field;
        double number = signature->arguments[i].sign * values->numbers[field];
        if (field < FIELD_ID)
            osc_add_number(message, field == FIELD_MUTE ? OSC_INTEGER : OSC_NUMBER,
                           is_angle(field) ? degrees_to(unit, number) : number);
        else
            osc_add_text(message, field == FIELD_ID ? values->id : values->text);
    }
}
