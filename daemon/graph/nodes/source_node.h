/* Source nodes: the sinks and the capture streams, one for each struct graph_input. */
#pragma once

#include "daemon/graph/graph.h"
#include "daemon/graph/nodes/cycle_runner.h"
#include "daemon/graph/nodes/stream.h"
#include "daemon/graph/server/registry.h"

struct source_nodes {
    struct spa_list list;
    struct cycle_runner *runner;
    struct registry *registry;
    struct volumes *volumes;
    struct spa_latency_info latency; /* from a sink to the ears */
};

void source_nodes_init(struct source_nodes *sources, struct cycle_runner *runner,
                       struct registry *registry, struct volumes *volumes);
/* Returns whether a node needs making or ending. */
bool source_nodes_set(struct source_nodes *sources, const struct graph_input *wanted, int count);

/* Makes and ends nodes, and mutes each one that is marked as receiving Pinna's own output. Returns
 * whether every sink can be played to and every retired one has gone. */
bool source_nodes_update(struct source_nodes *sources, struct pw_core *core, struct agenda *agenda);

/* Ends all the nodes. The next update makes them anew. */
void source_nodes_close(struct source_nodes *sources);

void source_nodes_set_latency(struct source_nodes *sources, struct spa_latency_info latency);

bool source_nodes_have_sink(const struct source_nodes *sources, const char *id);
bool source_nodes_are_capturing(const struct source_nodes *sources);
