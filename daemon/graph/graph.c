#include "daemon/graph/graph.h"

#include <errno.h>

#include "daemon/base/clock.h"
#include "daemon/graph/parts.h"
#include "daemon/graph/streams.h"
#include "protocol/memory.h"
#include "protocol/scene/json.h"

static void on_changed(void *data, uint64_t count)
{
    graph_run_pass(data);
}

/* ---- What the server says ---- */

static void on_server_changed(void *data)
{
    struct graph *graph = data;
    graph->server_changed = true;
    graph_schedule_pass(graph);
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
    lobby_close(&graph->lobby);
    activity_close(&graph->activity);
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
    connection_round_trip(&graph->connection);
}

static void on_closing(void *data)
{
    struct graph *graph = data;
    close_streams(graph);
    upmix_release(&graph->upmix);
    registry_close(&graph->registry);
    graph->configured_rate = 0;
    on_server_changed(graph);
}

static void on_answered(void *data)
{
    struct graph *graph = data;
    if (graph->round_trips < OPENING_ROUND_TRIPS && ++graph->round_trips < OPENING_ROUND_TRIPS)
        connection_round_trip(&graph->connection);
    graph_schedule_pass(graph);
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
    graph->activity = (struct activity){&graph->runner, &graph->sources, &graph->output};
    output_setup(&graph->output, &graph->runner, &graph->registry);
    graph->routes =
        (struct routes){NULL, &graph->registry, &graph->sources, events, data, &graph->lobby};
    spa_list_init(&graph->waiters);
    registry_init(&graph->registry, &registry_events, graph);
    desktop_init(&graph->desktop, loop, &graph->registry);
    upmix_init(&graph->upmix, &graph->registry, &graph->registry.side);
    source_nodes_init(&graph->sources, &graph->runner, &graph->registry, &graph->desktop.volumes);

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
    graph_dismiss_waiters(graph);
    cycle_runner_clear(&graph->runner);
    if (graph->context)
        pw_context_destroy(graph->context);
    if (graph->timer)
        pw_loop_destroy_source(graph->loop, graph->timer);
    if (graph->changed)
        pw_loop_destroy_source(graph->loop, graph->changed);
    desktop_clear(&graph->desktop);
    cJSON_Delete(graph->routes.rules);
    free(graph);
}

void graph_set_renderer(struct graph *graph, struct pinna_renderer *renderer)
{
    cycle_runner_set_renderer(&graph->runner, renderer);
    graph->renderer = renderer;
    graph->requested_rate = 0;
    graph_schedule_pass(graph);
}

void graph_set_inputs(struct graph *graph, const struct graph_input *inputs, int count)
{
    if (source_nodes_set(&graph->sources, inputs, count))
        graph_schedule_pass(graph);
}

void graph_set_output(struct graph *graph, const cJSON *output)
{
    const cJSON *quantum = json_get(output, "quantum");
    int frames = cJSON_IsNumber(quantum) ? quantum->valueint : 0;
    if (desktop_configure(&graph->desktop, output) ||
        frames != graph->activity.quantum.chosen_frames)
        graph_schedule_pass(graph);
    graph->activity.quantum.chosen_frames = frames;
}

struct desktop *graph_desktop(struct graph *graph)
{
    return &graph->desktop;
}

void graph_set_routes(struct graph *graph, const cJSON *routes)
{
    if (cJSON_Compare(graph->routes.rules, routes, true))
        return;
    cJSON_Delete(graph->routes.rules);
    graph->routes.rules = cJSON_Duplicate(routes, true);
    graph_schedule_pass(graph);
}

void graph_set_self_playing(struct graph *graph, bool playing)
{
    if (graph->activity.self_playing != playing)
        graph_schedule_pass(graph);
    graph->activity.self_playing = playing;
}

void graph_note_pose(struct graph *graph)
{
    if (quantum_note_pose(&graph->activity.quantum, clock_seconds()))
        graph_schedule_pass(graph);
}

bool graph_is_running(const struct graph *graph)
{
    return cycle_runner_is_running(&graph->runner);
}

const struct demand *graph_demand(const struct graph *graph)
{
    return graph_is_running(graph) ? &graph->runner.demand : NULL;
}

bool graph_is_alive(struct graph *graph)
{
    return audio_thread_is_alive(&graph->runner.thread);
}

int graph_move_stream(struct graph *graph, uint32_t id, const char *source,
                      struct pinna_error *error)
{
    char sink[INPUT_NAME_SIZE];
    if (source && !source_nodes_have_sink(&graph->sources, source))
        return pinna_fail(error, -EINVAL, "there is no source \"%s\" with a sink", source);
    graph_schedule_pass(graph);
    return streams_move(&graph->registry, id, source ? name_of_source(sink, source) : NULL, error);
}
