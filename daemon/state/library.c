#include "daemon/state/library.h"

#include <dirent.h>
#include <errno.h>
#include <fnmatch.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "daemon/resources/resources.h"
#include "protocol/files.h"
#include "protocol/memory.h"
#include "protocol/scene/json.h"
#include "protocol/scene/schema.h"

#define SUFFIX ".json"
/* How many earlier scenes with changes are kept behind the one that is set aside. */
#define LAST_GENERATION 9

static const char *const personal_keys[] = {"listener", "hrtf", "output", "tracker", NULL};

int library_fold_name(char name[LIBRARY_NAME_SIZE], const char *text, struct pinna_error *error)
{
    if (scene_fold_id(name, text, error) < 0)
        return pinna_fail_within(error, -EINVAL, "scene name '%s'", text);
    return 0;
}

static char *path_of(const char *name)
{
    char file[64];
    snprintf(file, sizeof file, "scenes/%s" SUFFIX, name);
    return files_in_data_home(file);
}

static const struct resource *built_in_scene(const char *name)
{
    char file[64];
    snprintf(file, sizeof file, "%s" SUFFIX, name);
    return resource_find(scene_resources, file);
}

static int fail_unknown(struct pinna_error *error, const char *name)
{
    return pinna_fail(error, -ENOENT, "there is no scene named '%s'", name);
}

static void add_name(cJSON *list, const char *file, bool built_in)
{
    char stem[256], name[LIBRARY_NAME_SIZE];
    int length = (int)strlen(file) - (int)strlen(SUFFIX);
    if (length < 1 || strcmp(file + length, SUFFIX) != 0)
        return;
    snprintf(stem, sizeof stem, "%.*s", length, file);
    if (scene_fold_id(name, stem, NULL) < 0 || strcmp(name, stem) != 0)
        return;

    const cJSON *listed;
    cJSON_ArrayForEach(listed, list)
        if (!strcmp(json_text(listed, "name"), name))
            return;
    cJSON *item = cJSON_CreateObject();
    cJSON_AddStringToObject(item, "name", name);
    cJSON_AddBoolToObject(item, "built_in", built_in);
    cJSON_AddItemToArray(list, item);
}

static cJSON *list_names(void)
{
    cJSON *list = cJSON_CreateArray();
    char *path = files_in_data_home("scenes");
    struct dirent **files = NULL;
    int count = scandir(path, &files, NULL, alphasort);
    for (int i = 0; i < count; i++) {
        add_name(list, files[i]->d_name, false);
        free(files[i]);
    }
    free(files);
    free(path);
    for (const struct resource *resource = scene_resources; resource->name; resource++)
        add_name(list, resource->name, true);
    return list;
}

int library_read_built_in(cJSON **document, const char *name, struct pinna_error *error)
{
    const struct resource *built_in = built_in_scene(name);
    return built_in ? json_parse(document, built_in->bytes, built_in->size, error)
                    : fail_unknown(error, name);
}

int library_read(cJSON **document, const char *text, struct pinna_error *error)
{
    char name[LIBRARY_NAME_SIZE];
    if (library_fold_name(name, text, error) < 0)
        return -EINVAL;
    char *path = path_of(name);
    int result = json_read_file(document, path, error);
    if (result < 0 && access(path, F_OK) < 0)
        result = library_read_built_in(document, name, error);
    free(path);
    return result;
}

void library_drop_personal_keys(cJSON *scene, const cJSON *other)
{
    for (const char *const *key = personal_keys; *key; key++)
        if (!cJSON_HasObjectItem(other, *key))
            cJSON_DeleteItemFromObjectCaseSensitive(scene, *key);
}

/* A document with all its keys filled in, less the personal ones that it leaves out; or NULL. */
static cJSON *completed(const cJSON *document, struct pinna_error *error)
{
    char *folder = files_in_data_home("scenes");
    cJSON *scene = scene_new();
    int result =
        scene_apply(scene, &(struct scene_edit){.patch = document, .folder = folder}, error);
    free(folder);
    library_drop_personal_keys(scene, document);
    if (result == 0)
        return scene;
    cJSON_Delete(scene);
    return NULL;
}

int library_switch(struct scene_edit *edit, const cJSON *document, const cJSON *present,
                   const char *name, struct pinna_error *error)
{
    cJSON *scene = completed(document, error);
    if (!scene)
        return pinna_fail_within(error, -EINVAL, "scene '%s'", name);
    cJSON *sources = json_get(scene, "sources");
    const cJSON *source;
    cJSON_ArrayForEach(source, json_get(present, "sources"))
        if (json_switch(source, "temporary") && !json_get(sources, source->string))
            json_set(sources, source->string, cJSON_Duplicate(source, true));
    *edit = (struct scene_edit){.patch = scene, .flags = SCENE_REPLACE, .replace_depth = 1};
    return 0;
}

