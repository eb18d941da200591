/* A hidden sink that never runs, where a new stream waits until its own sink has been made.
 * WirePlumber 0.5 does not wait for a target that is not there, and would start the stream on the
 * default sink. */
#pragma once

#include "daemon/graph/nodes/stream.h"

struct lobby {
    struct stream stream;
};

void lobby_update(struct lobby *lobby, struct pw_core *core, bool wanted, struct agenda *agenda);
void lobby_close(struct lobby *lobby);
bool lobby_is_open(const struct lobby *lobby);
