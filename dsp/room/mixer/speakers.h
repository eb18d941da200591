/* The voices that play all reflections. They stand still in the world, so a turn of the head moves
 * every reflection at once, at no cost for each source. */
#pragma once

#include <pinna/hrtf.h>

#include "dsp/signal/kernels/kernels.h"

/* No tap's delay will pass `longest_frames`. Returns NULL when memory runs out. The HRTF must
 * outlive the speakers. */
struct speakers *speakers_new(const struct pinna_hrtf *hrtf, size_t longest_frames);
void speakers_free(struct speakers *speakers);

void speakers_begin_span(struct speakers *speakers, struct pinna_quat orientation, int span_frames);

/* Takes input that comes `offset` frames into the next render, through taps of that age. */
void speakers_feed(struct speakers *speakers, int offset, const struct tap *taps, int tap_count,
                   int age, const float *input, int frames);

/* Adds to the ears, as dull as a wall makes it. */
void speakers_render(struct speakers *speakers, float *left, float *right, int frames);

bool speakers_are_sounding(const struct speakers *speakers);
