/* The causes of silence that lie in the graph. */
#pragma once

#include "daemon/graph/desktop/desktop.h"

/* Adds "device", "playing", "default_sink" and "volume_percent" to the status, and any "advice".
 * All that Pinna's output reaches must have been marked. */
void desktop_explain(const struct desktop *desktop, cJSON *status);
