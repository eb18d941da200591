/* A second connection to the server, for requests that another program must answer.
 *
 * The server holds all of a client's messages until such an answer has come. The session manager
 * answers for sound cards and for the metadata, and is itself held while it sets up one of our
 * streams. On the streams' connection, each would wait for the other for ever.
 */
#pragma once

#include <pipewire/pipewire.h>

#include "daemon/graph/server/fader.h"

struct side {
    struct pw_core *core;
    struct pw_registry *registry; /* NULL while it is closed */
    struct spa_hook listener;
    struct spa_list cards;
    void (*changed)(void *data); /* a card has */
    void *data;
};

void side_init(struct side *side, void (*changed)(void *data), void *data);
void side_open(struct side *side, struct pw_context *context);
void side_close(struct side *side);

/* NULL if it is closed. */
struct pw_proxy *side_bind(struct side *side, uint32_t id, const char *type, uint32_t version);

void side_set_node_fader(struct side *side, uint32_t id, const struct fader *fader);
