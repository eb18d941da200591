/* A few harmonics can follow the HRTF's phase only at low frequencies, and a plain fit loses the
 * treble. Above a crossover only the magnitude is fitted, taking the phase that the bin below was
 * given: magnitude least squares (Schörkhuber, Zaunschirm and Höldrich, 2018).
 */
#include "dsp/ambisonics/filters.h"

#include "dsp/ambisonics/grid.h"
#include "dsp/ambisonics/harmonics.h"
#include "dsp/hrtf/table.h"
#include "dsp/signal/convolver/convolver.h"
#include "dsp/signal/fft.h"
#include "dsp/signal/response.h"
#include "dsp/util/alloc.h"
#include "dsp/util/maths.h"

#define RINGS 10
#define POINTS GRID_POINTS(RINGS)

/* The most that a bin is raised to make up for what the fit has lost. */
#define MAX_MAKEUP 2.0
#define CAUSAL_ROUNDS 8

static const size_t crossover_hz[] = {[1] = 1000, [2] = 1400, [3] = 1900};

struct design {
    int channels;
    size_t crossover_bin;
    struct grid_point points[POINTS];
    float harmonics[MAX_HARMONICS][POINTS];
    float analysis[POINTS][MAX_HARMONICS];
    struct grid_spectra hrtf;
    float complex *fitted; /* [channels][2 ears][hrtf.size] */
    float *filters;        /* likewise */
};

static void analyse(const struct design *design, const float complex *values,
                    float complex coefficients[MAX_HARMONICS])
{
    float real[MAX_HARMONICS] = {0}, imaginary[MAX_HARMONICS] = {0};
    for (int point = 0; point < POINTS; point++) {
        for (int channel = 0; channel < MAX_HARMONICS; channel++) {
            real[channel] += design->analysis[point][channel] * crealf(values[point]);
            imaginary[channel] += design->analysis[point][channel] * cimagf(values[point]);
        }
    }
    for (int channel = 0; channel < MAX_HARMONICS; channel++)
        coefficients[channel] = real[channel] + imaginary[channel] * I;
}

static void synthesise(const struct design *design, const float complex *coefficients,
                       float complex *restrict values)
{
    memset(values, 0, POINTS * sizeof *values);
    for (int channel = 0; channel < design->channels; channel++) {
        for (int point = 0; point < POINTS; point++)
            values[point] += coefficients[channel] * design->harmonics[channel][point];
    }
}

static float complex unit_of(float complex value)
{
    return value * (1 / sqrtf(fft_power(value) + 1e-30F));
}

/* Gives each point the HRTF's magnitude, with the phase that it reached in the bin below. Turning
 * all by the HRTF's mean step in phase keeps the treble in time, and its resonances causal. */
static void continue_phase(const struct design *design, int ear, size_t bin,
                           const float complex *reached, float complex *wanted)
{
    const float complex *below = grid_spectra_at(&design->hrtf, ear, bin - 1);
    const float complex *here = grid_spectra_at(&design->hrtf, ear, bin);
    float complex step = 0;
    for (int point = 0; point < POINTS; point++)
        step += (float)design->points[point].weight * unit_of(here[point] * conjf(below[point]));
    for (int point = 0; point < POINTS; point++)
        wanted[point] = unit_of(reached[point] * step) * sqrtf(fft_power(here[point]));
}

static void fit_ear(struct design *design, int ear)
{
    const struct grid_spectra *hrtf = &design->hrtf;
    float complex wanted[POINTS], reached[POINTS], coefficients[MAX_HARMONICS];
    for (size_t bin = 0; bin < hrtf->bins; bin++) {
        if (bin <= design->crossover_bin)
            memcpy(wanted, grid_spectra_at(hrtf, ear, bin), sizeof wanted);
        else
            continue_phase(design, ear, bin, reached, wanted);
        analyse(design, wanted, coefficients);
        synthesise(design, coefficients, reached);

        double loss = grid_mean_power(wanted, design->points, POINTS) /
                      (grid_mean_power(reached, design->points, POINTS) + 1e-20);
        float gain = (float)fmin(sqrt(loss), MAX_MAKEUP);
        for (int channel = 0; channel < design->channels; channel++)
            design->fitted[(2 * channel + ear) * hrtf->size + bin] = coefficients[channel] * gain;
    }
}

/* Cutting off what comes before time 0 upsets the bass, and with it the time difference. So the
 * bass is put back and the filter cut again, until it holds both (alternating projections). */
static void make_causal(struct design *design, const float complex *fitted, float *filter)
{
    size_t size = design->hrtf.size, length = size / 2, fade = length / 4;
    memcpy(design->hrtf.fft->spectrum, fitted, design->hrtf.bins * sizeof *fitted);
    for (int round = 0; round < CAUSAL_ROUNDS; round++) {
        fft_inverse(design->hrtf.fft, design->hrtf.fft->spectrum, filter);
        response_scale(filter, length, 1.0 / (double)size);
        memset(filter + length, 0, (size - length) * sizeof *filter);
        fft_forward(design->hrtf.fft, filter, design->hrtf.fft->spectrum);
        memcpy(design->hrtf.fft->spectrum, fitted, design->crossover_bin * sizeof *fitted);
    }
    for (size_t left = 1; left <= fade; left++)
        filter[length - left] *= (float)left / (float)fade;
}

static struct convolver *make_convolver(struct design *design)
{
    size_t size = design->hrtf.size;
    const float *responses[2 * MAX_HARMONICS];
    for (int ear = 0; ear < 2; ear++)
        fit_ear(design, ear);
    for (int i = 0; i < 2 * design->channels; i++) {
        make_causal(design, design->fitted + i * size, design->filters + i * size);
        responses[i] = design->filters + i * size;
    }
    return convolver_new(design->channels, 2, responses, size / 2);
}

static void set_grid(struct design *design)
{
    grid_fill(design->points, RINGS);
    for (int i = 0; i < POINTS; i++) {
        const struct grid_point *point = &design->points[i];
        float values[MAX_HARMONICS];
        harmonics_at(values, point->direction);
        for (int channel = 0; channel < MAX_HARMONICS; channel++)
            design->harmonics[channel][i] = values[channel];
        harmonics_analysis_at(design->analysis[i], point->direction, point->weight);
    }
}

struct convolver *ambisonic_filters_new(const struct pinna_hrtf *hrtf, int order)
{
    struct design *design = calloc(1, sizeof *design);
    if (!design)
        return NULL;
    design->channels = harmonics_count(order);
    set_grid(design);

    struct convolver *convolver = NULL;
    if (grid_spectra_init(&design->hrtf, hrtf, design->points, POINTS) == 0) {
        size_t count = 2 * design->hrtf.size * design->channels;
        design->fitted = alloc_aligned(count, sizeof *design->fitted);
        design->filters = alloc_aligned(count, sizeof *design->filters);
        design->crossover_bin = crossover_hz[order] * design->hrtf.size / hrtf->table.rate;
    }
    if (design->fitted && design->filters)
        convolver = make_convolver(design);
    grid_spectra_clear(&design->hrtf);
    free(design->fitted);
    free(design->filters);
    free(design);
    return convolver;
}
