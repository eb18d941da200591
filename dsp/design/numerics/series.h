/* Signals and transforms in double precision: recordings that are silent in some band give
 * equations too ill-conditioned for floats. Every failure here is -ENOMEM. */
#pragma once

#include <pinna/file.h>

#include "dsp/signal/plans.h"

struct series {
    double *samples;
    size_t length;
};

/* Allocates zeros. */
int series_init(struct series *series, size_t length);
void series_clear(struct series *series);

/* Copies `length` samples from `start`, with zeros where that is outside the source. */
int series_cut(struct series *cut, const struct series *source, long start, size_t length);
int series_from_audio(struct series *series, const struct pinna_audio *audio, int channel,
                      size_t max_length);

int series_convolve(struct series *out, const struct series *a, const struct series *b);

/* `out[k]` is the sum over n of `a[n + k] * b[n]`, for the first `lags` values of k. */
int series_correlate(struct series *out, const struct series *a, const struct series *b,
                     size_t lags);

double series_dot(const double *a, const double *b, size_t length);
double series_energy(const struct series *series);
double series_sum(const struct series *series);
/* Sorts the samples, and returns the one that a `share` of them, less than 1, lie below. */
double series_quantile(struct series *series, double share);
/* Where the largest magnitude is. */
size_t series_peak(const struct series *series);

/* A real transform between two buffers of its own. */
struct transform {
    size_t size, bin_count;
    double *time;
    double complex *bins;
    struct plans plans;
};

/* Takes the next size that is quick. */
int transform_init(struct transform *transform, size_t least_size);
void transform_clear(struct transform *transform);

/* Pads with zeros. `samples` may be the transform's own `time`. */
void transform_forward(struct transform *transform, const double *samples, size_t length);
/* Undoes the forward transform exactly, and overwrites the bins. */
void transform_inverse(struct transform *transform);
/* A copy of the bins for the caller to free, or NULL. */
double complex *transform_keep(const struct transform *transform);

static inline double bin_power(double complex bin)
{
    return creal(bin) * creal(bin) + cimag(bin) * cimag(bin);
}

/* A ratio of energies in dB. */
double db_from_power(double power);
