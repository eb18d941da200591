/* The parameters of a Filter line. */
#pragma once

#include "dsp/filter/preset/preset.h"
#include "dsp/filter/text/lines/scanner.h"

/* Reads from ON or OFF to the end of the line, and adds the band unless its slot is unused. */
int band_parse(struct pinna_preset *preset, struct scanner *scanner, struct pinna_error *error);

/* Passes the name of a type of filter, if one comes next. */
bool band_take_type(struct scanner *scanner);

/* Reads a gain with or without its unit, and checks its range. */
int band_parse_gain(double *gain_db, struct scanner *scanner, struct pinna_error *error);
