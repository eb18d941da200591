#include "protocol/stage/stage.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "protocol/memory.h"
#include "protocol/scene/json.h"
#include "protocol/scene/scene.h"
#include "protocol/stage/colour.h"

/* Rough costs, beside that of a channel with no filter. */
#define BRIR_COST 10
#define FILTER_COST_PER_SECOND 4
#define ROOM_COST 8

struct stage {
    const cJSON *scene;
    const struct assets *pool;
    const struct schema_key *source_key;
    struct pinna_renderer *renderer;
    struct pinna_hrtf *hrtf;
    struct pinna_room *room;
    bool is_room_shed;
    char *device;
    char port[128];
    bool is_plain;
    struct stage_source sources[SCENE_MAX_SINKS + SCENE_MAX_OBJECTS];
    int source_count;
    int last_slot;
};

struct stage *stage_new(const cJSON *scene, const struct assets *pool)
{
    struct stage *stage = must_calloc(1, sizeof *stage);
    stage->scene = scene;
    stage->pool = pool;
    stage->source_key = schema_at("sources.*");
    stage->last_slot = -1;
    return stage;
}

struct stage *stage_rehearsal_new(const struct stage *stage, const cJSON *scene,
                                  const struct assets *pool)
{
    struct pinna_renderer *rehearsal;
    if (pinna_rehearsal_new(&rehearsal, stage->renderer, NULL) < 0)
        return NULL;
    struct stage *copy = must_malloc(sizeof *copy);
    *copy = *stage;
    copy->scene = scene;
    copy->pool = pool;
    copy->renderer = rehearsal;
    copy->device = stage->device ? must_strdup(stage->device) : NULL;
    pinna_hrtf_ref(copy->hrtf);
    pinna_room_ref(copy->room);
    return copy;
}

void stage_free(struct stage *stage)
{
    if (!stage)
        return;
    if (stage->renderer)
        pinna_renderer_free(stage->renderer);
    pinna_hrtf_unref(stage->hrtf);
    pinna_room_unref(stage->room);
    free(stage->device);
    free(stage);
}

static bool find_asset(const struct stage *stage, enum asset_kind kind, const cJSON *settings,
                       void **loaded)
{
    return assets_find(stage->pool, kind, settings, pinna_renderer_rate(stage->renderer), loaded);
}

static void *find_file(const struct stage *stage, enum asset_kind kind, const cJSON *name)
{
    void *loaded = NULL;
    if (cJSON_IsString(name))
        find_asset(stage, kind, name, &loaded);
    return loaded;
}

static struct pinna_filter *find_colour(const struct stage *stage, const cJSON *source)
{
    void *loaded = NULL;
    cJSON *settings = colour_settings(stage->scene, source);
    if (settings)
        find_asset(stage, ASSET_COLOUR, settings, &loaded);
    cJSON_Delete(settings);
    return loaded;
}

const struct stage_source *stage_source(const struct stage *stage, const char *id)
{
    for (int i = 0; i < stage->source_count; i++)
        if (!strcmp(stage->sources[i].id, id))
            return &stage->sources[i];
    return NULL;
}

/* Slots go round, so that a sink that is fading out never feeds its slot's next source. */
static int next_slot(struct stage *stage)
{
    bool taken;
    do {
        stage->last_slot = (stage->last_slot + 1) % PINNA_SOURCE_SLOTS;
        taken = false;
        for (int i = 0; i < stage->source_count; i++)
            taken |= stage->sources[i].slot == stage->last_slot;
    } while (taken);
    return stage->last_slot;
}

/* A source with a new layout has a new sink, and so counts as a new source. */
static void remove_outdated(struct stage *stage, const cJSON *changed, bool whole)
{
    const struct schema_key *layout_key = schema_child(stage->source_key, "layout");
    for (int i = stage->source_count - 1; i >= 0; i--) {
        struct stage_source *entry = &stage->sources[i];
        const cJSON *source = json_get(changed, entry->id);
        if ((source || whole) &&
            schema_choice(layout_key, json_text(source, "layout")) != (int)entry->layout) {
            pinna_remove_source(stage->renderer, entry->slot);
            *entry = stage->sources[--stage->source_count];
        }
    }
}

