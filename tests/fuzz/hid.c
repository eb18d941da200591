/* A report descriptor, whose own bytes then serve as each tracker's reports. */
#include <math.h>
#include <stdlib.h>

#include "protocol/senders/hid/front.h"
#include "tests/fuzz/fuzz.h"

static void try_tracker(const struct hid_tracker *tracker, const uint8_t *bytes, size_t size)
{
    const struct hid_field *reports[4];
    for (int i = hid_control_reports(tracker, reports) - 1; i >= 0; i--) {
        /* Of its exact size, for the sanitizer to see a write past it. */
        uint8_t *report = calloc(1 + (size_t)reports[i]->report_bytes, 1);
        report[0] = (uint8_t)reports[i]->report_id;
        hid_control_write(tracker, report, true);
        free(report);
    }
    struct front front = {0};
    struct hid_pose pose;
    for (size_t start = 0; start < size; start++)
        if (hid_pose_read(&pose, tracker, bytes + start, size - start, NULL) > 0 &&
            front_take(&front, &pose, (double)start))
            fuzz_require(isfinite(front.head.w + front.head.x + front.head.y + front.head.z),
                         "a pose is finite");
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    struct hid_descriptor descriptor = hid_descriptor_parse(bytes, size);
    hid_has_marker(bytes, size);
    for (int i = 0; i < descriptor.tracker_count; i++)
        try_tracker(&descriptor.trackers[i], bytes, size);
    return 0;
}
