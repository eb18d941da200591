/* Which device Pinna plays to: the one that the desktop would use without it. */
#pragma once

#include "daemon/graph/desktop/device.h"
#include "daemon/graph/desktop/remembered.h"

struct devices {
    struct registry *registry;
    struct remembered *remembered;
    cJSON *settings; /* the scene's "output" */

    /* Each is a name, or NULL. */
    char *chosen;
    char *outlet;     /* where its sound comes out: behind it, if it is virtual */
    char *configured; /* the user's choice of default, as last seen */

    uint32_t bluetooth_card;  /* the chosen device's, or SPA_ID_INVALID */
    double switching_seconds; /* while that card has no node: how long to wait for one */
};

void devices_init(struct devices *devices, struct registry *registry,
                  struct remembered *remembered);
void devices_clear(struct devices *devices);

/* Sets `chosen` and `outlet`. Returns false if that has to wait for a device to be described. This
 * changes the nodes' marks. */
bool devices_choose(struct devices *devices, struct agenda *agenda);

/* output.device, or NULL. */
const char *devices_pinned(const struct devices *devices);
enum device_kind devices_kind(const struct devices *devices, const struct node *device);

/* `in_use` may be NULL. */
cJSON *devices_list(const struct devices *devices, const char *in_use);
