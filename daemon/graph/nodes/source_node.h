/* Source nodes: the sinks and the capture streams, one for each struct graph_input. */
#pragma once

#include "daemon/graph/graph.h"
#include "daemon/graph/nodes/cycle_runner.h"
#include "daemon/graph/nodes/stream.h"
#include "daemon/graph/server/registry.h"

#define LABEL_SIZE 512

enum source_use {
    USE_NONE,
    USE_LINKED, /* to a paused application, or to one that records it */
    USE_PLAYING,
};

struct source_node {
    struct spa_list link;
    struct source_nodes *sources;
    char name[INPUT_NAME_SIZE];
    char label[LABEL_SIZE];
    char *capture;
    struct stream_format format;
    struct stream stream;
    struct node_input input;
    enum source_use use;
    double retired_seconds; /* 0 while it is wanted */
    bool listed;
    bool ready;
};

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

/* The server's side of one, or NULL. */
const struct node *source_node_find(const struct source_node *source);
void source_node_sleep(struct source_node *source);
