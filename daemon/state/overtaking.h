/* Changes that did not wait for an earlier request. They are made again on top of it, in the same
 * commit, so that the later change wins. However many come, they are kept as one patch. */
#pragma once

#include "daemon/state/outlook.h"

/* Zeroed, it holds nothing. */
struct overtaking {
    cJSON *patch;
    cJSON *tracked; /* a tracker's pose, which is not to be saved */
    cJSON *added;   /* has the ID of each source that `patch` makes */
};

/* Makes a merge patch in `expected`, the scene that the waiting requests will leave, and keeps it.
 */
int overtaking_add(struct overtaking *overtaking, struct outlook *expected, const cJSON *patch,
                   enum change_origin origin, struct pinna_error *error);

/* Makes the changes in an outlook, except to sources that it lacks. */
void overtaking_replay(const struct overtaking *overtaking, struct outlook *outlook);

void overtaking_clear(struct overtaking *overtaking);
