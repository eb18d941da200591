#include "protocol/senders/hid/descriptor.h"

#include <limits.h>
#include <math.h>
#include <stdio.h>

#define MAX_USAGES 32
#define MAX_NESTING 16
#define MAX_PUSHES 8

#define KEYBOARD_PAGE 0x07
#define SENSOR(usage) (0x200000U | (usage))
#define CUSTOM_SENSOR SENSOR(0x00E1)
#define DESCRIPTION SENSOR(0x0308)
#define INTERVAL SENSOR(0x030E)
#define ROTATION SENSOR(0x0544)
#define RESETS SENSOR(0x0546)
#define NO_EVENTS SENSOR(0x0840)
#define ALL_EVENTS SENSOR(0x0841)
#define FULL_POWER SENSOR(0x0851)
#define POWER_OFF SENSOR(0x0855)
#define ACL SENSOR(0xF800)

/* An item's first byte, without its size. */
enum item {
    INPUT = 0x80,
    FEATURE = 0xB0,
    COLLECTION = 0xA0,
    END_COLLECTION = 0xC0,
    USAGE_PAGE = 0x04,
    LOGICAL_MINIMUM = 0x14,
    LOGICAL_MAXIMUM = 0x24,
    PHYSICAL_MINIMUM = 0x34,
    PHYSICAL_MAXIMUM = 0x44,
    UNIT_EXPONENT = 0x54,
    UNIT = 0x64,
    REPORT_SIZE = 0x74,
    REPORT_ID = 0x84,
    REPORT_COUNT = 0x94,
    PUSH = 0xA4,
    POP = 0xB4,
    USAGE = 0x08,
    USAGE_MINIMUM = 0x18,
    USAGE_MAXIMUM = 0x28,
};
#define LONG_ITEM 0xFE
#define IS_MAIN(item) (((item)&0x0C) == 0)
#define IS_GLOBAL(item) (((item)&0x0C) == 4)
#define IS_VARIABLE(flags) ((flags)&2)
/* English rotation, to the first power. */
#define UNIT_DEGREES 0x14

struct number {
    uint32_t bits;
    int32_t with_sign;
};

struct globals {
    struct number by_tag[16];
};

struct parser {
    struct hid_descriptor result;
    struct globals globals, pushed[MAX_PUSHES];
    int push_count;
    uint32_t usages[MAX_USAGES];
    int usage_count;
    int nesting;
    struct hid_tracker *tracker; /* whose collection is open, or NULL */
    int tracker_nesting;
    int input_bits[256], feature_bits[256]; /* so far, by report ID */
};

static struct number global(const struct parser *parser, enum item item)
{
    return parser->globals.by_tag[item >> 4];
}

/* A maximum has a sign only where the minimum is negative. */
static int64_t maximum_above(struct number minimum, struct number maximum)
{
    return minimum.with_sign < 0 ? maximum.with_sign : (int64_t)maximum.bits;
}

static struct hid_field field_at(const struct parser *parser, int offset_bits)
{
    struct number low = global(parser, LOGICAL_MINIMUM), high = global(parser, LOGICAL_MAXIMUM);
    struct hid_field field = {.bits = (int)global(parser, REPORT_SIZE).bits,
                              .report_id = (int)global(parser, REPORT_ID).bits,
                              .offset_bits = offset_bits,
                              .minimum = low.with_sign,
                              .maximum = maximum_above(low, high)};
    if (global(parser, PHYSICAL_MINIMUM).bits || global(parser, PHYSICAL_MAXIMUM).bits) {
        low = global(parser, PHYSICAL_MINIMUM);
        high = global(parser, PHYSICAL_MAXIMUM);
    }
    /* The exponent is four bits with a sign, though some devices write a whole byte. */
    int exponent = (int)((global(parser, UNIT_EXPONENT).bits & 0xF) ^ 8) - 8;
    double scale = pow(10, exponent) * (global(parser, UNIT).bits == UNIT_DEGREES ? M_PI / 180 : 1);
    field.physical_minimum = low.with_sign * scale;
    field.physical_maximum = (double)maximum_above(low, high) * scale;
    return field;
}

