/* A copy of the scene on which edits are made ahead of time, to see what they will leave. */
#pragma once

#include "daemon/state/lasting.h"

struct outlook {
    cJSON *scene;
    struct lasting lasting;
    cJSON *change; /* from the scene that was copied to this one */
};

struct outlook outlook_of(const cJSON *scene, const struct lasting *lasting);
void outlook_clear(struct outlook *outlook);

/* Returns -EINVAL, and changes nothing, if the edit is refused. */
int outlook_apply(struct outlook *outlook, const struct scene_edit *edit, enum change_origin origin,
                  struct pinna_error *error);
