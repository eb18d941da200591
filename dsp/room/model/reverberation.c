/* The late reverberation of a box, as a response: noise that decays at a set rate in each band.
 *
 * Noise has no modes that could ring. But left to chance, the level of a band would wander enough
 * to put a short RT60 out by a tenth, so the noise is first evened out in time and frequency
 * (Griffin and Lim, 1984).
 */
#include <errno.h>

#include "dsp/room/model/model.h"
#include "dsp/signal/fft.h"
#include "dsp/signal/response.h"
#include "dsp/util/alloc.h"
#include "dsp/util/maths.h"

#define FRAME_SECONDS 0.005
#define OVERLAP 4
/* Passes of evening out, times the RT60: a long decay averages itself. */
#define EVENING_SECONDS 4.0
/* The response ends when it has fallen by 60 dB. */
#define LENGTH_IN_RT60 1.0
/* The ears' coherence in a diffuse field is that of two points this far apart in the open. */
#define EAR_SPACING_METRES 0.24

struct band {
    float magnitude, loss; /* now, and from one frame to the next */
    float own, other;      /* shares of each ear's noise */
};

struct synthesis {
    struct fft *fft;
    size_t size, bins;
    float *window;
    float complex *spectra[2];
    struct band *bands;
    struct pinna_audio noise, spare;
};

/* Air and soft surfaces halve the RT60 by 8 kHz, while 500 Hz to 2 kHz stay within 2%. */
static double relative_decay(double frequency)
{
    double cube = pow(frequency / 8000, 3);
    return 0.99 + 3 * cube / (2 + cube);
}

/* Cook's sinc, whose side lobes the head suppresses. */
static double ear_coherence(double frequency)
{
    double phase = 2 * M_PI * frequency * EAR_SPACING_METRES / SPEED_OF_SOUND;
    return phase < M_PI ? sin(phase) / phase : 0;
}

static void set_bands(struct synthesis *synthesis, double rt60, int rate)
{
    double hop_seconds = (double)synthesis->size / OVERLAP / rate;
    for (size_t bin = 1; bin < synthesis->bins; bin++) {
        double frequency = (double)bin * rate / (double)synthesis->size;
        double angle = asin(ear_coherence(frequency)) / 2;
        synthesis->bands[bin] = (struct band){
            .magnitude = (float)(1 / hypot(1, frequency / WALL_CUTOFF_HZ)),
            .loss = (float)gain_from_db(-60 * relative_decay(frequency) * hop_seconds / rt60),
            .own = (float)cos(angle),
            .other = (float)sin(angle),
        };
    }
}

static void even_out(struct synthesis *synthesis)
{
    for (int ear = 0; ear < 2; ear++) {
        for (size_t bin = 0; bin < synthesis->bins; bin++) {
            float complex value = synthesis->spectra[ear][bin];
            float power = fft_power(value);
            synthesis->spectra[ear][bin] = value * (1 / sqrtf(power + 1e-20F));
        }
    }
}

static void decay(struct synthesis *synthesis)
{
    for (size_t bin = 0; bin < synthesis->bins; bin++) {
        struct band *band = &synthesis->bands[bin];
        float complex left = synthesis->spectra[0][bin], right = synthesis->spectra[1][bin];
        synthesis->spectra[0][bin] = band->magnitude * (band->own * left + band->other * right);
        synthesis->spectra[1][bin] = band->magnitude * (band->own * right + band->other * left);
        band->magnitude = band->magnitude > 1e-12F ? band->magnitude * band->loss : 0;
    }
}

/* Changes the noise's short-time spectra, frame by frame. */
static void reshape(struct synthesis *synthesis, void (*change)(struct synthesis *))
{
    struct pinna_audio from = synthesis->noise, to = synthesis->spare;
    size_t size = synthesis->size;
    memset(to.samples, 0, 2 * to.frames * sizeof *to.samples);
    for (size_t start = 0; start + size <= from.frames; start += size / OVERLAP) {
        for (int ear = 0; ear < 2; ear++) {
            for (size_t i = 0; i < size; i++)
                synthesis->fft->signal[i] =
                    pinna_audio_channel(&from, ear)[start + i] * synthesis->window[i];
            fft_forward(synthesis->fft, synthesis->fft->signal, synthesis->spectra[ear]);
        }
        change(synthesis);
        for (int ear = 0; ear < 2; ear++) {
            fft_inverse(synthesis->fft, synthesis->spectra[ear], synthesis->fft->signal);
            for (size_t i = 0; i < size; i++)
                pinna_audio_channel(&to, ear)[start + i] +=
                    synthesis->fft->signal[i] * synthesis->window[i];
        }
    }
    synthesis->noise = to;
    synthesis->spare = from;
}

