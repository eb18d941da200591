/* A node that takes sound from one of ours and drops it, for the effect of the link on the graph.
 *
 * It lives in the server, where it needs no wake-up of its own, and is a clock while there is no
 * device. Without a link it does nothing.
 */
#pragma once

#include "daemon/graph/server/registry.h"

struct waker {
    struct pw_proxy *node, *link;
    uint64_t anchor; /* the serial of the node that it is linked from, or 0 */
    int quantum;     /* that it asks for while it is linked, or 0 */
};

/* Links it from `anchor`, or with NULL from none. A new waker is linked by a later call, once the
 * server has made it. */
void waker_update(struct waker *waker, struct pw_core *core, const char *name, int quantum,
                  const struct node *anchor);
void waker_close(struct waker *waker);
