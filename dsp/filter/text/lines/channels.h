/* Equalizer APO's names for channels, and its lines that use them. */
#pragma once

#include "dsp/filter/preset/preset.h"
#include "dsp/filter/text/lines/scanner.h"

#define CHANNEL_NAME_SIZE 32

/* Those that Copy has made, by channel. It starts as zeros. */
struct channel_names {
    char of[PINNA_PRESET_MAX_CHANNELS][CHANNEL_NAME_SIZE];
};

/* What follows "Channel:". */
int channels_select(struct pinna_preset *preset, const struct channel_names *names,
                    struct scanner *scanner, struct pinna_error *error);

/* What follows "Copy:". */
int channels_copy(struct pinna_preset *preset, struct channel_names *names, struct scanner *scanner,
                  struct pinna_error *error);
