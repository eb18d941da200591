#include "dsp/signal/response.h"

#include <errno.h>
#include <string.h>

#include "dsp/signal/fft.h"
#include "dsp/util/maths.h"

#define PINK_LOW_HZ 200
#define PINK_HIGH_HZ 12000
#define MIN_TRANSFORM 8192
#define MIN_FILE_RATE 1000
#define MAX_FILE_RATE 1000000

static struct response_level level_of(const float complex *spectrum, size_t size, int rate)
{
    struct response_level level = {0};
    double weights = 0;
    for (size_t bin = 0; bin <= size / 2; bin++) {
        double real = crealf(spectrum[bin]), imaginary = cimagf(spectrum[bin]);
        double power = real * real + imaginary * imaginary;
        double frequency = (double)bin * rate / (double)size;
        level.peak = power > level.peak ? power : level.peak;
        if (frequency >= PINK_LOW_HZ && frequency <= PINK_HIGH_HZ) {
            level.pink += power / frequency;
            weights += 1 / frequency;
        }
    }
    level.pink /= weights;
    return level;
}

int response_measure_all(struct response_level *levels, const struct pinna_audio *audio,
                         struct pinna_error *error)
{
    size_t size = next_power_of_two(audio->frames > MIN_TRANSFORM ? audio->frames : MIN_TRANSFORM);
    struct fft *fft = fft_new(size);
    if (!fft)
        return pinna_fail(error, -ENOMEM, "out of memory");
    for (int channel = 0; channel < audio->channels; channel++) {
        memcpy(fft->signal, pinna_audio_channel(audio, channel), audio->frames * sizeof(float));
        fft_forward(fft, fft->signal, fft->spectrum);
        levels[channel] = level_of(fft->spectrum, size, audio->rate);
    }
    fft_free(fft);
    return 0;
}

int response_resample(struct pinna_audio *audio, int rate, struct pinna_error *error)
{
    if (audio->rate < MIN_FILE_RATE || audio->rate > MAX_FILE_RATE)
        return pinna_fail(error, -ERANGE,
                          "a sample rate of %d Hz is outside the limit of %d to %d Hz", audio->rate,
                          MIN_FILE_RATE, MAX_FILE_RATE);
    response_scale(audio->samples, audio->frames * audio->channels, (double)audio->rate / rate);
    return pinna_audio_resample(audio, rate, error);
}

float response_peak(const float *samples, size_t count)
{
    float peak = 0;
    for (size_t i = 0; i < count; i++)
        peak = fabsf(samples[i]) > peak ? fabsf(samples[i]) : peak;
    return peak;
}

void response_scale(float *samples, size_t count, double gain)
{
    for (size_t i = 0; i < count; i++)
        samples[i] = (float)(samples[i] * gain);
}
