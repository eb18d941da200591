/* The status, as JSON and as Prometheus's metrics. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "daemon/api/routes.h"
#include "daemon/base/clock.h"
#include "daemon/base/sandbox.h"
#include "daemon/meeting.h"
#include "protocol/scene/json.h"

cJSON *api_status(const struct api *api)
{
    char address[ADDRESS_TEXT_SIZE];
    cJSON *status = cJSON_CreateObject();
    cJSON_AddStringToObject(status, "version", pinna_version());
    cJSON_AddArrayToObject(status, "problems");
    cJSON_AddArrayToObject(status, "advice");
    api_explain_muted(api, status);
    session_describe(api->session, status);
    cJSON_AddNumberToObject(status, "sources",
                            cJSON_GetArraySize(json_get(session_scene(api->session), "sources")));
    cJSON_AddStringToObject(json_section(status, "listening"), "http",
                            address_format(&api->address, address));
    meeting_describe(api->meeting, status);
    inputs_describe(api->inputs, status);
    sandbox_describe(status);
    return status;
}

void serve_status(struct api *api, struct http_request *request, const char *name)
{
    reply_made(request, api_status(api));
}

/* clang-format off */
static const struct metric {
    const char *name, *type;
    const char *section, *key; /* in the status; an array counts its items */
    double scale;
    const char *help;
} metrics[] = {
    {"pipewire_connected", "gauge", "pipewire", "connected", 1, "Whether PipeWire is connected."},
    {"running", "gauge", NULL, "running", 1, "Whether audio is being processed."},
    {"realtime", "gauge", NULL, "realtime", 1, "Whether the audio thread has real-time priority."},
    {"sample_rate_hertz", "gauge", NULL, "rate", 1, "The graph's sample rate."},
    {"quantum_frames", "gauge", NULL, "quantum", 1, "The graph's block size."},
    {"latency_seconds", "gauge", NULL, "latency_ms", 1e-3, "The delay that Pinna adds."},
    {"load_ratio", "gauge", NULL, "load", 1, "The share of each cycle spent rendering."},
    {"missed_cycles_total", "counter", NULL, "missed_cycles", 1, "Graph cycles that were missed."},
    {"sources", "gauge", NULL, "sources", 1, "Sources in the scene."},
    {"senders", "gauge", NULL, "senders", 1, "Trackers and other senders that have been heard."},
    {"problems", "gauge", NULL, "problems", 1, "Problems that the status lists."},
};
/* clang-format on */

static void print_metric(FILE *out, const char *name, const char *type, const char *help,
                         double value)
{
    fprintf(out, "# HELP pinna_%s %s\n# TYPE pinna_%s %s\npinna_%s %.15g\n", name, help, name, type,
            name, value);
}

static double as_number(const cJSON *value)
{
    return cJSON_IsNumber(value) ? value->valuedouble
           : cJSON_IsTrue(value) ? 1
                                 : cJSON_GetArraySize(value);
}

void serve_metrics(struct api *api, struct http_request *request, const char *name)
{
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    if (!out)
        abort();
    fprintf(out,
            "# HELP pinna_build_info The version that runs.\n# TYPE pinna_build_info gauge\n"
            "pinna_build_info{version=\"%s\"} 1\n",
            pinna_version());
    print_metric(out, "uptime_seconds", "gauge", "Time since the start.",
                 round(clock_seconds() - api->start_seconds));
    print_metric(out, "http_requests_total", "counter", "HTTP requests.", (double)api->requests);

    cJSON *status = api_status(api);
    for (const struct metric *metric = metrics; metric < metrics + SPA_N_ELEMENTS(metrics);
         metric++) {
        const cJSON *value =
            json_get(metric->section ? json_get(status, metric->section) : status, metric->key);
        print_metric(out, metric->name, metric->type, metric->help,
                     metric->scale * as_number(value));
    }
    fputs("# HELP pinna_packets_total OSC and tracker packets, by what became of them.\n"
          "# TYPE pinna_packets_total counter\n",
          out);
    const cJSON *count;
    cJSON_ArrayForEach(count, json_get(status, "packets"))
        if (cJSON_IsNumber(count))
            fprintf(out, "pinna_packets_total{kind=\"%s\"} %.15g\n", count->string,
                    count->valuedouble);
    cJSON_Delete(status);

    fclose(out);
    reply_bytes(request, "text/plain; version=0.0.4; charset=utf-8", text, size);
    free(text);
}
