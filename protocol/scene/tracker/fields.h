/* What the arguments of a message mean. */
#pragma once

#include "protocol/osc/packet.h"
#include "protocol/scene/schema.h"
#include "protocol/scene/tracker/table.h"

/* clang-format off */
enum field {
    FIELD_YAW, FIELD_PITCH, FIELD_ROLL, FIELD_AZIMUTH, FIELD_ELEVATION, FIELD_DISTANCE,
    FIELD_QW, FIELD_QX, FIELD_QY, FIELD_QZ, FIELD_X, FIELD_Y, FIELD_Z,
    FIELD_GAIN, FIELD_MUTE, FIELD_WIDTH, FIELD_DMAX, FIELD_DREF, FIELD_PRESS,
    /* The rest are not numbers. */
    FIELD_ID, FIELD_LABEL, FIELD_LAYOUT, FIELD_SCENE, FIELD_SKIP, FIELD_WORD, FIELD_COUNT,
};
/* clang-format on */

/* Sets of fields. */
#define FIELDS(first, last) ((2U << (last)) - (1U << (first)))
#define FIELD(field) (1U << (field))
#define FIELDS_ANGLES FIELDS(FIELD_YAW, FIELD_ROLL)
#define FIELDS_POLAR FIELDS(FIELD_AZIMUTH, FIELD_DISTANCE)
#define FIELDS_QUATERNION FIELDS(FIELD_QW, FIELD_QZ)
#define FIELDS_POSITION FIELDS(FIELD_X, FIELD_Z)

/* A row's arguments, parsed. */
struct signature {
    int count, required;
    unsigned fields;
    char word[8]; /* that the first argument must be, or "" */
    struct {
        enum field field;
        int sign;
    } arguments[OSC_MAX_ARGUMENTS];
};

/* What one message gave. Angles are in degrees; all else is in the sender's own axes and units. */
struct values {
    unsigned fields;
    double numbers[FIELD_COUNT];
    const char *text; /* the label, layout or scene */
    char id[SCENE_MAX_ID_LENGTH + 1];
};

const char *field_name(enum field field);

/* Adds arguments, written as in the table, to a signature that starts zeroed. */
void signature_add(struct signature *signature, const char *words);

/* Whether the message starts with the signature's word, if it has one. */
bool signature_selects(const struct signature *signature, const struct osc_message *message);

/* Fails with -EINVAL if the arguments are too few or of the wrong types. Ignores extra ones. */
int signature_read(struct values *values, const struct signature *signature, enum angle_unit unit,
                   const struct osc_message *message, struct pinna_error *error);

/* The reverse of signature_read(). */
void signature_write(struct osc_message *message, const struct signature *signature,
                     enum angle_unit unit, const struct values *values);
