/* Keeps PipeWire from mixing a stream up to the channels of one of our sinks.
 *
 * PipeWire 0.3.65 fills the other loudspeakers from a stereo pair. Through an HRTF those copies
 * cancel each other in places, by up to 16 dB. The mixing happens inside the application, so it is
 * switched off there, for as long as the stream plays into a sink with more than two channels.
 */
#pragma once

#include "daemon/graph/server/registry.h"
#include "daemon/graph/server/side.h"

struct upmix {
    struct spa_list streams; /* those that it watches */
    struct registry *registry;
    struct side *side;
};

void upmix_init(struct upmix *upmix, struct registry *registry, struct side *side);
void upmix_update(struct upmix *upmix);

/* Gives each stream its own setting back. */
void upmix_release(struct upmix *upmix);
