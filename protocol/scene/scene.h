/* The scene: one JSON document that is always valid and always has every key.
 *
 * A change is planned, which checks it whole and touches nothing, and then committed, which cannot
 * fail. Its parts are the top-level keys and the single sources, so the cost of a change does not
 * grow with the scene.
 */
#pragma once

#include <cJSON.h>
#include <pinna/base.h>

enum scene_flags {
    SCENE_REPLACE = 1 << 0, /* what the value leaves out goes back to its default */
    SCENE_CLAMP = 1 << 1,   /* a number out of range is clamped, not refused */
};

/* A merge patch (RFC 7396) for the whole scene, and how to take it. */
struct scene_edit {
    const cJSON *patch;
    unsigned flags;
    int replace_depth;  /* with SCENE_REPLACE: 0 replaces the scene, 1 each part named, and so on */
    const char *folder; /* that relative file names start from; NULL refuses them */
};

/* The default scene. */
cJSON *scene_new(void);

/* Works out the parts that an edit changes, each in full: a document like the scene, with null for
 * a source to remove. */
int scene_plan(cJSON **change, const cJSON *scene, const struct scene_edit *edit,
               struct pinna_error *error);

/* Applies a change planned against this very scene. */
void scene_commit(cJSON *scene, const cJSON *change);

/* Plans and commits. */
int scene_apply(cJSON *scene, const struct scene_edit *edit, struct pinna_error *error);

/* Whether an edit does nothing but turn or move the head, or move sources that the scene has. */
bool scene_is_pose(const struct scene_edit *edit, const cJSON *scene);

/* A copy of a patch that was meant for one scene, to make in another: without the sources that only
 * the first has, since to mention them would add them. */
cJSON *scene_patch_without(const cJSON *patch, const cJSON *meant_for, const cJSON *made_in);

/* Whether a source's key says where it is or points. */
bool scene_is_place_key(const char *key);

/* Whether an unchecked document says that it is from a later version of the format. */
bool scene_is_newer(const cJSON *document);

/* Reads a scene file. One from a newer version gives -EPROTONOSUPPORT, bad content -EINVAL. */
int scene_read_file(cJSON **scene, const char *path, struct pinna_error *error);

/* A copy to store: without temporary sources, or any trace of them. */
cJSON *scene_copy_lasting(const cJSON *scene);

/* The channel of the objects sink that feeds a source, from 1; or 0 if it is no object. */
int scene_object_number(const char *id, int objects);

/* A device's entry in a map such as output.device_eq, or NULL: the one for NAME:PORT, or else for
 * its name, or else the first pattern that matches either. `port` may be empty. */
const cJSON *scene_device_entry(const cJSON *map, const char *name, const char *port);

/* Checks a source's ID and folds its capitals. `id` has room for SCENE_MAX_ID_LENGTH + 1. */
int scene_fold_id(char *id, const char *text, struct pinna_error *error);
