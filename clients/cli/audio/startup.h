/* What pinnad would find if it started now. */
#pragma once

#include <stdbool.h>

/* A variable such as PINNA_OSC, from the environment or else the service's pinnad.env; or a copy of
 * `fallback`. The caller frees it. */
char *startup_variable(const char *name, const char *fallback);

/* Whether ADDR:PORT is free for SOCK_STREAM or SOCK_DGRAM: 0, or a negative errno. */
int startup_try_address(const char *address, int type);

/* Whether this user may take real-time priority without asking rtkit. */
bool startup_allows_realtime(void);
