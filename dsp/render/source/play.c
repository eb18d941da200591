#include "dsp/render/source/play.h"

#include <string.h>

#include "dsp/ambisonics/decoder.h"
#include "dsp/render/cues/air.h"
#include "dsp/render/cues/doppler.h"
#include "dsp/render/cues/spread.h"
#include "dsp/render/layout.h"
#include "dsp/render/source/plain.h"
#include "dsp/room/room.h"
#include "dsp/signal/convolver/convolver.h"
#include "dsp/signal/samples.h"

static inline void feed_voice(const struct chain *chain, const struct channel *channel,
                              struct mix *mix, const float *samples, int frames)
{
    mix->feeds->feeds[channel->feed].input = samples;
    if (chain->room)
        room_send_feed(chain->room, channel->send, samples, frames);
}

/* Copies the input, with the built-in signal added, to where it can be worked on. */
static float gather(struct chain *chain, const struct source *source, struct mix *mix,
                    const struct chunk *chunk)
{
    int frames = chunk->frames;
    float *signal = mix->scratch[0];
    bool has_signal = chain->shape.signal != PINNA_SIGNAL_NONE;
    if (has_signal)
        generator_run(&chain->generator, signal, frames);
    float peak = 0;
    for (int i = 0; i < chain->channel_count; i++) {
        float *samples = chain->channels[i].samples;
        const float *input = source_input(source, i, mix, chunk);
        float own_peak = 0;
        if (input)
            own_peak = samples_admit(samples, input, RAMP_UNITY, frames);
        else
            memset(samples, 0, frames * sizeof *samples);
        if (has_signal) {
            float share = layout_share_of_mono(chain->shape.layout, i);
            samples_add(samples, signal, (struct ramp){share, 0}, frames);
            own_peak = samples_admit(samples, samples, RAMP_UNITY, frames);
        }
        peak = own_peak > peak ? own_peak : peak;
    }
    return peak;
}

static void listen(struct chain *chain, struct source *source, struct mix *mix, int frames)
{
    float *mono = mix->scratch[0];
    int count = chain->decoder ? 1 : chain->channel_count;
    float share = chain->decoder ? 1 : 1 / sqrtf((float)count);
    memset(mono, 0, frames * sizeof *mono);
    for (int i = 0; i < count; i++)
        samples_add(mono, chain->channels[i].samples, (struct ramp){share, 0}, frames);
    speech_listen(&source->speech, chain->loudness, mono, frames);
}

/* Keeps count of how long the last sound will take to die away. Returns whether any is left. */
static bool ring(struct chain *chain, bool has_input, int frames)
{
    bool was_ringing = chain->ringing_frames > 0;
    chain->ringing_frames = has_input ? chain->ring_out_frames : chain->ringing_frames - frames;
    chain->ringing_frames = max_int(chain->ringing_frames, 0);
    return has_input || was_ringing;
}

static void filter_channels(struct chain *chain, struct mix *mix, const struct chunk *chunk)
{
    float *samples[PINNA_MAX_LAYOUT_CHANNELS];
    for (int i = 0; i < chain->channel_count; i++)
        samples[i] = chain->channels[i].samples;
    if (chain->filter)
        pinna_filter_process(chain->filter, samples, chunk->frames);
    for (int i = 0; i < chain->channel_count; i++)
        if (channel_is_muffled(&chain->channels[i]))
            air_process(mix->air, samples[i], chain->channels[i].depth, chunk);
}

static void correct_colour(struct chain *chain, int frames)
{
    float *voiced[PINNA_MAX_LAYOUT_CHANNELS];
    for (int i = 0, count = 0; i < chain->channel_count; i++)
        if (chain->channels[i].route == ROUTE_VOICE)
            voiced[count++] = chain->channels[i].samples;
    pinna_filter_process(chain->colour, voiced, frames);
}

static void play_voice(struct chain *chain, struct channel *channel, struct mix *mix,
                       const struct chunk *chunk, bool has_sound)
{
    if (channel->doppler)
        has_sound = doppler_process(channel->doppler, channel->samples, has_sound, chunk);
    feed_voice(chain, channel, mix, has_sound ? channel->samples : NULL, chunk->frames);
    if (channel->spread)
        spread_process(channel->spread, &mix->feeds->feeds[channel->feed], chunk->frames);
}

static void play_bass(struct chain *chain, struct channel *channel, struct mix *mix,
                      const struct chunk *chunk)
{
    float *samples = channel->samples;
    for (int i = 0; i < chunk->frames; i++)
        samples[i] = (float)biquad_step(&chain->bass_filter, &chain->bass_state, samples[i]);
    for (int ear = 0; ear < 2; ear++)
        samples_add(mix->early[ear], samples, slope_across(channel->gain, chunk), chunk->frames);
}

