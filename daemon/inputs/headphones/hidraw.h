/* Head trackers among the hidraw devices. Over Bluetooth each of these calls can take seconds. */
#pragma once

#include <pinna/base.h>

#include "protocol/senders/hid/descriptor.h"

#define HIDRAW_MAX_TRACKERS 8

struct hidraw {
    char path[32];
    char name[128];
    char address[32]; /* a Bluetooth address, or whatever else identifies it; may be empty */
    struct hid_tracker tracker;
    int fd; /* -1 if it could not be asked for its marker */
    int result;
    struct pinna_error error;
};

/* Opens each tracker whose path is not among `known`, lowest number first, and returns their
 * number. A device that answers without the protocol's marker is left out. Nothing is written to
 * any. */
int hidraw_find(struct hidraw found[HIDRAW_MAX_TRACKERS], const struct hidraw *known,
                int known_count);

/* Starts or stops the sensor of a device that has been opened. */
int hidraw_switch(const struct hidraw *device, bool on, struct pinna_error *error);
