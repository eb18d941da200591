/* The equaliser for the colour of loudspeakers, designed from what a renderer of its own plays. */
#include <errno.h>

#include <pinna/renderer.h>

#include "dsp/render/layout.h"
#include "dsp/signal/fft.h"
#include "dsp/signal/response.h"
#include "dsp/signal/taps.h"
#include "dsp/util/alloc.h"
#include "dsp/util/maths.h"
#include "dsp/util/sized.h"

/* Holds nine tenths of the reverberation's power, up to an RT60 of 4 s. */
#define RESPONSE_SECONDS 0.68
/* Well below the limiter. */
#define IMPULSE 0.01F
#define NEAREST_METRES 0.5
#define FARTHEST_METRES 5.0

/* The curve has a point in every twelfth of an octave from 20 Hz to 16 kHz. */
#define LOWEST_HZ 20.0
#define POINTS_PER_OCTAVE 12
#define POINTS 117
/* Half the width of the triangle that smooths it. The floor keeps the filter short. */
#define SMOOTHING_SHARE 0.2
#define LEAST_SMOOTHING_HZ 20

/* Sound in the middle and sound that the two sides do not share pull against each other. */
#define CENTRE_WEIGHT 0.44
/* Above this lie the pinna's notches, which mark elevation, so one gain serves there. */
#define TREBLE_HZ 4500.0
#define TREBLE_BLEND_OCTAVES 0.25
/* Brings the loudness between that of the plain mix and that of the input. */
#define LEVEL_DB 0.2
#define MAX_CHANGE_DB 12

/* The same sound in both loudspeakers, and unrelated sounds. */
enum signal { CENTRE, WIDE, SIGNALS };

struct design {
    struct pinna_renderer *renderer;
    struct fft *fft;
    float *ears[2];
    float complex *first[2]; /* the left loudspeaker's spectrum at each ear */
    float *powers[SIGNALS];
    double gain_db[POINTS];
};

static void play_impulse(struct design *design, int channel, size_t frames)
{
    static const float impulse[PINNA_MAX_BLOCK_FRAMES] = {IMPULSE};
    const float *inputs[2] = {0};
    inputs[channel] = impulse;
    pinna_feed(design->renderer, 0, inputs, 2);
    for (size_t done = 0; done < frames; done += PINNA_MAX_BLOCK_FRAMES)
        pinna_render(design->renderer, design->ears[0] + done, design->ears[1] + done,
                     PINNA_MAX_BLOCK_FRAMES);
    /* The transform's buffers are free, to take the rest of the tail. */
    while (pinna_is_sounding(design->renderer))
        pinna_render(design->renderer, design->fft->signal, (float *)design->fft->spectrum,
                     PINNA_MAX_BLOCK_FRAMES);
}

/* The powers are relative to those of the plain mix, as output.bypass plays it. */
static void measure(struct design *design)
{
    struct fft *fft = design->fft;
    pinna_set_output(design->renderer, &(struct pinna_output){.bypass = true}, NULL);
    pinna_commit(design->renderer);
    play_impulse(design, 0, PINNA_MAX_BLOCK_FRAMES);
    float plain = 2 * fft_power(response_peak(design->ears[0], PINNA_MAX_BLOCK_FRAMES));

    pinna_set_output(design->renderer, &(struct pinna_output){0}, NULL);
    pinna_commit(design->renderer);
    play_impulse(design, 0, fft->size);
    for (int ear = 0; ear < 2; ear++)
        fft_forward(fft, design->ears[ear], design->first[ear]);
    play_impulse(design, 1, fft->size);
    for (int ear = 0; ear < 2; ear++) {
        fft_forward(fft, design->ears[ear], fft->spectrum);
        for (size_t bin = 0; bin < fft->bins; bin++) {
            float complex left = design->first[ear][bin], right = fft->spectrum[bin];
            design->powers[CENTRE][bin] += fft_power(left + right) / plain;
            design->powers[WIDE][bin] += (fft_power(left) + fft_power(right)) / plain;
        }
    }
}

static double point_hz(int point)
{
    return LOWEST_HZ * exp2((double)point / POINTS_PER_OCTAVE);
}

static double smoothed(const struct design *design, enum signal signal, double hz)
{
    double bin_hz = (double)pinna_renderer_rate(design->renderer) / (double)design->fft->size;
    double last = (double)design->fft->bins - 1, centre = fmin(hz / bin_hz, last);
    double reach = fmax(SMOOTHING_SHARE * hz, LEAST_SMOOTHING_HZ) / bin_hz;
    double sum = 0, weights = 0;
    for (int bin = (int)ceil(fmax(centre - reach, 0)); bin <= fmin(centre + reach, last); bin++) {
        double weight = reach - fabs(bin - centre);
        sum += weight * design->powers[signal][bin];
        weights += weight;
    }
    return sum / weights;
}

