#include "dsp/render/source/chain.h"

#include "dsp/ambisonics/decoder.h"
#include "dsp/render/cues/air.h"
#include "dsp/render/cues/doppler.h"
#include "dsp/render/cues/spread.h"
#include "dsp/render/layout.h"
#include "dsp/render/speech/loudness.h"
#include "dsp/room/brir.h"
#include "dsp/room/room.h"
#include "dsp/signal/convolver/convolver.h"
#include "dsp/util/alloc.h"
#include "dsp/util/maths.h"

/* LFE is meant to end at 120 Hz. This leaves that band nearly alone, and catches what strays. */
#define BASS_CUTOFF_HZ 150
#define BASS_FALL_DB 140

struct shape shape_for(const struct pinna_source *source, const struct pinna_talkers *talkers,
                       struct pinna_hrtf *hrtf, const struct rt_object *room)
{
    bool has_voices = layout_has_speakers(source->layout) && !source->brir;
    return (struct shape){
        .layout = source->layout,
        .signal = source->signal,
        .has_doppler = has_voices && source->doppler,
        .is_wide = has_voices && source->width > 0,
        .is_talker = source->talker,
        .is_levelled = source->talker && talkers->levelling,
        .filter = source->filter,
        .colour = has_voices ? source->colour : NULL,
        .brir = source->brir,
        .hrtf = layout_field_order(source->layout) > 0 ? hrtf : NULL,
        .room_number = has_voices ? room_number_of(room) : 0,
    };
}

bool shape_equals(const struct shape *a, const struct shape *b)
{
    return a->layout == b->layout && a->signal == b->signal && a->has_doppler == b->has_doppler &&
           a->is_wide == b->is_wide && a->is_talker == b->is_talker &&
           a->is_levelled == b->is_levelled && a->filter == b->filter && a->colour == b->colour &&
           a->brir == b->brir && a->hrtf == b->hrtf && a->room_number == b->room_number;
}

bool shape_is_slow_to_build(const struct shape *shape)
{
    return shape->filter || shape->colour || shape->brir || shape->hrtf;
}

static void destroy(struct rt_object *object)
{
    struct chain *chain = chain_of(object);
    for (int i = 0; chain->channels && i < chain->channel_count; i++) {
        struct channel *channel = &chain->channels[i];
        voice_free(channel->voice);
        doppler_free(channel->doppler);
        spread_free(channel->spread);
        room_send_free(channel->send);
    }
    ambisonic_decoder_free(chain->decoder);
    convolver_free(chain->convolver);
    pinna_filter_state_free(chain->filter);
    pinna_filter_state_free(chain->colour);
    loudness_free(chain->loudness);
    pinna_filter_unref(chain->shape.filter);
    pinna_filter_unref(chain->shape.colour);
    pinna_brir_unref(chain->shape.brir);
    pinna_hrtf_unref(chain->shape.hrtf);
    free(chain->channels);
    free(chain->samples);
    free(chain);
}

static enum route route_for(const struct shape *shape, int channel)
{
    if (shape->layout == PINNA_LAYOUT_DIRECT)
        return ROUTE_DIRECT;
    if (layout_field_order(shape->layout) > 0)
        return ROUTE_FIELD;
    if (layout_is_lfe(shape->layout, channel))
        return ROUTE_BASS;
    return shape->brir ? ROUTE_RESPONSES : ROUTE_VOICE;
}

static bool build_voice(struct chain *chain, struct channel *channel, const struct rt_object *room,
                        int rate)
{
    const struct shape *shape = &chain->shape;
    chain->object.voice_count += 1 + (shape->is_wide ? SPREAD_VOICES : 0);
    channel->voice = voice_new(rate);
    channel->send = shape->room_number ? room_send_new(room_mixer_of(room)) : NULL;
    channel->doppler = shape->has_doppler ? doppler_new(rate) : NULL;
    channel->spread = shape->is_wide ? spread_new(rate) : NULL;
    return channel->voice && (channel->send || !shape->room_number) &&
           (channel->doppler || !shape->has_doppler) && (channel->spread || !shape->is_wide);
}

