/* The built-in senders. */
#pragma once

#include <stdbool.h>

#define ADM_ANSWER_PORT 4002

/* Axes are named by where x, y and z point: front, left, up. */
#define AXES_PINNA "flu"

/* Formats other than OSC are read into messages with these addresses, which OSC cannot spell. */
#define ADDRESS_OPENTRACK "opentrack"
#define ADDRESS_HEADPHONES "headphones"
#define ADDRESS_SERIAL_ANGLES "angles"
#define ADDRESS_SERIAL_QUATERNION "quaternion"
#define ADDRESS_SERIAL_NVSONIC "quaternion;"
#define ADDRESS_SERIAL_POLLED "polled"

enum row_action { ROW_SET, ROW_ADD, ROW_REMOVE, ROW_CLEAR, ROW_RECENTER, ROW_SWITCH_SCENE };

/* In the order of the choices of `angle_unit`. */
enum angle_unit { ANGLE_DEGREES, ANGLE_RADIANS, ANGLE_NORMALIZED };

struct table_row {
    /* A part may be * for anything, {id} for a source, or {n} for a source named by a number. */
    const char *address;
    /* Names from fields.c. "-yaw" is reversed, "qw?" may be missing, and "=deg" must be that word.
     */
    const char *arguments;
    enum row_action action;
    enum angle_unit angle_unit;
};

enum sender_flags {
    SENDER_ANSWERS = 1 << 0, /* no arguments make a query, and extra ones are an error */
    SENDER_PINNA = 1 << 1,   /* its angles have the ranges of the scene's */
    SENDER_ADM = 1 << 2,     /* ADM-OSC's ranges, `dmax` and answer port */
    SENDER_INVERSE = 1 << 3, /* sends the opposite of the head's rotation */
    SENDER_PHONE = 1 << 4,   /* its signs are sure and its z is gravity's, but it sits any way up */
    SENDER_TEMPORARY = 1 << 5, /* the sources that it adds are not saved */
    SENDER_GYRO = 1 << 6,      /* its poses are always a stream, and it drifts */
};

struct table_sender {
    const char *name; /* NULL ends the table */
    const char *axes;
    double length_unit; /* in metres */
    unsigned flags;
    const struct table_row *rows; /* ends with an empty one */
};

extern const struct table_sender built_in_senders[];
/* What a sender of the user's own starts from. */
extern const struct table_sender table_no_sender;

/* NULL if there is none of this name. */
const struct table_sender *table_find(const char *name);
