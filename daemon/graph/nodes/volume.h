/* A source node's volume and mute. PipeWire would apply a change as a step, which clicks, so it is
 * told to leave the samples alone and the gain glides here. desktop/keys.c says what a change
 * means.
 */
#pragma once

#include <pipewire/pipewire.h>
#include <stdatomic.h>

#include "daemon/graph/nodes/stream.h"
#include "daemon/graph/server/fader.h"

/* Those of all the nodes that are open. */
struct volumes {
    struct spa_list list;
    /* Gives a sink's own volume and returns true, if one is remembered. */
    bool (*recall)(const void *data, const char *sink, struct fader *fader);
    const void *data;
};

struct volume {
    struct spa_list link;
    const char *sink; /* its name; NULL for a capture stream */
    struct stream *stream;
    struct fader own;   /* this source's balance against the others */
    struct fader shown; /* what mixers see */
    bool moved;         /* a mixer has changed `shown` */
    bool is_announced;
    bool is_recalled; /* by Pinna, so that the session manager restores nothing */
    bool is_default;  /* `shown` is the device's volume */
    bool overriding;  /* the change being heard is our own */

    /* What the audio thread glides to, through two stages for each channel. */
    _Atomic float targets[FADER_MAX_CHANNELS];
    double stages[FADER_MAX_CHANNELS][2];
};

/* For a stream that is about to be opened with these properties. */
void volume_open(struct volume *volume, struct volumes *volumes, const char *sink, int channels,
                 struct stream *stream, struct pw_properties *properties);
void volume_close(struct volume *volume);

/* Takes over the volume and mute in a Props parameter that has been set on the stream. Returns
 * whether there were any. */
bool volume_take(struct volume *volume, const struct spa_pod *props);

/* Has mixers see `shown`, and the source play at its own volume times `gain`. */
void volume_update(struct volume *volume, const struct fader *shown, float gain);

/* ---- The audio thread ---- */

/* Ends any glide. */
void volume_settle(struct volume *volume);

/* Copies one channel's block, at its volume or, if `silenced`, at none. `in` may be NULL. */
void volume_apply(struct volume *volume, int channel, bool silenced, float *out, const float *in,
                  int frames, int rate);
