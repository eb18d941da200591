#include "protocol/senders/tracking/tracking.h"

#include "protocol/numbers.h"
#include "protocol/scene/json.h"
#include "protocol/senders/patch/update.h"

/* A run of this length is a tracker's stream. The gap admits a phone at its slowest, 5 Hz. */
#define STREAM_LENGTH 8
#define RUN_GAP_SECONDS 0.3
#define SAME_POSE_SECONDS 0.005
/* A stream outlasts a stall of the network, so that a straggler is not taken for a new pose. */
#define STREAM_GAP_SECONDS 2.0

#define USUAL_DRIFT_SECONDS 60.0
/* A head that is tipped further than this is lying down. */
#define UPRIGHT_DEGREES 60.0

#define RETURN_SECONDS 1.0
#define RETURN_STEP_SECONDS 0.02

static const struct pinna_quat ahead = {1, 0, 0, 0};

static bool is_stream(const struct tracker *tracker)
{
    return tracker && (tracker->is_gyro || tracker->run.length >= STREAM_LENGTH);
}

/* A loop around `oscsend` has a new port each time. After a steady port, a new one is someone else.
 */
static void extend_run(struct tracker *tracker, int port, double now)
{
    struct run *run = &tracker->run;
    bool same_port = port == run->port;
    double longest_gap = is_stream(tracker) && same_port ? STREAM_GAP_SECONDS : RUN_GAP_SECONDS;
    if (now - run->last_seconds > longest_gap || (run->port_is_steady && !same_port))
        run->length = 0;
    run->port_is_steady = run->length > 0 && same_port;
    if (run->length == 0 || now - run->counted_seconds >= SAME_POSE_SECONDS) {
        run->length = min_int(run->length + 1, STREAM_LENGTH);
        run->counted_seconds = now;
    }
    run->port = port;
    run->last_seconds = now;
}

static struct pinna_quat orientation_of(const struct tracker *tracker)
{
    return pinna_quat_multiply(pinna_quat_inverse(tracker->front),
                               correction_apply(&tracker->correction, &tracker->report));
}

static void hand_over(struct tracking *tracking, struct tracker *turner)
{
    if (tracking->turner)
        tracking->turner->holds_head = false;
    tracking->turner = turner;
    if (turner)
        turner->holds_head = true;
    tracking->phase = turner ? TRACKING_FOLLOWING : TRACKING_AT_REST;
}

void tracking_observe(struct tracking *tracking, const cJSON *listener, bool is_own_change)
{
    struct pinna_quat orientation = quat_read(listener, "quaternion");
    struct pinna_vec position = update_read_vec(listener, "position");
    struct pinna_vec turn = pinna_rotation_vector_from_quat(
        pinna_quat_multiply(pinna_quat_inverse(tracking->orientation), orientation));
    if (!is_own_change && pinna_vec_length(turn) > 1e-7)
        hand_over(tracking, NULL);
    if (!is_own_change && pinna_vec_length(pinna_vec_subtract(position, tracking->position)) > 0)
        tracking->mover = NULL;
    tracking->orientation = orientation;
    tracking->position = position;
}

/* Yaw means little near the poles, so it counts for less there. */
static void follow_drift(struct tracker *tracker, double share)
{
    struct pinna_angles angles = pinna_angles_from_quat(orientation_of(tracker));
    struct pinna_angles step = {.yaw = angles.yaw * share * cos(pinna_radians(angles.pitch))};
    tracker->front =
        pinna_quat_normalize(pinna_quat_multiply(tracker->front, pinna_quat_from_angles(step)));
}

static double drift_seconds_of(const struct tracking *tracking, const struct tracker *tracker)
{
    if (!isnan(tracker->drift_seconds))
        return tracker->drift_seconds;
    return tracking->drift_seconds == 0 && tracker->is_gyro ? USUAL_DRIFT_SECONDS
                                                            : tracking->drift_seconds;
}

static void turn(struct tracking *tracking, struct tracker *tracker, int port, double now,
                 cJSON *patch)
{
    double elapsed = fmin(now - tracker->run.last_seconds, STREAM_GAP_SECONDS);
    extend_run(tracker, port, now);
    if (tracker->report.is_angles)
        unit_guess_note(&tracker->unit_guess, tracker->report.angles);
    double drift_seconds = drift_seconds_of(tracking, tracker);
    if (drift_seconds > 0 && is_stream(tracker))
        follow_drift(tracker, -expm1(-elapsed / drift_seconds));
    /* Another sender cuts a return short, but the position still gets home. */
    if (tracking->phase == TRACKING_RETURNING && tracking->mover && tracking->mover != tracker) {
        update_set_vec(json_section(patch, "listener"), "position", tracking->home);
        tracking->mover = NULL;
    }
    hand_over(tracking, tracker);
    quat_write(json_section(patch, "listener"), "quaternion", orientation_of(tracker));
}

static void move(struct tracking *tracking, const struct tracking_update *update, double now,
                 cJSON *patch)
{
    struct tracker *tracker = update->mover;
    struct pinna_vec position = update->position;
    if (update->is_relative) {
        tracker->position = position;
        position = pinna_quat_rotate(pinna_quat_inverse(tracker->front),
                                     pinna_vec_subtract(position, tracker->origin));
    }
    if (!tracking->mover)
        tracking->home = tracking->position;
    tracking->mover = tracker;
    tracking->moved_seconds = now;
    tracking->is_relative = update->is_relative;
    update_set_vec(json_section(patch, "listener"), "position", position);
}

