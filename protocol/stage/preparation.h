/* All that is slow about a change of scene, to be done ahead on another thread: loading its files,
 * and rehearsing it for the renderer. */
#pragma once

#include "protocol/stage/stage.h"

struct preparation;

/* For the stage as it is now to go to `scene`. Takes over that, and `batch`, which may be NULL. */
struct preparation *preparation_new(const struct stage *stage, const struct assets *pool,
                                    cJSON *scene, struct assets *batch);

/* Slow, and safe on any thread. It fails if a required asset does, or memory runs out. */
int preparation_run(struct preparation *preparation, struct pinna_error *error);

/* Hands over the batch, loaded; or NULL. */
struct assets *preparation_take_batch(struct preparation *preparation);

/* For pinna_use_rehearsal(). It may be NULL. */
struct pinna_renderer *preparation_rehearsal(const struct preparation *preparation);

/* Slow, and safe on any thread. */
void preparation_free(struct preparation *preparation);
