/* Width: further voices to each side of a source, each with a copy that does not cohere. */
#pragma once

#include "dsp/render/span.h"

#define SPREAD_VOICES 4
#define SPREAD_TAIL_SECONDS 0.15

/* Returns NULL when memory runs out. */
struct spread *spread_new(int rate);
void spread_free(struct spread *spread);

/* Fills in the feeds that follow the source's own, and shares its power among them all. */
void spread_begin_span(const struct spread *spread, struct voice_feed *feeds, float width);

/* Gives those feeds their input, from the source's own, which may be NULL. */
void spread_process(struct spread *spread, struct voice_feed *feeds, int frames);
