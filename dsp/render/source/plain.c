#include "dsp/render/source/plain.h"

#include "dsp/render/layout.h"
#include "dsp/signal/samples.h"

/* What both ears together get from one voice, weighted as loudness is. KEMAR, the model and other
 * heads agree with these power gains to about 1 dB, for noise, music and speech. */
#define AHEAD_POWER 1.1F
#define SIDE_POWER 1.45F
#define BEHIND_POWER 0.7F
/* What the front pair has in common adds up at each ear. */
#define PAIR_POWER 1.2F
/* What the equaliser for colour adds. */
#define COLOUR_POWER 1.15F

static float binaural_power(const struct chain *chain, const struct channel *channel)
{
    float power = AHEAD_POWER;
    float distance = (float)pinna_vec_length(lanes_vec(channel->place));
    if (channel->route == ROUTE_VOICE && distance > 0) {
        float side = channel->place[1] / distance, back = fmaxf(-channel->place[0] / distance, 0);
        power += (SIDE_POWER - AHEAD_POWER) * side * side + (BEHIND_POWER - AHEAD_POWER) * back;
    }
    bool is_paired = !chain->decoder && chain->channel_count > 1 && channel < chain->channels + 2;
    return power * (is_paired ? PAIR_POWER : 1) * (chain->colour ? COLOUR_POWER : 1);
}

void plain_begin_span(const struct chain *chain, struct channel *channel,
                      const struct plain_share *plain, float room_power)
{
    if (channel->route == ROUTE_DIRECT || channel->route == ROUTE_BASS)
        return;
    float sides[2], gain = channel->gain.to;
    layout_downmix(sides, chain->shape.layout, (int)(channel - chain->channels));
    float matched = sqrtf(gain * gain * binaural_power(chain, channel) + room_power);
    if (!chain->decoder)
        matched /= hypotf(sides[0], sides[1]);
    for (int side = 0; side < 2; side++)
        channel->plain[side].to =
            plain->share.to * sides[side] * (gain + plain->match * (matched - gain));
    channel->gain.to *= 1 - plain->share.to;
}

void plain_play(const struct chain *chain, struct mix *mix, const struct chunk *chunk)
{
    for (int i = 0; i < chain->channel_count; i++) {
        const struct channel *channel = &chain->channels[i];
        for (int side = 0; side < 2; side++)
            if (!slope_is_zero(channel->plain[side]))
                samples_add(mix->early[side], channel->samples,
                            slope_across(channel->plain[side], chunk), chunk->frames);
    }
}
