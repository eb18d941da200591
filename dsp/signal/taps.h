/* Finite impulse responses: making them from a curve, joining them, and moving them to another
 * rate. */
#pragma once

#include <pinna/file.h>

typedef double taps_curve(const void *context, double frequency_hz);

/* Makes one channel of minimum phase whose gain in dB follows `curve`, no longer than it takes. */
int taps_from_curve(struct pinna_audio *taps, taps_curve *curve, const void *context, int rate,
                    struct pinna_error *error);

/* Copies one channel of `response` at another rate, with the same gain and no pre-ringing. */
int taps_resample(struct pinna_audio *taps, const struct pinna_audio *response, int channel,
                  int rate, struct pinna_error *error);

/* Makes `taps` their convolution with `other`. Both have one channel. */
int taps_convolve(struct pinna_audio *taps, const struct pinna_audio *other,
                  struct pinna_error *error);

/* Adds `other` times a gain, growing `taps` as needed. Either may be empty. */
int taps_add(struct pinna_audio *taps, const struct pinna_audio *other, double gain,
             struct pinna_error *error);

/* Pads with silence, unless they are as long already. */
int taps_lengthen(struct pinna_audio *taps, size_t frames, int rate, struct pinna_error *error);

/* What one channel does to the level of white noise. */
double taps_noise_gain_db(const struct pinna_audio *taps, int channel);

double taps_gain_db(const struct pinna_audio *taps, double frequency_hz);
