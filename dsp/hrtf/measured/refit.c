/* Levenberg-Marquardt on the bands' levels, over the amounts of a few slow cosines to add. */
#include "dsp/hrtf/measured/refit.h"

#include "dsp/hrtf/set.h"
#include "dsp/util/alloc.h"
#include "dsp/util/maths.h"
#include "dsp/util/solve.h"

#define COSINES 12
/* A band is centred on each of the lowest bins, and the widest reaches this many more. */
#define BANDS 64
#define BINS (BANDS + 12)
#define ROUNDS 4
#define DAMPING 0.03
/* Few measurements mean much below this, but the bass must not run away. */
#define BASS_HZ 180
#define BASS_WEIGHT 0.05

struct band {
    int first, end;
    float share[BINS];
    double weight;
};

struct refit {
    int taps;
    float cosines[COSINES][HRTF_MAX_TAPS];
    float complex spectra[BINS][COSINES];
    struct band bands[BANDS];
};

/* One filter on its way. */
struct fit {
    float complex spectrum[BINS];
    double amounts[COSINES];
    double power[BANDS], error[BANDS]; /* the error is weighted, in nepers of power */
    double cost;
};

/* A triangle one equivalent rectangular bandwidth wide (Glasberg and Moore). */
static void shape_band(struct band *band, int centre, double bin_hz)
{
    double reach = fmax(24.7 * (1 + 0.00437 * centre * bin_hz) / bin_hz, 1);
    band->first = max_int(centre - (int)reach, 0);
    band->end = min_int(centre + (int)reach + 1, BINS);
    for (int bin = band->first; bin < band->end; bin++)
        band->share[bin] = (float)(reach - abs(bin - centre));
    band->weight = (centre * bin_hz < BASS_HZ ? BASS_WEIGHT : 1) / sqrt(reach);
}

struct refit *refit_new(const struct fft *fft, int taps, double bin_hz)
{
    struct refit *refit = calloc(1, sizeof *refit);
    size_t size = DESIGN_OVERSAMPLING * (size_t)taps;
    float *signal = alloc_aligned(size, sizeof *signal);
    float complex *spectrum = alloc_aligned(size / 2 + 1, sizeof *spectrum);
    if (refit && signal && spectrum) {
        refit->taps = taps;
        for (int k = 0; k < COSINES; k++) {
            /* Each ends at 0, as the filter does. */
            for (int tap = 0; tap < taps; tap++)
                signal[tap] = refit->cosines[k][tap] =
                    (float)(cos(M_PI * (tap + 0.5) * (k + 0.5) / taps) / taps);
            fft_forward(fft, signal, spectrum);
            for (int bin = 0; bin < BINS; bin++)
                refit->spectra[bin][k] = spectrum[bin];
        }
        for (int i = 0; i < BANDS; i++)
            shape_band(&refit->bands[i], i, bin_hz);
    } else {
        free(refit);
        refit = NULL;
    }
    free(signal);
    free(spectrum);
    return refit;
}

static void sum_bands(const struct refit *refit, const float *power, double sums[BANDS])
{
    for (int i = 0; i < BANDS; i++) {
        const struct band *band = &refit->bands[i];
        sums[i] = 1e-20;
        for (int bin = band->first; bin < band->end; bin++)
            sums[i] += band->share[bin] * power[bin];
    }
}

static void assess(const struct refit *refit, struct fit *fit, const double wanted[BANDS])
{
    float power[BINS];
    for (int bin = 0; bin < BINS; bin++)
        power[bin] = fft_power(fit->spectrum[bin]);
    sum_bands(refit, power, fit->power);
    fit->cost = 0;
    for (int i = 0; i < BANDS; i++) {
        fit->error[i] = refit->bands[i].weight * log(wanted[i] / fit->power[i]);
        fit->cost += fit->error[i] * fit->error[i];
    }
}

/* The normal equations, with their right side as the last column. */
static void linearize(const struct refit *refit, const struct fit *fit,
                      double equations[COSINES][COSINES + 1])
{
    float bin_slopes[BINS][COSINES];
    for (int bin = 0; bin < BINS; bin++)
        for (int k = 0; k < COSINES; k++)
            bin_slopes[bin][k] = 2 * (crealf(fit->spectrum[bin]) * crealf(refit->spectra[bin][k]) +
                                      cimagf(fit->spectrum[bin]) * cimagf(refit->spectra[bin][k]));
    for (int i = 0; i < BANDS; i++) {
        const struct band *band = &refit->bands[i];
        float slopes[COSINES] = {0};
        for (int bin = band->first; bin < band->end; bin++)
            hrtf_add_scaled(slopes, bin_slopes[bin], COSINES, band->share[bin]);
        double row[COSINES + 1] = {[COSINES] = fit->error[i]};
        for (int k = 0; k < COSINES; k++)
            row[k] = slopes[k] * (band->weight / fit->power[i]);
        for (int k = 0; k < COSINES; k++)
            for (int column = 0; column <= COSINES; column++)
                equations[k][column] += row[k] * row[column];
    }
}

/* Damping makes the matrix positive definite. */
static void solve(double equations[COSINES][COSINES + 1], double damping, double step[COSINES])
{
    double trace = 0;
    for (int k = 0; k < COSINES; k++)
        trace += equations[k][k];
    for (int k = 0; k < COSINES; k++)
        equations[k][k] += damping * trace / COSINES;
    solve_in_place(equations, COSINES);
    for (int k = 0; k < COSINES; k++)
        step[k] = equations[k][COSINES];
}

void refit_filter(const struct refit *refit, const float *wanted_power,
                  const float complex *spectrum, float *response)
{
    double wanted[BANDS], damping = DAMPING;
    struct fit best = {0};
    sum_bands(refit, wanted_power, wanted);
    memcpy(best.spectrum, spectrum, sizeof best.spectrum);
    assess(refit, &best, wanted);

    for (int round = 0; round < ROUNDS; round++) {
        double equations[COSINES][COSINES + 1] = {0}, step[COSINES];
        linearize(refit, &best, equations);
        solve(equations, damping, step);
        struct fit next = best;
        for (int k = 0; k < COSINES; k++) {
            next.amounts[k] += step[k];
            for (int bin = 0; bin < BINS; bin++)
                next.spectrum[bin] += (float)step[k] * refit->spectra[bin][k];
        }
        assess(refit, &next, wanted);
        if (next.cost < best.cost)
            best = next;
        else
            damping *= 10;
    }
    for (int k = 0; k < COSINES; k++)
        hrtf_add_scaled(response, refit->cosines[k], refit->taps, (float)best.amounts[k]);
}
