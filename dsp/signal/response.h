/* Measuring and adjusting impulse responses. */
#pragma once

#include <pinna/file.h>

/* The power gain of one ear for pink noise from 1 m ahead, through any HRTF. */
#define EAR_POWER 0.5

/* Power gains. */
struct response_level {
    double pink; /* for pink noise from 200 Hz to 12 kHz */
    double peak; /* at the worst frequency */
};

/* One level for each channel. */
int response_measure_all(struct response_level *levels, const struct pinna_audio *audio,
                         struct pinna_error *error);

/* Changes the rate and keeps the gain. */
int response_resample(struct pinna_audio *audio, int rate, struct pinna_error *error);

/* The largest magnitude. */
float response_peak(const float *samples, size_t count);

void response_scale(float *samples, size_t count, double gain);
