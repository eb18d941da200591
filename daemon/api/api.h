/* The HTTP API and the web console. */
#pragma once

#include "daemon/http/access.h"
#include "daemon/inputs/inputs.h"

struct api {
    /* What it serves. Its owner fills these in between api_listen() and api_start(). */
    struct session *session;
    struct inputs *inputs;
    struct meeting *meeting;

    struct address address;
    struct access access;
    struct http_server *server; /* NULL if HTTP is off */
    struct events *events;
    struct worker *reader;
    double start_seconds;
    unsigned long requests;
};

/* `address` is ADDR:PORT or "off". Requests wait until the loop runs. */
int api_listen(struct api *api, struct pw_loop *loop, const char *address, const char *token_file,
               struct pinna_error *error);
void api_start(struct api *api, struct pw_loop *loop);
/* Safe at any stage, once the session has answered every request. */
void api_stop(struct api *api);

/* The answer to GET /v1/status. */
cJSON *api_status(const struct api *api);
