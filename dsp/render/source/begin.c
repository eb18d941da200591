#include "dsp/render/source/begin.h"

#include <string.h>

#include "dsp/ambisonics/decoder.h"
#include "dsp/render/cues/air.h"
#include "dsp/render/cues/doppler.h"
#include "dsp/render/cues/spread.h"
#include "dsp/render/source/plain.h"
#include "dsp/render/source/target.h"
#include "dsp/room/room.h"
#include "dsp/signal/samples.h"

/* Ordinary motion cuts corners by less than this leaves, and so needs no correction. */
#define KEPT_SHARE 0.998F

struct span_start {
    bool starts; /* nothing is to ramp across this span */
    bool jumps;  /* the smoothers go straight to their targets */
    int repeats; /* a room or a decoder ramps from its last span, unless it begins this twice */
    float gain, send_gain;
};

void chain_take_over(struct chain *chain, const struct chain *old)
{
    if (chain->shape.signal == old->shape.signal)
        chain->generator = old->generator;
    if (chain->shape.layout != old->shape.layout || !old->is_placed)
        return;
    chain->turn = old->turn;
    for (int i = 0; i < chain->channel_count; i++)
        chain->channels[i].smoother = old->channels[i].smoother;
    chain->has_history = true;
}

void chain_turn(struct chain *chain, struct pinna_quat rotation)
{
    for (int i = 0; i < chain->channel_count; i++)
        smoother_turn(&chain->channels[i].smoother, rotation);
    smoother_turn_orientation(&chain->turn, rotation);
}

/* The straight way between two places may lead through the head, where it would be far louder. So
 * distance is followed on its own, and what the straight way lacks of it is made up overhead. */
static inline void keep_distance(float place[3], const float *parameters)
{
    memcpy(place, parameters, 3 * sizeof *place);
    float distance = KEPT_SHARE * parameters[PARAMETER_DISTANCE];
    float across_squared = parameters[PARAMETER_X] * parameters[PARAMETER_X] +
                           parameters[PARAMETER_Y] * parameters[PARAMETER_Y];
    float length_squared = across_squared + parameters[PARAMETER_Z] * parameters[PARAMETER_Z];
    if (length_squared >= distance * distance)
        return;
    place[2] += distance - sqrtf(length_squared);
    float lifted = sqrtf(across_squared + place[2] * place[2]);
    for (int axis = 0; axis < 3 && lifted > 1e-9F; axis++)
        place[axis] *= distance / lifted;
}

static inline void advance_place(struct channel *channel, const struct span *span, bool at_once)
{
    if (at_once)
        smoother_finish(&channel->smoother);
    else
        smoother_advance(&channel->smoother, span);
    keep_distance(channel->place, smoother_value(&channel->smoother));
}

/* Finds the mixer that the chain's sends were made for. Returns how much of them it takes. */
static float join_room(struct chain *chain, const struct crossfade *room)
{
    chain->room = NULL;
    if (chain->shape.room_number == room_number_of(room->current)) {
        chain->room = room_mixer_of(room->current);
        return fade_curve(crossfade_current_input(room).to);
    }
    if (chain->shape.room_number == room_number_of(room->old))
        chain->room = room_mixer_of(room->old);
    return 1;
}

static struct pinna_vec world_place(const struct channel *channel, const struct source *source,
                                    const struct head *head)
{
    struct pinna_vec place = lanes_vec(channel->place);
    if (source->anchor == PINNA_ANCHOR_HEAD)
        place = pinna_quat_rotate(head->orientation, place);
    return pinna_vec_add(place, head->position);
}

static void place_in_world(const struct chain *chain, struct channel *channel,
                           const struct source *source, const struct mix *mix,
                           const struct span_start *start)
{
    const struct head *head = &mix->head;
    struct pinna_vec place = world_place(channel, source, head);
    float send = start->send_gain * smoother_value(&channel->smoother)[PARAMETER_SEND] *
                 (1 - mix->plain.share.to);
    for (int i = 0; chain->room && i < start->repeats; i++)
        room_send_begin_span(chain->room, channel->send, place, send);
    if (channel->doppler)
        doppler_begin_span(channel->doppler, place, head->position, &mix->span, start->starts);
}