/* The gain comes after the responses, so that muting also stops their tail. */
static void play_responses(struct chain *chain, const float *const *inputs, struct mix *mix,
                           const struct chunk *chunk)
{
    float *outputs[2] = {mix->scratch[0], mix->scratch[1]};
    for (int ear = 0; ear < 2; ear++)
        memset(outputs[ear], 0, chunk->frames * sizeof(float));
    convolver_process(chain->convolver, inputs, outputs, chunk->frames);
    for (int ear = 0; ear < 2; ear++)
        samples_add(mix->early[ear], outputs[ear], slope_across(chain->channels[0].gain, chunk),
                    chunk->frames);
}

static void deliver(struct chain *chain, struct mix *mix, const struct chunk *chunk, bool has_sound)
{
    const float *joint[PINNA_MAX_LAYOUT_CHANNELS] = {0};
    for (int i = 0; i < chain->channel_count; i++) {
        struct channel *channel = &chain->channels[i];
        if (channel->route == ROUTE_VOICE)
            play_voice(chain, channel, mix, chunk, has_sound);
        else if (!has_sound)
            continue;
        else if (channel->route == ROUTE_BASS)
            play_bass(chain, channel, mix, chunk);
        else if (channel->route == ROUTE_DIRECT)
            samples_add(mix->early[i], channel->samples, slope_across(channel->gain, chunk),
                        chunk->frames);
        else
            joint[i] = channel->samples;
    }
    if (chain->decoder)
        ambisonic_decoder_render(chain->decoder, joint, mix->ears[0], mix->ears[1], chunk->frames);
    if (chain->convolver)
        play_responses(chain, joint, mix, chunk);
}

static void work(struct chain *chain, struct source *source, struct mix *mix,
                 const struct chunk *chunk, struct slope progress)
{
    float peak = gather(chain, source, mix, chunk);
    source->peak = peak > source->peak ? peak : source->peak;
    if (chain->shape.is_talker && &chain->object == source->chains.current)
        listen(chain, source, mix, chunk->frames);
    if (progress.from < 1 || progress.to < 1)
        for (int i = 0; i < chain->channel_count; i++)
            samples_fade(chain->channels[i].samples, slope_across(progress, chunk), chunk->frames);
    bool has_sound = ring(chain, peak > 0 && progress.from + progress.to > 0, chunk->frames);
    if (has_sound) {
        filter_channels(chain, mix, chunk);
        plain_play(chain, mix, chunk);
        if (chain->colour)
            correct_colour(chain, chunk->frames);
    }
    deliver(chain, mix, chunk, has_sound);
}

void chain_play(struct chain *chain, struct source *source, struct mix *mix,
                const struct chunk *chunk, struct slope progress)
{
    if (chain->works) {
        work(chain, source, mix, chunk, progress);
        return;
    }
    for (int i = 0; i < chain->channel_count; i++)
        feed_voice(chain, &chain->channels[i], mix, source_input(source, i, mix, chunk),
                   chunk->frames);
}

bool chain_has_sound_in_flight(const struct chain *chain)
{
    for (int i = 0; i < chain->channel_count; i++) {
        const struct channel *channel = &chain->channels[i];
        if ((channel->doppler && doppler_is_sounding(channel->doppler)) ||
            (chain->room && channel->send && room_send_is_sounding(channel->send)))
            return true;
    }
    return false;
}

static bool holds_sound_before_gain(const struct chain *chain, const struct channel *channel)
{
    return chain->ringing_frames > 0 ||
           (channel->doppler && doppler_is_sounding(channel->doppler)) ||
           (chain->convolver && convolver_is_sounding(chain->convolver));
}

static bool holds_sound(const struct chain *chain, bool even_muted)
{
    for (int i = 0; i < chain->channel_count; i++) {
        const struct channel *channel = &chain->channels[i];
        if ((channel->voice && voice_is_sounding(channel->voice)) ||
            (chain->room && channel->send && room_send_is_sounding(channel->send)))
            return true;
        bool is_audible = channel->gain.to > 0 || channel_is_plain(channel);
        if ((even_muted || is_audible) && holds_sound_before_gain(chain, channel))
            return true;
    }
    return chain->decoder && ambisonic_decoder_is_sounding(chain->decoder);
}

bool chain_rings(const struct chain *chain)
{
    return holds_sound(chain, true);
}

bool chain_is_heard(const struct chain *chain)
{
    return holds_sound(chain, false);
}
