/* Transfer functions, as in SimpleFreeFieldHRTF, become impulse responses. */
#include <errno.h>
#include <stdlib.h>

#include "dsp/hrtf/sofa/internal.h"
#include "dsp/signal/fft.h"

/* Simulations often start a few steps above 0 Hz. */
#define MAX_MISSING_BINS 8
#define MAX_BINS (1 << 20)
/* Up to here, the phase between the ears is mostly the time between them. */
#define LEAD_HIGH_HZ 1500

/* The bin of the first frequency, or -1 unless all lie on the bins of a transform. */
static int find_first_bin(const float *frequencies, int count)
{
    double step = (frequencies[count - 1] - frequencies[0]) / (count - 1.0);
    double first = round(frequencies[0] / step);
    if (!(step > 0 && first >= 0 && first <= MAX_MISSING_BINS))
        return -1;
    for (int i = 0; i < count; i++)
        if (fabs(frequencies[i] / step - first - i) > 0.05)
            return -1;
    return (int)first;
}

static double complex value_at(const struct sofa *sofa, size_t index)
{
    return sofa->values[SOFA_REAL_PARTS][index] + sofa->values[SOFA_IMAGINARY_PARTS][index] * I;
}

/* Positive if the louder of a pair of ears is also the earlier, by the usual sign of phase. */
static double agreement(const struct sofa *sofa, size_t left, size_t count)
{
    const float *frequencies = sofa->values[SOFA_FREQUENCIES];
    double energies[2] = {0};
    double complex turn = 0, last = 0;
    for (size_t i = 0; i < count; i++) {
        double complex ears[2] = {value_at(sofa, left + i), value_at(sofa, left + count + i)};
        for (int ear = 0; ear < 2; ear++)
            energies[ear] += creal(ears[ear] * conj(ears[ear]));
        double complex between = ears[0] * conj(ears[1]);
        if (i < 2 || frequencies[i] <= LEAD_HIGH_HZ)
            turn += between * conj(last);
        last = between;
    }
    return energies[0] > 0 && energies[1] > 0 ? carg(turn) * log(energies[0] / energies[1]) : 0;
}

/* Simulations such as Mesh2HRTF's give a delay a rising phase. No attribute says so, and tools that
 * convert such a file may keep its ApplicationName, so the sound must tell. */
static bool has_opposite_phase(const struct sofa *sofa)
{
    const struct sofa_array *real = &sofa->contents.arrays[SOFA_REAL_PARTS];
    double sum = 0, size = 0;
    for (size_t row = 0; row < real->shape[0] && real->shape[1] == 2; row++) {
        double vote = agreement(sofa, 2 * row * real->shape[2], real->shape[2]);
        sum += vote;
        size += fabs(vote);
    }
    return sum < -size / 2 - 1e-3;
}

/* Phase is often taken from the head's centre, so the nearer ear's response starts before time 0,
 * at the far end of the transform. Turning it by a quarter puts it back in one piece. */
static void transform_all(struct sofa *sofa, int first_bin, int size, const struct fft *fft,
                          float complex *spectrum, float *signal)
{
    size_t count = sofa->contents.arrays[SOFA_FREQUENCIES].count;
    for (size_t row = 0; row < sofa->contents.arrays[SOFA_REAL_PARTS].count / count; row++) {
        for (size_t i = 0; i < count; i++) {
            double complex value = value_at(sofa, row * count + i);
            spectrum[first_bin + i] = sofa->is_conjugated ? conj(value) : value;
        }
        for (int bin = 0; bin < first_bin; bin++)
            spectrum[bin] = cabsf(spectrum[first_bin]);
        fft_inverse(fft, spectrum, signal);
        float *response = sofa->values[SOFA_RESPONSES] + row * size;
        for (int i = 0; i < size; i++) {
            float sample = signal[i] / (float)size;
            response[(i + size / 4) % size] = isfinite(sample) ? sample : 0;
        }
    }
}

int sofa_transform_to_responses(struct sofa *sofa, struct pinna_error *error)
{
    struct sofa_array *arrays = sofa->contents.arrays;
    const struct sofa_array *real = &arrays[SOFA_REAL_PARTS];
    uint64_t count = arrays[SOFA_FREQUENCIES].count;
    if (real->rank != 3 || real->count != arrays[SOFA_IMAGINARY_PARTS].count ||
        real->shape[2] != count || count <= MAX_MISSING_BINS || count > MAX_BINS)
        return pinna_fail(error, -EINVAL,
                          "its transfer functions are not by measurement, receiver and frequency");
    const float *frequencies = sofa->values[SOFA_FREQUENCIES];
    int first_bin = find_first_bin(frequencies, (int)count);
    if (first_bin < 0)
        return pinna_fail(error, -EINVAL, "its frequencies do not rise from 0 Hz in even steps");

    sofa->is_conjugated = has_opposite_phase(sofa);
    int size = 2 * (first_bin + (int)count - 1);
    arrays[SOFA_RESPONSES] = (struct sofa_array){
        real->count / count * size, {real->shape[0], real->shape[1], size}, real->rank};
    if (arrays[SOFA_RESPONSES].count > SOFA_MAX_VALUES)
        return pinna_fail(error, -EFBIG, "unpacks to more than the limit of 1 GiB");
    arrays[SOFA_RATE] = (struct sofa_array){.count = 1};
    sofa->values[SOFA_RATE][0] = 2 * frequencies[count - 1];
    free(sofa->values[SOFA_RESPONSES]);
    sofa->values[SOFA_RESPONSES] = calloc(arrays[SOFA_RESPONSES].count, sizeof(float));

    struct fft *fft = fft_new(size);
    bool has_memory = sofa->values[SOFA_RESPONSES] && fft;
    if (has_memory)
        transform_all(sofa, first_bin, size, fft, fft->spectrum, fft->signal);
    fft_free(fft);
    return has_memory ? 0 : pinna_fail(error, -ENOMEM, "out of memory");
}
