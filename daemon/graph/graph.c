#include "daemon/graph/graph.h"

#include <errno.h>

#include "daemon/base/clock.h"
#include "daemon/base/log.h"
#include "daemon/graph/devices.h"
#include "daemon/graph/nodes/output.h"
#include "daemon/graph/nodes/source_node.h"
#include "daemon/graph/nodes/ticker.h"
#include "daemon/graph/routes.h"
#include "daemon/graph/server/connection.h"
#include "daemon/graph/server/paths.h"
#include "daemon/graph/streams.h"
#include "protocol/memory.h"
#include "protocol/scene/json.h"

#define SYNC_SECONDS 5.0

/* The first round trip brings the list of objects, and the second their properties. */
#define OPENING_ROUND_TRIPS 2

struct waiter {
    struct spa_list link;
    void (*done)(void *data);
    void *data;
    double deadline_seconds;
    bool confirming; /* all is sent, and only the server's answer is awaited */
};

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

    struct devices devices;
    struct routes routes;
    struct source_nodes sources;
    struct output output;
    struct ticker ticker;
    struct cycle_runner runner;

    struct pinna_renderer *renderer;
    bool self_playing;
    int rate;            /* the graph's, as far as is known */
    int configured_rate; /* by the server's settings */
    int requested_rate;  /* through rate_changed() */
};

static void schedule(struct graph *graph)
{
    pw_loop_signal_event(graph->loop, graph->changed);
}

/* ---- One pass, which makes the graph what it should be ---- */

