#include "dsp/hrtf/measured/spectra.h"

#include <errno.h>

#include "dsp/signal/fft.h"
#include "dsp/util/alloc.h"
#include "dsp/util/maths.h"

/* Above this share of a file's rate lies only its anti-aliasing filter. */
#define TRUSTED_SHARE 0.475

int spectra_init(struct spectra *spectra, const struct selection *selection, int bins, int rate)
{
    const struct sofa *sofa = selection->sofa;
    double bin_hz = rate / 2.0 / (bins - 1);
    int size = (int)next_power_of_two(max_int(2 * sofa->frames, (int)(sofa->rate / bin_hz)));
    *spectra = (struct spectra){
        .bins = bins,
        .bin_hz = bin_hz,
        .cross = alloc_aligned(bins, sizeof *spectra->cross),
        .selection = selection,
        .fft = fft_new(size),
        .size = size,
    };
    bool is_whole = spectra->cross && spectra->fft;
    for (int ear = 0; ear < HRTF_EARS; ear++) {
        spectra->power[ear] = calloc(bins, sizeof(float));
        spectra->measured[ear] = alloc_aligned(size / 2 + 1, sizeof(float complex));
        is_whole = is_whole && spectra->power[ear] && spectra->measured[ear];
    }
    return is_whole ? 0 : -ENOMEM;
}

void spectra_clear(struct spectra *spectra)
{
    for (int ear = 0; ear < HRTF_EARS; ear++) {
        free(spectra->power[ear]);
        free(spectra->measured[ear]);
    }
    free(spectra->cross);
    fft_free(spectra->fft);
}

/* Averages the measured bins under a triangle, which keeps a long response's fine ripple from
 * aliasing onto the wider bins. */
static void average(struct spectra *spectra, int bin, float centre, float reach)
{
    const float complex *left = spectra->measured[HRTF_LEFT],
                        *right = spectra->measured[HRTF_RIGHT];
    int last = min_int((int)(centre + reach), spectra->size / 2);
    float total = 0, left_power = 0, right_power = 0;
    float complex cross = 0;
    for (int i = centre < reach ? 0 : (int)(centre - reach) + 1; i <= last; i++) {
        float weight = reach - fabsf((float)i - centre);
        total += weight;
        left_power += weight * fft_power(left[i]);
        right_power += weight * fft_power(right[i]);
        cross += weight * left[i] * conjf(right[i]);
    }
    spectra->power[HRTF_LEFT][bin] = left_power / total;
    spectra->power[HRTF_RIGHT][bin] = right_power / total;
    spectra->cross[bin] = cross / total;
}

/* Data.Delay comes before the responses. */
static void delay_cross(struct spectra *spectra, const struct measurement *measurement)
{
    const struct sofa *sofa = spectra->selection->sofa;
    double lead_frames =
        sofa_delay_frames(sofa, measurement->row, HRTF_RIGHT, measurement->emitter) -
        sofa_delay_frames(sofa, measurement->row, HRTF_LEFT, measurement->emitter);
    double complex step = cexp(2 * M_PI * I * spectra->bin_hz * lead_frames / sofa->rate), turn = 1;
    for (int bin = 0; bin < spectra->bins && lead_frames != 0; bin++, turn *= step)
        spectra->cross[bin] *= (float complex)turn;
}

void spectra_take(struct spectra *spectra, const struct measurement *measurement)
{
    const struct sofa *sofa = spectra->selection->sofa;
    for (int ear = 0; ear < HRTF_EARS; ear++) {
        const float *response = sofa_response(sofa, measurement->row, ear, measurement->emitter);
        for (int i = 0; i < sofa->frames; i++)
            spectra->fft->signal[i] = response[i] * (float)spectra->selection->scale;
        fft_forward(spectra->fft, spectra->fft->signal, spectra->measured[ear]);
    }

    float stride = (float)(spectra->bin_hz * spectra->size / sofa->rate);
    int known = (int)fmin(TRUSTED_SHARE * sofa->rate / spectra->bin_hz + 1, spectra->bins);
    for (int bin = 0; bin < known; bin++)
        average(spectra, bin, (float)bin * stride, stride > 1 ? stride : 1);
    /* A cliff where the file ends would ring for longer than the filter lasts. */
    for (int bin = known; bin < spectra->bins; bin++) {
        spectra->cross[bin] = 0;
        for (int ear = 0; ear < HRTF_EARS; ear++)
            spectra->power[ear][bin] = spectra->power[ear][known - 1];
    }
    delay_cross(spectra, measurement);
}
