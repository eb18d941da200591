#include "dsp/signal/taps.h"

#include <errno.h>

#include "dsp/signal/convolver/convolver.h"
#include "dsp/signal/fft.h"
#include "dsp/util/alloc.h"
#include "dsp/util/maths.h"

#define SHORTEST_SECONDS 0.08
#define LONGEST_SECONDS 2.0
#define TOLERANCE_DB 0.1
/* The transform is this many times the filter's length, so that the cepstrum does not wrap. */
#define OVERSIZE 4

/* The resampling kernel, in samples and shares of the lower of the two rates. */
#define KERNEL_SAMPLES 64
#define KERNEL_STEPS 512
#define KERNEL_EDGE_WIDTH 0.02

/* Leaves the taps in the signal, and returns how far they miss the curve where it can be heard. */
static double fit_curve(struct fft *fft, float *gains_db, int rate)
{
    size_t bins = fft->size / 2 + 1;
    size_t length = fft->size / OVERSIZE;
    float highest_db = -INFINITY;
    for (size_t bin = 0; bin < bins; bin++)
        highest_db = fmaxf(highest_db, gains_db[bin]);
    for (size_t bin = 0; bin < bins; bin++)
        fft->spectrum[bin] = (float)gain_from_db(gains_db[bin] - highest_db);
    fft_minimum_phase(fft, fft->spectrum, fft->signal);
    fft_inverse(fft, fft->spectrum, fft->signal);
    for (size_t i = 0; i < fft->size; i++) {
        double fade = clamp(4 * (1 - (double)i / (double)length), 0, 1);
        fft->signal[i] *= (float)(fade * fade * (3 - 2 * fade) / (double)fft->size);
    }

    fft_forward(fft, fft->signal, fft->spectrum);
    double worst_db = 0;
    for (size_t bin = 20 * fft->size / (size_t)rate; bin < bins; bin++) {
        double wanted_db = gains_db[bin] - highest_db;
        if (wanted_db > -60)
            worst_db = fmax(worst_db, fabs(db_from_gain(cabsf(fft->spectrum[bin])) - wanted_db));
    }
    float gain = (float)gain_from_db(fmin(highest_db, 300));
    for (size_t i = 0; i < length; i++)
        fft->signal[i] *= gain;
    return worst_db;
}

/* Returns 1 if the taps are close enough. */
static int try_length(struct pinna_audio *taps, taps_curve *curve, const void *context)
{
    size_t size = OVERSIZE * taps->frames;
    float *gains_db = calloc(size / 2 + 1, sizeof *gains_db);
    struct fft *fft = gains_db ? fft_new(size) : NULL;
    if (!fft) {
        free(gains_db);
        return -ENOMEM;
    }
    for (size_t bin = 0; bin <= size / 2; bin++)
        gains_db[bin] = (float)curve(context, (double)bin * taps->rate / (double)size);
    double worst_db = fit_curve(fft, gains_db, taps->rate);
    memcpy(taps->samples, fft->signal, taps->frames * sizeof(float));
    fft_free(fft);
    free(gains_db);
    return worst_db < TOLERANCE_DB;
}

int taps_from_curve(struct pinna_audio *taps, taps_curve *curve, const void *context, int rate,
                    struct pinna_error *error)
{
    /* Shorter trials have bins too far apart to see a narrow band in the bass. */
    for (size_t length = next_power_of_two((size_t)(SHORTEST_SECONDS * rate));; length *= 2) {
        int result = pinna_audio_init(taps, 1, length, rate, error);
        if (result < 0)
            return result;
        result = try_length(taps, curve, context);
        if (result > 0 || (result == 0 && (double)length > LONGEST_SECONDS * rate))
            return 0;
        pinna_audio_clear(taps);
        if (result < 0)
            return pinna_fail(error, result, "out of memory");
    }
}

/* Leaves a low-pass of KERNEL_SAMPLES in the signal: causal, or else symmetrical. */
static void make_kernel(struct fft *fft, bool causal)
{
    double samples = (double)fft->size / KERNEL_STEPS;
    for (size_t bin = 0; bin <= fft->size / 2; bin++) {
        double frequency = (double)bin / samples;
        double gain = erfc((frequency - 0.5) / KERNEL_EDGE_WIDTH / M_SQRT2) / 2;
        /* A deeper stop band would only delay the causal kernel more. */
        fft->spectrum[bin] = causal ? (float)(gain + 1e-4 / (1 + frequency * frequency))
                                    : gain * cexp(-M_PI * I * frequency * KERNEL_SAMPLES);
    }
    if (causal)
        fft_minimum_phase(fft, fft->spectrum, fft->signal);
    fft_inverse(fft, fft->spectrum, fft->signal);
    for (size_t i = 0; i < fft->size; i++)
        fft->signal[i] /= (float)samples;
}

