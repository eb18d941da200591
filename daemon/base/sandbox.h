/* What is in effect of the unit's sandbox. systemd leaves out what it cannot do, without a word. */
#pragma once

#include <cJSON.h>

/* Adds "sandbox" to the status: null, unless systemd started the daemon. */
void sandbox_describe(cJSON *status);
