/* The listener as senders steer it: where the front is, whether a pose is one of a tracker's stream
 * or was set once, and what follows when the stream stops. Time is an argument, in seconds. */
#pragma once

#include "protocol/senders/tracking/correction.h"
#include "protocol/senders/tracking/unit_guess.h"

/* A run of reports with no long gap between them. */
struct run {
    int length; /* reports that come close together, like the three angles of a pose, count once */
    double last_seconds, counted_seconds;
    int port;
    bool port_is_steady;
};

/* What is kept for each sender. */
struct tracker {
    struct correction correction;
    struct report report;
    double drift_seconds; /* its own, or NAN */
    bool is_gyro;         /* see SENDER_GYRO */
    struct unit_guess unit_guess;
    struct pinna_quat front;   /* the corrected pose that counts as straight ahead */
    struct pinna_vec position; /* as last sent together with a rotation */
    struct pinna_vec origin;   /* the position that counts as the middle */
    struct run run;
    bool holds_head; /* the scene's pose is its report */
};

/* What one packet says about the head. */
struct tracking_update {
    struct tracker *turner, *mover; /* NULL where it says nothing */
    struct report report;
    bool is_whole; /* false while parts of the report are still to come */
    struct pinna_vec position;
    bool is_relative; /* the position came with a rotation, and is recentred with it */
};

enum tracking_phase {
    TRACKING_AT_REST,
    TRACKING_FOLLOWING, /* the pose is unsaved, and what becomes of it is yet to be seen */
    TRACKING_RETURNING,
};

/* Starts zeroed. */
struct tracking {
    double drift_seconds, timeout_seconds;
    struct tracker *turner; /* the last one to turn it, if nothing else has since */
    struct tracker *mover;  /* the one that gave the position, while that is unsaved */
    double moved_seconds;
    bool is_relative;
    struct pinna_vec home; /* the position before that */

    enum tracking_phase phase;
    double return_seconds, stepped_seconds;
    struct pinna_quat orientation, return_orientation;
    struct pinna_vec position, return_position;
};

/* Follows the scene's `listener`. A change that did not come from here takes over from trackers. */
void tracking_observe(struct tracking *tracking, const cJSON *listener, bool is_own_change);

/* These write keys of `listener` into a scene patch. Those that return true want it saved. */
void tracking_take(struct tracking *tracking, const struct tracking_update *update, int port,
                   double now, cJSON *patch);
bool tracking_recenter(struct tracking *tracking, cJSON *patch);
bool tracking_tick(struct tracking *tracking, double now, cJSON *patch);

/* When tracking_tick() next has something to do, or INFINITY. */
double tracking_deadline(const struct tracking *tracking);

/* "idle", "set", "tracking", "silent" or "returning". */
const char *tracking_state(const struct tracking *tracking, double now);
