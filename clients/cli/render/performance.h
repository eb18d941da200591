/* A scene that follows its events as time passes. */
#pragma once

#include "clients/cli/render/timeline.h"
#include "protocol/stage/stage.h"

struct performance {
    cJSON *scene;
    struct timeline timeline;
    cJSON *cast; /* each source that the scene ever has as 1, and "objects" as their most */
    int next_event;
    struct assets *pool;
    struct stage *stage;
    int rate;
    bool has_new_sources; /* the stage's may have changed since the caller cleared this */
};

/* Reads both files and checks every event, so that a mistake shows before the long work starts.
 * `events_path` may be NULL. Clear the performance whatever the result. */
int performance_read(struct performance *performance, const char *scene_path,
                     const char *events_path, struct pinna_error *error);
void performance_clear(struct performance *performance);

/* Whether the scene has this source at any time; for "objects", how many at the most. */
int performance_count(const struct performance *performance, const char *id);

int performance_start(struct performance *performance, int rate, struct pinna_error *error);

/* Changes the scene, and takes over the patch. */
int performance_apply(struct performance *performance, cJSON *patch, double seconds,
                      struct pinna_error *error);

/* Applies the events that are due by this time. */
int performance_advance(struct performance *performance, double seconds, struct pinna_error *error);

/* Switches the built-in signals off, so that the sound can end. */
int performance_end(struct performance *performance, double seconds, struct pinna_error *error);
