/* Which quantum to ask for. A short one holds for every application on the device, and costs each
 * of them wake-ups, so it is wanted only while Pinna plays and there are poses to follow. */
#pragma once

#include "daemon/graph/agenda.h"

struct quantum {
    int chosen_frames; /* by the scene; 0 leaves it to the poses */
    int poses;         /* in a row, with no long pause between them */
    double pose_seconds, streaming_until_seconds;
    double playing_until_seconds;
};

/* Returns whether that begins a stream of poses. */
bool quantum_note_pose(struct quantum *quantum, double now_seconds);

/* In frames at 48 kHz, or 0 for none. */
int quantum_wanted(struct quantum *quantum, bool playing, struct agenda *agenda);
