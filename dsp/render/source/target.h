/* Where each channel of a source should be, and how loud, were nothing to glide. */
#pragma once

#include "dsp/render/source/chain.h"
#include "dsp/render/source/source.h"

void targets_set(struct chain *chain, const struct source *source, const struct mix *mix);
