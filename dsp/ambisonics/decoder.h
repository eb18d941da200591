/* An Ambisonic sound field (ACN, SN3D), turned and then decoded through the HRTF. */
#pragma once

#include <pinna/hrtf.h>

/* `order` is 1 to 3. Returns NULL when memory runs out. */
struct ambisonic_decoder *ambisonic_decoder_new(const struct pinna_hrtf *hrtf, int order);
void ambisonic_decoder_free(struct ambisonic_decoder *decoder);

/* Starts a span, as in voice.h. `rotation` turns the field's coordinates into the head's. */
void ambisonic_decoder_begin_span(struct ambisonic_decoder *decoder, struct pinna_quat rotation,
                                  float gain, int span_frames);

/* Adds to the ears. Channels are finite, or NULL for silence. */
void ambisonic_decoder_render(struct ambisonic_decoder *decoder, const float *const *channels,
                              float *left, float *right, int frames);

bool ambisonic_decoder_is_sounding(const struct ambisonic_decoder *decoder);
