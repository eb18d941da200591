/* Takes each message of a packet to the rows and keys that its address names. */
#pragma once

#include "protocol/senders/rows/write.h"
#include "protocol/senders/traffic.h"

/* A packet is routed twice if it has queries: first for its changes, and when those have been
 * applied, with `update.answer` set, for the answers alone. */
struct router {
    const struct senders *senders;
    struct traffic *traffic;
    const struct origin *origin;
    const char *scene_name; /* the answer to a query for it */

    /* What the packet asks for. */
    struct update update;
    struct tracking_update head;
    bool recenters, has_queries, switches_scene;
    char next_scene[ADM_NAME_SIZE];
};

/* An osc_visitor for a struct router. An error means that the whole packet is to be dropped. */
int router_take(void *data, const struct osc_message *message, struct pinna_error *error);
