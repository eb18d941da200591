/* Works out a tracker's mounting and signs from poses that the user is asked to hold. */
#pragma once

#include "protocol/senders/tracking/correction.h"

enum calibration_step {
    CALIBRATION_AHEAD,
    CALIBRATION_LEFT,
    CALIBRATION_UP,
    CALIBRATION_TILT, /* optional: turned left, with the right ear down */
    CALIBRATION_STEPS,
};

struct calibration {
    bool usually_inverse; /* what the sender is expected to send */
    bool is_phone;
    int count; /* of the steps taken */
    struct report reports[CALIBRATION_STEPS];
};

extern const char *const calibration_step_names[CALIBRATION_STEPS];

/* The step of this name, or -EINVAL. */
int calibration_step(const char *name, struct pinna_error *error);

/* Records a step, which may be repeated. Returns 1 with the result from CALIBRATION_UP on, and 0
 * before. A pose that cannot be the one asked for is refused. */
int calibration_take(struct calibration *calibration, enum calibration_step step,
                     const struct report *report, struct correction *result,
                     struct pinna_error *error);
