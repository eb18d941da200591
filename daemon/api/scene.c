/* The routes that read and change the scene. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/api/routes.h"
#include "protocol/memory.h"
#include "protocol/scene/json.h"
#include "protocol/scene/path.h"
#include "protocol/scene/plan/seats.h"

struct pending {
    struct api *api;
    struct http_request *request;
    struct scene_path path;
    unsigned status;
};

static void on_answer(void *data, int result, const struct pinna_error *error)
{
    struct pending *pending = data;
    const cJSON *scene = session_scene(pending->api->session);
    if (result < 0)
        reply_failure(pending->request, result, error);
    else
        reply_json(pending->request, pending->status,
                   scene_path_find(&pending->path, pending->path.depth, scene, NULL));
    free(pending);
}

static struct pending *pending_new(struct api *api, struct http_request *request, const char *path,
                                   enum session_promise promise)
{
    struct pending *pending = must_malloc(sizeof *pending);
    *pending = (struct pending){api, request, .status = MHD_HTTP_OK};
    scene_path_parse(&pending->path, path, '/', NULL);
    if (promise == SESSION_SAVED_SOON)
        pending->status = MHD_HTTP_ACCEPTED;
    else if (!scene_path_find(&pending->path, pending->path.depth,
                              session_expected_scene(api->session), NULL))
        pending->status = MHD_HTTP_CREATED;
    return pending;
}

static void submit(struct api *api, struct http_request *request, struct scene_edit edit,
                   const char *path, enum session_promise promise)
{
    session_submit(api->session, &edit, promise, on_answer,
                   pending_new(api, request, path, promise));
    cJSON_Delete((cJSON *)edit.patch);
}

static enum session_promise preferred_promise(const struct http_request *request)
{
    const char *preference = http_header(request, "Prefer");
    bool async = preference && strcasestr(preference, "respond-async");
    return async ? SESSION_SAVED_SOON : SESSION_SAVED;
}

void route_submit(struct api *api, struct http_request *request, struct scene_edit edit,
                  const char *path)
{
    submit(api, request, edit, path, preferred_promise(request));
}

void serve_scene_switch(struct api *api, struct http_request *request, const char *name)
{
    enum session_promise promise = preferred_promise(request);
    session_switch_scene(api->session, name, promise, on_answer,
                         pending_new(api, request, "", promise));
}

/* Only a PUT of the source itself creates one, so that a misspelt ID elsewhere is an error. */
static int check_change(const struct http_request *request, const struct scene_path *path,
                        const cJSON *scene, struct pinna_error *error)
{
    bool in_source = path->depth >= 2 && !strcmp(path->names[0], "sources");
    bool creates = path->depth == 2 && !strcmp(request->method, "PUT");
    bool must_exist = (in_source && !creates) || !strcmp(request->method, "DELETE");
    if (path->inside_array)
        return pinna_fail(error, -EINVAL, "%s: an array can only be set as a whole",
                          path->names[0]);
    if (must_exist && !scene_path_find(path, path->depth, scene, error))
        return -ENOENT;
    const char *condition = http_header(request, "If-None-Match");
    if (condition && !strcmp(condition, "*") && scene_path_find(path, path->depth, scene, NULL))
        return pinna_fail(error, -EEXIST, "%s exists already",
                          path->depth ? path->names[path->depth - 1] : "the scene");
    return 0;
}

static void change_part(struct api *api, struct http_request *request,
                        const struct scene_path *path, const char *text)
{
    struct pinna_error error;
    int result = check_change(request, path, session_expected_scene(api->session), &error);
    if (result < 0) {
        reply_failure(request, result, &error);
        return;
    }
    bool deletes = !strcmp(request->method, "DELETE");
    cJSON *value = deletes ? cJSON_CreateNull() : route_body(request);
    if (value)
        route_submit(
            api, request,
            (struct scene_edit){.patch = scene_path_patch(path, value),
                                .flags = !strcmp(request->method, "PUT") ? SCENE_REPLACE : 0,
                                .replace_depth = path->depth},
            text);
}

void serve_scene_part(struct api *api, struct http_request *request, const char *name)
{
    struct scene_path path;
    struct pinna_error error;
    const char *text = strcmp(name, "scene") != 0 ? name : "";
    const char *method = request->method;
    int result = scene_path_parse(&path, text, '/', &error);
    if (result < 0) {
        reply_failure(request, result, &error);
    } else if (!strcmp(method, "GET")) {
        const cJSON *value =
            scene_path_find(&path, path.depth, session_scene(api->session), &error);
        if (value)
            reply_json(request, MHD_HTTP_OK, value);
        else
            reply_failure(request, -ENOENT, &error);
    } else if (!strcmp(method, "PUT") || !strcmp(method, "PATCH") ||
               (path.depth && !strcmp(method, "DELETE"))) {
        change_part(api, request, &path, text);
    } else {
        reply_problem_with_header(request, MHD_HTTP_METHOD_NOT_ALLOWED,
                                  "this path does not take that method", "Allow",
                                  path.depth ? "GET, PUT, PATCH, DELETE" : "GET, PUT, PATCH");
    }
}

void serve_trial_patch(struct api *api, struct http_request *request, const char *name)
{
    cJSON *patch = route_body(request);
    if (patch)
        submit(api, request, (struct scene_edit){patch}, "", SESSION_ON_TRIAL);
}

void serve_swap(struct api *api, struct http_request *request, const char *name)
{
    cJSON *body = route_body(request), *patch;
    if (!body)
        return;
    const char *first = cJSON_GetStringValue(cJSON_GetArrayItem(body, 0));
    const char *second = cJSON_GetStringValue(cJSON_GetArrayItem(body, 1));
    struct pinna_error error;
    if (!first || !second || cJSON_GetArraySize(body) != 2)
        reply_problem(request, MHD_HTTP_BAD_REQUEST, "the body must be an array of two IDs");
    else if (seats_swap(&patch, session_expected_scene(api->session), first, second, &error) < 0)
        reply_failure(request, -EINVAL, &error);
    else
        route_submit(api, request, (struct scene_edit){patch}, "seats");
    cJSON_Delete(body);
}

void serve_recenter(struct api *api, struct http_request *request, const char *name)
{
    struct pinna_error error;
    int result = inputs_recenter(api->inputs, &error);
    /* The empty change waits until whatever recentring altered is on disk. */
    if (result < 0)
        reply_failure(request, result, &error);
    else
        route_submit(api, request, (struct scene_edit){cJSON_CreateObject()}, "listener");
}

void serve_calibrate(struct api *api, struct http_request *request, const char *name)
{
    cJSON *body = route_body(request), *patch = NULL;
    if (!body)
        return;
    struct pinna_error error;
    int result = inputs_calibrate(api->inputs, json_text(body, "step"), &patch, &error);
    if (result < 0)
        reply_failure(request, result, &error);
    else if (patch)
        route_submit(api, request, (struct scene_edit){patch}, "tracker");
    else
        reply_json(request, MHD_HTTP_OK, NULL);
    cJSON_Delete(body);
}

void serve_wake(struct api *api, struct http_request *request, const char *name)
{
    inputs_wake(api->inputs);
    reply_json(request, MHD_HTTP_OK, NULL);
}
