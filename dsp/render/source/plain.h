/* A chain's part in the plain stereo mix. */
#pragma once

#include "dsp/render/mix.h"
#include "dsp/render/source/chain.h"

/* Moves the plain mix's share of a channel's gain, as just set for this span, from its binaural
 * route to the two sides. `room_power` is what the room adds to it, as a power gain. */
void plain_begin_span(const struct chain *chain, struct channel *channel,
                      const struct plain_share *plain, float room_power);

void plain_play(const struct chain *chain, struct mix *mix, const struct chunk *chunk);
