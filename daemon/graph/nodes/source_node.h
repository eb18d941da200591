/* A source node: a sink or a capture stream. */
#pragma once

#include "daemon/graph/graph.h"
#include "daemon/graph/nodes/cycle_runner.h"
#include "daemon/graph/nodes/stream.h"
#include "daemon/graph/server/registry.h"

#define LABEL_SIZE 512

#define TAKEN_REASON                                                                               \
    "as another program has a node of that name; is a second pinnad running? Stop it, or rename "  \
    "the source"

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
    bool is_taken; /* its name is another program's */
    bool has_stepped_aside;
};

/* All of them, and what they share. */
struct source_nodes {
    struct spa_list list;
    struct cycle_runner *runner;
    struct registry *registry;
    struct volumes *volumes;
    struct spa_latency_info latency; /* from a sink to the ears */
};

/* NULL if memory runs out. */
struct source_node *source_node_add(struct source_nodes *sources, const struct graph_input *wanted);
void source_node_free(struct source_node *source);

/* Makes its node, unless it is retired, and mutes it if that is marked as receiving Pinna's own
 * output. */
void source_node_update(struct source_node *source, struct pw_core *core, struct agenda *agenda);
void source_node_close(struct source_node *source);

void source_node_relabel(struct source_node *source, const char *text);
void source_node_report_latency(struct source_node *source);
/* Leaves its name to the sink that replaces it. */
void source_node_step_aside(struct source_node *source);

/* The server's side of one, or NULL. */
const struct node *source_node_find(const struct source_node *source);
void source_node_sleep(struct source_node *source);