static int usage_index(const struct parser *parser, uint32_t usage)
{
    for (int i = 0; i < parser->usage_count; i++)
        if (parser->usages[i] == usage)
            return i;
    return -1;
}

/* A selector's value is the place of a usage in its list. */
static void note_switch(const struct parser *parser, struct hid_switch *found,
                        struct hid_field field, uint32_t off, uint32_t on)
{
    int off_index = usage_index(parser, off), on_index = usage_index(parser, on);
    if (off_index >= 0 && on_index >= 0)
        *found = (struct hid_switch){field, field.minimum + off_index, field.minimum + on_index};
}

static void note_variable(struct hid_tracker *tracker, enum item item, uint32_t usage,
                          struct hid_field field)
{
    struct hid_field *place = NULL;
    if (item == FEATURE && (usage == DESCRIPTION || usage == INTERVAL))
        place = usage == INTERVAL ? &tracker->interval : &tracker->description;
    else if (item == INPUT && usage == RESETS)
        place = &tracker->resets;
    else if (item == INPUT && usage == ROTATION)
        place =
            &tracker->rotation[(tracker->rotation[0].bits > 0) + (tracker->rotation[1].bits > 0)];
    if (place && !place->bits)
        *place = field;
}

static void note_fields(struct parser *parser, enum item item, uint32_t flags, int offset_bits)
{
    struct hid_tracker *tracker = parser->tracker;
    struct hid_field field = field_at(parser, offset_bits);
    if (item == FEATURE) {
        note_switch(parser, &tracker->reporting, field, NO_EVENTS, ALL_EVENTS);
        note_switch(parser, &tracker->power, field, POWER_OFF, FULL_POWER);
        note_switch(parser, &tracker->transport, field, ACL, ACL);
    }
    for (int i = 0; IS_VARIABLE(flags) && i < (int)global(parser, REPORT_COUNT).bits; i++) {
        int last = parser->usage_count - 1;
        note_variable(tracker, item, parser->usages[i < last ? i : last], field);
        field.offset_bits += field.bits;
    }
}

static void take_fields(struct parser *parser, enum item item, uint32_t flags)
{
    uint32_t size = global(parser, REPORT_SIZE).bits, count = global(parser, REPORT_COUNT).bits;
    int *bits = (item == INPUT ? parser->input_bits : parser->feature_bits) +
                global(parser, REPORT_ID).bits;
    /* A report that is too long spoils only the trackers that use it. */
    int end = (int)fmin(*bits + (double)size * count, 8 * HID_MAX_REPORT_BYTES + 1);
    if (parser->tracker && parser->usage_count > 0 && size >= 1 && size <= 32 && count >= 1 &&
        end <= 8 * HID_MAX_REPORT_BYTES)
        note_fields(parser, item, flags, *bits);
    *bits = end;
    parser->result.has_keyboard |=
        item == INPUT && (global(parser, USAGE_PAGE).bits == KEYBOARD_PAGE ||
                          (parser->usage_count > 0 && parser->usages[0] >> 16 == KEYBOARD_PAGE));
}

static bool take_main(struct parser *parser, enum item item, uint32_t flags)
{
    struct hid_descriptor *result = &parser->result;
    if (item == INPUT || item == FEATURE)
        take_fields(parser, item, flags);
    if (item == COLLECTION && !parser->tracker && usage_index(parser, CUSTOM_SENSOR) >= 0 &&
        result->tracker_count < HID_MAX_TRACKERS) {
        parser->tracker = &result->trackers[result->tracker_count++];
        parser->tracker_nesting = parser->nesting;
    }
    parser->nesting += (item == COLLECTION) - (item == END_COLLECTION);
    if (item == END_COLLECTION && parser->nesting == parser->tracker_nesting)
        parser->tracker = NULL;
    parser->usage_count = 0;
    return parser->nesting >= 0 && parser->nesting <= MAX_NESTING;
}

static bool take_global(struct parser *parser, enum item item, struct number number)
{
    if (item == PUSH ? parser->push_count == MAX_PUSHES : item == POP && parser->push_count == 0)
        return false;
    if (item == PUSH)
        parser->pushed[parser->push_count++] = parser->globals;
    else if (item == POP)
        parser->globals = parser->pushed[--parser->push_count];
    else
        parser->globals.by_tag[item >> 4] = number;
    return global(parser, REPORT_ID).bits <= UINT8_MAX;
}

