#include <errno.h>

#include "dsp/filter/filter.h"
#include "dsp/signal/convolver/convolver.h"
#include "dsp/util/alloc.h"
#include "dsp/util/maths.h"

#define CHUNK_FRAMES 256

struct channel {
    struct biquad_state *biquads;
    struct convolver *convolver;
};

struct pinna_filter_state {
    struct pinna_filter *filter;
    int channel_count;
    float dry[CHUNK_FRAMES];
    struct channel channels[];
};

static bool channel_init(struct channel *channel, const struct filter_ear *ear)
{
    const float *taps = ear->taps.samples;
    channel->biquads = alloc_aligned((size_t)ear->biquad_count, sizeof *channel->biquads);
    channel->convolver = taps ? convolver_new(1, 1, &taps, ear->taps.frames) : NULL;
    return channel->biquads && (channel->convolver || !taps);
}

int pinna_filter_state_new(struct pinna_filter_state **state, struct pinna_filter *filter,
                           int channels, struct pinna_error *error)
{
    *state = NULL;
    if (channels < 1 || channels > PINNA_MAX_CHANNELS)
        return pinna_fail(error, -ERANGE, "%d channels are outside the limit of 1 to %d", channels,
                          PINNA_MAX_CHANNELS);
    struct pinna_filter_state *made =
        alloc_aligned(1, sizeof *made + (size_t)channels * sizeof *made->channels);
    if (!made)
        return pinna_fail(error, -ENOMEM, "out of memory");
    made->filter = pinna_filter_ref(filter);
    made->channel_count = channels;
    for (int i = 0; i < channels; i++) {
        if (!channel_init(&made->channels[i], filter_ear(filter, i))) {
            pinna_filter_state_free(made);
            return pinna_fail(error, -ENOMEM, "out of memory");
        }
    }
    *state = made;
    return 0;
}

void pinna_filter_state_free(struct pinna_filter_state *state)
{
    if (!state)
        return;
    for (int i = 0; i < state->channel_count; i++) {
        free(state->channels[i].biquads);
        if (state->channels[i].convolver)
            convolver_free(state->channels[i].convolver);
    }
    pinna_filter_unref(state->filter);
    free(state);
}

/* Sample by sample, so that the processor overlaps the sections' recursions. */
static void run_biquads(const struct filter_ear *ear, struct biquad_state *restrict states,
                        float *samples, int frames)
{
    for (int frame = 0; frame < frames; frame++) {
        double sample = samples[frame] * ear->gain;
        for (int i = 0; i < ear->biquad_count; i++)
            sample = biquad_step(&ear->biquads[i], &states[i], sample);
        samples[frame] = (float)sample;
    }
    for (int i = 0; i < ear->biquad_count; i++)
        biquad_settle(&states[i]);
}

void pinna_filter_process(struct pinna_filter_state *state, float *const *channels, int frames)
{
    const float *dry = state->dry;
    for (int i = 0; i < state->channel_count; i++) {
        struct channel *channel = &state->channels[i];
        for (int done = 0; done < frames; done += CHUNK_FRAMES) {
            int count = min_int(frames - done, CHUNK_FRAMES);
            float *samples = channels[i] + done;
            run_biquads(filter_ear(state->filter, i), channel->biquads, samples, count);
            if (!channel->convolver)
                continue;
            memcpy(state->dry, samples, (size_t)count * sizeof *samples);
            memset(samples, 0, (size_t)count * sizeof *samples);
            convolver_process(channel->convolver, &dry, &samples, count);
        }
    }
}
