/* The formats that are lines of text. After a failure, `preset->place` says where it was. */
#pragma once

#include "dsp/filter/preset/preset.h"

/* Equalizer APO's language, which AutoEq and Room EQ Wizard write too, and tables among it. */
int apo_read(struct pinna_preset *preset, const char *text, struct pinna_error *error);

bool peace_is_preset(const char *text);
int peace_read(struct pinna_preset *preset, const char *text, struct pinna_error *error);
