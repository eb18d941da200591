/* Notices changes to the metadata that PipeWire has withheld, and fetches them.
 *
 * While any client is binding the metadata, the server tells the others of no change. If that
 * client exits half way, it never does again. A new binding still gets every entry.
 */
#pragma once

#include "daemon/graph/agenda.h"
#include "daemon/graph/server/registry.h"

struct default_doubt {
    bool was_configured; /* the caller knows that the user has chosen a default sink */
    unsigned reread_for; /* the reasons for doubt that have been looked into */
};

void metadata_watch_note_exit(struct registry *registry);
/* A change has been announced, so announcements work. */
void metadata_watch_note_echo(struct registry *registry);
void metadata_watch_clear(struct registry *registry);

/* The session manager must be there. */
void metadata_watch_update(struct registry *registry, struct default_doubt *doubt,
                           struct agenda *agenda);

/* Whether announcements have stopped for good, so that the metadata is being polled. */
bool metadata_is_withheld(const struct registry *registry);
