/* The delay between the ears is what the file's phase has beyond the filters' own, in the band
 * where it is heard. The correlation there can have rival peaks a period apart. Then a wider band,
 * whose peak is sharp but not quite where the lead is heard, chooses between them. */
#include "dsp/hrtf/measured/lead.h"

#include "dsp/signal/fft.h"
#include "dsp/util/alloc.h"
#include "dsp/util/maths.h"

#define HEARD_LOW_HZ 300
#define HEARD_HIGH_HZ 1500
#define WIDE_HIGH_HZ 5000
/* An eighth of the shortest period in the heard band. */
#define MAX_STEP_SECONDS (1.0 / (8 * HEARD_HIGH_HZ))
#define NEWTON_STEPS 6
/* Of the highest peak's height. */
#define RIVAL_SHARE 0.5

struct peak {
    double seconds, height;
};

/* The peak of the correlation in the heard band that lies uphill from `seconds`. */
static struct peak climb(const float complex *cross, double bin_hz, double seconds)
{
    int first = (int)lround(HEARD_LOW_HZ / bin_hz), last = (int)lround(HEARD_HIGH_HZ / bin_hz);
    double radians_per_bin = 2 * M_PI * bin_hz, height = 0;
    for (int i = 0; i < NEWTON_STEPS; i++) {
        float angle = (float)(-radians_per_bin * seconds);
        float complex step = cexpf(I * angle), turn = cexpf(I * angle * (float)first);
        double slope = 0, bend = 0;
        height = 0;
        for (int bin = first; bin <= last; bin++, turn *= step) {
            float complex term = cross[bin] * turn;
            double frequency = radians_per_bin * bin;
            height += crealf(term);
            slope += frequency * cimagf(term);
            bend += frequency * frequency * crealf(term);
        }
        seconds += clamp(slope / fmax(bend, 1e-30), -MAX_STEP_SECONDS, MAX_STEP_SECONDS);
    }
    return (struct peak){seconds, height};
}

/* Where the correlation up to `high_hz` is highest, to the nearest frame. Half whitening keeps one
 * resonance from deciding alone. */
static double search(const struct spectra *spectra, double high_hz, float complex *spectrum,
                     const struct fft *fft, float *signal)
{
    int size = 2 * (spectra->bins - 1), first = (int)(HEARD_LOW_HZ / spectra->bin_hz);
    double rate = spectra->bin_hz * size;
    memset(spectrum, 0, spectra->bins * sizeof *spectrum);
    for (int bin = first; bin < spectra->bins && bin * spectra->bin_hz < high_hz; bin++)
        spectrum[bin] =
            spectra->cross[bin] / (sqrtf(sqrtf(fft_power(spectra->cross[bin]))) + 1e-20F);
    fft_inverse(fft, spectrum, signal);

    int best = 0, reach = (int)(HRTF_MAX_DELAY_SECONDS * rate);
    for (int lag = -reach; lag <= reach; lag++)
        if (signal[lag & (size - 1)] > signal[best & (size - 1)])
            best = lag;
    return -best / rate;
}

void lead_find(struct measurement *measurement, struct spectra *spectra,
               float complex *filter[HRTF_EARS], const struct fft *fft, float *signal)
{
    float complex *cross = spectra->cross, *of_filters = filter[HRTF_LEFT];
    double bin_hz = spectra->bin_hz;
    for (int bin = 0; bin < spectra->bins && bin * bin_hz < WIDE_HIGH_HZ; bin++) {
        of_filters[bin] *= conjf(filter[HRTF_RIGHT][bin]);
        cross[bin] *= conjf(of_filters[bin]) / (sqrtf(fft_power(of_filters[bin])) + 1e-20F);
    }
    measurement->filter_lead_seconds = climb(of_filters, bin_hz, 0).seconds;

    struct peak heard =
        climb(cross, bin_hz, search(spectra, HEARD_HIGH_HZ, of_filters, fft, signal));
    struct peak wide = climb(cross, bin_hz, search(spectra, WIDE_HIGH_HZ, of_filters, fft, signal));
    struct peak chosen = wide.height > RIVAL_SHARE * heard.height ? wide : heard;
    measurement->lead_seconds = measurement->filter_lead_seconds + chosen.seconds;
}
