/* The stream that plays the mix to the device. */
#pragma once

#include "daemon/graph/nodes/cycle_runner.h"
#include "daemon/graph/nodes/stream.h"
#include "daemon/graph/server/registry.h"

struct output {
    struct cycle_runner *runner;
    struct stream stream;
    double leaving_seconds;          /* while it fades out: when that will be over */
    struct spa_latency_info latency; /* from here to the ears */
};

/* Plays to that device, or with NULL to none. */
void output_update(struct output *output, struct pw_core *core, const struct node *device,
                   struct agenda *agenda);
void output_close(struct output *output);

/* Whether it has been linked to its device, or has had its time. */
bool output_is_linked(const struct output *output, const struct registry *registry,
                      struct agenda *agenda);
