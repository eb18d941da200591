/* Measurements of headphones in SOFA, as in the convention SimpleHeadphoneIR. */
#include <errno.h>

#include <pinna/hrtf.h>

#include "dsp/hrtf/sofa/sofa.h"
#include "dsp/signal/fft.h"
#include "dsp/util/alloc.h"
#include "dsp/util/maths.h"

/* The transform is this many times the response's length, so that the cepstrum does not wrap. */
#define OVERSIZE 4
#define MIN_TRANSFORM 16384

/* Seatings differ in delay, so it is their magnitudes that are averaged. */
static void average(float *taps, size_t frames, const struct sofa *sofa, int ear,
                    const struct fft *fft, size_t size, float complex *mean)
{
    size_t bins = size / 2 + 1;
    memset(mean, 0, bins * sizeof *mean);
    memset(fft->signal, 0, size * sizeof *fft->signal);
    for (int i = 0; i < sofa->measurements; i++) {
        memcpy(fft->signal, sofa_response(sofa, i, ear, ear % sofa->emitters),
               (size_t)sofa->frames * sizeof *fft->signal);
        fft_forward(fft, fft->signal, fft->spectrum);
        for (size_t bin = 0; bin < bins; bin++)
            mean[bin] += cabsf(fft->spectrum[bin]) / (float)sofa->measurements;
    }
    fft_minimum_phase(fft, mean, fft->signal);
    fft_inverse(fft, mean, fft->signal);
    for (size_t i = 0; i < frames; i++)
        taps[i] = fft->signal[i] / (float)size;
}

static int average_ears(struct pinna_audio *response, const struct sofa *sofa,
                        struct pinna_error *error)
{
    if (!strcasestr(sofa_attribute(sofa, SOFA_CONVENTION), "headphone") && sofa->source.rows > 1)
        return pinna_fail(error, -EINVAL, "is not of headphones: its sound comes from many places");
    if (sofa->receivers > 2)
        return pinna_fail(error, -EINVAL, "is not of headphones: it has %d receivers",
                          sofa->receivers);
    size_t size = next_power_of_two((size_t)max_int(OVERSIZE * sofa->frames, MIN_TRANSFORM));
    struct fft *fft = fft_new(size);
    float complex *mean = alloc_aligned(size / 2 + 1, sizeof *mean);
    bool has_memory = fft && mean;
    size_t frames = (size_t)max_int(sofa->frames, MIN_TRANSFORM / OVERSIZE);
    int result = has_memory ? pinna_audio_init(response, sofa->receivers, frames,
                                               (int)lround(sofa->rate), error)
                            : pinna_fail(error, -ENOMEM, "out of memory");
    for (int ear = 0; ear < sofa->receivers && has_memory && result == 0; ear++)
        average(pinna_audio_channel(response, ear), frames, sofa, ear, fft, size, mean);
    fft_free(fft);
    free(mean);
    return result;
}

int pinna_headphones_read(struct pinna_audio *response, const char *path, struct pinna_error *error)
{
    struct sofa *sofa;
    *response = (struct pinna_audio){0};
    int result = sofa_read(&sofa, path, error);
    if (result < 0)
        return result;
    result = average_ears(response, sofa, error);
    sofa_free(sofa);
    return result < 0 ? pinna_fail_within(error, result, "%s", path) : 0;
}
