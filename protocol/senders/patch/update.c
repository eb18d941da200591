#include "protocol/senders/patch/update.h"

#include <string.h>

#include "protocol/numbers.h"
#include "protocol/scene/json.h"
#include "protocol/scene/scene.h"
#include "protocol/scene/schema.h"

static const char *const polar_names[] = {"azimuth", "elevation", "distance"};

static const cJSON *source_in(const cJSON *document, const char *id)
{
    return json_get(json_get(document, "sources"), id);
}

bool update_matches(struct update *update, const char *part, const char *name)
{
    if (!osc_is_pattern(part))
        return !strcmp(part, name);
    return ++update->comparisons <= UPDATE_MAX_COMPARISONS && osc_pattern_matches(part, name);
}

bool update_has_source(const struct update *update, const char *id)
{
    const cJSON *patched = source_in(update->patch, id);
    if (patched)
        return !cJSON_IsNull(patched);
    double objects = json_number(update->patch, "objects");
    return source_in(update->scene, id) ||
           (objects >= 1 && scene_object_number(id, (int)fmin(objects, SCENE_MAX_OBJECTS)));
}

int update_each_source(struct update *update, const char *part, update_source_visitor *visit,
                       void *data, struct pinna_error *error)
{
    char id[SCENE_MAX_ID_LENGTH + 1];
    if (!osc_is_pattern(part)) {
        bool exists = scene_fold_id(id, part, NULL) == 0 && update_has_source(update, id);
        return exists ? visit(data, id, error) : 0;
    }

    /* Listed first, because a visit edits the patch. */
    char ids[SCENE_MAX_SINKS + SCENE_MAX_OBJECTS][sizeof id];
    size_t count = 0;
    const cJSON *source;
    cJSON_ArrayForEach(source, json_get(update->scene, "sources"))
        if (count < COUNT_OF(ids) && update_matches(update, part, source->string) &&
            !cJSON_IsNull(source_in(update->patch, source->string)))
            scene_fold_id(ids[count++], source->string, NULL);
    const cJSON *added = update->is_urgent ? json_get(update->patch, "sources") : NULL;
    cJSON_ArrayForEach(source, added)
        if (count < COUNT_OF(ids) && update_matches(update, part, source->string) &&
            !cJSON_IsNull(source) && !source_in(update->scene, source->string))
            scene_fold_id(ids[count++], source->string, NULL);

    int total = 0;
    for (size_t i = 0; i < count; i++) {
        int result = visit(data, ids[i], error);
        if (result < 0)
            return result;
        total += result;
    }
    return total;
}

const cJSON *update_source_value(const struct update *update, const char *id, const char *name)
{
    const cJSON *newest_first[] = {update->patch, update->pending, update->scene};
    for (size_t i = 0; i < COUNT_OF(newest_first); i++) {
        const cJSON *value = json_get(source_in(newest_first[i], id), name);
        if (value)
            return cJSON_IsNull(value) ? NULL : value;
    }
    return NULL;
}

struct place {
    struct pinna_vec position;
    struct pinna_polar polar;
};

static void overlay_place(struct place *place, const cJSON *source)
{
    bool has_position = cJSON_IsArray(json_get(source, "position"));
    if (has_position) {
        place->position = update_read_vec(source, "position");
        place->polar = pinna_polar_from_vec(place->position);
    }
    double *polar[] = {&place->polar.azimuth, &place->polar.elevation, &place->polar.distance};
    for (size_t i = 0; i < COUNT_OF(polar); i++) {
        double value = json_number(source, polar_names[i]);
        if (isnan(value))
            continue;
        *polar[i] = value;
        if (!has_position)
            place->position = pinna_vec_from_polar(place->polar);
    }
}

static struct place newest_place(const struct update *update, const char *id)
{
    struct place place = {{1, 0, 0}, {0, 0, 1}};
    const cJSON *patched = source_in(update->patch, id);
    if (!cJSON_IsNull(json_get(patched, "position"))) {
        overlay_place(&place, source_in(update->scene, id));
        overlay_place(&place, source_in(update->pending, id));
    }
    overlay_place(&place, patched);
    return place;
}

struct pinna_vec update_source_position(const struct update *update, const char *id)
{
    return newest_place(update, id).position;
}

struct pinna_polar update_source_polar(const struct update *update, const char *id)
{
    return newest_place(update, id).polar;
}

cJSON *update_source(struct update *update, const char *id)
{
    return json_section(json_section(update->patch, "sources"), id);
}

void update_add_source(struct update *update, const char *id)
{
    /* Removed and added again in one bundle, it starts afresh. */
    if (cJSON_IsNull(source_in(update->patch, id))) {
        cJSON *fresh = cJSON_CreateObject();
        schema_for_each(key, schema_at("sources.*"))
            json_set(fresh, key->name, cJSON_CreateNull());
        json_set(json_get(update->patch, "sources"), id, fresh);
    }
    update_source(update, id);
    update->is_urgent = true;
}

void update_remove_source(struct update *update, const char *id)
{
    json_set(json_section(update->patch, "sources"), id, cJSON_CreateNull());
    update->is_urgent = true;
}

static bool is_polar_name(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(polar_names); i++)
        if (!strcmp(name, polar_names[i]))
            return true;
    return false;
}

void update_set(cJSON *section, const char *name, cJSON *value)
{
    if (!strcmp(name, "position")) {
        for (size_t i = 0; i < COUNT_OF(polar_names); i++)
            cJSON_DeleteItemFromObjectCaseSensitive(section, polar_names[i]);
    } else if (is_polar_name(name) && cJSON_IsArray(json_get(section, "position"))) {
        struct pinna_polar polar = pinna_polar_from_vec(update_read_vec(section, "position"));
        const double values[] = {polar.azimuth, polar.elevation, polar.distance};
        for (size_t i = 0; i < COUNT_OF(polar_names); i++)
            json_set(section, polar_names[i], cJSON_CreateNumber(values[i]));
        cJSON_DeleteItemFromObjectCaseSensitive(section, "position");
    }
    json_set(section, name, value);
}

void update_set_vec(cJSON *section, const char *name, struct pinna_vec vec)
{
    /* Adding zero turns -0 into 0. */
    const double values[] = {vec.x + 0.0, vec.y + 0.0, vec.z + 0.0};
    update_set(section, name, cJSON_CreateDoubleArray(values, 3));
}

struct pinna_vec update_read_vec(const cJSON *section, const char *name)
{
    double values[3] = {0};
    json_numbers(section, name, values, 3);
    return (struct pinna_vec){values[0], values[1], values[2]};
}

void update_merge(cJSON *earlier, const cJSON *later)
{
    const cJSON *member;
    cJSON_ArrayForEach(member, later) {
        cJSON *section = cJSON_IsObject(member) ? json_get(earlier, member->string) : NULL;
        if (cJSON_IsObject(section))
            update_merge(section, member);
        else
            update_set(earlier, member->string, cJSON_Duplicate(member, true));
    }
}