void tracking_take(struct tracking *tracking, const struct tracking_update *update, int port,
                   double now, cJSON *patch)
{
    if (update->turner)
        update->turner->report = update->report;
    if (update->turner && update->is_whole)
        turn(tracking, update->turner, port, now, patch);
    if (update->mover)
        move(tracking, update, now, patch);
}

/* Upright, only the heading changes, so that the horizon stays level. Lying down there is no
 * heading to speak of, and the scene goes before the face. */
static struct pinna_quat front_for(struct pinna_quat head)
{
    double uprightness = pinna_quat_rotate(head, (struct pinna_vec){0, 0, 1}).z;
    if (uprightness < cos(pinna_radians(UPRIGHT_DEGREES)))
        return head;
    return pinna_quat_from_angles((struct pinna_angles){.yaw = pinna_angles_from_quat(head).yaw});
}

bool tracking_recenter(struct tracking *tracking, cJSON *patch)
{
    cJSON *listener = json_section(patch, "listener");
    json_set(listener, "yaw", cJSON_CreateNumber(0));
    struct tracker *tracker = tracking->turner;
    if (!tracker)
        return true;
    tracker->front = front_for(correction_apply(&tracker->correction, &tracker->report));
    if (tracker->holds_head)
        quat_write(listener, "quaternion", orientation_of(tracker));
    tracker->origin = tracker->position;
    if (tracking->is_relative)
        update_set_vec(listener, "position", (struct pinna_vec){0});
    return !is_stream(tracker) && tracking->phase == TRACKING_AT_REST;
}

/* Whether the unsaved position belongs to a stream of poses, and so shares its fate. */
static bool position_is_streamed(const struct tracking *tracking)
{
    return tracking->mover == tracking->turner && is_stream(tracking->turner) &&
           tracking->phase != TRACKING_AT_REST &&
           tracking->moved_seconds < tracking->turner->run.last_seconds + RUN_GAP_SECONDS;
}

static double position_deadline(const struct tracking *tracking)
{
    return tracking->mover && !position_is_streamed(tracking)
               ? tracking->moved_seconds + RUN_GAP_SECONDS
               : INFINITY;
}

static double orientation_deadline(const struct tracking *tracking)
{
    if (tracking->phase == TRACKING_AT_REST)
        return INFINITY;
    if (tracking->phase == TRACKING_RETURNING)
        return tracking->stepped_seconds + RETURN_STEP_SECONDS;
    double wait = is_stream(tracking->turner) ? tracking->timeout_seconds : RUN_GAP_SECONDS;
    return wait > 0 ? tracking->turner->run.last_seconds + wait : INFINITY;
}

double tracking_deadline(const struct tracking *tracking)
{
    return fmin(position_deadline(tracking), orientation_deadline(tracking));
}

static void step_back(struct tracking *tracking, double now, cJSON *listener)
{
    if (tracking->phase != TRACKING_RETURNING) {
        tracking->phase = TRACKING_RETURNING;
        tracking->turner->holds_head = false;
        tracking->return_seconds = now;
        tracking->return_orientation = tracking->orientation;
        tracking->return_position = tracking->position;
    }
    tracking->stepped_seconds = now;
    double progress = fmin((now - tracking->return_seconds) / RETURN_SECONDS, 1);
    double remaining = 1 - progress * progress * (3 - 2 * progress);
    quat_write(listener, "quaternion",
               pinna_quat_slerp(ahead, tracking->return_orientation, remaining));
    if (position_is_streamed(tracking)) {
        struct pinna_vec away = pinna_vec_subtract(tracking->return_position, tracking->home);
        update_set_vec(listener, "position",
                       pinna_vec_add(tracking->home, pinna_vec_scale(away, remaining)));
        tracking->mover = progress < 1 ? tracking->mover : NULL;
    }
    if (progress == 1) {
        tracking->phase = TRACKING_AT_REST;
        tracking->turner->run.last_seconds = -INFINITY;
    }
}

bool tracking_tick(struct tracking *tracking, double now, cJSON *patch)
{
    if (now >= position_deadline(tracking)) {
        tracking->mover = NULL;
        update_set_vec(json_section(patch, "listener"), "position", tracking->position);
        return true;
    }
    if (now < orientation_deadline(tracking))
        return false;
    if (is_stream(tracking->turner)) {
        step_back(tracking, now, json_section(patch, "listener"));
        return false;
    }
    tracking->phase = TRACKING_AT_REST;
    quat_write(json_section(patch, "listener"), "quaternion", tracking->orientation);
    return true;
}

const char *tracking_state(const struct tracking *tracking, double now)
{
    if (!tracking->turner)
        return "idle";
    if (!is_stream(tracking->turner))
        return "set";
    if (tracking->phase == TRACKING_RETURNING)
        return "returning";
    return now - tracking->turner->run.last_seconds > RUN_GAP_SECONDS ? "silent" : "tracking";
}
