/* The scene's routes, applied to the streams that are there. */
#pragma once

#include "daemon/graph/graph.h"
#include "daemon/graph/nodes/lobby.h"
#include "daemon/graph/nodes/source_nodes.h"
#include "daemon/graph/server/registry.h"

struct routes {
    cJSON *rules;
    struct registry *registry;
    const struct source_nodes *sources;
    const struct graph_events *events;
    void *data;
    struct lobby *lobby;
};

/* Whether a rule makes a source for each stream. */
bool routes_make_sources(const struct routes *routes);

/* Sends each stream where it belongs, through the session manager, which must be there. Streams
 * that carry Pinna's output must have been marked. */
void routes_apply(struct routes *routes, struct agenda *agenda);

/* Gives back the source that a stream has claimed, if any. */
void routes_release(struct routes *routes, struct node *stream);
