/* Voices: mono signals, each heard from one place through the HRTF, mixed to two ears.
 *
 * Time passes in spans. Each starts with voice_mixer_begin_span(), which says where every voice
 * will be at its end; voice_mixer_render() is then called one or more times, for the span's frames
 * in all.
 */
#pragma once

#include <pinna/hrtf.h>

#define VOICE_MAX_SPAN_FRAMES 1024

/* Spans last from 1 to 2 times this. */
static inline int voice_span_unit_frames(int rate)
{
    return rate <= 48000 ? 128 : rate <= 96000 ? 256 : 512;
}

/* Both constructors return NULL when memory runs out. */
struct voice *voice_new(int rate);
void voice_free(struct voice *voice);

struct voice_mixer *voice_mixer_new(int rate);
void voice_mixer_free(struct voice_mixer *mixer);

/* What the mixer adds to the HRTF's own delays. */
int voice_latency_frames(int rate);

struct voice_span {
    int frames;
    const struct pinna_hrtf *hrtf;
    const struct pinna_hrtf *old_hrtf; /* during a cross-fade; else NULL */
    float old_share;                   /* of old_hrtf at the span's end, from 1 down to 0 */
};

struct voice_feed {
    struct voice *voice;
    float position[3];  /* metres, in head coordinates; may be inside the head */
    float gain;         /* linear, with the loss over distance included */
    const float *input; /* NULL is silence; NaN, infinity and beyond +80 dBFS count as 0 */
    float peak;         /* out: the largest magnitude of the input just rendered */
};

/* Reads each feed's position and gain. A voice that is new or has fallen silent starts there. */
void voice_mixer_begin_span(struct voice_mixer *mixer, const struct voice_span *span,
                            const struct voice_feed *feeds, int count);

/* Reads each feed's input, and adds the mix to the ears. The voices are those that began the span.
 */
void voice_mixer_render(struct voice_mixer *mixer, struct voice_feed *feeds, int count, float *left,
                        float *right, int frames);

/* Whether a voice still has a tail to play. */
bool voice_is_sounding(const struct voice *voice);
