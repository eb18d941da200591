#include "daemon/api/api.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "daemon/api/events.h"
#include "daemon/api/routes.h"
#include "daemon/base/clock.h"
#include "daemon/base/log.h"
#include "daemon/base/worker.h"
#include "daemon/resources/resources.h"
#include "protocol/scene/json.h"

#define MAX_NAME_BYTES 128

cJSON *route_body(struct http_request *request)
{
    cJSON *body;
    struct pinna_error error;
    if (json_parse(&body, request->body, request->body_size, &error) < 0) {
        pinna_fail_within(&error, 0, "the body");
        reply_problem(request, MHD_HTTP_BAD_REQUEST, error.message);
    }
    return body;
}

static bool matches(const char *pattern, const char *path, char name[MAX_NAME_BYTES])
{
    size_t fixed = strcspn(pattern, "{");
    name[0] = '\0';
    if (strncmp(pattern, path, fixed) != 0)
        return false;
    pattern += fixed;
    path += fixed;
    if (*pattern) {
        size_t length = strcspn(path, "/");
        if (length == 0)
            return false;
        snprintf(name, MAX_NAME_BYTES, "%.*s", (int)length, path);
        pattern = strchr(pattern, '}') + 1;
        path += length;
    }
    return !strcmp(pattern, path);
}

static const struct resource *console_file(const struct http_request *request)
{
    if (strcmp(request->method, "GET") != 0 || request->path[0] != '/')
        return NULL;
    return resource_find(console_resources, request->path[1] ? request->path + 1 : "index.html");
}

static const char *content_type(const char *name)
{
    static const char *const types[][2] = {
        {".html", "text/html; charset=utf-8"},
        {".css", "text/css; charset=utf-8"},
        {".js", "text/javascript; charset=utf-8"},
        {".svg", "image/svg+xml"},
    };
    const char *suffix = strrchr(name, '.');
    for (size_t i = 0; suffix && i < SPA_N_ELEMENTS(types); i++)
        if (!strcmp(suffix, types[i][0]))
            return types[i][1];
    return "application/octet-stream";
}

static void on_admit(void *data, struct http_request *request)
{
    struct api *api = data;
    api->requests++;
    access_check(&api->access, request, console_file(request) != NULL);
}

static void on_handle(void *data, struct http_request *request)
{
    struct api *api = data;
    char name[MAX_NAME_BYTES], allowed[64] = "";
    for (const struct route *route = routes; route->method; route++) {
        if (!matches(route->path, request->path, name))
            continue;
        if (!strcmp(route->method, request->method)) {
            route->handle(api, request, name);
            return;
        }
        size_t used = strlen(allowed);
        snprintf(allowed + used, sizeof allowed - used, "%s%s", used ? ", " : "", route->method);
    }

    const struct resource *file = console_file(request);
    if (allowed[0])
        reply_problem_with_header(request, MHD_HTTP_METHOD_NOT_ALLOWED,
                                  "this path does not take that method", "Allow", allowed);
    else if (!strncmp(request->path, "/v1/", 4) && request->path[4])
        serve_scene_part(api, request, request->path + 4);
    else if (file)
        reply_bytes(request, content_type(file->name), file->bytes, file->size);
    else
        reply_problem(request, MHD_HTTP_NOT_FOUND, "there is no such path; see /v1/openapi.json");
}

int api_listen(struct api *api, struct pw_loop *loop, const char *address, const char *token_file,
               struct pinna_error *error)
{
    static const struct http_handler handler = {.admit = on_admit, .handle = on_handle};
    api->start_seconds = clock_seconds();
    if (!strcmp(address, "off"))
        return 0;
    int result = address_parse(&api->address, address, error);
    if (result < 0)
        return pinna_fail_within(error, result, "--http");
    int fd = address_listen(&api->address, SOCK_STREAM, "http", error);
    if (fd < 0)
        return fd;

    /* Judged by the socket, which systemd may have bound to another address. */
    result = access_init(&api->access, &api->address, token_file, error);
    if (result == 0)
        api->reader = worker_new(loop, "pinna-reader");
    if (result == 0 && !api->reader)
        result = pinna_fail(error, -EAGAIN, "cannot start a thread");
    if (result < 0) {
        close(fd);
        return result;
    }
    return http_server_new(&api->server, loop, fd, &handler, api, error);
}

void api_start(struct api *api, struct pw_loop *loop)
{
    char text[ADDRESS_TEXT_SIZE];
    api->events = events_new(loop, api);
    if (api->server)
        log_info("the console and the API are at http://%s/", address_format(&api->address, text));
}

void api_stop(struct api *api)
{
    if (api->events)
        events_close_streams(api->events);
    worker_free(api->reader);
    http_server_free(api->server);
    events_free(api->events);
    access_clear(&api->access);
}
