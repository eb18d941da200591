#include "protocol/scene/scene.h"

#include <errno.h>
#include <fnmatch.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "protocol/files.h"
#include "protocol/memory.h"
#include "protocol/scene/json.h"
#include "protocol/scene/plan/seats.h"
#include "protocol/scene/plan/sources.h"

static const struct merge_place whole_scene = {.key = &schema_scene, .name = "scene"};

cJSON *scene_new(void)
{
    cJSON *scene;
    merge_value(&scene, &whole_scene, NULL, NULL, &(struct scene_edit){0}, NULL);
    return scene;
}

bool scene_is_newer(const cJSON *document)
{
    return cJSON_GetNumberValue(json_given(document, "version")) > SCENE_VERSION;
}

static int plan_parts(struct draft *draft, const struct scene_edit *edit, struct pinna_error *error)
{
    /* Checked first: a newer scene also has keys that would only be called unknown. */
    if (scene_is_newer(edit->patch) && !(edit->flags & SCENE_CLAMP))
        return pinna_fail(error, -EPROTONOSUPPORT,
                          "version: %g is from a newer Pinna; this one reads version %d",
                          json_given(edit->patch, "version")->valuedouble, SCENE_VERSION);
    int result = merge_check_names(&whole_scene, edit->patch, error);
    if (result < 0)
        return result;

    /* The sources are last in the table, so they see the other parts as changed. */
    schema_for_each(key, &schema_scene) {
        struct merge_place place = merge_place_within(&whole_scene, key, key->name);
        const cJSON *given = json_given(edit->patch, key->name);
        cJSON *value = NULL;
        if (key->type == SCHEMA_MAP)
            result = sources_plan(draft, &place, given, edit, error);
        else if (given || merge_replaces(&whole_scene, edit))
            result =
                merge_value(&value, &place, json_get(draft->scene, key->name), given, edit, error);
        if (result < 0)
            return result;
        if (value)
            json_set(draft->change, key->name, value);
    }
    return 0;
}

static void drop_equal_members(cJSON *changed, const cJSON *present, const cJSON *except)
{
    for (cJSON *member = changed ? changed->child : NULL, *next; member; member = next) {
        next = member->next;
        if (member != except && json_equal(member, json_get(present, member->string)))
            cJSON_Delete(cJSON_DetachItemViaPointer(changed, member));
    }
}

int scene_plan(cJSON **change, const cJSON *scene, const struct scene_edit *edit,
               struct pinna_error *error)
{
    struct draft draft = {scene, cJSON_CreateObject()};
    int result = plan_parts(&draft, edit, error);
    if (result < 0) {
        cJSON_Delete(draft.change);
        *change = NULL;
        return result;
    }
    seats_arrange(&draft);

    cJSON *sources = json_get(draft.change, "sources");
    drop_equal_members(sources, json_get(scene, "sources"), NULL);
    if (sources && !sources->child)
        cJSON_Delete(cJSON_DetachItemViaPointer(draft.change, sources));
    /* A repeated pose stays: setting what a tracker had set makes it one to save. */
    drop_equal_members(draft.change, scene, json_get(draft.change, "listener"));
    *change = draft.change;
    return 0;
}

void scene_commit(cJSON *scene, const cJSON *change)
{
    const cJSON *sources = json_get(change, "sources"), *part;
    cJSON_ArrayForEach(part, change)
        if (part != sources)
            json_set(scene, part->string, cJSON_Duplicate(part, true));
    cJSON_ArrayForEach(part, sources) {
        if (cJSON_IsNull(part))
            cJSON_DeleteItemFromObjectCaseSensitive(json_get(scene, "sources"), part->string);
        else
            json_set(json_get(scene, "sources"), part->string, cJSON_Duplicate(part, true));
    }
}

int scene_apply(cJSON *scene, const struct scene_edit *edit, struct pinna_error *error)
{
    cJSON *change;
    int result = scene_plan(&change, scene, edit, error);
    if (result == 0)
        scene_commit(scene, change);
    cJSON_Delete(change);
    return result;
}

bool scene_is_place_key(const char *key)
{
    static const char *const keys[] = {"azimuth", "elevation", "distance", "position", "facing"};
    for (size_t i = 0; i < sizeof keys / sizeof *keys; i++)
        if (!strcmp(key, keys[i]))
            return true;
    return false;
}

