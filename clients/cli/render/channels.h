/* Which loudspeaker each channel of a file is for, and how a layout takes them. */
#pragma once

#include <pinna/layout.h>

#include "clients/cli/render/decoding/decoder.h"

#define MAX_FILE_CHANNELS 64

/* PipeWire's names, such as "FL", or the letters of Furse-Malham Ambisonics. All are "" where the
 * file's channels have no positions. */
void channels_of_file(const char *names[MAX_FILE_CHANNELS], const struct decoder *decoder);

/* The gain from each of a file's channels to each of a layout's, as its live sink would mix them.
 * Loudspeakers that the file has nothing for stay silent, as from PipeWire 1.0 on.
 */
void channels_mix(float gains[PINNA_MAX_LAYOUT_CHANNELS][MAX_FILE_CHANNELS],
                  const char *const *names, int count, enum pinna_layout layout);
