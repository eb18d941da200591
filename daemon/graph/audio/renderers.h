/* The renderer, and for a moment the one before it. Only the audio thread uses these.
 *
 * A renderer for a new rate takes some tenths of a second to make. Until then the old one plays on
 * at the new rate, which shifts its colour but not the pitch, and then one fades into the other.
 */
#pragma once

#include <pinna/renderer.h>

struct renderers {
    struct pinna_renderer *current;
    struct pinna_renderer *outgoing; /* or NULL */
    int overlap_frames;              /* for which both have played */
    float left[PINNA_MAX_BLOCK_FRAMES], right[PINNA_MAX_BLOCK_FRAMES];
};

void renderers_replace(struct renderers *renderers, struct pinna_renderer *renderer,
                       bool crossfade);

/* As pinna_feed() and pinna_render(). */
void renderers_feed(struct renderers *renderers, int slot, const float *const *channels, int count);
void renderers_render(struct renderers *renderers, float *left, float *right, int frames);
