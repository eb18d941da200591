#include "daemon/state/lasting.h"

#include "protocol/scene/json.h"

void lasting_init(struct lasting *lasting, const cJSON *scene)
{
    *lasting = (struct lasting){.listener = cJSON_Duplicate(json_get(scene, "listener"), true)};
}

struct lasting lasting_copy(const struct lasting *lasting)
{
    return (struct lasting){cJSON_Duplicate(lasting->listener, true),
                            cJSON_Duplicate(lasting->outside_trial, true)};
}

void lasting_clear(struct lasting *lasting)
{
    cJSON_Delete(lasting->listener);
    cJSON_Delete(lasting->outside_trial);
    *lasting = (struct lasting){0};
}

/* Setting the position must not save a tracker's orientation with it, nor the other way round. */
static void note_listener(struct lasting *lasting, const struct scene_edit *edit,
                          const cJSON *listener)
{
    const cJSON *given = json_given(edit->patch, "listener"), *key;
    bool whole =
        !cJSON_IsObject(given) || ((edit->flags & SCENE_REPLACE) && edit->replace_depth <= 1);
    bool position = cJSON_HasObjectItem(given, "position");
    bool orientation = cJSON_GetArraySize(given) > position;
    cJSON_ArrayForEach(key, listener)
        if (whole || (key == json_get(listener, "position") ? position : orientation))
            json_set(lasting->listener, key->string, cJSON_Duplicate(key, true));
}

static bool is_on_trial(const cJSON *outside, const cJSON *scene, const char *id)
{
    return id && json_get(json_get(scene, "sources"), id) &&
           !json_get(json_get(outside, "sources"), id);
}

/* An edit may speak of a source that only the trial has, which must not bring it into being. One
 * that the edit defines whole is the user's own, unless a switch merely carried it along. */
static void apply_outside_trial(cJSON *outside, const cJSON *scene, const struct scene_edit *edit)
{
    cJSON *patch = scene_patch_without(edit->patch, scene, outside), *item, *next;
    if ((edit->flags & SCENE_REPLACE) && edit->replace_depth <= 2)
        cJSON_ArrayForEach(item, json_given(edit->patch, "sources"))
            if (!json_switch(item, "temporary"))
                json_set(json_given(patch, "sources"), item->string, cJSON_Duplicate(item, true));
    struct scene_edit confined = *edit;
    confined.patch = patch;
    scene_apply(outside, &confined, NULL);

    cJSON *talkers = json_get(outside, "talkers");
    if (json_given(json_given(patch, "talkers"), "focus") &&
        is_on_trial(outside, scene, json_text(talkers, "focus")))
        json_set(talkers, "focus", cJSON_CreateNull());
    cJSON *order = json_get(json_get(outside, "seats"), "order");
    for (item = json_given(patch, "seats") ? order->child : NULL; item; item = next) {
        next = item->next;
        if (is_on_trial(outside, scene, item->valuestring))
            cJSON_Delete(cJSON_DetachItemViaPointer(order, item));
    }
    cJSON_Delete(patch);
}

bool lasting_note(struct lasting *lasting, const cJSON *scene, const struct scene_edit *edit,
                  const cJSON *change, enum change_origin origin)
{
    if (origin == ORIGIN_TRIAL)
        return false;
    const cJSON *listener = json_get(change, "listener");
    if (listener && origin == ORIGIN_USER)
        note_listener(lasting, edit, listener);
    if (origin == ORIGIN_TRACKER && cJSON_GetArraySize(change) == (listener != NULL))
        return false;
    if (lasting->outside_trial)
        apply_outside_trial(lasting->outside_trial, scene, edit);
    return change->child || lasting->outside_trial;
}

cJSON *lasting_scene(const struct lasting *lasting, const cJSON *scene)
{
    cJSON *saved = scene_copy_lasting(lasting->outside_trial ? lasting->outside_trial : scene);
    json_set(saved, "listener", cJSON_Duplicate(lasting->listener, true));
    return saved;
}
