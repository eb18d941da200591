/* The time that sound takes from a source to the listener. As it changes, so does the pitch. */
#pragma once

#include "dsp/render/span.h"

/* Returns NULL when memory runs out. */
struct doppler *doppler_new(int rate);
void doppler_free(struct doppler *doppler);

/* Takes both places at the end of the span. If `at_once`, the source has always been there. */
void doppler_begin_span(struct doppler *doppler, struct pinna_vec source, struct pinna_vec listener,
                        const struct span *span, bool at_once);

/* Delays in place. Without input the samples are zeros. Returns whether there is output. */
bool doppler_process(struct doppler *doppler, float *samples, bool has_input,
                     const struct chunk *chunk);

/* Whether sound is on its way. */
bool doppler_is_sounding(const struct doppler *doppler);
