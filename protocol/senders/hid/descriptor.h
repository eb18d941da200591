/* Finds Android's head tracker protocol in a HID report descriptor, and says where its fields are.
 * Sources: AOSP's "Head tracker HID protocol", and USB's HID 1.11, section 6.2.2. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define HID_MAX_DESCRIPTOR_BYTES 4096
#define HID_MAX_REPORT_BYTES 256
/* A device has one for each version of the protocol that it speaks. */
#define HID_MAX_TRACKERS 4

/* One number in a report. */
struct hid_field {
    int bits;                    /* 0 if the device has no such field */
    int report_id, report_bytes; /* the ID is 0 where reports have none, and is not counted */
    int offset_bits;
    int64_t minimum, maximum;
    double physical_minimum, physical_maximum; /* in seconds or radians */
};

/* A field that selects one of two states. */
struct hid_switch {
    struct hid_field field;
    int64_t off, on;
};

struct hid_tracker {
    /* Features */
    struct hid_field description; /* its first character */
    struct hid_switch reporting, power;
    struct hid_switch transport; /* of version 2 only; ACL is "on" */
    struct hid_field interval;
    /* Inputs, all of one report */
    struct hid_field rotation[3];
    struct hid_field resets; /* may be missing */
};

struct hid_descriptor {
    struct hid_tracker trackers[HID_MAX_TRACKERS];
    int tracker_count;
    bool has_keyboard;
};

/* What is damaged, or has no whole tracker, gives a count of 0. Only the description that the
 * device reports can show that one really speaks the protocol. */
struct hid_descriptor hid_descriptor_parse(const uint8_t *bytes, size_t size);

/* The same for the descriptor of a hidraw device, given its folder in /sys. */
struct hid_descriptor hid_descriptor_read(const char *folder);
