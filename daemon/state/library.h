/* Named scenes: the user's own, in the data folder, and those that come with Pinna. These functions
 * may wait for the disk, and are safe on any thread.
 *
 * A named scene arranges the sound. The listener, HRTF, output and tracker belong to the person and
 * their hardware, so they are not stored in one, and stay as they are unless its file has them.
 */
#pragma once

#include "protocol/scene/scene.h"
#include "protocol/scene/schema.h"

/* The scene of a first start. */
#define LIBRARY_STARTER "desk"
/* What the last switch replaced. */
#define LIBRARY_PREVIOUS "previous"
#define LIBRARY_NAME_SIZE (SCENE_MAX_ID_LENGTH + 1)

int library_fold_name(char name[LIBRARY_NAME_SIZE], const char *text, struct pinna_error *error);

/* [{"name", "built_in"}], the user's own first and those set aside last. LIBRARY_PREVIOUS also has
 * "has_changes": whether no other scene is like it. */
cJSON *library_list(void);

/* Each gives -ENOENT for an unknown name. A user's scene hides a built-in one. */
int library_read(cJSON **document, const char *name, struct pinna_error *error);
int library_read_built_in(cJSON **document, const char *name, struct pinna_error *error);

/* Removes the listener, HRTF, output and tracker, except those that `other` (or NULL) has. */
void library_drop_personal_keys(cJSON *scene, const cJSON *other);

/* The edit that switches to a scene's document. It keeps the temporary sources of `present`, and
 * the personal keys that the document leaves out. The caller deletes its patch. */
int library_switch(struct scene_edit *edit, const cJSON *document, const cJSON *present,
                   const char *name, struct pinna_error *error);

enum library_action {
    LIBRARY_NOTHING,
    LIBRARY_KEEP,
    LIBRARY_FORGET,
    /* Like keeping, but changes that the old scene of that name alone held move to NAME-2, and so
     * on. It fails only if that would lose changes. */
    LIBRARY_SET_ASIDE,
};

struct library_job {
    enum library_action action;
    cJSON *document;              /* NULL to forget */
    char name[LIBRARY_NAME_SIZE]; /* folded */
};

/* Fails with -ENOENT, -EINVAL, or -ENOSPC for any fault of the disk. */
int library_run(const struct library_job *job, struct pinna_error *error);
