/* One pass, which makes the graph what it should be, and those who wait for that. */
#include "daemon/base/clock.h"
#include "daemon/graph/parts.h"
#include "daemon/graph/server/paths.h"
#include "daemon/graph/streams.h"
#include "protocol/memory.h"

#define SYNC_SECONDS 5.0

struct waiter {
    struct spa_list link;
    void (*done)(void *data);
    void *data;
    double deadline_seconds;
    bool confirming; /* all is sent, and only the server's answer is awaited */
};

static struct node *update_device(struct graph *graph, struct agenda *agenda)
{
    struct desktop *desktop = &graph->desktop;
    bool changed;
    struct node *device = desktop_choose(desktop, &changed, agenda);
    if (changed) {
        graph->server_changed = true;
        graph->events->device_changed(graph->data, device ? desktop->in_use : NULL,
                                      desktop->playing == PLAYING_PLAIN);
    }
    return device;
}

/* The server's settings give the rate ahead of the first cycle, so that the first sound need not
 * wait for a renderer. */
static void update_rate(struct graph *graph)
{
    const struct registry *registry = &graph->registry;
    int configured = registry->forced_rate ? registry->forced_rate : registry->default_rate;
    if (configured && configured != graph->configured_rate)
        graph->rate = graph->configured_rate = configured;
    if (graph_is_running(graph) && graph->runner.rate)
        graph->rate = graph->runner.rate;
    if (!graph->renderer || !graph->rate)
        return;

    int expected = graph->requested_rate;
    if (!expected)
        expected = pinna_renderer_rate(graph->renderer);
    if (graph->rate != expected) {
        graph->requested_rate = graph->rate;
        graph->events->rate_changed(graph->data, graph->rate);
    }
}

static void update_latency(struct graph *graph)
{
    struct spa_latency_info latency = graph->output.latency;
    int frames = graph->renderer ? pinna_latency_frames(graph->renderer) : 0;
    latency.min_rate += frames;
    latency.max_rate += frames;
    source_nodes_set_latency(&graph->sources, latency);
}

/* Marks all that Pinna's output reaches, or will reach once it is linked. */
static void mark_output(struct graph *graph, struct node *device)
{
    struct registry *registry = &graph->registry;
    paths_mark_downstream(registry, device,
                          registry_find(registry, stream_node_id(&graph->output.stream)));
}

/* Returns whether all is as it should be. */
static bool update_nodes(struct graph *graph, struct agenda *agenda)
{
    struct pw_core *core = graph->connection.core;
    struct node *device = update_device(graph, agenda);
    update_rate(graph);
    /* Only a session manager makes a stream usable, and ours must not be there before it is. The
     * server holds our requests until it has answered our binding of its metadata, and holds its
     * requests until we have answered its setting up of a stream: both at once would deadlock. */
    if (!graph->registry.defaults.proxy)
        return true;
    output_update(&graph->output, core, device, agenda);
    update_latency(graph);

    mark_output(graph, device);
    lobby_update(&graph->lobby, core, routes_make_sources(&graph->routes), agenda);
    routes_apply(&graph->routes, agenda);
    upmix_update(&graph->upmix);
    bool settled = source_nodes_update(&graph->sources, core, agenda);
    settled &= desktop_update(&graph->desktop, agenda);
    activity_update(&graph->activity, core, agenda);

    if (device)
        settled &= output_is_linked(&graph->output, agenda);
    return streams_have_arrived(&graph->registry, agenda) && settled;
}

static void answer_waiters(struct graph *graph, bool settled, struct agenda *agenda)
{
    struct connection *connection = &graph->connection;
    struct waiter *waiter, *next;
    struct spa_list due;
    spa_list_init(&due);
    bool asking = false;
    spa_list_for_each_safe(waiter, next, &graph->waiters, link) {
        if (!connection->core || (waiter->confirming && !connection->awaiting_answer) ||
            agenda_is_due(agenda, waiter->deadline_seconds)) {
            spa_list_remove(&waiter->link);
            spa_list_append(&due, &waiter->link);
        } else if (settled && !connection->awaiting_answer) {
            waiter->confirming = asking = true;
        }
    }
    if (asking)
        connection_round_trip(connection);

    spa_list_for_each_safe(waiter, next, &due, link) {
        waiter->done(waiter->data);
        free(waiter);
    }
}

void graph_run_pass(struct graph *graph)
{
    struct agenda agenda = {clock_seconds(), INFINITY};
    bool settled = false;
    if (!graph->connection.core)
        update_device(graph, &agenda);
    else if (graph->round_trips >= OPENING_ROUND_TRIPS)
        settled = update_nodes(graph, &agenda);
    answer_waiters(graph, settled, &agenda);

    if (isfinite(agenda.next_seconds))
        timer_start(graph->loop, graph->timer, agenda.next_seconds - clock_seconds());
    else
        timer_stop(graph->loop, graph->timer);

    if (graph->server_changed || graph->runner.demand.share > DEMAND_LIMIT ||
        graph->reported_running != graph_is_running(graph)) {
        graph->server_changed = false;
        graph->reported_running = graph_is_running(graph);
        graph->events->status_changed(graph->data);
    }
}

void graph_sync(struct graph *graph, void (*done)(void *data), void *data)
{
    if (!graph->connection.core) {
        done(data);
        return;
    }
    struct waiter *waiter = must_calloc(1, sizeof *waiter);
    waiter->done = done;
    waiter->data = data;
    waiter->deadline_seconds = clock_seconds() + SYNC_SECONDS;
    spa_list_append(&graph->waiters, &waiter->link);
    graph_schedule_pass(graph);
}

void graph_dismiss_waiters(struct graph *graph)
{
    answer_waiters(graph, false, &(struct agenda){0});
}
