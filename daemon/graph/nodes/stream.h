/* What our inputs and our output have in common: a stream of planar floats at the graph's rate,
 * which is made again if the server or the session manager ends it. */
#pragma once

#include <pipewire/pipewire.h>
#include <spa/param/latency-utils.h>
#include <stdatomic.h>

#include <pinna/layout.h>

#include "daemon/graph/agenda.h"
#include "daemon/graph/server/registry.h"

struct stream_format {
    enum pinna_layout layout;
    int objects; /* if not 0, that many unpositioned channels */
    int rate;    /* if 0, the graph's */
};

struct stream {
    struct pw_stream *handle; /* NULL while it is closed */
    uint64_t target;          /* the serial of the node that it is tied to, or 0 */
    struct spa_hook listener;
    double retry_seconds;
    bool active;
    atomic_bool has_run;    /* since it was opened */
    double running_seconds; /* since when the server has been running it, or 0 */
};

/* Takes the properties. With a `target`, it plays to or records that node and never another. It
 * starts inactive. */
void stream_open(struct stream *stream, struct pw_core *core, struct pw_properties *properties,
                 enum pw_direction direction, struct stream_format format, uint64_t target,
                 const struct pw_stream_events *events, void *data);
void stream_close(struct stream *stream);

void stream_set_active(struct stream *stream, bool active);

bool stream_has_failed(const struct stream *stream);

/* For the audio thread, in each process callback. */
static inline void stream_note_cycle(struct stream *stream)
{
    atomic_store_explicit(&stream->has_run, true, memory_order_relaxed);
}

/* Whether the server has been running its node for a while, and no cycle has ever arrived. That is
 * all there is to see when libpipewire 0.3.65 loses the descriptors that it is woken through. */
bool stream_is_dead(struct stream *stream, const struct node *node, struct agenda *agenda);

/* Whether it is closed, and was not opened just now for the same target. */
bool stream_may_open(const struct stream *stream, uint64_t target, struct agenda *agenda);

/* SPA_ID_INVALID until the server has made its node. */
uint32_t stream_node_id(const struct stream *stream);

int stream_format_channels(struct stream_format format);
