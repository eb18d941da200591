/* A head tracker's reference is arbitrary, and may jump. This measures its poses from the first
 * steady one instead. */
#pragma once

#include "protocol/senders/hid/reports.h"

/* Starts zeroed. */
struct front {
    bool has_begun, is_found;
    double first_seconds, still_seconds;
    struct pinna_quat reference; /* until it is found, where the head came to rest */
    struct pinna_quat head;
    int64_t resets;
};

/* Returns whether `head` now says how the head is turned. */
bool front_take(struct front *front, const struct hid_pose *pose, double now);
