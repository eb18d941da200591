/* A chain's work at the start of a span. */
#pragma once

#include "dsp/render/source/chain.h"
#include "dsp/render/source/source.h"

/* `progress` is that of its fade-out, from 1 down to 0. */
void chain_begin_span(struct chain *chain, struct source *source, struct mix *mix, float progress,
                      bool at_once);

/* Lets a new chain carry on from where the old one is. */
void chain_take_over(struct chain *chain, const struct chain *old);

/* Turns all that it follows into other coordinates. */
void chain_turn(struct chain *chain, struct pinna_quat rotation);
