/* The routes for named scenes. */
#include <errno.h>

#include "daemon/api/routes.h"
#include "daemon/state/library.h"

static void on_answer(void *data, int result, const struct pinna_error *error)
{
    if (result < 0)
        reply_failure(data, result, error);
    else
        reply_json(data, MHD_HTTP_OK, NULL);
}

static int list_scenes(cJSON **answer, const char *name, struct pinna_error *error)
{
    *answer = library_list();
    return 0;
}

void serve_scene_list(struct api *api, struct http_request *request, const char *name)
{
    route_read(api, request, list_scenes, name);
}

void serve_scene_read(struct api *api, struct http_request *request, const char *name)
{
    route_read(api, request, library_read, name);
}

void serve_scene_keep(struct api *api, struct http_request *request, const char *name)
{
    if (request->body_size == 0) {
        session_keep_scene(api->session, name, NULL, on_answer, request);
        return;
    }
    cJSON *body = route_body(request);
    if (!body)
        return;
    cJSON *scene = scene_new();
    struct pinna_error error;
    if (scene_apply(scene, &(struct scene_edit){body}, &error) < 0)
        reply_failure(request, -EINVAL, &error);
    else
        session_keep_scene(api->session, name, scene, on_answer, request);
    cJSON_Delete(scene);
    cJSON_Delete(body);
}

void serve_scene_forget(struct api *api, struct http_request *request, const char *name)
{
    session_forget_scene(api->session, name, on_answer, request);
}
