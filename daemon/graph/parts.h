/* The parts of the graph, for the files that implement graph.h. */
#pragma once

#include "daemon/graph/desktop/desktop.h"
#include "daemon/graph/graph.h"
#include "daemon/graph/nodes/activity.h"
#include "daemon/graph/nodes/output.h"
#include "daemon/graph/nodes/source_nodes.h"
#include "daemon/graph/routes.h"
#include "daemon/graph/server/connection.h"
#include "daemon/graph/upmix.h"

/* The first round trip brings the list of objects, and the second their properties. */
#define OPENING_ROUND_TRIPS 2

struct graph {
    struct pw_loop *loop;
    const struct graph_events *events;
    void *data;
    struct pw_context *context;
    struct spa_source *changed, *timer;
    struct spa_list waiters;

    struct connection connection;
    struct registry registry;
    int round_trips;
    bool server_changed;
    bool reported_running;

    struct desktop desktop;
    struct routes routes;
    struct lobby lobby;
    struct upmix upmix;
    struct source_nodes sources;
    struct output output;
    struct activity activity;
    struct cycle_runner runner;

    struct pinna_renderer *renderer;
    int rate;            /* the graph's, as far as is known */
    int configured_rate; /* by the server's settings */
    int requested_rate;  /* through rate_changed() */
};

/* Makes the graph what it should be, as far as can be done now. */
void graph_run_pass(struct graph *graph);

/* Has a pass run soon. */
static inline void graph_schedule_pass(struct graph *graph)
{
    pw_loop_signal_event(graph->loop, graph->changed);
}

/* Answers those who wait in graph_sync(), once the connection is closed. */
void graph_dismiss_waiters(struct graph *graph);
