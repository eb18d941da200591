#include "daemon/state/outlook.h"

#include <errno.h>

#include "protocol/scene/json.h"

struct outlook outlook_of(const cJSON *scene, const struct lasting *lasting)
{
    return (struct outlook){cJSON_Duplicate(scene, true), lasting_copy(lasting),
                            cJSON_CreateObject()};
}

void outlook_clear(struct outlook *outlook)
{
    cJSON_Delete(outlook->scene);
    cJSON_Delete(outlook->change);
    lasting_clear(&outlook->lasting);
    *outlook = (struct outlook){0};
}

/* A change has each of its parts in full, so a later one simply replaces them. */
static void move_parts(cJSON *into, cJSON *from, const cJSON *sources)
{
    for (cJSON *part = from->child, *next; part; part = next) {
        next = part->next;
        if (part == sources) {
            move_parts(json_section(into, "sources"), part, NULL);
            continue;
        }
        cJSON_DetachItemViaPointer(from, part);
        cJSON_DeleteItemFromObjectCaseSensitive(into, part->string);
        cJSON_AddItemToArray(into, part);
    }
}

int outlook_apply(struct outlook *outlook, const struct scene_edit *edit, enum change_origin origin,
                  struct pinna_error *error)
{
    cJSON *change;
    if (scene_plan(&change, outlook->scene, edit, error) < 0)
        return -EINVAL;
    lasting_note(&outlook->lasting, outlook->scene, edit, change, origin);
    scene_commit(outlook->scene, change);
    move_parts(outlook->change, change, json_get(change, "sources"));
    cJSON_Delete(change);
    return 0;
}