static void take_local(struct parser *parser, enum item item, uint32_t usage, int size)
{
    if (size < 4)
        usage |= global(parser, USAGE_PAGE).bits << 16;
    int *count = &parser->usage_count;
    if ((item == USAGE || item == USAGE_MINIMUM) && *count < MAX_USAGES)
        parser->usages[(*count)++] = usage;
    for (; item == USAGE_MAXIMUM && *count > 0 && *count < MAX_USAGES &&
           parser->usages[*count - 1] < usage;
         ++*count)
        parser->usages[*count] = parser->usages[*count - 1] + 1;
}

static struct number read_number(const uint8_t *bytes, int size)
{
    uint32_t bits = 0, sign = size ? 1U << (8 * size - 1) : 0;
    for (int i = 0; i < size; i++)
        bits |= (uint32_t)bytes[i] << (8 * i);
    return (struct number){bits, (int32_t)((int64_t)(bits ^ sign) - sign)};
}

static bool take_items(struct parser *parser, const uint8_t *bytes, size_t size)
{
    for (size_t at = 0; at < size;) {
        uint8_t first = bytes[at++];
        if (first == LONG_ITEM) {
            at += at < size ? 2 + (size_t)bytes[at] : 0;
            continue;
        }
        enum item item = first & 0xFC;
        int length = (first & 3) == 3 ? 4 : first & 3;
        if ((size_t)length > size - at)
            return false;
        struct number number = read_number(bytes + at, length);
        at += (size_t)length;
        if (IS_MAIN(item) ? !take_main(parser, item, number.bits)
                          : IS_GLOBAL(item) && !take_global(parser, item, number))
            return false;
        if (!IS_MAIN(item) && !IS_GLOBAL(item))
            take_local(parser, item, number.bits, length);
    }
    return parser->nesting == 0;
}

/* Returns whether the field is there, in a report that can be handled. */
static bool complete(struct hid_field *field, const int *report_bits)
{
    field->report_bytes = (report_bits[field->report_id] + 7) / 8;
    if (field->report_bytes > HID_MAX_REPORT_BYTES)
        field->bits = 0;
    return field->bits > 0;
}

static bool complete_tracker(const struct parser *parser, struct hid_tracker *tracker)
{
    int report_id = tracker->rotation[0].report_id;
    complete(&tracker->transport.field, parser->feature_bits);
    if (!complete(&tracker->resets, parser->input_bits) || tracker->resets.report_id != report_id)
        tracker->resets.bits = 0;
    for (struct hid_field *axis = tracker->rotation; axis < tracker->rotation + 3; axis++)
        if (!complete(axis, parser->input_bits) || axis->report_id != report_id ||
            axis->maximum <= axis->minimum)
            return false;
    return complete(&tracker->description, parser->feature_bits) &&
           complete(&tracker->reporting.field, parser->feature_bits) &&
           complete(&tracker->power.field, parser->feature_bits) &&
           complete(&tracker->interval, parser->feature_bits);
}

struct hid_descriptor hid_descriptor_parse(const uint8_t *bytes, size_t size)
{
    struct parser parser = {0};
    struct hid_descriptor whole = {0};
    if (!take_items(&parser, bytes, size))
        return whole;
    whole.has_keyboard = parser.result.has_keyboard;
    for (int i = 0; i < parser.result.tracker_count; i++)
        if (complete_tracker(&parser, &parser.result.trackers[i]))
            whole.trackers[whole.tracker_count++] = parser.result.trackers[i];
    return whole;
}

struct hid_descriptor hid_descriptor_read(const char *folder)
{
    char path[PATH_MAX];
    uint8_t bytes[HID_MAX_DESCRIPTOR_BYTES];
    snprintf(path, sizeof path, "%s/device/report_descriptor", folder);
    FILE *file = fopen(path, "re");
    size_t size = file ? fread(bytes, 1, sizeof bytes, file) : 0;
    if (file)
        fclose(file);
    return hid_descriptor_parse(bytes, size);
}
