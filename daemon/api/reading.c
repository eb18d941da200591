/* Answers that have to be read from the disk. */
#include <stdlib.h>

#include "daemon/api/routes.h"
#include "daemon/base/worker.h"
#include "protocol/memory.h"

struct reading {
    struct http_request *request;
    route_reader *read;
    char *name;
    cJSON *answer;
    int result;
    struct pinna_error error;
};

static void run(void *data)
{
    struct reading *reading = data;
    reading->result = reading->read(&reading->answer, reading->name, &reading->error);
}

static void reply(void *data)
{
    struct reading *reading = data;
    if (reading->result < 0)
        reply_failure(reading->request, reading->result, &reading->error);
    else
        reply_made(reading->request, reading->answer);
    free(reading->name);
    free(reading);
}

void route_read(struct api *api, struct http_request *request, route_reader *read, const char *name)
{
    struct reading *reading = must_malloc(sizeof *reading);
    *reading = (struct reading){request, read, must_strdup(name)};
    worker_submit(api->reader, run, reply, reading);
}
