#include "clients/cli/render/performance.h"

#include "clients/cli/cli.h"
#include "protocol/scene/json.h"

static void note_cast(struct performance *performance, const cJSON *scene)
{
    const cJSON *source;
    cJSON_ArrayForEach(source, json_get(scene, "sources"))
        if (!cJSON_IsNull(source))
            json_set(performance->cast, source->string, cJSON_CreateNumber(1));
    double objects = fmax(json_number(scene, "objects"), performance_count(performance, "objects"));
    json_set(performance->cast, "objects", cJSON_CreateNumber(objects));
}

static int rehearse(struct performance *performance, struct pinna_error *error)
{
    cJSON *scene = cJSON_Duplicate(performance->scene, true);
    int result = 0;
    for (int i = 0; result == 0 && i < performance->timeline.count; i++) {
        cJSON *patch = timeline_patch(&performance->timeline, i), *change;
        struct scene_edit edit = {.patch = patch, .folder = performance->timeline.folder};
        if (scene_plan(&change, scene, &edit, error) < 0)
            result = timeline_blame(&performance->timeline, i, error);
        scene_commit(scene, change);
        note_cast(performance, change);
        cJSON_Delete(change);
        cJSON_Delete(patch);
    }
    cJSON_Delete(scene);
    return result;
}

int performance_read(struct performance *performance, const char *scene_path,
                     const char *events_path, struct pinna_error *error)
{
    *performance = (struct performance){.cast = cJSON_CreateObject(), .pool = assets_new()};
    int result = scene_read_file(&performance->scene, scene_path, error);
    if (result == 0 && events_path)
        result = timeline_read(&performance->timeline, events_path, error);
    note_cast(performance, performance->scene);
    return result < 0 ? result : rehearse(performance, error);
}

void performance_clear(struct performance *performance)
{
    stage_free(performance->stage);
    assets_free(performance->pool);
    timeline_clear(&performance->timeline);
    cJSON_Delete(performance->cast);
    cJSON_Delete(performance->scene);
}

int performance_count(const struct performance *performance, const char *id)
{
    return json_get(performance->cast, id) ? (int)json_number(performance->cast, id) : 0;
}

static int load_assets(struct performance *performance, struct pinna_error *error)
{
    const cJSON *scene = performance->scene;
    struct assets *batch = assets_missing(performance->pool, scene, performance->rate, scene);
    if (!batch)
        return 0;
    int result = assets_load(batch, error);
    struct pinna_error note;
    for (int i = 0; assets_note(batch, i, &note); i++)
        cli_warn("%s", note.message);
    assets_adopt(performance->pool, batch);
    assets_prune(performance->pool, scene, performance->rate);
    return result;
}

int performance_start(struct performance *performance, int rate, struct pinna_error *error)
{
    performance->rate = rate;
    performance->has_new_sources = true;
    performance->stage = stage_new(performance->scene, performance->pool);
    stage_set_device(
        performance->stage,
        cJSON_GetStringValue(json_get(json_get(performance->scene, "output"), "device")), "",
        false);
    int result = load_assets(performance, error);
    return result < 0 ? result : stage_start(performance->stage, rate, 0, error);
}

int performance_apply(struct performance *performance, cJSON *patch, double seconds,
                      struct pinna_error *error)
{
    cJSON *change;
    struct scene_edit edit = {.patch = patch, .folder = performance->timeline.folder};
    int result = scene_plan(&change, performance->scene, &edit, error);
    bool loads = assets_affected(performance->scene, change);
    scene_commit(performance->scene, change);
    performance->has_new_sources |= json_get(change, "sources") != NULL;
    if (result == 0 && loads)
        result = load_assets(performance, error);
    if (result == 0)
        result = stage_update(performance->stage, change, seconds, error);
    cJSON_Delete(change);
    cJSON_Delete(patch);
    return result;
}

int performance_advance(struct performance *performance, double seconds, struct pinna_error *error)
{
    const struct timeline *timeline = &performance->timeline;
    for (; performance->next_event < timeline->count; performance->next_event++) {
        int index = performance->next_event;
        double due = timeline->events[index].seconds;
        if (due > seconds)
            break;
        if (performance_apply(performance, timeline_patch(timeline, index), due, error) < 0)
            return timeline_blame(timeline, index, error);
    }
    return 0;
}

int performance_end(struct performance *performance, double seconds, struct pinna_error *error)
{
    cJSON *patch = cJSON_CreateObject();
    const cJSON *source;
    cJSON_ArrayForEach(source, json_get(performance->scene, "sources"))
        cJSON_AddNullToObject(json_section(json_section(patch, "sources"), source->string),
                              "signal");
    return performance_apply(performance, patch, seconds, error);
}
