/* Below about 3 kHz, the ear's bands are narrower than a short filter can resolve, and cutting a
 * longer one short is no longer the best that can be done. This refits that part band by band. */
#pragma once

#include <complex.h>

#include "dsp/signal/fft.h"

/* The transform's size over the filter's length, so that the cepstrum does not wrap round. */
#define DESIGN_OVERSAMPLING 8

/* Returns NULL when memory runs out; release it with free(). */
struct refit *refit_new(const struct fft *fft, int taps, double bin_hz);

/* Brings a filter, whose spectrum is given, closer to the wanted power. */
void refit_filter(const struct refit *refit, const float *wanted_power,
                  const float complex *spectrum, float *response);
