/* All the source nodes: one for each struct graph_input, and those that are on their way out. */
#pragma once

#include "daemon/graph/nodes/source_node.h"

void source_nodes_init(struct source_nodes *sources, struct cycle_runner *runner,
                       struct registry *registry, struct volumes *volumes);
/* Returns whether a node needs making or ending. */
bool source_nodes_set(struct source_nodes *sources, const struct graph_input *wanted, int count);

/* Makes and ends nodes, and mutes each one that is marked as receiving Pinna's own output. Returns
 * whether every sink can be played to and every retired one has had its time. */
bool source_nodes_update(struct source_nodes *sources, struct pw_core *core, struct agenda *agenda);

/* Ends all the nodes. The next update makes them anew. */
void source_nodes_close(struct source_nodes *sources);

void source_nodes_set_latency(struct source_nodes *sources, struct spa_latency_info latency);

bool source_nodes_have_sink(const struct source_nodes *sources, const char *id);

/* If `sink` is one of ours that has been replaced, the one that replaces it, once that is ready. */
const struct node *source_nodes_find_heir(const struct source_nodes *sources,
                                          const struct node *sink);
/* Whether an earlier sink of that name is still there. */
bool source_nodes_are_replacing(const struct source_nodes *sources, const char *sink);

void source_nodes_describe(const struct source_nodes *sources, cJSON *problems);
