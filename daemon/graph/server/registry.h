/* A copy of what the server holds: its nodes, the links between them, and the defaults. */
#pragma once

#include <pipewire/pipewire.h>

#include "daemon/graph/names.h"
#include "daemon/graph/server/side.h"

enum node_role {
    NODE_OTHER,
    NODE_SINK,
    NODE_SOURCE,
    NODE_PLAYBACK, /* a stream */
    NODE_RECORDING,
};

enum target_origin {
    TARGET_NONE,
    TARGET_REMEMBERED, /* by the session manager from an earlier stream, or by us for this one */
    TARGET_ROUTE,
    TARGET_USER,
};

/* Where the metadata sends a stream. */
struct node_target {
    enum target_origin origin;
    uint64_t serial;             /* 0 unless it is given by number */
    char sink[INPUT_NAME_SIZE];  /* if it is one of ours */
    bool is_pinned;              /* the entry has both */
    char asked[INPUT_NAME_SIZE]; /* what we last wrote, until someone else writes */
    bool under_way;              /* our request has not come back from the session manager yet */
    double moving_until_seconds; /* how long to wait for that to take effect */
    int checks_left;             /* of whether it has */
    double check_seconds;        /* when the next is due */
};

/* The metadata's entry for a stream as it was last heard, to tell what is new in a rereading. */
struct target_entry {
    char value[64]; /* empty if there is none */
    bool is_reread;
    bool has_old_key; /* WirePlumber 0.4 restores a target under another key */
    uint64_t doubted; /* the serial of the last sink that the stream went to for no known reason */
};

struct node {
    struct spa_list link;
    uint32_t id;
    uint64_t serial;
    enum node_role role;
    struct pw_properties *properties; /* untrusted text */
    bool described;                   /* the properties are complete */
    double added_seconds;
    bool running, has_run;
    bool was_linked;
    struct fader fader; /* of a playback stream, or of a sink that is not ours */
    int input_ports;
    bool was_in_lobby;
    struct node_target target;
    char claimed[SCENE_MAX_ID_LENGTH + 1]; /* the source that a route with "each" gave it */
    struct target_entry entry;
    bool feeds_pinna; /* a sink that did when it last led anywhere; by devices.c */
    bool marked;      /* by paths.c */

    struct registry *registry;
    struct pw_proxy *proxy;
    struct spa_hook listener;
};

struct node_link {
    uint32_t id;
    struct node *from, *to;
};

struct metadata {
    struct pw_proxy *proxy; /* NULL while it is absent */
    struct spa_hook listener;
    uint32_t id;
};

/* See metadata_watch.h. */
struct metadata_watch {
    double probe_seconds, echo_seconds, doubt_seconds; /* when each is due, or 0 */
    int missed_echoes;
    struct metadata rereading;
    struct spa_hook rereading_listener;
};

struct registry_events {
    void (*changed)(void *data);
    void (*removing)(void *data, struct node *node);
    void (*manager_lost)(void *data);
};

struct registry {
    struct spa_list nodes; /* oldest first */
    struct pw_array links; /* of struct node_link */
    char default_sink[256];
    char configured_sink[256];     /* the user's choice of default, which may be absent */
    int default_rate, forced_rate; /* 0 if there is none */
    struct metadata defaults;      /* the session manager's */
    struct metadata settings;
    struct metadata_watch watch;
    bool has_wireplumber_0_5; /* or a later one */
    struct side side;

    struct pw_array ports;
    struct spa_list clients;
    struct pw_registry *proxy;
    struct spa_hook listener;
    const struct registry_events *events;
    void *data;
};

/* It is empty except between open and close. */
void registry_init(struct registry *registry, const struct registry_events *events, void *data);
void registry_open(struct registry *registry, struct pw_core *core);
void registry_close(struct registry *registry);

struct node *registry_find(const struct registry *registry, uint32_t id);
struct node *registry_find_serial(const struct registry *registry, uint64_t serial);
/* The newest node of that name. */
struct node *registry_find_name(const struct registry *registry, const char *name);

/* The first node that `node` is linked to, or NULL. */
struct node *registry_peer(const struct registry *registry, const struct node *node);

/* A property, or "". */
const char *node_text(const struct node *node, const char *key);
bool node_switch(const struct node *node, const char *key);
const char *node_name(const struct node *node);
