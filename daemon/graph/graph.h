/* Pinna's part of the PipeWire graph: the sinks, the output, and what plays where.
 *
 * It is told what should exist, and makes it so whenever PipeWire is there. Every call and event is
 * on the control loop.
 */
#pragma once

#include <cJSON.h>
#include <pipewire/loop.h>

#include <pinna.h>

#include "daemon/graph/audio/demand.h"
#include "protocol/scene/schema.h"

/* One sink, or one capture stream, and the renderer's slots that it feeds. */
struct graph_input {
    const char *id; /* the node is pinna.ID */
    const char *label;
    const char *capture; /* a node to record in place of offering a sink; or NULL */
    enum pinna_layout layout;
    int objects; /* if not 0, that many channels, each feeding a slot of its own */
    int slots[SCENE_MAX_OBJECTS];
};

/* An application's playback stream. */
struct graph_stream {
    uint32_t id;
    uint64_t serial;                   /* never reused while the server runs */
    const struct spa_dict *properties; /* untrusted text */
};

struct graph;

struct graph_events {
    /* The graph runs at another rate than the renderer, and needs a new one. */
    void (*rate_changed)(void *data, int rate);
    /* The node name of the real device in use, or NULL; and whether it is to get plain stereo. */
    void (*device_changed)(void *data, const char *device, bool plain);
    /* The connection, a stream, a device or whether audio runs has changed; or the audio thread is
     * overloaded. */
    void (*status_changed)(void *data);
    /* A route with "each" matches a stream. Returns the ID of a source for it, having called
     * graph_set_inputs() if it is new; or NULL to leave the stream where it is. */
    const char *(*claim_stream)(void *data, const struct graph_stream *stream, const cJSON *route);
    /* A stream that was claimed has ended, or the user has moved it. */
    void (*release_stream)(void *data, uint64_t serial);
};

/* Succeeds whether or not PipeWire is there. */
int graph_new(struct graph **result, struct pw_loop *loop, const struct graph_events *events,
              void *data, struct pinna_error *error);
void graph_free(struct graph *graph);

/* The renderer before fades out, which takes under PINNA_FADE_SECONDS. The audio thread has let go
 * of it when the next call returns, which may give the same renderer again. */
void graph_set_renderer(struct graph *graph, struct pinna_renderer *renderer);

/* All the inputs there should be; they are copied. One that is gone, or has changed its layout,
 * goes on feeding its old slots for PINNA_FADE_SECONDS. */
void graph_set_inputs(struct graph *graph, const struct graph_input *inputs, int count);

/* The scene's output and routes. */
void graph_set_output(struct graph *graph, const cJSON *output);
void graph_set_routes(struct graph *graph, const cJSON *routes);

/* Whether a built-in signal plays, which needs the graph to run with no application playing. */
void graph_set_self_playing(struct graph *graph, bool playing);

/* The listener or a source has been given a place, new or not. */
void graph_note_pose(struct graph *graph);

/* Calls `done` once, when all of the above is in effect and each sink can be played to; at once if
 * PipeWire or its session manager is absent, and after a few seconds at the latest. */
void graph_sync(struct graph *graph, void (*done)(void *data), void *data);

/* See desktop/desktop.h. */
struct desktop *graph_desktop(struct graph *graph);

/* Whether audio is being processed now. */
bool graph_is_running(const struct graph *graph);

/* What the rendering needs of a processor, or NULL while no audio runs. */
const struct demand *graph_demand(const struct graph *graph);

/* Whether the audio thread answers, or has since the last call. It does not wait. */
bool graph_is_alive(struct graph *graph);

/* Adds "pipewire" {"connected", "version", "session_manager"}, "running", "realtime", "rate",
 * "quantum", "device" (these three null while unknown), "load" (0 to 1) and "missed_cycles" to the
 * status. */
void graph_describe(const struct graph *graph, cJSON *status);

/* [{"id", "application", "media", "playing", "sink", "source", "properties"}], where "source" is
 * the ID of one of ours or null. */
cJSON *graph_list_streams(const struct graph *graph);
/* [{"name", "description", "channels", "default", "active", "kind", "port"}] */
cJSON *graph_list_devices(const struct graph *graph);

/* Sends a stream to a source, or with NULL back to the default sink; graph_sync() waits for it.
 * Fails with -ENOENT (no such stream), -EINVAL or -ENOTCONN (no session manager). */
int graph_move_stream(struct graph *graph, uint32_t id, const char *source,
                      struct pinna_error *error);
