#include <errno.h>

#include "dsp/filter/ear.h"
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
    struct convolver *pair; /* for the first two channels, if the filter mixes them */
    float dry[2][CHUNK_FRAMES];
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
    bool has_memory = true;
    if (channels >= 2 && filter->paths[0].frames > 0) {
        const float *paths[FILTER_PATHS];
        for (int i = 0; i < FILTER_PATHS; i++)
            paths[i] = filter->paths[i].samples;
        made->pair = convolver_new(2, 2, paths, filter->paths[0].frames);
        has_memory = made->pair;
    }
    for (int i = made->pair ? 2 : 0; i < channels && has_memory; i++)
        has_memory = channel_init(&made->channels[i], filter_ear(filter, i));
    if (!has_memory) {
        pinna_filter_state_free(made);
        return pinna_fail(error, -ENOMEM, "out of memory");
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
    if (state->pair)
        convolver_free(state->pair);
    pinna_filter_unref(state->filter);
    free(state);
}

static void convolve(struct pinna_filter_state *state, struct convolver *convolver,
                     float *const *samples, int count, int frames)
{
    for (int i = 0; i < count; i++) {
        memcpy(state->dry[i], samples[i], (size_t)frames * sizeof(float));
        memset(samples[i], 0, (size_t)frames * sizeof(float));
    }
    convolver_process(convolver, (const float *[]){state->dry[0], state->dry[1]}, samples, frames);
}

void pinna_filter_process(struct pinna_filter_state *state, float *const *channels, int frames)
{
    for (int done = 0; done < frames; done += CHUNK_FRAMES) {
        int count = min_int(frames - done, CHUNK_FRAMES);
        if (state->pair)
            convolve(state, state->pair, (float *[]){channels[0] + done, channels[1] + done}, 2,
                     count);
        for (int i = state->pair ? 2 : 0; i < state->channel_count; i++) {
            struct channel *channel = &state->channels[i];
            float *samples = channels[i] + done;
            ear_run_biquads(filter_ear(state->filter, i), channel->biquads, samples, count);
            if (channel->convolver)
                convolve(state, channel->convolver, &samples, 1, count);
        }
    }
}
