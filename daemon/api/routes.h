/* The routes besides the scene's own. Dispatch and OpenAPI derive from the table. */
#pragma once

#include "daemon/api/api.h"
#include "daemon/http/reply.h"

/* `name` is what stood for the {part} of the route's path, or "". */
typedef void route_handler(struct api *api, struct http_request *request, const char *name);

struct route {
    const char *method; /* NULL ends the table */
    const char *path;   /* with at most one {part} */
    route_handler *handle;
    const char *summary;
    const char *body;         /* a JSON Schema for the request, or NULL */
    const char *content_type; /* of the answer, if it is not JSON */
};

extern const struct route routes[];

/* scene.c. The first takes every path under /v1 that no route has. */
route_handler serve_scene_part, serve_trial_patch, serve_swap, serve_recenter, serve_calibrate,
    serve_wake, serve_scene_switch;
/* named.c */
route_handler serve_scene_list, serve_scene_read, serve_scene_keep, serve_scene_forget;
/* streams.c */
route_handler serve_streams, serve_stream_move, serve_devices;
/* setup.c */
route_handler serve_setup, serve_setup_undo;
/* responses.c */
route_handler serve_eq_response, serve_hrtf_response;
/* events.c */
route_handler serve_events, serve_trial;
/* status.c */
route_handler serve_status, serve_metrics;
/* files.c and openapi.c */
route_handler serve_files, serve_openapi;

/* muted.c. Adds "advice" on what the scene itself silences. */
void api_explain_muted(const struct api *api, cJSON *status);

/* Parses the request's body. If it cannot, it answers, and returns NULL. */
cJSON *route_body(struct http_request *request);

/* Submits a change, and answers with the part of the scene at `path` (as in "sources/alice") once
 * it holds. Takes over the edit's patch. */
void route_submit(struct api *api, struct http_request *request, struct scene_edit edit,
                  const char *path);

/* Answers with what `read` makes of `name`. It runs on a worker, as it may wait for the disk. */
typedef int route_reader(cJSON **answer, const char *name, struct pinna_error *error);
void route_read(struct api *api, struct http_request *request, route_reader *read,
                const char *name);
