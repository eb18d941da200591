#include "dsp/hrtf/diffuse.h"

#include <errno.h>

#include "dsp/signal/fft.h"
#include "dsp/util/alloc.h"
#include "dsp/util/maths.h"

#define GOLDEN_ANGLE 137.50776405003785
/* A probe this far from every entry lies in a hole. */
#define HOLE_DEGREES 15
#define SMOOTHING_OCTAVES (1.0 / 6)
#define HIGHEST_HZ 18000
/* Against the mean from 500 Hz to 8 kHz, so that a hole in the spectrum does not become noise. */
#define MAX_BOOST_DB 24
#define MIDDLE_LOW_HZ 500
#define MIDDLE_HIGH_HZ 8000

static int compare_ints(const void *a, const void *b)
{
    return *(const int *)a - *(const int *)b;
}

int diffuse_pick_entries(const struct hrtf_set *set, int entries[DIFFUSE_PROBES])
{
    int count = 0;
    for (int i = 0; i < DIFFUSE_PROBES; i++) {
        double height = (2.0 * i + 1) / DIFFUSE_PROBES - 1;
        struct pinna_vec probe = pinna_vec_from_polar(
            (struct pinna_polar){GOLDEN_ANGLE * i, pinna_degrees(asin(height)), 1});
        double closest = cos(pinna_radians(HOLE_DEGREES));
        int nearest = -1;
        for (int entry = 0; entry < set->count; entry++) {
            double closeness = pinna_vec_dot(probe, set->directions[entry]);
            nearest = closeness > closest ? entry : nearest;
            closest = closeness > closest ? closeness : closest;
        }
        if (nearest >= 0)
            entries[count++] = nearest;
    }
    qsort(entries, count, sizeof *entries, compare_ints);
    return count;
}

static double mean_of_bins(const float *power, int first, int last)
{
    double sum = 0;
    for (int bin = first; bin <= last; bin++)
        sum += power[bin];
    return sum / (last - first + 1);
}

int diffuse_invert(float *power, int bins, int rate)
{
    float *gain = calloc(bins, sizeof *gain);
    if (!gain)
        return -ENOMEM;
    double bin_hz = rate / 2.0 / (bins - 1);
    int top = min_int((int)(HIGHEST_HZ / bin_hz), bins - 1);
    double middle = mean_of_bins(power, min_int((int)(MIDDLE_LOW_HZ / bin_hz), top),
                                 min_int((int)(MIDDLE_HIGH_HZ / bin_hz), top));
    double floor = fmax(middle * gain_from_db(-2 * MAX_BOOST_DB), 1e-20);
    for (int bin = 0; bin < bins; bin++) {
        int centre = min_int(bin, top);
        int reach = (int)lround(centre * (exp2(SMOOTHING_OCTAVES / 2) - 1));
        double mean = mean_of_bins(power, centre - reach, min_int(centre + reach, bins - 1));
        gain[bin] = (float)(1 / fmax(mean, floor));
    }
    memcpy(power, gain, bins * sizeof *gain);
    free(gain);
    return 0;
}

static void transform_response(const struct fft *fft, const float *response, int taps)
{
    memcpy(fft->signal, response, taps * sizeof *response);
    memset(fft->signal + taps, 0, (fft->size - taps) * sizeof *response);
    fft_forward(fft, fft->signal, fft->spectrum);
}

static int design_equalizer(const struct hrtf_set *set, const struct fft *fft, int bins,
                            float *power, float complex *equalizer)
{
    int entries[DIFFUSE_PROBES];
    int count = HRTF_EARS * diffuse_pick_entries(set, entries);
    for (int i = 0; i < count; i++) {
        const float *response = hrtf_set_response(set, entries[i / HRTF_EARS], i % HRTF_EARS);
        transform_response(fft, response, set->taps);
        for (int bin = 0; bin < bins; bin++)
            power[bin] += fft_power(fft->spectrum[bin]) / (float)count;
    }
    int result = diffuse_invert(power, bins, set->rate);
    for (int bin = 0; bin < bins; bin++)
        equalizer[bin] = sqrtf(power[bin]) / (float)fft->size;
    fft_minimum_phase(fft, equalizer, fft->signal);
    return result;
}

int diffuse_equalize(struct hrtf_set *set)
{
    struct fft *fft = fft_new(4 * (size_t)set->taps);
    int bins = 2 * set->taps + 1;
    float *power = calloc(bins, sizeof *power);
    float complex *equalizer = alloc_aligned(bins, sizeof *equalizer);
    int result =
        fft && power && equalizer ? design_equalizer(set, fft, bins, power, equalizer) : -ENOMEM;
    for (int i = 0; i < set->count * HRTF_EARS && result == 0; i++) {
        float *response = hrtf_set_response(set, i / HRTF_EARS, i % HRTF_EARS);
        transform_response(fft, response, set->taps);
        for (int bin = 0; bin < bins; bin++)
            fft->spectrum[bin] *= equalizer[bin];
        fft_inverse(fft, fft->spectrum, fft->signal);
        memcpy(response, fft->signal, set->taps * sizeof *response);
        hrtf_fade_tail(response, set->taps);
    }
    fft_free(fft);
    free(power);
    free(equalizer);
    return result;
}
