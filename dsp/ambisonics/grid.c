#include "dsp/ambisonics/grid.h"

#include <errno.h>

#include "dsp/hrtf/table.h"
#include "dsp/signal/fft.h"
#include "dsp/util/alloc.h"
#include "dsp/voice/voice.h"

#define NEWTON_STEPS 6

/* Legendre's polynomial by Bonnet's recursion. */
static double legendre(int degree, double x, double *derivative)
{
    double lower = 1, value = x;
    for (int n = 2; n <= degree; n++) {
        double higher = ((2 * n - 1) * x * value - (n - 1) * lower) / n;
        lower = value;
        value = higher;
    }
    *derivative = degree * (x * value - lower) / (x * x - 1);
    return value;
}

void grid_fill(struct grid_point *points, int rings)
{
    for (int ring = 0; ring < rings; ring++) {
        double z = cos(M_PI * (ring + 0.75) / (rings + 0.5)), derivative = 1;
        for (int step = 0; step < NEWTON_STEPS; step++) {
            double value = legendre(rings, z, &derivative);
            z -= value / derivative;
        }
        double radius = sqrt(1 - z * z);
        double weight = 1 / (pow(radius * derivative, 2) * 2 * rings);
        for (int i = 0; i < 2 * rings; i++) {
            double azimuth = M_PI * i / rings;
            *points++ =
                (struct grid_point){{radius * cos(azimuth), radius * sin(azimuth), z}, weight};
        }
    }
}

static void store_delayed(struct grid_spectra *spectra, int ear, int point,
                          const float complex *spectrum, double delay_frames)
{
    double complex turn = cexp(-2 * M_PI * I * delay_frames / (double)spectra->size), phase = 1;
    for (size_t bin = 0; bin < spectra->bins; bin++) {
        grid_spectra_at(spectra, ear, bin)[point] = spectrum[bin] * (float complex)phase;
        phase *= turn;
    }
}

int grid_spectra_init(struct grid_spectra *spectra, const struct pinna_hrtf *hrtf,
                      const struct grid_point *points, int count)
{
    size_t size = 4 * (size_t)hrtf->table.taps, bins = size / 2 + 1;
    *spectra = (struct grid_spectra){
        .fft = fft_new(size),
        .size = size,
        .bins = bins,
        .count = count,
        .values = alloc_aligned(2 * bins * count, sizeof(float complex)),
    };
    float *ears = alloc_aligned(2 * size, sizeof *ears);
    int result = spectra->fft && spectra->values && ears ? 0 : -ENOMEM;

    for (int point = 0; point < count && result == 0; point++) {
        double delays[2];
        pinna_hrtf_response(hrtf, points[point].direction, ears, ears + size, delays);
        for (int ear = 0; ear < 2; ear++) {
            double delay = delays[ear] + voice_latency_frames(hrtf->table.rate);
            fft_forward(spectra->fft, ears + ear * size, spectra->fft->spectrum);
            store_delayed(spectra, ear, point, spectra->fft->spectrum, delay);
        }
    }
    free(ears);
    return result;
}

void grid_spectra_clear(struct grid_spectra *spectra)
{
    fft_free(spectra->fft);
    free(spectra->values);
}

double grid_mean_power(const float complex *values, const struct grid_point *points, int count)
{
    double power = 0;
    for (int i = 0; i < count; i++)
        power += points[i].weight * fft_power(values[i]);
    return power;
}