static double inverse_db(const double powers[SIGNALS])
{
    double level_db = CENTRE_WEIGHT * db_from_gain(sqrt(powers[CENTRE])) +
                      (1 - CENTRE_WEIGHT) * db_from_gain(sqrt(powers[WIDE]));
    return clamp(LEVEL_DB - level_db, -MAX_CHANGE_DB, MAX_CHANGE_DB);
}

static void invert(struct design *design)
{
    double treble[SIGNALS] = {0};
    int treble_start = (int)ceil(POINTS_PER_OCTAVE * log2(TREBLE_HZ / LOWEST_HZ));
    for (int point = 0; point < POINTS; point++) {
        double powers[SIGNALS];
        for (enum signal signal = 0; signal < SIGNALS; signal++) {
            powers[signal] = smoothed(design, signal, point_hz(point));
            treble[signal] += point < treble_start ? 0 : powers[signal] / (POINTS - treble_start);
        }
        design->gain_db[point] = inverse_db(powers);
    }
    for (int point = 0; point < POINTS; point++) {
        double share = clamp(0.5 + log2(point_hz(point) / TREBLE_HZ) / TREBLE_BLEND_OCTAVES, 0, 1);
        design->gain_db[point] += share * (inverse_db(treble) - design->gain_db[point]);
    }
}

static double curve_db(const void *context, double hz)
{
    const double *gain_db = context;
    double place = clamp(POINTS_PER_OCTAVE * log2(fmax(hz, 1) / LOWEST_HZ), 0, POINTS - 2);
    int below = (int)place;
    return gain_db[below] + (place - below) * (gain_db[below + 1] - gain_db[below]);
}

static int design_filter(struct pinna_filter **colour, struct design *design,
                         struct pinna_error *error)
{
    int rate = pinna_renderer_rate(design->renderer);
    size_t size = next_power_of_two((size_t)fmax(RESPONSE_SECONDS * rate, PINNA_MAX_BLOCK_FRAMES));
    design->fft = fft_new(size);
    bool is_whole = design->fft;
    for (int i = 0; i < 2; i++) {
        design->ears[i] = alloc_aligned(size, sizeof(float));
        design->first[i] = alloc_aligned(size / 2 + 1, sizeof(float complex));
        design->powers[i] = alloc_aligned(size / 2 + 1, sizeof(float));
        is_whole = is_whole && design->ears[i] && design->first[i] && design->powers[i];
    }
    if (!is_whole)
        return pinna_fail(error, -ENOMEM, "out of memory");
    measure(design);
    invert(design);

    struct pinna_audio taps;
    int result = taps_from_curve(&taps, curve_db, design->gain_db, rate, error);
    if (result < 0)
        return result;
    result = pinna_filter_from_response(colour, &taps, rate, error);
    pinna_audio_clear(&taps);
    return result;
}

int pinna_colour_design_sized(struct pinna_filter **colour, const struct pinna_source *source,
                              size_t size, struct pinna_hrtf *hrtf, struct pinna_room *room,
                              struct pinna_error *error)
{
    *colour = NULL;
    source = SIZED_READ(struct pinna_source, source, size, error);
    if (!source)
        return -E2BIG;
    if (pinna_layout_channels(source->layout) < 2 || !layout_has_speakers(source->layout))
        return 0;
    struct pinna_source ahead = pinna_source_defaults();
    ahead.layout = source->layout;
    ahead.stereo_angle = source->stereo_angle;
    ahead.send_db = source->send_db;
    ahead.position.x = ahead.reference_distance =
        clamp(source->reference_distance, NEAREST_METRES, FARTHEST_METRES);

    struct design design = {0};
    int result = pinna_renderer_new(&design.renderer, hrtf, error);
    if (result == 0)
        result = pinna_set_room(design.renderer, room, error);
    if (result == 0)
        result = pinna_set_source(design.renderer, 0, &ahead, error);
    if (result == 0)
        result = design_filter(colour, &design, error);
    pinna_renderer_free(design.renderer);
    fft_free(design.fft);
    for (int i = 0; i < 2; i++) {
        free(design.ears[i]);
        free(design.first[i]);
        free(design.powers[i]);
    }
    return result;
}
