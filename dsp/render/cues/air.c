#include "dsp/render/cues/air.h"

#include "dsp/hrtf/table.h"
#include "dsp/signal/fft.h"
#include "dsp/util/alloc.h"
#include "dsp/util/maths.h"

/* Filter N is for N squared metres. */
#define FILTERS 48
#define OVERSAMPLING 8
/* The deepest loss. Going on would only make the filters longer. */
#define FLOOR_GAIN 1e-3
/* Taps that together weigh less are left off. */
#define NEGLIGIBLE 1e-3

#define TEMPERATURE_KELVIN 293.15
#define HUMIDITY_PERCENT 50

struct air {
    int taps;
    int lengths[FILTERS];
    float filters[FILTERS][AIR_MAX_TAPS];
    float outputs[2][VOICE_MAX_SPAN_FRAMES];
};

/* ISO 9613-1:1993, equations 3 to 5 and annex B, at its reference temperature and pressure. */
static double loss_db_per_metre(double frequency_hz)
{
    double vapour =
        HUMIDITY_PERCENT * pow(10, 4.6151 - 6.8346 * pow(273.16 / TEMPERATURE_KELVIN, 1.261));
    double oxygen_hz = 24 + 4.04e4 * vapour * (0.02 + vapour) / (0.391 + vapour);
    double nitrogen_hz = 9 + 280 * vapour;
    double squared = frequency_hz * frequency_hz;
    double oxygen = 0.01275 * exp(-2239.1 / TEMPERATURE_KELVIN) / (oxygen_hz + squared / oxygen_hz);
    double nitrogen =
        0.1068 * exp(-3352.0 / TEMPERATURE_KELVIN) / (nitrogen_hz + squared / nitrogen_hz);
    return 8.686 * squared * (1.84e-11 + oxygen + nitrogen);
}

static void keep_filter(struct air *air, int index, const float *response, int size)
{
    float *filter = air->filters[index];
    int length = air->taps;
    double dropped = 0;
    while (length > 1 && (dropped += fabsf(response[length - 1]) / size) < NEGLIGIBLE)
        length--;
    for (int i = 0; i < length; i++) {
        /* The last quarter is tapered. */
        double taper = fmin(4.0 * (air->taps - i) / air->taps, 1);
        filter[i] = (float)(response[i] / size * taper);
    }
    air->lengths[index] = length;
}

struct air *air_new(int rate)
{
    int size = hrtf_taps(rate) / 2 * OVERSAMPLING;
    struct fft *fft = fft_new(size);
    struct air *air = alloc_aligned(1, sizeof *air);
    if (fft && air) {
        air->taps = size / OVERSAMPLING;
        air->filters[0][0] = 1;
        air->lengths[0] = 1;
        for (int index = 1; index < FILTERS; index++) {
            for (int bin = 0; bin <= size / 2; bin++) {
                double loss_db = index * index * loss_db_per_metre((double)bin * rate / size);
                fft->spectrum[bin] = (float)hypot(gain_from_db(-loss_db), FLOOR_GAIN);
            }
            fft_minimum_phase(fft, fft->spectrum, fft->signal);
            fft_inverse(fft, fft->spectrum, fft->signal);
            keep_filter(air, index, fft->signal, size);
        }
    } else {
        free(air);
        air = NULL;
    }
    fft_free(fft);
    return air;
}

void air_free(struct air *air)
{
    free(air);
}

float air_depth(double metres)
{
    double depth = sqrt(metres);
    return depth < FILTERS - 1 ? (float)depth : FILTERS - 1;
}

int air_taps(const struct air *air)
{
    return air->taps;
}

static void filter_at(const struct air *air, float *restrict out, const float *restrict in,
                      float depth, int frames)
{
    int below = min_int((int)depth, FILTERS - 2);
    float above = depth - (float)below;
    int length = max_int(air->lengths[below], air->lengths[below + 1]);
    memset(out, 0, frames * sizeof *out);
    for (int first = 0; first < length; first += 4) {
        float taps[4];
        for (int i = 0; i < 4; i++)
            taps[i] = (1 - above) * air->filters[below][first + i] +
                      above * air->filters[below + 1][first + i];
        const float *past = in - first;
        for (int i = 0; i < frames; i++)
            out[i] += taps[0] * past[i] + taps[1] * past[i - 1] + taps[2] * past[i - 2] +
                      taps[3] * past[i - 3];
    }
}

void air_process(struct air *air, float *samples, struct slope depth, const struct chunk *chunk)
{
    int frames = chunk->frames;
    float *end = air->outputs[0];
    filter_at(air, end, samples, depth.to, frames);
    if (depth.from != depth.to) {
        float *start = air->outputs[1];
        filter_at(air, start, samples, depth.from, frames);
        struct ramp left = slope_across((struct slope){1, 0}, chunk);
        for (int i = 0; i < frames; i++)
            end[i] += (start[i] - end[i]) * ramp_at(left, i);
    }
    memmove(samples - air->taps, samples - air->taps + frames, air->taps * sizeof *samples);
    memcpy(samples, end, frames * sizeof *samples);
}
