/* Keeps the list of headphones that have a head tracker, as they come and go. */
#pragma once

#include "daemon/base/worker.h"
#include "daemon/inputs/headphones/hidraw.h"

struct finder_events {
    /* The list has changed. */
    void (*changed)(void *data);
    /* What one read() of a device gave. */
    void (*report)(void *data, const struct hidraw *device, const uint8_t *bytes, size_t size);
};

struct finder;

/* It borrows the worker. Turn it off, and then free the worker, before freeing it. NULL if
 * descriptors run out. */
struct finder *finder_new(struct pw_loop *loop, struct worker *worker,
                          const struct finder_events *events, void *data);
void finder_free(struct finder *finder);

/* While it is off, the list is empty and no device is open. */
void finder_enable(struct finder *finder, bool enabled);

/* In the order in which they came; NULL past the last. A device keeps its address while listed. */
struct hidraw *finder_device(const struct finder *finder, int index);