static cJSON *read_completed(const char *name)
{
    cJSON *document = NULL;
    struct pinna_error error;
    cJSON *scene = library_read(&document, name, &error) == 0 ? completed(document, &error) : NULL;
    cJSON_Delete(document);
    return scene;
}

static bool is_kept_elsewhere(const cJSON *scene, const char *name)
{
    cJSON *list = list_names();
    bool is_kept = false;
    for (const cJSON *item = list->child; item && scene && !is_kept; item = item->next) {
        if (!strcmp(json_text(item, "name"), name))
            continue;
        cJSON *other = read_completed(json_text(item, "name"));
        is_kept = json_equal(scene, other);
        cJSON_Delete(other);
    }
    cJSON_Delete(list);
    return is_kept;
}

static bool has_changes(const char *name)
{
    cJSON *scene = read_completed(name);
    bool is_kept = is_kept_elsewhere(scene, name);
    cJSON_Delete(scene);
    return !is_kept;
}

cJSON *library_list(void)
{
    cJSON *list = list_names(), *item = list->child, *next;
    for (int left = cJSON_GetArraySize(list); left > 0; left--, item = next) {
        next = item->next;
        const char *name = json_text(item, "name");
        if (!strcmp(name, LIBRARY_PREVIOUS))
            cJSON_AddBoolToObject(item, "has_changes", has_changes(name));
        if (fnmatch(LIBRARY_PREVIOUS "?(-[2-9])", name, FNM_EXTMATCH) == 0)
            cJSON_AddItemToArray(list, cJSON_DetachItemViaPointer(list, item));
    }
    return list;
}

static int keep(const char *name, const cJSON *document, struct pinna_error *error)
{
    char *path = path_of(name), *text = cJSON_Print(document);
    bool written = files_make_folders(path, error) == 0 && files_replace(path, text, error) == 0;
    free(text);
    free(path);
    return written ? 0 : -ENOSPC;
}

static int forget(const char *name, struct pinna_error *error)
{
    char *path = path_of(name);
    int result = unlink(path) < 0 ? -errno : 0;
    if (result == -ENOENT && built_in_scene(name))
        result = pinna_fail(error, -EINVAL,
                            "the scene '%s' comes with Pinna, and cannot be removed", name);
    else if (result == -ENOENT)
        fail_unknown(error, name);
    else if (result < 0)
        result = pinna_fail(error, -ENOSPC, "cannot remove %s: %s", path, strerror(-result));
    free(path);
    return result;
}

static char *generation_path(const char *name, int generation)
{
    char numbered[LIBRARY_NAME_SIZE + 16];
    snprintf(numbered, sizeof numbered, "%s-%d", name, generation);
    return path_of(generation > 1 ? numbered : name);
}

/* Frees a generation's name by moving it, and those right behind it, one further back. */
static int move_back(const char *name, int generation, struct pinna_error *error)
{
    char *from = generation_path(name, generation), *to = generation_path(name, generation + 1);
    int result = 0;
    if (generation + 1 < LAST_GENERATION && access(to, F_OK) == 0)
        result = move_back(name, generation + 1, error);
    if (result == 0 && rename(from, to) < 0)
        result = pinna_fail(error, -ENOSPC, "cannot rename %s: %s", from, strerror(errno));
    free(from);
    free(to);
    return result;
}

static int set_aside(const char *name, const cJSON *document, struct pinna_error *error)
{
    char *path = path_of(name);
    cJSON *old = read_completed(name);
    int result = 0;
    if (!json_equal(old, document)) {
        if (access(path, F_OK) == 0 && !is_kept_elsewhere(old, name))
            result = move_back(name, 1, error);
        if (result == 0)
            result = keep(name, document, error);
    }
    cJSON_Delete(old);
    free(path);
    if (result == 0 || is_kept_elsewhere(document, name))
        return 0;
    return pinna_fail_within(error, result,
                             "nothing was changed, as the present scene would be lost");
}

int library_run(const struct library_job *job, struct pinna_error *error)
{
    if (job->action == LIBRARY_FORGET)
        return forget(job->name, error);
    return (job->action == LIBRARY_KEEP ? keep : set_aside)(job->name, job->document, error);
}
