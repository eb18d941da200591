/* The graph as the API shows it. */
#include "daemon/graph/desktop/explain.h"
#include "daemon/graph/parts.h"
#include "daemon/graph/streams.h"
#include "protocol/scene/json.h"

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
    cJSON_AddBoolToObject(status, "running", graph_is_running(graph));
    cJSON_AddBoolToObject(status, "realtime", audio_thread_is_realtime(&graph->runner.thread));
    add_count(status, "rate", graph->rate);
    add_count(status, "quantum", graph->runner.quantum);
    desktop_explain(&graph->desktop, status);
    source_nodes_describe(&graph->sources, json_get(status, "problems"));
    cJSON_AddNumberToObject(status, "load", round(graph->runner.load * 1e4) / 1e4);
    cJSON_AddNumberToObject(status, "missed_cycles", graph->runner.missed_cycles);
}

cJSON *graph_list_streams(const struct graph *graph)
{
    return streams_list(&graph->registry);
}

cJSON *graph_list_devices(const struct graph *graph)
{
    return devices_list(&graph->desktop.devices, graph->desktop.in_use);
}
