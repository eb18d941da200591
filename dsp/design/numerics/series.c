#include "dsp/design/numerics/series.h"

#include <errno.h>

#include "dsp/util/alloc.h"
#include "dsp/util/maths.h"

int series_init(struct series *series, size_t length)
{
    double *samples = calloc(length + 1, sizeof *samples);
    *series = (struct series){samples, samples ? length : 0};
    return samples ? 0 : -ENOMEM;
}

void series_clear(struct series *series)
{
    free(series->samples);
    *series = (struct series){0};
}

int series_cut(struct series *cut, const struct series *source, long start, size_t length)
{
    if (series_init(cut, length) < 0)
        return -ENOMEM;
    for (long i = start < 0 ? -start : 0; i < (long)length && start + i < (long)source->length; i++)
        cut->samples[i] = source->samples[start + i];
    return 0;
}

int series_from_audio(struct series *series, const struct pinna_audio *audio, int channel,
                      size_t max_length)
{
    if (series_init(series, audio->frames < max_length ? audio->frames : max_length) < 0)
        return -ENOMEM;
    for (size_t i = 0; i < series->length; i++)
        series->samples[i] = pinna_audio_channel(audio, channel)[i];
    return 0;
}

static int multiply_spectra(struct series *out, const struct series *a, const struct series *b,
                            size_t size, size_t length, bool conjugate)
{
    struct transform transform;
    *out = (struct series){0};
    if (transform_init(&transform, size) < 0)
        return -ENOMEM;
    transform_forward(&transform, b->samples, b->length);
    double complex *other = transform_keep(&transform);
    int result = -ENOMEM;
    if (other) {
        if (a != b)
            transform_forward(&transform, a->samples, a->length);
        for (size_t bin = 0; bin < transform.bin_count; bin++)
            transform.bins[bin] *= conjugate ? conj(other[bin]) : other[bin];
        transform_inverse(&transform);
        result = series_cut(out, &(struct series){transform.time, transform.size}, 0, length);
    }
    free(other);
    transform_clear(&transform);
    return result;
}

int series_convolve(struct series *out, const struct series *a, const struct series *b)
{
    size_t length = a->length + b->length - 1;
    return multiply_spectra(out, a, b, length, length, false);
}

int series_correlate(struct series *out, const struct series *a, const struct series *b,
                     size_t lags)
{
    size_t size = b->length + lags > a->length ? b->length + lags : a->length;
    return multiply_spectra(out, a, b, size, lags, true);
}

double series_dot(const double *a, const double *b, size_t length)
{
    /* Separate sums, so that the compiler may use vectors. */
    double sums[4] = {0};
    size_t whole = length - length % 4;
    for (size_t i = 0; i < whole; i += 4)
        for (size_t lane = 0; lane < 4; lane++)
            sums[lane] += a[i + lane] * b[i + lane];
    for (size_t i = whole; i < length; i++)
        sums[0] += a[i] * b[i];
    return sums[0] + sums[1] + sums[2] + sums[3];
}

double series_energy(const struct series *series)
{
    return series_dot(series->samples, series->samples, series->length);
}

double series_sum(const struct series *series)
{
    double sum = 0;
    for (size_t i = 0; i < series->length; i++)
        sum += series->samples[i];
    return sum;
}

static int compare_doubles(const void *first, const void *second)
{
    double difference = *(const double *)first - *(const double *)second;
    return (difference > 0) - (difference < 0);
}

double series_quantile(struct series *series, double share)
{
    qsort(series->samples, series->length, sizeof *series->samples, compare_doubles);
    return series->samples[(size_t)(share * (double)series->length)];
}

size_t series_peak(const struct series *series)
{
    size_t peak = 0;
    for (size_t i = 1; i < series->length; i++)
        if (fabs(series->samples[i]) > fabs(series->samples[peak]))
            peak = i;
    return peak;
}

int transform_init(struct transform *transform, size_t least_size)
{
    size_t eighth = next_power_of_two(least_size < 16 ? 16 : least_size) / 8;
    size_t size = eighth * (5 * eighth >= least_size ? 5 : 6 * eighth >= least_size ? 6 : 8);
    *transform = (struct transform){.size = size, .bin_count = size / 2 + 1};
    transform->time = alloc_aligned(size, sizeof *transform->time);
    transform->bins = alloc_aligned(transform->bin_count, sizeof *transform->bins);
    if (!transform->time || !transform->bins) {
        transform_clear(transform);
        return -ENOMEM;
    }
    transform->plans = plans_make(PLANS_REAL_DOUBLE, size, transform->time, transform->bins);
    return 0;
}

void transform_clear(struct transform *transform)
{
    plans_destroy(transform->plans);
    free(transform->time);
    free(transform->bins);
    *transform = (struct transform){0};
}

void transform_forward(struct transform *transform, const double *samples, size_t length)
{
    memmove(transform->time, samples, length * sizeof *samples);
    memset(transform->time + length, 0, (transform->size - length) * sizeof *samples);
    fftw_execute(transform->plans.forward);
}

void transform_inverse(struct transform *transform)
{
    fftw_execute(transform->plans.inverse);
    double scale = 1 / (double)transform->size;
    for (size_t i = 0; i < transform->size; i++)
        transform->time[i] *= scale;
}

double complex *transform_keep(const struct transform *transform)
{
    size_t bytes = transform->bin_count * sizeof *transform->bins;
    double complex *copy = malloc(bytes);
    return copy ? memcpy(copy, transform->bins, bytes) : NULL;
}

double db_from_power(double power)
{
    return db_from_gain(sqrt(fmax(power, 0)));
}
