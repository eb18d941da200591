/* Mixes the channels of a sink that has been replaced into those of the one that replaces it. */
#pragma once

#include <pinna/layout.h>

struct remix {
    float gains[PINNA_MAX_LAYOUT_CHANNELS][PINNA_MAX_LAYOUT_CHANNELS]; /* from, to */
};

void remix_init(struct remix *remix, enum pinna_layout from, enum pinna_layout to);

/* From one channel to another. Without a remix, each channel keeps its number. */
static inline float remix_gain(const struct remix *remix, int from, int to)
{
    return remix ? remix->gains[from][to] : (float)(from == to);
}
