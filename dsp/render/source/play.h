/* A chain's work for each chunk. */
#pragma once

#include "dsp/render/source/chain.h"
#include "dsp/render/source/source.h"

/* `progress` says how much of the input it gets, as for samples_fade(). */
void chain_play(struct chain *chain, struct source *source, struct mix *mix,
                const struct chunk *chunk, struct slope progress);

/* Whether it holds any sound, muted or not. */
bool chain_rings(const struct chain *chain);

/* Whether any of that will be heard. */
bool chain_is_heard(const struct chain *chain);

/* Whether it holds sound that is only delayed, and would leave a gap if cut. */
bool chain_has_sound_in_flight(const struct chain *chain);