static bool build_channels(struct chain *chain, const struct rt_object *room, int rate)
{
    int stride = AIR_MAX_TAPS + 2 * voice_span_unit_frames(rate);
    chain->channels = alloc_aligned(chain->channel_count, sizeof *chain->channels);
    chain->samples = alloc_aligned(chain->channel_count, stride * sizeof *chain->samples);
    if (!chain->channels || !chain->samples)
        return false;
    for (int i = 0; i < chain->channel_count; i++) {
        struct channel *channel = &chain->channels[i];
        channel->samples = chain->samples + i * stride + AIR_MAX_TAPS;
        channel->route = route_for(&chain->shape, i);
        if (channel->route == ROUTE_BASS) {
            chain->bass_filter = biquad_design(BIQUAD_LOW_PASS, BASS_CUTOFF_HZ, M_SQRT1_2, 0, rate);
            chain->ring_out_frames += (int)biquad_decay_frames(&chain->bass_filter, BASS_FALL_DB);
        }
        if (channel->route != ROUTE_VOICE)
            chain->always_works = true;
        else if (!build_voice(chain, channel, room, rate))
            return false;
    }
    return true;
}

static bool build_filter(struct chain *chain, struct pinna_filter_state **state,
                         struct pinna_filter *filter, int channels)
{
    if (!filter)
        return true;
    chain->ring_out_frames += (int)pinna_filter_tail_frames(filter);
    return pinna_filter_state_new(state, filter, channels, NULL) == 0;
}

static bool build_processors(struct chain *chain, int rate)
{
    const struct shape *shape = &chain->shape;
    int voiced_count = 0;
    for (int i = 0; i < chain->channel_count; i++)
        voiced_count += chain->channels[i].route == ROUTE_VOICE;
    if (!build_filter(chain, &chain->filter, shape->filter, chain->channel_count) ||
        !build_filter(chain, &chain->colour, shape->colour, voiced_count))
        return false;
    if (shape->is_levelled) {
        chain->loudness = loudness_new(rate);
        if (!chain->loudness)
            return false;
    }
    if (chain->channels[0].route == ROUTE_FIELD) {
        chain->decoder = ambisonic_decoder_new(shape->hrtf, layout_field_order(shape->layout));
        return chain->decoder;
    }
    if (chain->channels[0].route == ROUTE_RESPONSES) {
        chain->convolver = brir_convolver_new(shape->brir, shape->layout);
        return chain->convolver;
    }
    return true;
}

struct rt_object *chain_outline_new(const struct shape *shape)
{
    struct chain *chain = alloc_aligned(1, sizeof *chain);
    if (!chain)
        return NULL;
    chain->object.destroy = destroy;
    chain->shape = *shape;
    pinna_filter_ref(shape->filter);
    pinna_filter_ref(shape->colour);
    pinna_brir_ref(shape->brir);
    pinna_hrtf_ref(shape->hrtf);
    return &chain->object;
}

bool chain_is_built_for(const struct rt_object *object, const struct shape *shape)
{
    const struct chain *chain = (const struct chain *)object;
    return object->destroy == destroy && chain->channels && shape_equals(&chain->shape, shape);
}

struct rt_object *chain_new(const struct shape *shape, const struct rt_object *room, int rate,
                            int slot)
{
    struct chain *chain = chain_of(chain_outline_new(shape));
    if (!chain)
        return NULL;
    chain->channel_count = pinna_layout_channels(shape->layout);
    chain->always_works = shape->signal != PINNA_SIGNAL_NONE || shape->filter || shape->colour ||
                          shape->has_doppler || shape->is_wide || shape->is_talker;
    chain->ring_out_frames =
        AIR_MAX_TAPS + (shape->is_wide ? (int)(SPREAD_TAIL_SECONDS * rate) : 0);
    generator_init(&chain->generator, shape->signal, rate, slot);
    if (build_channels(chain, room, rate) && build_processors(chain, rate))
        return &chain->object;
    destroy(&chain->object);
    return NULL;
}
