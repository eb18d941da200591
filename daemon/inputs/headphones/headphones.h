/* The head tracker in a pair of headphones. Of several pairs it follows one, and runs its sensor
 * only while that is of use. */
#pragma once

#include <pipewire/loop.h>

#include "protocol/senders/receiver.h"

struct headphones;

/* `drained` is called after each pose that the receiver has taken. Returns NULL if threads or
 * descriptors run out. */
struct headphones *headphones_new(struct pw_loop *loop, struct receiver *receiver,
                                  void (*drained)(void *data), void *data);
void headphones_free(struct headphones *headphones);

/* Takes the scene's `tracker.headphones`. */
void headphones_enable(struct headphones *headphones, bool enabled);

/* Whether anything plays, and the node name of the device that it plays to, or "". */
void headphones_note_playback(struct headphones *headphones, bool is_playing, const char *device);

/* The user is setting the tracker up, so it runs for a while even in silence. */
void headphones_wake(struct headphones *headphones);

/* [{"name", "device", "address", "state", "error"}] */
cJSON *headphones_describe(const struct headphones *headphones);
