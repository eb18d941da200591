/* PipeWire's metadata: the default sink, the clock's rate, and where each stream should play. */
#pragma once

#include "daemon/graph/agenda.h"
#include "daemon/graph/server/registry.h"

/* For the registry. Objects that do not concern us are ignored. */
void metadata_add(struct registry *registry, uint32_t id, const char *name);
bool metadata_remove(struct registry *registry, uint32_t id);

/* For metadata_watch.c: each entry of a rereading, with the registry as `data`, and its end. */
int metadata_take_reread(void *data, uint32_t subject, const char *key, const char *type,
                         const char *value);
void metadata_end_rereading(struct registry *registry);

/* ---- The session manager must be there for these. ---- */

void metadata_set(struct registry *registry, uint32_t subject, const char *key, const char *type,
                  const char *value);

/* Chooses the default sink as a user would; "" leaves it to the session manager. */
void metadata_set_default_sink(struct registry *registry, const char *name);

/* Asks the session manager to move a stream to one of our sinks, or with NULL to the default sink.
 * TARGET_NONE withdraws the request. */
void metadata_set_target(struct registry *registry, struct node *stream, const char *sink,
                         enum target_origin origin);

/* Holds a stream to one of our sinks by its serial, which tells it from an earlier sink of the same
 * name. The entry carries the name too, for when the sink is made anew. */
void metadata_pin_target(struct registry *registry, struct node *stream, const struct node *sink,
                         enum target_origin origin);

/* Asks again, a few times, if that has left the stream linked to nothing. */
void metadata_confirm_target(struct registry *registry, struct node *stream, struct agenda *agenda);
