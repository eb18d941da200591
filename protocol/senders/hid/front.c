#include "protocol/senders/hid/front.h"

#define STEADY_DEGREES 3
#define STEADY_SECONDS 0.4
/* Someone who is walking never holds still. */
#define LONGEST_WAIT_SECONDS 3.0

static struct pinna_quat turn_from(struct pinna_quat from, struct pinna_quat to)
{
    return pinna_quat_multiply(pinna_quat_inverse(from), to);
}

bool front_take(struct front *front, const struct hid_pose *pose, double now)
{
    bool has_jumped = pose->resets != front->resets;
    front->resets = pose->resets;
    if (front->is_found && has_jumped)
        front->reference = pinna_quat_multiply(pose->orientation, pinna_quat_inverse(front->head));

    if (!front->is_found) {
        struct pinna_vec turn =
            pinna_rotation_vector_from_quat(turn_from(front->reference, pose->orientation));
        if (!front->has_begun)
            front->first_seconds = now;
        if (!front->has_begun || pinna_vec_length(turn) > pinna_radians(STEADY_DEGREES)) {
            front->reference = pose->orientation;
            front->still_seconds = now;
        }
        front->has_begun = true;
        front->is_found = now - front->still_seconds >= STEADY_SECONDS ||
                          now - front->first_seconds >= LONGEST_WAIT_SECONDS;
    }
    front->head = pinna_quat_normalize(turn_from(front->reference, pose->orientation));
    return front->is_found;
}
