/* A Bluetooth headset's microphone, for the length of a call.
 *
 * WirePlumber 0.4 changes a headset's profile only while the headset itself is the default sink, so
 * Pinna does it while it holds that place. Later versions do not ask what the default is.
 */
#pragma once

#include "daemon/graph/agenda.h"
#include "daemon/graph/server/cards.h"
#include "daemon/graph/server/registry.h"

struct headset {
    bool is_switched;
    uint32_t card;
    int profile_before, profile;
    double restoring_seconds; /* 0 while the call lasts */
};

/* `card` is the one that Pinna may switch now, or NULL. */
void headset_update(struct headset *headset, struct registry *registry, struct card *card,
                    struct agenda *agenda);
