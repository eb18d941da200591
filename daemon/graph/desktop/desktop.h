/* Pinna as a part of the desktop: the device that it plays to and how, and the volume keys. */
#pragma once

#include "daemon/graph/desktop/devices.h"
#include "daemon/graph/desktop/headset.h"
#include "daemon/graph/desktop/keys.h"
#include "daemon/graph/server/metadata_watch.h"

/* What the chosen device gets. */
enum playing {
    PLAYING_NO_DEVICE,
    PLAYING_BINAURAL,
    PLAYING_PLAIN,
    PLAYING_NOT_TO_LOUDSPEAKERS, /* by output.loudspeakers */
    PLAYING_UNPLUGGED,           /* a pinned device has turned to its loudspeakers */
};

struct desktop {
    struct registry *registry;
    struct remembered remembered;
    struct volumes volumes;
    struct devices devices;
    struct keys keys;
    struct headset headset;
    struct default_doubt doubt;

    enum playing playing;
    char in_use[DEVICE_PLACE_SIZE]; /* the name of the device that is played to, or empty */
    char port[JACK_NAME_SIZE];      /* its jack, or empty */
    bool has_chosen;

    /* A change of default that we have asked for. */
    bool default_is_ours;
    double default_seconds; /* how long to wait for it */
};

void desktop_init(struct desktop *desktop, struct pw_loop *loop, struct registry *registry);
void desktop_clear(struct desktop *desktop);

/* Takes the scene's "output". Returns whether that may change anything. */
bool desktop_configure(struct desktop *desktop, const cJSON *output);

/* The device to play to now, or NULL to stay silent. Sets `changed` if `in_use`, `port` or
 * `playing` has. This changes the nodes' marks. */
struct node *desktop_choose(struct desktop *desktop, bool *changed, struct agenda *agenda);

/* Follows the volume keys and calls. The session manager must be there. Returns whether
 * all is as it should be. */
bool desktop_update(struct desktop *desktop, struct agenda *agenda);

/* Where the chosen device's sound comes out, even while Pinna is silent on it; or NULL. */
struct node *desktop_outlet(const struct desktop *desktop);

/* Chooses the default sink as a user would, which graph_sync() then waits for; "" leaves that to
 * the session manager, which must be there. */
void desktop_set_default(struct desktop *desktop, const char *sink);
