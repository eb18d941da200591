/* A scene, set up on a renderer. The daemon and `pinna render` both play through this. */
#pragma once

#include <pinna.h>

#include "protocol/scene/schema.h"
#include "protocol/stage/assets.h"

/* It borrows the scene and the pool, and reads them whenever it is called. */
struct stage *stage_new(const cJSON *scene, const struct assets *pool);
/* A copy for another scene and pool, whose renderer is a rehearsal. NULL if memory runs out. */
struct stage *stage_rehearsal_new(const struct stage *stage, const cJSON *scene,
                                  const struct assets *pool);
void stage_free(struct stage *stage);

/* Makes a renderer at a rate for which the pool is loaded. The one before, if any, is the caller's
 * to free. Sources keep their slots. */
int stage_start(struct stage *stage, int rate, double time_seconds, struct pinna_error *error);

/* Follows a change that has been committed; with NULL, the whole scene and pool. An HRTF or room
 * that the pool still lacks is left as it was, and so is whatever gives -EWOULDBLOCK. */
int stage_update(struct stage *stage, const cJSON *change, double time_seconds,
                 struct pinna_error *error);

/* Names the device in use (or NULL) and its port (or ""), for the next update of the output. One
 * that is `plain` gets an ordinary stereo mix, and no equaliser but one that is tied to it. */
void stage_set_device(struct stage *stage, const char *device, const char *port, bool plain);

struct pinna_renderer *stage_renderer(const struct stage *stage);
const struct pinna_hrtf *stage_hrtf(const struct stage *stage);
/* The scene's name for the output equaliser in use, or NULL. */
const cJSON *stage_equalizer(const struct stage *stage);
/* That equaliser, or NULL. */
struct pinna_filter *stage_output_filter(const struct stage *stage);

struct stage_source {
    char id[SCENE_MAX_ID_LENGTH + 1];
    enum pinna_layout layout;
    int slot;
    double cost;
    bool is_shed;
};

/* NULL if the scene has no such source. */
const struct stage_source *stage_source(const struct stage *stage, const char *id);

/* What can be left out when the scene is too heavy to render: each source, and last the room. */
struct stage_part {
    const struct stage_source *source; /* NULL for the room */
    double cost;                       /* an estimate, in which a channel with no filter counts 1 */
    bool is_shed;
};

int stage_part_count(const struct stage *stage);
struct stage_part stage_part(const struct stage *stage, int index);
/* It takes effect at the next update of the whole scene. */
void stage_shed(struct stage *stage, int index, bool is_shed);
