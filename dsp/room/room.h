/* A room at work: it takes each source's sound, and adds reflections and reverberation.
 *
 * It follows the spans of voice.h. At the start of one, begin the mixer and then each send; for
 * each part of it, feed each send and then render. Only the constructors allocate; they return NULL
 * when memory runs out.
 */
#pragma once

#include <pinna/hrtf.h>
#include <pinna/room.h>

/* Holds references to both. */
struct room_mixer *room_mixer_new(struct pinna_room *room, struct pinna_hrtf *hrtf);
void room_mixer_free(struct room_mixer *mixer);

/* One source's way into one mixer. Either may be freed first. */
struct room_send *room_send_new(const struct room_mixer *mixer);
void room_send_free(struct room_send *send);

/* The listener's pose at the end of the span. */
void room_mixer_begin_span(struct room_mixer *mixer, struct pinna_vec position,
                           struct pinna_quat orientation, int span_frames);

/* The source's place in the world at the end of the span, and its linear gain as heard from 1 m. */
void room_send_begin_span(struct room_mixer *mixer, struct room_send *send,
                          struct pinna_vec position, float gain);

/* NULL is silence; NaN, infinity and beyond +80 dBFS count as 0. */
void room_send_feed(struct room_mixer *mixer, struct room_send *send, const float *input,
                    int frames);

/* Adds the room's sound to the ears. */
void room_mixer_render(struct room_mixer *mixer, float *left, float *right, int frames);

/* About how much power the room adds to a source there, over that of its direct sound from 1 m. */
float room_mixer_power(const struct room_mixer *mixer, struct pinna_vec position);

bool room_send_is_sounding(const struct room_send *send);
bool room_mixer_is_sounding(const struct room_mixer *mixer);
