#include "dsp/ambisonics/decoder.h"

#include "dsp/ambisonics/filters.h"
#include "dsp/ambisonics/grid.h"
#include "dsp/ambisonics/harmonics.h"
#include "dsp/signal/convolver/convolver.h"
#include "dsp/signal/samples.h"
#include "dsp/util/alloc.h"
#include "dsp/util/maths.h"

#define PASS_FRAMES 256

/* Enough for the product of two third-order harmonics. */
#define RINGS 4
#define POINTS GRID_POINTS(RINGS)

struct rotation {
    struct pinna_quat quat;
    float gain;
    float matrix[MAX_HARMONICS][MAX_HARMONICS]; /* [to][from] */
};

struct ambisonic_decoder {
    _Alignas(VECTOR_ALIGNMENT) float input[PASS_FRAMES];
    float turned[MAX_HARMONICS][PASS_FRAMES];
    struct convolver *filters;
    int channels;
    bool has_begun;
    int span_frames, done_frames;
    struct rotation start, end;
    struct grid_point points[POINTS];
    float analysis[POINTS][MAX_HARMONICS];
};

struct ambisonic_decoder *ambisonic_decoder_new(const struct pinna_hrtf *hrtf, int order)
{
    struct ambisonic_decoder *decoder = alloc_aligned(1, sizeof *decoder);
    if (!decoder)
        return NULL;
    decoder->channels = harmonics_count(order);
    grid_fill(decoder->points, RINGS);
    for (int i = 0; i < POINTS; i++)
        harmonics_analysis_at(decoder->analysis[i], decoder->points[i].direction,
                              decoder->points[i].weight);
    decoder->filters = ambisonic_filters_new(hrtf, order);
    if (decoder->filters)
        return decoder;
    free(decoder);
    return NULL;
}

void ambisonic_decoder_free(struct ambisonic_decoder *decoder)
{
    if (decoder)
        convolver_free(decoder->filters);
    free(decoder);
}

/* Takes the field apart into plane waves, and encodes each from where it has been turned to. */
static void set_rotation(const struct ambisonic_decoder *decoder, struct rotation *result,
                         struct pinna_quat rotation)
{
    float turned[POINTS][MAX_HARMONICS];
    for (int i = 0; i < POINTS; i++)
        harmonics_at(turned[i], pinna_quat_rotate(rotation, decoder->points[i].direction));
    for (int to = 0; to < decoder->channels; to++) {
        float row[MAX_HARMONICS] = {0};
        for (int i = 0; i < POINTS; i++) {
            for (int from = 0; from < MAX_HARMONICS; from++)
                row[from] += turned[i][to] * decoder->analysis[i][from];
        }
        memcpy(result->matrix[to], row, sizeof row);
    }
    result->quat = rotation;
}

void ambisonic_decoder_begin_span(struct ambisonic_decoder *decoder, struct pinna_quat rotation,
                                  float gain, int span_frames)
{
    struct pinna_quat last = decoder->end.quat;
    decoder->start = decoder->end;
    if (rotation.w != last.w || rotation.x != last.x || rotation.y != last.y ||
        rotation.z != last.z)
        set_rotation(decoder, &decoder->end, rotation);
    decoder->end.gain = gain;
    if (!decoder->has_begun)
        decoder->start = decoder->end;
    decoder->has_begun = true;
    decoder->span_frames = span_frames;
    decoder->done_frames = 0;
}

/* A rotation mixes only the channels of one order. */
static void add_channel(struct ambisonic_decoder *decoder, int from, const float *samples,
                        const float **turned, int frames)
{
    int span = decoder->span_frames, done = decoder->done_frames;
    struct ramp gain = ramp_between(decoder->start.gain, decoder->end.gain, span, done);
    if (ramp_is_zero(gain) || samples_admit(decoder->input, samples, gain, frames) == 0)
        return;
    int order = harmonic_order(from);
    for (int to = order * order; to < harmonics_count(order); to++) {
        if (!turned[to])
            turned[to] = memset(decoder->turned[to], 0, sizeof decoder->turned[to]);
        struct ramp share = ramp_between(decoder->start.matrix[to][from],
                                         decoder->end.matrix[to][from], span, done);
        samples_add(decoder->turned[to], decoder->input, share, frames);
    }
}

void ambisonic_decoder_render(struct ambisonic_decoder *decoder, const float *const *channels,
                              float *left, float *right, int frames)
{
    for (int done = 0; done < frames; done += PASS_FRAMES) {
        int pass = min_int(frames - done, PASS_FRAMES);
        const float *turned[MAX_HARMONICS] = {0};
        for (int channel = 0; channel < decoder->channels; channel++) {
            if (channels[channel])
                add_channel(decoder, channel, channels[channel] + done, turned, pass);
        }
        convolver_process(decoder->filters, turned, (float *[]){left + done, right + done}, pass);
        decoder->done_frames += pass;
    }
}

bool ambisonic_decoder_is_sounding(const struct ambisonic_decoder *decoder)
{
    return convolver_is_sounding(decoder->filters);
}