/* Whether the taps after the first leave room for a symmetrical kernel's pre-ringing. */
static bool starts_quietly(const float *in, size_t frames, double room_frames)
{
    double early = 0;
    double all = 0;
    for (size_t i = 0; i < frames; i++) {
        all += (double)in[i] * in[i];
        if (i > 0 && (double)i < room_frames)
            early += (double)in[i] * in[i];
    }
    return early <= 1e-9 * all;
}

/* An ordinary resampler rings before each tap. Where that would be before time zero, cutting it off
 * spoils the response and keeping it is latency, so a minimum-phase kernel takes its place. */
int taps_resample(struct pinna_audio *taps, const struct pinna_audio *response, int channel,
                  int rate, struct pinna_error *error)
{
    *taps = (struct pinna_audio){0};
    if (response->rate < 1000 || response->rate > 1536000)
        return pinna_fail(error, -ERANGE, "its sample rate is outside the limit of 1 to 1536 kHz");
    const float *in = pinna_audio_channel(response, channel);
    double ratio = (double)rate / response->rate;
    double stretch = fmax(ratio, 1); /* output frames in one sample of the kernel */
    double span = rate == response->rate ? 0 : KERNEL_SAMPLES * stretch;
    size_t frames = (size_t)ceil((double)response->frames * ratio + span);
    int result = pinna_audio_init(taps, 1, frames, rate, error);
    if (result < 0)
        return result;
    if (rate == response->rate) {
        memcpy(taps->samples, in, frames * sizeof *in);
        return 0;
    }

    struct fft *kernel = fft_new(2 * OVERSIZE * KERNEL_SAMPLES * KERNEL_STEPS);
    if (!kernel) {
        pinna_audio_clear(taps);
        return pinna_fail(error, -ENOMEM, "out of memory");
    }
    bool causal = !starts_quietly(in, response->frames, span / 2 / ratio);
    make_kernel(kernel, causal);
    taps->samples[0] = causal ? 0 : in[0];
    for (size_t i = !causal; i < response->frames; i++) {
        double start = (double)i * ratio - (causal ? 0 : span / 2);
        double tap = in[i] / stretch;
        for (size_t out = (size_t)ceil(fmax(start, 0)); tap != 0 && (double)out < start + span;
             out++) {
            double step = ((double)out - start) * (KERNEL_STEPS / stretch);
            const float *near = kernel->signal + (int)step;
            taps->samples[out] +=
                (float)(tap * (near[0] + (step - (int)step) * (near[1] - near[0])));
        }
    }
    fft_free(kernel);
    return 0;
}

int taps_lengthen(struct pinna_audio *taps, size_t frames, int rate, struct pinna_error *error)
{
    if (frames <= taps->frames)
        return 0;
    struct pinna_audio longer;
    int result = pinna_audio_init(&longer, 1, frames, rate, error);
    if (result < 0)
        return result;
    if (taps->frames > 0)
        memcpy(longer.samples, taps->samples, taps->frames * sizeof(float));
    pinna_audio_clear(taps);
    *taps = longer;
    return 0;
}

int taps_add(struct pinna_audio *taps, const struct pinna_audio *other, double gain,
             struct pinna_error *error)
{
    int result = gain == 0 ? 0 : taps_lengthen(taps, other->frames, other->rate, error);
    for (size_t i = 0; result == 0 && gain != 0 && i < other->frames; i++)
        taps->samples[i] += (float)(gain * other->samples[i]);
    return result;
}

int taps_convolve(struct pinna_audio *taps, const struct pinna_audio *other,
                  struct pinna_error *error)
{
    struct pinna_audio sum;
    size_t frames = taps->frames + other->frames - 1;
    int result = pinna_audio_init(&sum, 1, frames, taps->rate, error);
    if (result < 0)
        return result;
    const float *in = taps->samples, *silence = NULL, *response = other->samples;
    struct convolver *convolver = convolver_new(1, 1, &response, other->frames);
    if (!convolver) {
        pinna_audio_clear(&sum);
        return pinna_fail(error, -ENOMEM, "out of memory");
    }
    float *tail = sum.samples + taps->frames;
    convolver_process(convolver, &in, &sum.samples, (int)taps->frames);
    convolver_process(convolver, &silence, &tail, (int)other->frames - 1);
    convolver_free(convolver);
    pinna_audio_clear(taps);
    *taps = sum;
    return 0;
}

double taps_noise_gain_db(const struct pinna_audio *taps, int channel)
{
    const float *samples = pinna_audio_channel(taps, channel);
    double energy = 0;
    for (size_t i = 0; i < taps->frames; i++)
        energy += (double)samples[i] * samples[i];
    return 10 * log10(energy);
}

double taps_gain_db(const struct pinna_audio *taps, double frequency_hz)
{
    double complex delay = cexp(-2 * M_PI * I * frequency_hz / taps->rate);
    double complex sum = 0;
    for (size_t i = taps->frames; i-- > 0;)
        sum = sum * delay + taps->samples[i];
    return db_from_gain(cabs(sum));
}