static bool only_moves(const cJSON *given, const cJSON *sources)
{
    const cJSON *source, *value;
    cJSON_ArrayForEach(source, given) {
        if (!cJSON_IsObject(source) || !json_get(sources, source->string))
            return false;
        cJSON_ArrayForEach(value, source)
            if (!scene_is_place_key(value->string))
                return false;
    }
    return cJSON_IsObject(given);
}

bool scene_is_pose(const struct scene_edit *edit, const cJSON *scene)
{
    int kept_depth = edit->flags & SCENE_REPLACE ? edit->replace_depth : INT_MAX;
    const cJSON *listener = json_get(edit->patch, "listener");
    const cJSON *sources = json_get(edit->patch, "sources");
    return (listener || sources) && cJSON_GetArraySize(edit->patch) == !!listener + !!sources &&
           (!listener || (cJSON_IsObject(listener) && kept_depth >= 1)) &&
           (!sources || (only_moves(sources, json_get(scene, "sources")) && kept_depth >= 3));
}

cJSON *scene_patch_without(const cJSON *patch, const cJSON *meant_for, const cJSON *made_in)
{
    cJSON *copy = cJSON_Duplicate(patch, true), *sources = json_given(copy, "sources");
    for (cJSON *source = cJSON_IsObject(sources) ? sources->child : NULL, *next; source;
         source = next) {
        next = source->next;
        char id[SCENE_MAX_ID_LENGTH + 1];
        scene_fold_id(id, source->string, NULL);
        if (json_get(json_get(meant_for, "sources"), id) &&
            !json_get(json_get(made_in, "sources"), id))
            cJSON_Delete(cJSON_DetachItemViaPointer(sources, source));
    }
    return copy;
}

int scene_read_file(cJSON **scene, const char *path, struct pinna_error *error)
{
    cJSON *document;
    *scene = NULL;
    int result = json_read_file(&document, path, error);
    if (result < 0)
        return result;

    char *folder = files_folder(path);
    *scene = scene_new();
    result = scene_apply(*scene, &(struct scene_edit){.patch = document, .folder = folder}, error);
    free(folder);
    cJSON_Delete(document);
    if (result == 0)
        return 0;
    cJSON_Delete(*scene);
    *scene = NULL;
    return pinna_fail_within(error, result, "%s", path);
}

cJSON *scene_copy_lasting(const cJSON *scene)
{
    cJSON *copy = cJSON_Duplicate(scene, true);
    cJSON *sources = json_get(copy, "sources");
    for (cJSON *source = sources->child, *next; source; source = next) {
        next = source->next;
        if (json_switch(source, "temporary"))
            cJSON_Delete(cJSON_DetachItemViaPointer(sources, source));
    }
    cJSON *order = json_get(json_get(copy, "seats"), "order");
    for (cJSON *entry = order->child, *next; entry; entry = next) {
        next = entry->next;
        if (!json_get(sources, entry->valuestring))
            cJSON_Delete(cJSON_DetachItemViaPointer(order, entry));
    }
    return copy;
}

int scene_object_number(const char *id, int objects)
{
    if (id[0] < '1' || id[0] > '9')
        return 0;
    char *end;
    long number = strtol(id, &end, 10);
    return !*end && number <= objects ? (int)number : 0;
}

int scene_fold_id(char *id, const char *text, struct pinna_error *error)
{
    size_t length = 0;
    for (; text[length] && length < SCENE_MAX_ID_LENGTH; length++) {
        bool is_capital = text[length] >= 'A' && text[length] <= 'Z';
        id[length] = (char)(is_capital ? text[length] - 'A' + 'a' : text[length]);
    }
    id[length] = '\0';
    if (!length || text[length] || id[strspn(id, "abcdefghijklmnopqrstuvwxyz0123456789_-")])
        return pinna_fail(error, -EINVAL, "an ID is 1 to %d of a-z, 0-9, _ and -",
                          SCENE_MAX_ID_LENGTH);
    if (!strcmp(id, "objects"))
        return pinna_fail(error, -EINVAL, "the ID \"objects\" is reserved for the objects sink");
    return 0;
}

const cJSON *scene_device_entry(const cJSON *map, const char *name, const char *port)
{
    char *place = must_format("%s%s%s", name, port[0] ? ":" : "", port);
    const cJSON *entry = json_get(map, place), *pattern;
    entry = entry ? entry : json_get(map, name);
    cJSON_ArrayForEach(pattern, map)
        if (!entry && (!fnmatch(pattern->string, name, 0) || !fnmatch(pattern->string, place, 0)))
            entry = pattern;
    free(place);
    return entry;
}
