/* Packets in, scene patches and answers out: all that the daemon does with a sender's bytes, less
 * the sockets and the clock.
 *
 * Packets that are taken between two calls of receiver_flush() are merged, so a flood costs one
 * change of the scene for each batch. Nothing else may change the scene in between.
 */
#pragma once

#include "protocol/osc/packet.h"
#include "protocol/senders/traffic.h"

struct receiver_host {
    const cJSON *(*scene)(void *data);
    /* Applies a patch with SCENE_CLAMP, calling receiver_observe() if it changes anything. The keys
     * of a tracked patch's `listener` are not to be saved. */
    int (*apply)(void *data, const cJSON *patch, bool is_tracked, struct pinna_error *error);
    /* Sends to the host of the packet being taken: to `port`, or with 0 to its own. Returns false
     * if it would not. */
    bool (*answer)(void *data, int port, const void *bytes, size_t size);
    void (*switch_scene)(void *data, const char *name);
    void (*complain)(void *data, const char *message);
};

/* osc_packet_walk(), or one of its like from formats.h. */
typedef int receiver_format(const void *bytes, size_t size, osc_visitor *visit, void *data,
                            struct pinna_error *error);

struct receiver;

struct receiver *receiver_new(const struct receiver_host *host, void *data);
void receiver_free(struct receiver *receiver);

/* To be called after each change of the scene, with the parts that changed. */
void receiver_observe(struct receiver *receiver, const cJSON *change);

void receiver_take(struct receiver *receiver, receiver_format *format, const void *bytes,
                   size_t size, const struct origin *origin);
void receiver_flush(struct receiver *receiver);

/* When receiver_tick() next has something to do, or INFINITY. */
double receiver_deadline(const struct receiver *receiver);
void receiver_tick(struct receiver *receiver, double now);

/* Saves a pose that was set a moment ago, before the process ends. */
void receiver_finish(struct receiver *receiver);

int receiver_recenter(struct receiver *receiver, struct pinna_error *error);
/* Undoes recentring and drift for a sender that exists. */
void receiver_forget_front(struct receiver *receiver, const char *sender);

/* Takes the present pose as a step of calibration.h. `*patch` stores the result, or is NULL. */
int receiver_calibrate(struct receiver *receiver, const char *step, cJSON **patch,
                       struct pinna_error *error);

struct traffic *receiver_traffic(struct receiver *receiver);

/* Adds "senders", "unmatched", "packets" and "tracker". */
void receiver_describe(const struct receiver *receiver, double now, cJSON *status);
