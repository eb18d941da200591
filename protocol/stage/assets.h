/* What a scene needs loaded: its HRTF, room, equalisers and loudspeaker responses.
 *
 * A set of assets serves as the pool of what is in use, and as a batch for a worker to load. An
 * asset is known by its kind, its part of the scene and its sample rate.
 */
#pragma once

#include <cJSON.h>
#include <pinna/base.h>

enum asset_kind { ASSET_HRTF, ASSET_ROOM, ASSET_FILTER, ASSET_BRIR, ASSET_COLOUR };

struct assets *assets_new(void);
/* A set with the same loaded assets, for another thread to find them in. */
struct assets *assets_share(const struct assets *assets);
void assets_free(struct assets *assets);

/* A batch of what the scene needs and the pool lacks, or NULL. What `patch` (which may be NULL)
 * names is required, and is listed also if its file has changed or had failed to load. */
struct assets *assets_missing(const struct assets *pool, const cJSON *scene, int rate,
                              const cJSON *patch);

/* Slow, and safe on any thread. It fails if a required asset does. Any other failure is kept as a
 * problem, and the sound goes on without that asset, or with the default HRTF. */
int assets_load(struct assets *batch, struct pinna_error *error);

/* Moves a loaded batch into the pool, and frees it. */
void assets_adopt(struct assets *pool, struct assets *batch);

/* Lets go of all that the scene does not need at this rate. */
void assets_prune(struct assets *pool, const cJSON *scene, int rate);

/* Whether the pool has an asset. `*loaded` is borrowed, and NULL for none or a failed one. */
bool assets_find(const struct assets *pool, enum asset_kind kind, const cJSON *settings, int rate,
                 void **loaded);

/* The message for each failure in turn, then NULL. */
const char *assets_problem(const struct assets *assets, int index);

/* Writes each line in turn about what a file holds and is not played. False after the last. */
bool assets_note(const struct assets *assets, int index, struct pinna_error *note);

/* Whether a planned change can alter what the scene needs. */
bool assets_affected(const cJSON *scene, const cJSON *change);