static struct node *update_device(struct graph *graph)
{
    bool changed;
    struct node *device = devices_choose(&graph->devices, &graph->registry, &changed);
    if (changed) {
        if (device)
            log_info("playing to %s", node_name(device));
        else if (graph->connection.core)
            log_warning("silent until %s is there",
                        graph->devices.wanted ? graph->devices.wanted : "an output device");
        graph->server_changed = true;
        graph->events->device_changed(graph->data, graph->devices.in_use);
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
    if (graph->ticker.running && graph->runner.rate)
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
    struct node *device = update_device(graph);
    update_rate(graph);
    /* Only a session manager makes a stream usable, and ours must not be there before it is. The
     * server holds our requests until it has answered our binding of its metadata, and holds its
     * requests until we have answered its setting up of a stream: both at once would deadlock. */
    if (!graph->registry.defaults.proxy) {
        ticker_keep_awake(&graph->ticker, false);
        return true;
    }
    output_update(&graph->output, core, device, agenda);
    update_latency(graph);

    mark_output(graph, device);
    routes_apply(&graph->routes, agenda);
    bool settled = source_nodes_update(&graph->sources, core, agenda);
    ticker_keep_awake(&graph->ticker, graph->self_playing || graph->runner.sounding ||
                                          source_nodes_are_capturing(&graph->sources));

    if (device)
        settled &= output_is_linked(&graph->output, &graph->registry, agenda);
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

static void on_changed(void *data, uint64_t count)
{
    struct graph *graph = data;
    struct agenda agenda = {clock_seconds(), INFINITY};
    bool settled = false;
    if (!graph->connection.core)
        update_device(graph);
    else if (graph->round_trips >= OPENING_ROUND_TRIPS)
        settled = update_nodes(graph, &agenda);
    answer_waiters(graph, settled, &agenda);

    if (isfinite(agenda.next_seconds))
        timer_start(graph->loop, graph->timer, agenda.next_seconds - clock_seconds());
    else
        timer_stop(graph->loop, graph->timer);

    if (graph->server_changed || graph->reported_running != graph->ticker.running) {
        graph->server_changed = false;
        graph->reported_running = graph->ticker.running;
        graph->events->status_changed(graph->data);
    }
}

/* ---- What the server says ---- */

static void on_server_changed(void *data)
{
    struct graph *graph = data;
    graph->server_changed = true;
    schedule(graph);
}

static void on_node_removing(void *data, struct node *node)
{
    struct graph *graph = data;
    if (graph->events)
        routes_release(&graph->routes, node);
}

/* A new session manager cannot take over nodes that the last one set up: WirePlumber 0.4 then
 * links nothing on the whole desktop, and 0.5 leaves them silent. */
static void close_streams(void *data)
{
    struct graph *graph = data;
    output_close(&graph->output);
    graph->output.stream.retry_seconds = 0;
    source_nodes_close(&graph->sources);
}

static const struct registry_events registry_events = {
    .changed = on_server_changed,
    .removing = on_node_removing,
    .manager_lost = close_streams,
};

static void on_opened(void *data, struct pw_core *core)
{
    struct graph *graph = data;
    graph->round_trips = 0;
    registry_open(&graph->registry, core);
    ticker_open(&graph->ticker, core);
    connection_round_trip(&graph->connection);
}

static void on_closing(void *data)
{
    struct graph *graph = data;
    close_streams(graph);
    ticker_close(&graph->ticker);
    registry_close(&graph->registry);
    graph->configured_rate = 0;
    on_server_changed(graph);
}

static void on_answered(void *data)
{
    struct graph *graph = data;
    if (graph->round_trips < OPENING_ROUND_TRIPS && ++graph->round_trips < OPENING_ROUND_TRIPS)
        connection_round_trip(&graph->connection);
    schedule(graph);
}

static const struct connection_events connection_events = {
    .opened = on_opened,
    .closing = on_closing,
    .answered = on_answered,
};

/* ---- The interface ---- */

static struct pw_context *new_context(struct pw_loop *loop)
{
    struct pw_properties *properties = pw_properties_new(PW_KEY_APP_NAME, "Pinna", NULL);
    /* Before 1.4, only this configuration gives the audio thread real-time priority. */
    if (properties && strverscmp(pw_get_library_version(), "1.4") < 0)
        pw_properties_set(properties, PW_KEY_CONFIG_NAME, "client-rt.conf");
    return pw_context_new(loop, properties, 0);
}

int graph_new(struct graph **result, struct pw_loop *loop, const struct graph_events *events,
              void *data, struct pinna_error *error)
{
    struct graph *graph = must_calloc(1, sizeof *graph);
    graph->loop = loop;
    graph->events = events;
    graph->data = data;
    graph->output.runner = graph->ticker.runner = &graph->runner;
    graph->routes = (struct routes){NULL, &graph->registry, &graph->sources, events, data};
    spa_list_init(&graph->waiters);
    registry_init(&graph->registry, &registry_events, graph);
    source_nodes_init(&graph->sources, &graph->runner, &graph->registry);

    int status;
    if ((graph->changed = pw_loop_add_event(loop, on_changed, graph)) &&
        (graph->timer = pw_loop_add_timer(loop, on_changed, graph)) &&
        (graph->context = new_context(loop))) {
        status = cycle_runner_init(&graph->runner, graph->context, graph->changed);
    } else {
        status = errno ? -errno : -EIO;
    }
    if (status == 0)
        status = connection_init(&graph->connection, graph->context, &connection_events, graph);
    if (status < 0) {
        graph_free(graph);
        return pinna_fail(error, status, "cannot set up PipeWire's client library: %s",
                          strerror(-status));
    }
    *result = graph;
    return 0;
}

void graph_free(struct graph *graph)
{
    if (!graph)
        return;
    graph->events = NULL;
    connection_clear(&graph->connection);
    source_nodes_set(&graph->sources, NULL, 0);
    answer_waiters(graph, false, &(struct agenda){0});
    cycle_runner_clear(&graph->runner);
    if (graph->context)
        pw_context_destroy(graph->context);
    if (graph->timer)
        pw_loop_destroy_source(graph->loop, graph->timer);
    if (graph->changed)
        pw_loop_destroy_source(graph->loop, graph->changed);
    devices_clear(&graph->devices);
    cJSON_Delete(graph->routes.rules);
    free(graph);
}

void graph_set_renderer(struct graph *graph, struct pinna_renderer *renderer)
{
    cycle_runner_set_renderer(&graph->runner, renderer);
    graph->renderer = renderer;
    graph->requested_rate = 0;
    schedule(graph);
}

void graph_set_inputs(struct graph *graph, const struct graph_input *inputs, int count)
{
    if (source_nodes_set(&graph->sources, inputs, count))
        schedule(graph);
}

void graph_set_device(struct graph *graph, const char *device)
{
    if (devices_want(&graph->devices, device))
        schedule(graph);
}

void graph_set_routes(struct graph *graph, const cJSON *routes)
{
    if (cJSON_Compare(graph->routes.rules, routes, true))
        return;
    cJSON_Delete(graph->routes.rules);
    graph->routes.rules = cJSON_Duplicate(routes, true);
    schedule(graph);
}

void graph_set_self_playing(struct graph *graph, bool playing)
{
    if (graph->self_playing != playing)
        schedule(graph);
    graph->self_playing = playing;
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
    schedule(graph);
}

bool graph_is_running(const struct graph *graph)
{
    return graph->ticker.running;
}

bool graph_is_alive(struct graph *graph)
{
    return cycle_runner_is_alive(&graph->runner);
}

static void add_count(cJSON *object, const char *name, int count)
{
    cJSON_AddItemToObject(object, name, count ? cJSON_CreateNumber(count) : cJSON_CreateNull());
}

void graph_describe(const struct graph *graph, cJSON *status)
{
    const char *version = graph->connection.version;
    cJSON *pipewire = cJSON_AddObjectToObject(status, "pipewire");
    cJSON_AddBoolToObject(pipewire, "connected", version[0]);
    json_set_printable(pipewire, "version", version[0] ? version : NULL);
    cJSON_AddBoolToObject(pipewire, "session_manager", graph->registry.defaults.proxy != NULL);
    cJSON_AddBoolToObject(status, "running", graph->ticker.running);
    cJSON_AddBoolToObject(status, "realtime", cycle_runner_is_realtime(&graph->runner));
    add_count(status, "rate", graph->rate);
    add_count(status, "quantum", graph->runner.quantum);
    json_set_printable(status, "device", graph->devices.in_use);
    cJSON_AddNumberToObject(status, "load", round(graph->runner.load * 1e4) / 1e4);
    cJSON_AddNumberToObject(status, "missed_cycles", graph->runner.missed_cycles);
}

cJSON *graph_list_streams(const struct graph *graph)
{
    return streams_list(&graph->registry);
}

cJSON *graph_list_devices(const struct graph *graph)
{
    return devices_list(&graph->devices, &graph->registry);
}

int graph_move_stream(struct graph *graph, uint32_t id, const char *source,
                      struct pinna_error *error)
{
    char sink[INPUT_NAME_SIZE];
    if (source && !source_nodes_have_sink(&graph->sources, source))
        return pinna_fail(error, -EINVAL, "there is no source \"%s\" with a sink", source);
    schedule(graph);
    return streams_move(&graph->registry, id, source ? name_of_source(sink, source) : NULL, error);
}
