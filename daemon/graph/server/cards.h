/* Sound cards and Bluetooth devices, which PipeWire calls devices: their jacks and profiles.
 *
 * A jack is what PipeWire calls a route and PulseAudio a port: a place where a node's sound can
 * come out, such as the headphone socket or the built-in loudspeakers. It is not a scene's route.
 */
#pragma once

#include "daemon/graph/server/side.h"

#define JACK_NAME_SIZE 128

#define CARD_MAX_INDICES 32

struct card_indices {
    uint32_t count;
    int32_t values[CARD_MAX_INDICES];
};

struct jack {
    int index;
    char name[JACK_NAME_SIZE];
    char type[32]; /* "headphones", "speaker" and so on; or empty */
    bool is_input;
    bool is_empty;               /* known to have nothing plugged in */
    struct card_indices outputs; /* the "card.profile.device" of each node that has it */
    struct card_indices profiles;

    /* Only for one that is in use. */
    bool is_active;
    int output;
    struct fader fader;
};

struct card_profile {
    int index, priority;
};

struct card_state {
    struct pw_array jacks;    /* of struct jack: all of them, and those in use once more */
    struct pw_array profiles; /* of struct card_profile, for Bluetooth only */
    int profile;
};

struct card {
    struct spa_list link;
    uint32_t id;
    char form_factor[32];
    bool is_bluetooth;
    bool described;
    struct card_state state;

    struct side *side;
    struct pw_proxy *proxy;
    struct spa_hook listener, proxy_listener;
    struct card_state incoming;
    uint64_t readable; /* one bit for each parameter that it has */
    bool reading, outdated;
};

void card_add(struct side *side, uint32_t id);
void card_remove(struct card *card);
struct card *card_find(const struct side *side, uint32_t id);

/* Whether a jack belongs to the node with that "card.profile.device". */
bool jack_serves(const struct jack *jack, int output);
/* The jack through which that node plays now, or NULL. */
const struct jack *card_active_jack(const struct card *card, int output);

bool card_profile_has_microphone(const struct card *card, int profile);

/* The session manager remembers this, as it does a mixer's change. */
void card_set_fader(struct card *card, const struct jack *jack, const struct fader *fader);
/* And does not remember this. */
void card_set_profile(struct card *card, int profile);
