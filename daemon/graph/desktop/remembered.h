/* What Pinna remembers of the desktop, in a file beside the state file: the devices that the user
 * has chosen, the sinks' own volumes, and what `pinna setup` changed. None of it belongs to a
 * scene.
 */
#pragma once

#include <cJSON.h>
#include <pipewire/loop.h>

#include "daemon/graph/server/fader.h"

struct remembered {
    cJSON *facts; /* an object; call remembered_save() after changing it */

    struct pw_loop *loop;
    char *path;
    struct worker *writer;
    char *writing; /* the text, while the writer has it */
    bool unsaved, closing;
};

void remembered_init(struct remembered *remembered, struct pw_loop *loop);
/* A file that is missing or damaged leaves nothing remembered. */
void remembered_read(struct remembered *remembered, const char *state_path);
/* Waits until all is saved. */
void remembered_clear(struct remembered *remembered);

/* In the background. A failure is logged. */
void remembered_save(struct remembered *remembered);

/* ---- Lists of names, the latest first. The oldest are dropped from a long one. ---- */

bool remembered_has(const struct remembered *remembered, const char *list, const char *name);
void remembered_add(struct remembered *remembered, const char *list, const char *name);
void remembered_drop(struct remembered *remembered, const char *list, const char *name);

/* ---- Sinks' own volumes ---- */

/* Returns whether one is remembered. */
bool remembered_volume(const struct remembered *remembered, const char *sink, struct fader *fader);
void remembered_set_volume(struct remembered *remembered, const char *sink,
                           const struct fader *fader);
