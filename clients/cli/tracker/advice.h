/* What `pinna doctor` has to say about head trackers. */
#pragma once

#include <cJSON.h>

/* [{"detail", "remedy"}], given the daemon's status and scene. One with no remedy is good news. */
cJSON *tracker_advice(const cJSON *status, const cJSON *scene);
