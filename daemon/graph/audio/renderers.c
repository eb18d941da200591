#include "daemon/graph/audio/renderers.h"

#include <math.h>

/* The new one's input begins abruptly, which is left unheard. */
#define SETTLING_SECONDS 0.02
#define CROSSFADE_SECONDS 0.04

void renderers_replace(struct renderers *renderers, struct pinna_renderer *renderer, bool crossfade)
{
    renderers->outgoing = crossfade ? renderers->current : NULL;
    renderers->current = renderer;
    renderers->overlap_frames = 0;
}

void renderers_feed(struct renderers *renderers, int slot, const float *const *channels, int count)
{
    pinna_feed(renderers->current, slot, channels, count);
    if (renderers->outgoing)
        pinna_feed(renderers->outgoing, slot, channels, count);
}

void renderers_render(struct renderers *renderers, float *left, float *right, int frames)
{
    pinna_render(renderers->current, left, right, frames);
    if (!renderers->outgoing)
        return;
    pinna_render(renderers->outgoing, renderers->left, renderers->right, frames);
    double rate = pinna_renderer_rate(renderers->current);
    float position = 0;
    for (int i = 0; i < frames; i++) {
        double seconds = renderers->overlap_frames++ / rate - SETTLING_SECONDS;
        position = (float)fmin(1, fmax(0, seconds / CROSSFADE_SECONDS));
        float gain = position * position * (3 - 2 * position);
        left[i] = gain * left[i] + (1 - gain) * renderers->left[i];
        right[i] = gain * right[i] + (1 - gain) * renderers->right[i];
    }
    if (position == 1)
        renderers->outgoing = NULL;
}
