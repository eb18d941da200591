#include "daemon/state/overtaking.h"

#include <math.h>

#include "protocol/scene/json.h"
#include "protocol/senders/patch/update.h"

static cJSON *made(cJSON **object)
{
    return *object ? *object : (*object = cJSON_CreateObject());
}

/* An orientation has two forms, which cannot be merged. So the result is kept, not the patch. */
static void add_pose(struct overtaking *overtaking, const cJSON *given, const cJSON *listener,
                     enum change_origin origin)
{
    static const char *const keys[] = {"position", "yaw", "pitch", "roll"};
    bool moves = json_get(given, "position"), turns = cJSON_GetArraySize(given) > moves;
    cJSON **kept = origin == ORIGIN_TRACKER ? &overtaking->tracked : &overtaking->patch;
    for (size_t i = 0; i < sizeof keys / sizeof *keys; i++) {
        if (!(i == 0 ? moves : turns))
            continue;
        cJSON_DeleteItemFromObjectCaseSensitive(json_get(overtaking->tracked, "listener"), keys[i]);
        json_set(json_section(made(kept), "listener"), keys[i],
                 cJSON_Duplicate(json_get(listener, keys[i]), true));
    }
}

int overtaking_add(struct overtaking *overtaking, struct outlook *expected, const cJSON *patch,
                   enum change_origin origin, struct pinna_error *error)
{
    cJSON *added = cJSON_CreateObject();
    const cJSON *source;
    cJSON_ArrayForEach(source, json_get(patch, "sources"))
        if (!cJSON_IsNull(source) &&
            !json_get(json_get(expected->scene, "sources"), source->string))
            cJSON_AddTrueToObject(added, source->string);

    int result = outlook_apply(expected, &(struct scene_edit){patch, SCENE_CLAMP}, origin, error);
    if (result == 0) {
        add_pose(overtaking, json_get(patch, "listener"), json_get(expected->scene, "listener"),
                 origin);
        cJSON *rest = cJSON_Duplicate(patch, true);
        cJSON_DeleteItemFromObjectCaseSensitive(rest, "listener");
        cJSON_ArrayForEach(source, added) {
            json_set(made(&overtaking->added), source->string, cJSON_CreateTrue());
            update_add_source(&(struct update){.patch = made(&overtaking->patch)}, source->string);
        }
        if (rest->child)
            update_merge(made(&overtaking->patch), rest);
        cJSON_Delete(rest);
    }
    cJSON_Delete(added);
    return result;
}

void overtaking_replay(const struct overtaking *overtaking, struct outlook *outlook)
{
    if (overtaking->patch) {
        cJSON *patch = cJSON_Duplicate(overtaking->patch, true);
        cJSON *sources = json_get(patch, "sources");
        for (cJSON *source = sources ? sources->child : NULL, *next; source; source = next) {
            next = source->next;
            if (!json_get(overtaking->added, source->string) &&
                !json_get(json_get(outlook->scene, "sources"), source->string) &&
                !scene_object_number(source->string, (int)fmax(json_number(patch, "objects"), 0)))
                cJSON_Delete(cJSON_DetachItemViaPointer(sources, source));
        }
        outlook_apply(outlook, &(struct scene_edit){patch, SCENE_CLAMP}, ORIGIN_USER, NULL);
        cJSON_Delete(patch);
    }
    if (overtaking->tracked)
        outlook_apply(outlook, &(struct scene_edit){overtaking->tracked}, ORIGIN_TRACKER, NULL);
}

void overtaking_clear(struct overtaking *overtaking)
{
    cJSON_Delete(overtaking->patch);
    cJSON_Delete(overtaking->tracked);
    cJSON_Delete(overtaking->added);
    *overtaking = (struct overtaking){0};
}
