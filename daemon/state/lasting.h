/* The scene as it is to be saved. It differs from the live one by a tracker's pose, by a trial's
 * changes and by temporary sources. */
#pragma once

#include "protocol/scene/scene.h"

enum change_origin {
    ORIGIN_USER,
    ORIGIN_TRACKER, /* its pose does not last; the rest of it does */
    ORIGIN_TRIAL,   /* none of it lasts */
};

struct lasting {
    cJSON *listener;      /* as a user last set it */
    cJSON *outside_trial; /* during a trial, the scene without the trial's changes; else NULL */
};

void lasting_init(struct lasting *lasting, const cJSON *scene);
struct lasting lasting_copy(const struct lasting *lasting);
void lasting_clear(struct lasting *lasting);

/* Takes note of an edit, and of the change that it is about to make to `scene`. Returns whether
 * there may be something new to save. */
bool lasting_note(struct lasting *lasting, const cJSON *scene, const struct scene_edit *edit,
                  const cJSON *change, enum change_origin origin);

/* The document to save, given the live scene. */
cJSON *lasting_scene(const struct lasting *lasting, const cJSON *scene);
