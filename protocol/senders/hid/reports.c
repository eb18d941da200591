#include "protocol/senders/hid/reports.h"

#include <errno.h>
#include <string.h>

#include "protocol/numbers.h"

#define MARKER "#AndroidHeadTracker#"
/* The shortest that the protocol recommends. */
#define INTERVAL_SECONDS 0.01
/* Half a turn, with room for rounding. */
#define LONGEST_ROTATION_RADIANS (1.02 * M_PI)

/* "1.0", or "2.0#N", where the lowest bit of N stands for ACL. Later minor versions only add. */
bool hid_has_marker(const uint8_t *report, size_t size)
{
    const uint8_t *found = memmem(report, size, MARKER, strlen(MARKER));
    if (!found)
        return false;
    char version[16] = "";
    size_t left = size - (size_t)(found - report) - strlen(MARKER);
    memcpy(version, found + strlen(MARKER), left < sizeof version ? left : sizeof version - 1);
    const char *transports = strchr(version, '#');
    return !strncmp(version, "1.", 2) ||
           (!strncmp(version, "2.", 2) && (!transports || (transports[1] & 1)));
}

int hid_control_reports(const struct hid_tracker *tracker, const struct hid_field *reports[4])
{
    /* The transport has to be chosen before the sensor starts. */
    const struct hid_field *fields[] = {&tracker->transport.field, &tracker->interval,
                                        &tracker->power.field, &tracker->reporting.field};
    int count = 0;
    for (size_t i = 0; i < COUNT_OF(fields); i++) {
        bool is_listed = !fields[i]->bits;
        for (int other = 0; other < count; other++)
            is_listed |= reports[other]->report_id == fields[i]->report_id;
        if (!is_listed)
            reports[count++] = fields[i];
    }
    return count;
}

static void put(uint8_t *report, const struct hid_field *field, int64_t value)
{
    for (int bit = 0; report[0] == field->report_id && bit < field->bits; bit++) {
        int at = 8 + field->offset_bits + bit;
        report[at / 8] &= (uint8_t) ~(1U << at % 8);
        report[at / 8] |= (uint8_t)((((uint64_t)value >> bit) & 1) << at % 8);
    }
}

static int64_t nearest_value(const struct hid_field *field, double physical)
{
    double span = field->physical_maximum - field->physical_minimum;
    double share = span != 0 ? clamp((physical - field->physical_minimum) / span, 0, 1) : 0;
    /* Rounded up, as an interval of 0 would stop the reports. */
    return field->minimum + (int64_t)ceil(share * (double)(field->maximum - field->minimum) - 1e-6);
}

void hid_control_write(const struct hid_tracker *tracker, uint8_t *report, bool on)
{
    const struct hid_switch *switches[] = {&tracker->reporting, &tracker->power,
                                           &tracker->transport};
    for (size_t i = 0; i < COUNT_OF(switches); i++)
        put(report, &switches[i]->field, on ? switches[i]->on : switches[i]->off);
    put(report, &tracker->interval, nearest_value(&tracker->interval, INTERVAL_SECONDS));
}

static int64_t get(const uint8_t *data, const struct hid_field *field)
{
    int64_t value = 0;
    for (int bit = 0; bit < field->bits; bit++) {
        int at = field->offset_bits + bit;
        value |= (int64_t)((data[at / 8] >> at % 8) & 1) << bit;
    }
    bool is_negative = field->bits && field->minimum < 0 && value >> (field->bits - 1);
    return is_negative ? value - ((int64_t)1 << field->bits) : value;
}

static double get_physical(const uint8_t *data, const struct hid_field *field)
{
    double share =
        (double)(get(data, field) - field->minimum) / (double)(field->maximum - field->minimum);
    return field->physical_minimum + share * (field->physical_maximum - field->physical_minimum);
}

int hid_pose_read(struct hid_pose *pose, const struct hid_tracker *tracker, const uint8_t *bytes,
                  size_t size, struct pinna_error *error)
{
    const struct hid_field *axes = tracker->rotation;
    size_t id_bytes = axes->report_id != 0, expected = id_bytes + (size_t)axes->report_bytes;
    if (size == 0 || (id_bytes && bytes[0] != axes->report_id))
        return 0;
    if (size < expected)
        return pinna_fail(error, -EBADMSG, "a head tracker's report has %zu bytes, not %zu", size,
                          expected);
    const uint8_t *data = bytes + id_bytes;
    /* Its x is to the right, and its y to the front. */
    struct pinna_vec rotation = {get_physical(data, &axes[1]), -get_physical(data, &axes[0]),
                                 get_physical(data, &axes[2])};
    if (!(pinna_vec_length(rotation) <= LONGEST_ROTATION_RADIANS))
        return pinna_fail(error, -EBADMSG, "a head tracker reports more than half a turn");
    *pose =
        (struct hid_pose){pinna_quat_from_rotation_vector(rotation), get(data, &tracker->resets)};
    return 1;
}
