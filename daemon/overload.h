/* When the scene is too heavy for the processor, parts of it are shed until the rest fits: first
 * those that cost the most for what is heard of them. They return when there is room. The scene
 * itself never changes. */
#pragma once

#include "daemon/graph/audio/demand.h"
#include "protocol/stage/stage.h"

struct overload {
    double share_for_cost;  /* of a processor, for a cost of 1 on the stage */
    double settled_seconds; /* of sound rendered: from when the last step shows in the demand */
    double hold_seconds;    /* between shedding and a return; it grows while returns fail */
    double shed_seconds, returned_seconds;
};

/* Takes a step if one is due, and returns whether the stage then needs an update. With `demand`
 * NULL nothing plays, and all returns. */
bool overload_review(struct overload *overload, struct stage *stage, const struct demand *demand);

/* Whether it needs reviews from time to time. */
bool overload_is_shedding(const struct stage *stage);

void overload_describe(const struct stage *stage, cJSON *problems);
