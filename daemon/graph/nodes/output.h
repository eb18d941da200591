/* The stream that plays the mix to the device. */
#pragma once

#include "daemon/graph/nodes/cycle_runner.h"
#include "daemon/graph/nodes/stream.h"
#include "daemon/graph/server/registry.h"

struct output {
    struct cycle_runner *runner;
    struct registry *registry;
    struct stream stream;
    struct spa_list links; /* to the device */
    double woken_seconds;
    double leaving_seconds;          /* while it fades out: when that will be over */
    struct spa_latency_info latency; /* from here to the ears */
};

void output_setup(struct output *output, struct cycle_runner *runner, struct registry *registry);

/* Plays to that device, or with NULL to none. */
void output_update(struct output *output, struct pw_core *core, const struct node *device,
                   struct agenda *agenda);
void output_close(struct output *output);

void output_set_active(struct output *output, bool active);

/* Whether sound that began now would reach the device whole, or there is no use in waiting for
 * that. Its links are made ready only while it is active. */
bool output_is_ready(const struct output *output, struct agenda *agenda);

/* Whether it has been linked to its device, or has had its time. */
bool output_is_linked(const struct output *output, struct agenda *agenda);