static double estimate_cost(const struct stage *stage, const struct pinna_source *source)
{
    double cost = source->brir ? BRIR_COST : 1;
    if (source->filter)
        cost += 1 + FILTER_COST_PER_SECOND * (double)pinna_filter_tail_frames(source->filter) /
                        pinna_renderer_rate(stage->renderer);
    return cost * pinna_layout_channels(source->layout);
}

static int set_source(struct stage *stage, const cJSON *given, struct pinna_error *error)
{
    struct pinna_source source = pinna_source_defaults();
    schema_read(stage->source_key, given, &source);
    source.filter = find_file(stage, ASSET_FILTER, json_get(given, "filter"));
    source.brir = find_file(stage, ASSET_BRIR, json_get(given, "brir"));
    source.colour = find_colour(stage, given);
    source.focused = !strcmp(json_text(json_get(stage->scene, "talkers"), "focus"), given->string);
    double plateau = json_number(given, "dref") * json_number(given, "dmax");
    if (!isnan(plateau))
        source.reference_distance = source.near_distance =
            fmax(plateau, schema_child(stage->source_key, "near_distance")->min);

    const struct stage_source *entry = stage_source(stage, given->string);
    if (!entry) {
        struct stage_source added = {.layout = source.layout, .slot = next_slot(stage)};
        snprintf(added.id, sizeof added.id, "%s", given->string);
        stage->sources[stage->source_count] = added;
        entry = &stage->sources[stage->source_count++];
    }
    stage->sources[entry - stage->sources].cost = estimate_cost(stage, &source);
    if (entry->is_shed) {
        pinna_remove_source(stage->renderer, entry->slot);
        return 0;
    }
    int result = pinna_set_source(stage->renderer, entry->slot, &source, error);
    return result < 0 ? pinna_fail_within(error, result, "sources.%s", entry->id) : 0;
}

static int update_sources(struct stage *stage, const cJSON *change, struct pinna_error *error)
{
    bool whole =
        json_get(change, "talkers") || json_get(change, "hrtf") || json_get(change, "room");
    const cJSON *changed = json_get(whole ? stage->scene : change, "sources"), *source;
    if (changed)
        remove_outdated(stage, changed, whole);
    int result = 0;
    cJSON_ArrayForEach(source, changed) {
        int outcome = cJSON_IsNull(source) ? 0 : set_source(stage, source, error);
        result = outcome < 0 ? outcome : result;
    }
    return result;
}

static int update_hrtf(struct stage *stage, const cJSON *change, struct pinna_error *error)
{
    void *hrtf;
    if (!json_get(change, "hrtf") ||
        !find_asset(stage, ASSET_HRTF, json_get(change, "hrtf"), &hrtf) || !hrtf ||
        hrtf == stage->hrtf)
        return 0;
    int result = pinna_set_hrtf(stage->renderer, hrtf, error);
    if (result < 0)
        return result;
    pinna_hrtf_unref(stage->hrtf);
    stage->hrtf = pinna_hrtf_ref(hrtf);
    return 0;
}

static int update_room(struct stage *stage, const cJSON *change, struct pinna_error *error)
{
    void *room;
    if (!json_get(change, "room") ||
        !find_asset(stage, ASSET_ROOM, json_get(change, "room"), &room))
        return 0;
    room = stage->is_room_shed ? NULL : room;
    if (room == stage->room)
        return 0;
    int result = pinna_set_room(stage->renderer, room, error);
    if (result < 0)
        return result;
    pinna_room_unref(stage->room);
    stage->room = pinna_room_ref(room);
    return 0;
}

const cJSON *stage_equalizer(const struct stage *stage)
{
    const cJSON *output = json_get(stage->scene, "output");
    const cJSON *name = stage->device ? scene_device_entry(json_get(output, "device_eq"),
                                                           stage->device, stage->port)
                                      : NULL;
    name = name || stage->is_plain ? name : json_get(output, "eq");
    return cJSON_IsString(name) ? name : NULL;
}

struct pinna_filter *stage_output_filter(const struct stage *stage)
{
    return find_file(stage, ASSET_FILTER, stage_equalizer(stage));
}

