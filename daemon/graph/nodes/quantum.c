#include "daemon/graph/nodes/quantum.h"

#define TRACKING_FRAMES 256

/* A stream is this many poses, each soon after the last. A few changes by hand are not one. */
#define STREAM_POSES 8
#define POSE_GAP_SECONDS 0.25

/* Each switch may miss a cycle, so the request outlasts short pauses. */
#define HOLD_FOR_POSES_SECONDS 4.0
#define HOLD_FOR_SOUND_SECONDS 1.0

bool quantum_note_pose(struct quantum *quantum, double now_seconds)
{
    bool was_streaming = now_seconds < quantum->streaming_until_seconds;
    if (now_seconds > quantum->pose_seconds + POSE_GAP_SECONDS)
        quantum->poses = 0;
    quantum->pose_seconds = now_seconds;
    quantum->poses += quantum->poses < STREAM_POSES;
    if (quantum->poses < STREAM_POSES)
        return false;
    quantum->streaming_until_seconds = now_seconds + HOLD_FOR_POSES_SECONDS;
    return !was_streaming;
}

int quantum_wanted(struct quantum *quantum, bool playing, struct agenda *agenda)
{
    double held_seconds = agenda->now_seconds + HOLD_FOR_SOUND_SECONDS;
    quantum->playing_until_seconds =
        playing ? INFINITY : fmin(quantum->playing_until_seconds, held_seconds);
    if (agenda_is_due(agenda, quantum->playing_until_seconds))
        return 0;
    if (quantum->chosen_frames)
        return quantum->chosen_frames;
    return agenda_is_due(agenda, quantum->streaming_until_seconds) ? 0 : TRACKING_FRAMES;
}
