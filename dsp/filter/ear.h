/* The steps of a preset that one channel passes between two mixes. */
#pragma once

#include "dsp/filter/filter.h"

struct step_run {
    const struct preset_step *first, *end;
    int channel;
    int rate;
};

/* Sets the gain and the biquads. */
void ear_design_biquads(struct filter_ear *ear, const struct step_run *run);

/* Makes taps for all that those leave. They stay empty if that is nothing. */
int ear_design_taps(struct filter_ear *ear, const struct step_run *run, struct pinna_error *error);

/* The gain of the curves, and of the bands that no biquad can play at this rate. */
double ear_curves_gain_db(const void *run, double frequency_hz);

/* That of the gain and the biquads. */
double ear_biquads_gain_db(const struct filter_ear *ear, double frequency_hz, int rate);

/* Applies the gain and the biquads in place. Safe on the audio thread. */
void ear_run_biquads(const struct filter_ear *ear, struct biquad_state *restrict states,
                     float *samples, int frames);

/* Passes an impulse response through the ear, with room for the tail. */
int ear_apply(const struct filter_ear *ear, struct pinna_audio *taps, struct pinna_error *error);
