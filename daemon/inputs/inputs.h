/* What steers the scene besides HTTP: OSC, opentrack and serial trackers. */
#pragma once

#include "daemon/session.h"

/* As on the command line: each address is ADDR:PORT or "off"; `allow` may be NULL. */
struct inputs_options {
    const char *osc;
    const char *opentrack;
    const char *allow;
};

struct inputs;

int inputs_new(struct inputs **result, struct pw_loop *loop, struct session *session,
               const struct inputs_options *options, struct pinna_error *error);
void inputs_free(struct inputs *inputs);

/* Adds "senders", "unmatched", "packets" and "tracker" to the status, and "osc" and "opentrack" to
 * its "listening". */
void inputs_describe(const struct inputs *inputs, cJSON *status);

/* Makes the present heading the front. */
int inputs_recenter(struct inputs *inputs, struct pinna_error *error);

/* Takes the present pose as the step "ahead", "left", "up" or, optionally, "tilt". From "up" on,
 * `*patch` is the scene patch that stores the result, for the caller to apply; before, it is NULL.
 */
int inputs_calibrate(struct inputs *inputs, const char *step, cJSON **patch,
                     struct pinna_error *error);

/* The user is setting up a tracker, so one that sleeps while nothing plays runs for a while. */
void inputs_wake(struct inputs *inputs);