static void fill_with_noise(struct pinna_audio *audio)
{
    for (int ear = 0; ear < 2; ear++) {
        uint64_t state = ear + 1;
        for (size_t i = 0; i < audio->frames; i++) {
            state = state * 6364136223846793005U + 1442695040888963407U; /* Knuth's MMIX */
            pinna_audio_channel(audio, ear)[i] = (float)(int32_t)(state >> 32) / (float)INT32_MAX;
        }
    }
}

static bool synthesis_init(struct synthesis *synthesis, size_t frames, int rate)
{
    size_t size = next_power_of_two((size_t)(FRAME_SECONDS * rate));
    *synthesis = (struct synthesis){
        .fft = fft_new(size),
        .size = size,
        .bins = size / 2 + 1,
        .window = alloc_aligned(size, sizeof(float)),
        .spectra = {alloc_aligned(size, sizeof(float complex)),
                    alloc_aligned(size, sizeof(float complex))},
        .bands = alloc_aligned(size, sizeof(struct band)),
    };
    if (!synthesis->fft || !synthesis->window || !synthesis->spectra[0] || !synthesis->spectra[1] ||
        !synthesis->bands ||
        pinna_audio_init(&synthesis->noise, 2, frames + size, rate, NULL) < 0 ||
        pinna_audio_init(&synthesis->spare, 2, frames + size, rate, NULL) < 0)
        return false;
    for (size_t i = 0; i < size; i++)
        synthesis->window[i] = (float)pow(sin(M_PI * ((double)i + 0.5) / (double)size), 2);
    fill_with_noise(&synthesis->noise);
    return true;
}

static void synthesis_clear(struct synthesis *synthesis)
{
    free(synthesis->window);
    fft_free(synthesis->fft);
    free(synthesis->spectra[0]);
    free(synthesis->spectra[1]);
    free(synthesis->bands);
    pinna_audio_clear(&synthesis->noise);
    pinna_audio_clear(&synthesis->spare);
}

/* Fades in over the time around the onset, and sets the level. */
static int finish(struct pinna_audio *tails, double onset_seconds, struct pinna_error *error)
{
    double onset = onset_seconds * tails->rate;
    for (int ear = 0; ear < 2; ear++) {
        float *tail = pinna_audio_channel(tails, ear);
        for (size_t i = 0; i < tails->frames && (double)i < 1.5 * onset; i++)
            tail[i] *= (float)sin(M_PI_2 * clamp((double)i / onset - 0.5, 0, 1));
    }
    struct response_level levels[2];
    int result = response_measure_all(levels, tails, error);
    for (int ear = 0; ear < 2 && result == 0; ear++)
        response_scale(pinna_audio_channel(tails, ear), tails->frames,
                       sqrt(EAR_POWER / levels[ear].pink));
    return result;
}

int room_make_reverberation(struct pinna_audio *tails, double rt60, double onset_seconds, int rate,
                            struct pinna_error *error)
{
    struct synthesis synthesis;
    size_t frames = (size_t)((onset_seconds + LENGTH_IN_RT60 * rt60) * rate);
    bool ready = synthesis_init(&synthesis, frames, rate);
    if (ready) {
        for (int pass = 0; pass < (int)(EVENING_SECONDS / rt60); pass++)
            reshape(&synthesis, even_out);
        set_bands(&synthesis, rt60, rate);
        reshape(&synthesis, decay);
        *tails = synthesis.noise;
        synthesis.noise = (struct pinna_audio){0};
    }
    synthesis_clear(&synthesis);
    return ready ? finish(tails, onset_seconds, error)
                 : pinna_fail(error, -ENOMEM, "out of memory");
}
