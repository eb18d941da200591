/* Directions all round, for averages over the sphere, and an HRTF's spectra at them. */
#pragma once

#include <complex.h>

#include <pinna/hrtf.h>

#define GRID_POINTS(rings) (2 * (rings) * (rings))

struct grid_point {
    struct pinna_vec direction;
    double weight; /* all sum to 1 */
};

/* A Gauss-Legendre grid, whose weighted sum is exact for polynomials below degree 2 * rings. */
void grid_fill(struct grid_point *points, int rings);

/* What voices from those directions sound like, with their delays and latency. */
struct grid_spectra {
    struct fft *fft;
    size_t size, bins;
    int count;
    float complex *values; /* [2 ears][bins][count] */
};

/* Returns 0, or -ENOMEM. Clear the spectra either way. */
int grid_spectra_init(struct grid_spectra *spectra, const struct pinna_hrtf *hrtf,
                      const struct grid_point *points, int count);
void grid_spectra_clear(struct grid_spectra *spectra);

static inline float complex *grid_spectra_at(const struct grid_spectra *spectra, int ear,
                                             size_t bin)
{
    return spectra->values + (ear * spectra->bins + bin) * spectra->count;
}

/* The power of one value for each point, averaged over the sphere. */
double grid_mean_power(const float complex *values, const struct grid_point *points, int count);
