/* The lines of a preset that have no command: titles, remarks, and settings that are misspelt. */
#pragma once

#include "dsp/filter/text/lines/scanner.h"

/* Whether a tidy line is a misspelt or foreign setting, which must not be passed over. */
bool prose_looks_like_setting(const char *line, bool follows_settings);

/* Reads the gain of "Apply preamp of -6.2 dB", which AutoEq writes above its tables. */
bool prose_gives_preamp(const char *line, double *gain_db);
