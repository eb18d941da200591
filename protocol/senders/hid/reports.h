/* The reports of a head tracker. A feature report begins with its ID, as hidraw's ioctls have it.
 */
#pragma once

#include <pinna/geometry.h>

#include "protocol/senders/hid/descriptor.h"

/* Whether the report of a tracker's description names a version and a transport that we speak. */
bool hid_has_marker(const uint8_t *report, size_t size);

/* Lists a field of each feature report that starts or stops the sensor, and returns their number.
 */
int hid_control_reports(const struct hid_tracker *tracker, const struct hid_field *reports[4]);

/* Sets the tracker's fields in one of those reports, and leaves its other bits alone. */
void hid_control_write(const struct hid_tracker *tracker, uint8_t *report, bool on);

struct hid_pose {
    struct pinna_quat orientation; /* in Pinna's axes, from the device's own reference */
    int64_t resets;                /* changes when that reference jumps */
};

/* Reads what read() gave. Returns 1 for a pose, 0 for another report, or -EBADMSG. */
int hid_pose_read(struct hid_pose *pose, const struct hid_tracker *tracker, const uint8_t *bytes,
                  size_t size, struct pinna_error *error);
