/* An equaliser at one rate: for each ear a gain, biquads and taps, in series. */
#pragma once

#include <stdatomic.h>

#include <pinna/filter.h>

#include "dsp/filter/biquad.h"
#include "dsp/filter/preset/preset.h"

/* Left to left, left to right, right to left, and right to right. */
#define FILTER_PATHS 4

struct filter_ear {
    double gain;
    struct biquad biquads[PRESET_MAX_BANDS];
    int biquad_count;
    struct pinna_audio taps; /* may be empty */
};

struct pinna_filter {
    atomic_int references;
    int rate;
    bool stereo;
    struct filter_ear ears[2];
    /* All of one length, and empty unless the filter mixes left and right. They then serve the
     * first pair of channels, and `ears` have what a sound in the middle gets. */
    struct pinna_audio paths[FILTER_PATHS];
    /* Both lists end with NULL. */
    char *notes[PRESET_MAX_NOTES + 1];
    char *files[PRESET_MAX_FILES + 1];
};

static inline const struct filter_ear *filter_ear(const struct pinna_filter *filter, int channel)
{
    return &filter->ears[filter->stereo ? channel & 1 : 0];
}
