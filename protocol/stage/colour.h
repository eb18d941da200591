/* The equaliser of a source with `correct_colour`, as an asset. */
#pragma once

#include <cJSON.h>
#include <pinna.h>

/* All that the design depends on, or NULL if the source needs none. It refers to parts of the scene
 * and of the source, and the caller deletes it. */
cJSON *colour_settings(const cJSON *scene, const cJSON *source);

/* Whether a source needs another design after a change. `before` may be NULL. */
bool colour_affected(const cJSON *before, const cJSON *after);

/* Slow. `hrtf` and `room` are those that the settings name. */
int colour_design(struct pinna_filter **colour, const cJSON *settings, struct pinna_hrtf *hrtf,
                  struct pinna_room *room, struct pinna_error *error);
