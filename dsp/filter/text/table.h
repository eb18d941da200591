/* Tables of filters or of points on a curve, as Room EQ Wizard, AutoEq and spreadsheets write them.
 * A header says what each column is. */
#pragma once

#include "dsp/filter/preset/preset.h"
#include "dsp/filter/text/lines/scanner.h"

enum column {
    COLUMN_FREQUENCY,
    COLUMN_GAIN,
    COLUMN_Q,
    COLUMN_OCTAVES,
    COLUMN_TYPE,
    COLUMN_ENABLED,
    COLUMN_EQUALIZATION,
    COLUMN_MEASUREMENT,
    COLUMN_KINDS,
};

/* The one that is being read. It starts as zeros. */
struct table {
    char separator;            /* 0 outside a table */
    int columns[COLUMN_KINDS]; /* -1 for one that it lacks */
    bool in_kilohertz;
    struct scanner marks;
    struct preset_curve curve;
    int rows;            /* that were played, of all tables so far */
    bool is_alternative; /* to an earlier table, and so passed over */
};

/* Takes a line as it is in the file. Returns 1 for a header or a row, and 0 for any other. */
int table_take(struct table *table, struct pinna_preset *preset, const char *line,
               struct pinna_error *error);

/* Adds the curve so far, if there is one. */
int table_flush(struct table *table, struct pinna_preset *preset, struct pinna_error *error);