static inline void list_voices(struct channel *channel, struct source *source, struct mix *mix)
{
    channel->feed = mix->feed_count++;
    struct voice_feed *feed = &mix->feeds->feeds[channel->feed];
    mix->feeds->peaks[channel->feed] = &source->peak;
    feed->voice = channel->voice;
    feed->gain = channel->gain.to;
    if (source->anchor == PINNA_ANCHOR_WORLD)
        head_from_world(&mix->head, feed->position, channel->place);
    else
        memcpy(feed->position, channel->place, sizeof feed->position);
    if (!channel->spread)
        return;
    spread_begin_span(channel->spread, feed, smoother_value(&channel->smoother)[PARAMETER_WIDTH]);
    for (int i = 0; i < SPREAD_VOICES; i++)
        mix->feeds->peaks[mix->feed_count++] = &source->peak;
}

static void turn_field(struct chain *chain, const struct source *source, const struct mix *mix,
                       const struct span_start *start)
{
    if (start->jumps)
        smoother_finish(&chain->turn);
    else
        smoother_advance(&chain->turn, &mix->span);
    struct pinna_quat rotation = smoother_orientation(&chain->turn);
    if (source->anchor == PINNA_ANCHOR_WORLD)
        rotation = pinna_quat_multiply(pinna_quat_inverse(mix->head.orientation), rotation);
    for (int i = 0; i < start->repeats; i++)
        ambisonic_decoder_begin_span(chain->decoder, rotation, chain->channels[0].gain.to,
                                     mix->span.frames);
}

static inline void advance_channel(struct channel *channel, const struct span *span,
                                   const struct span_start *start)
{
    if (smoother_is_moving(&channel->smoother))
        advance_place(channel, span, start->jumps);
    const float *parameters = smoother_value(&channel->smoother);
    slope_extend(&channel->gain, start->gain * parameters[PARAMETER_GAIN]);
    slope_extend(&channel->depth, parameters[PARAMETER_DEPTH]);
    if (start->starts) {
        channel->gain.from = channel->gain.to;
        channel->depth.from = channel->depth.to;
    }
    if (channel->depth.to > 0 && (channel->depth.from == 0 || start->starts))
        memset(channel->samples - AIR_MAX_TAPS, 0, AIR_MAX_TAPS * sizeof(float));
}

static void share_with_plain(const struct chain *chain, struct channel *channel,
                             const struct source *source, const struct mix *mix,
                             const struct span_start *start)
{
    float send = start->send_gain * smoother_value(&channel->smoother)[PARAMETER_SEND];
    float room_power = 0;
    if (chain->room && send > 0 && mix->plain.match > 0)
        room_power =
            send * send * room_mixer_power(chain->room, world_place(channel, source, &mix->head));
    for (int side = 0; side < 2; side++)
        channel->plain[side].from = channel->plain[side].to;
    plain_begin_span(chain, channel, &mix->plain, room_power);
    if (!start->starts)
        return;
    channel->gain.from = channel->gain.to;
    for (int side = 0; side < 2; side++)
        channel->plain[side].from = channel->plain[side].to;
}

void chain_begin_span(struct chain *chain, struct source *source, struct mix *mix, float progress,
                      bool at_once)
{
    bool has_news = source->needs_targets || !chain->is_placed;
    struct span_start start = {
        .starts = at_once || !chain->is_placed,
        .jumps = at_once || !chain->has_history,
        .repeats = at_once && has_news ? 2 : 1,
        .gain = source->talk_gain * fade_curve(progress),
    };
    if (has_news)
        targets_set(chain, source, mix);
    if (chain->shape.room_number)
        start.send_gain = start.gain * join_room(chain, &mix->room);
    chain->is_placed = chain->has_history = true;
    chain->works = chain->always_works || source->chains.is_fading;

    for (int i = 0; i < chain->channel_count; i++) {
        struct channel *channel = &chain->channels[i];
        advance_channel(channel, &mix->span, &start);
        if (mix->plain.share.to > 0 || channel_is_plain(channel)) {
            share_with_plain(chain, channel, source, mix, &start);
            chain->works = true;
        }
        chain->works |= channel_is_muffled(channel);
        if (channel->route != ROUTE_VOICE)
            continue;
        list_voices(channel, source, mix);
        if (chain->room || channel->doppler)
            place_in_world(chain, channel, source, mix, &start);
    }
    if (!chain->works)
        chain->ringing_frames = 0;
    if (chain->decoder)
        turn_field(chain, source, mix, &start);
}