static int update_output(struct stage *stage, const cJSON *change, struct pinna_error *error)
{
    if (!json_get(change, "output"))
        return 0;
    struct pinna_output output = pinna_output_defaults();
    schema_read(schema_at("output"), json_get(change, "output"), &output);
    output.filter = stage_output_filter(stage);
    output.plain = stage->is_plain;
    return pinna_set_output(stage->renderer, &output, error);
}

static int update_talkers(struct stage *stage, const cJSON *change, struct pinna_error *error)
{
    if (!json_get(change, "talkers"))
        return 0;
    struct pinna_talkers talkers = pinna_talkers_defaults();
    schema_read(schema_at("talkers"), json_get(change, "talkers"), &talkers);
    return pinna_set_talkers(stage->renderer, &talkers, error);
}

static int update_listener(struct stage *stage, double time_seconds, struct pinna_error *error)
{
    struct pinna_listener listener = pinna_listener_defaults();
    schema_read(schema_child(&schema_scene, "listener"), json_get(stage->scene, "listener"),
                &listener);
    listener.predict_ms = json_number(json_get(stage->scene, "tracker"), "predict_ms");
    return pinna_set_listener(stage->renderer, &listener, time_seconds, error);
}

int stage_update(struct stage *stage, const cJSON *change, double time_seconds,
                 struct pinna_error *error)
{
    static int (*const steps[])(struct stage *, const cJSON *, struct pinna_error *) = {
        update_hrtf, update_room, update_output, update_talkers, update_sources,
    };
    /* A pose that is not new would mislead prediction, so a look at everything leaves it out. */
    bool posed = json_get(change, "listener") || json_get(change, "tracker");
    int result = posed ? update_listener(stage, time_seconds, error) : 0;
    for (size_t i = 0; i < sizeof steps / sizeof *steps; i++) {
        int outcome = steps[i](stage, change ? change : stage->scene, error);
        result = outcome < 0 ? outcome : result;
    }
    pinna_commit(stage->renderer);
    return result;
}

int stage_start(struct stage *stage, int rate, double time_seconds, struct pinna_error *error)
{
    void *hrtf;
    assets_find(stage->pool, ASSET_HRTF, json_get(stage->scene, "hrtf"), rate, &hrtf);
    if (!hrtf)
        return pinna_fail(error, -ENOENT, "no HRTF could be loaded for %d Hz", rate);
    struct pinna_renderer *renderer;
    int result = pinna_renderer_new(&renderer, hrtf, error);
    if (result < 0)
        return result;

    stage->renderer = renderer;
    pinna_hrtf_unref(stage->hrtf);
    stage->hrtf = pinna_hrtf_ref(hrtf);
    pinna_room_unref(stage->room);
    stage->room = NULL;
    return stage_update(stage, stage->scene, time_seconds, error);
}

void stage_set_device(struct stage *stage, const char *device, const char *port, bool plain)
{
    snprintf(stage->port, sizeof stage->port, "%s", port);
    stage->is_plain = plain;
    free(stage->device);
    stage->device = device ? must_strdup(device) : NULL;
}

struct pinna_renderer *stage_renderer(const struct stage *stage)
{
    return stage->renderer;
}

const struct pinna_hrtf *stage_hrtf(const struct stage *stage)
{
    return stage->hrtf;
}

int stage_part_count(const struct stage *stage)
{
    return stage->source_count + 1;
}

struct stage_part stage_part(const struct stage *stage, int index)
{
    if (index < stage->source_count) {
        const struct stage_source *source = &stage->sources[index];
        return (struct stage_part){source, source->cost, source->is_shed};
    }
    /* Each channel is sent into it. */
    double cost = ROOM_COST;
    for (int i = 0; i < stage->source_count; i++)
        cost += stage->sources[i].is_shed ? 0 : pinna_layout_channels(stage->sources[i].layout);
    return (struct stage_part){NULL, stage->room || stage->is_room_shed ? cost : 0,
                               stage->is_room_shed};
}

void stage_shed(struct stage *stage, int index, bool is_shed)
{
    if (index < stage->source_count)
        stage->sources[index].is_shed = is_shed;
    else
        stage->is_room_shed = is_shed;
}
