/* The desktop's volume and mute keys, which act on the default sink.
 *
 * While that is one of Pinna's, it shows and sets the device's own volume. So the keys rule every
 * source, and what they have set holds whatever becomes of the sink or of Pinna. Every other sink's
 * volume is its own, and balances it against the rest.
 */
#pragma once

#include "daemon/graph/desktop/device.h"
#include "daemon/graph/desktop/remembered.h"
#include "daemon/graph/nodes/volume.h"

struct keys {
    struct registry *registry;
    struct remembered *remembered;
    struct volumes *volumes;

    struct fader set; /* one channel; none until there has been a device or a press */
    bool unsent;
    double sending_seconds; /* when to send it */

    /* The device that they drive. */
    uint64_t serial;
    char place[DEVICE_PLACE_SIZE];
    struct fader reported;
    bool level_is_news, mute_is_news; /* it has changed, perhaps by another's hand */
    double answer_seconds;            /* until when its changes are taken for answers to ours */
    bool is_lowering;                 /* the sound must not rise while it is turned down */
};

/* `outlet` is the device whose volume counts, or NULL. */
void keys_update(struct keys *keys, const struct node *outlet, struct agenda *agenda);

/* Whether the user's last known choice of default, in this run or an earlier one, was a sink of
 * ours. */
bool keys_have_taken_over(const struct keys *keys);
