#include "protocol/stage/assets.h"

#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include <pinna.h>

#include "protocol/equaliser/equaliser.h"
#include "protocol/memory.h"
#include "protocol/scene/json.h"
#include "protocol/scene/schema.h"
#include "protocol/stage/colour.h"

struct asset {
    struct asset *next;
    enum asset_kind kind;
    cJSON *settings; /* a section, or a file's name */
    int rate;
    char key[64];   /* where the scene names it, for messages */
    uint64_t stamp; /* of its files, as they were when it was loaded */
    bool required, wanted;
    void *loaded;
    struct asset *owner; /* of the settings and what was loaded, if that is another */
    atomic_int sharers;  /* the others that have this one as their owner */
    int result;
    struct pinna_error error;
};

struct assets {
    struct asset *first;
    /* In a batch, the scene's, from which colours are designed. */
    struct pinna_hrtf *hrtf;
    struct pinna_room *room;
};

/* One place where the scene names an asset. */
struct need {
    enum asset_kind kind;
    const cJSON *settings;
    const char *source; /* or NULL */
    const char *key;
    bool in_patch;
};

typedef void need_visitor(void *data, const struct need *need);

static void visit_file(need_visitor *visit, void *data, struct need need)
{
    if (cJSON_IsString(need.settings))
        visit(data, &need);
}

static void for_each_need(const cJSON *scene, const cJSON *patch, need_visitor *visit, void *data)
{
    visit(data, &(struct need){ASSET_HRTF, json_get(scene, "hrtf"), NULL, "hrtf.file",
                               cJSON_HasObjectItem(patch, "hrtf")});
    visit(data, &(struct need){ASSET_ROOM, json_get(scene, "room"), NULL, "room",
                               cJSON_HasObjectItem(patch, "room")});

    const cJSON *output = json_get(scene, "output"), *item;
    const cJSON *given = json_given(patch, "output");
    visit_file(visit, data,
               (struct need){ASSET_FILTER, json_get(output, "eq"), NULL, "output.eq",
                             cJSON_HasObjectItem(given, "eq")});
    cJSON_ArrayForEach(item, json_get(output, "device_eq"))
        visit_file(
            visit, data,
            (struct need){ASSET_FILTER, item, NULL, "output.device_eq",
                          cJSON_HasObjectItem(json_given(given, "device_eq"), item->string)});

    cJSON_ArrayForEach(item, json_get(scene, "sources")) {
        given = json_given(json_given(patch, "sources"), item->string);
        visit_file(visit, data,
                   (struct need){ASSET_FILTER, json_get(item, "filter"), item->string, "filter",
                                 cJSON_HasObjectItem(given, "filter")});
        visit_file(visit, data,
                   (struct need){ASSET_BRIR, json_get(item, "brir"), item->string, "brir",
                                 cJSON_HasObjectItem(given, "brir")});
        cJSON *colour = colour_settings(scene, item);
        if (colour)
            visit(data, &(struct need){ASSET_COLOUR, colour, item->string, "correct_colour"});
        cJSON_Delete(colour);
    }
}

bool assets_affected(const cJSON *scene, const cJSON *change)
{
    const cJSON *source;
    cJSON_ArrayForEach(source, json_get(change, "sources")) {
        const cJSON *before = json_get(json_get(scene, "sources"), source->string);
        if (strcmp(json_text(before, "filter"), json_text(source, "filter")) != 0 ||
            strcmp(json_text(before, "brir"), json_text(source, "brir")) != 0 ||
            colour_affected(before, source))
            return true;
    }
    return json_get(change, "hrtf") || json_get(change, "room") || json_get(change, "output");
}

static struct asset *find(const struct assets *assets, enum asset_kind kind, const cJSON *settings,
                          int rate)
{
    struct asset *asset = assets->first;
    while (asset &&
           (asset->kind != kind || asset->rate != rate || !json_equal(asset->settings, settings)))
        asset = asset->next;
    return asset;
}

bool assets_find(const struct assets *pool, enum asset_kind kind, const cJSON *settings, int rate,
                 void **loaded)
{
    const struct asset *asset = find(pool, kind, settings, rate);
    *loaded = asset ? asset->loaded : NULL;
    return asset;
}

struct assets *assets_new(void)
{
    return must_calloc(1, sizeof(struct assets));
}

static void release(struct asset *asset)
{
    if (asset->owner) {
        release(asset->owner);
        free(asset);
    } else if (atomic_fetch_sub(&asset->sharers, 1) == 0) {
        pinna_hrtf_unref(asset->kind == ASSET_HRTF ? asset->loaded : NULL);
        pinna_room_unref(asset->kind == ASSET_ROOM ? asset->loaded : NULL);
        pinna_filter_unref(
            asset->kind == ASSET_FILTER || asset->kind == ASSET_COLOUR ? asset->loaded : NULL);
        pinna_brir_unref(asset->kind == ASSET_BRIR ? asset->loaded : NULL);
        cJSON_Delete(asset->settings);
        free(asset);
    }
}

struct assets *assets_share(const struct assets *assets)
{
    struct assets *shared = assets_new();
    for (struct asset *owner = assets->first; owner; owner = owner->next) {
        struct asset *asset = must_malloc(sizeof *asset);
        *asset = (struct asset){shared->first, owner->kind,    owner->settings,
                                owner->rate,   .wanted = true, .loaded = owner->loaded,
                                .owner = owner};
        owner->sharers++;
        shared->first = asset;
    }
    return shared;
}

static void drop_unwanted(struct assets *assets)
{
    for (struct asset **link = &assets->first, *asset; (asset = *link);) {
        if (asset->wanted) {
            link = &asset->next;
            continue;
        }
        *link = asset->next;
        release(asset);
    }
}

static void want_none(struct assets *assets)
{
    for (struct asset *asset = assets->first; asset; asset = asset->next)
        asset->wanted = false;
}

void assets_free(struct assets *assets)
{
    if (!assets)
        return;
    want_none(assets);
    drop_unwanted(assets);
    pinna_hrtf_unref(assets->hrtf);
    pinna_room_unref(assets->room);
    free(assets);
}

struct search {
    const struct assets *pool;
    struct assets *batch;
    int rate;
    bool has_new_surroundings; /* the batch has an HRTF or a room */
};

static uint64_t stamp_file(uint64_t stamp, const char *path)
{
    struct stat status;
    if (path[0] != '/' || stat(path, &status) < 0)
        return stamp;
    const uint64_t facts[] = {status.st_ino, (uint64_t)status.st_size,
                              (uint64_t)status.st_mtim.tv_sec, (uint64_t)status.st_mtim.tv_nsec};
    for (size_t i = 0; i < sizeof facts / sizeof *facts; i++)
        stamp = (stamp ^ facts[i]) * 0x100000001b3; /* FNV's prime */
    return stamp;
}

static uint64_t stamp_named_file(const struct asset *asset)
{
    const cJSON *settings = asset->settings;
    return stamp_file(0, cJSON_IsString(settings) ? settings->valuestring
                                                  : json_text(settings, "file"));
}

static uint64_t stamp_included_files(const struct asset *asset, uint64_t stamp)
{
    const struct pinna_filter *filter = asset->kind == ASSET_FILTER ? asset->loaded : NULL;
    for (int i = 0; filter && pinna_filter_included_file(filter, i); i++)
        stamp = stamp_file(stamp, pinna_filter_included_file(filter, i));
    return stamp;
}

static bool is_current(const struct asset *asset)
{
    return asset->result == 0 &&
           asset->stamp == stamp_included_files(asset, stamp_named_file(asset));
}

static void note_surroundings(struct assets *batch, const struct asset *asset)
{
    if (asset->kind == ASSET_HRTF)
        batch->hrtf = pinna_hrtf_ref(asset->loaded);
    if (asset->kind == ASSET_ROOM)
        batch->room = pinna_room_ref(asset->loaded);
}

static void list_if_missing(void *data, const struct need *need)
{
    struct search *search = data;
    const struct asset *held = find(search->pool, need->kind, need->settings, search->rate);
    bool is_outdated = need->kind == ASSET_COLOUR && search->has_new_surroundings;
    if (held && !is_outdated && (!need->in_patch || is_current(held))) {
        note_surroundings(search->batch, held);
        return;
    }
    search->has_new_surroundings |= need->kind == ASSET_HRTF || need->kind == ASSET_ROOM;

    struct asset *asset = find(search->batch, need->kind, need->settings, search->rate);
    if (!asset) {
        asset = must_calloc(1, sizeof *asset);
        *asset = (struct asset){NULL, need->kind, cJSON_Duplicate(need->settings, true),
                                search->rate, .wanted = true};
        /* In order, so that the HRTF and the room are loaded before any colour. */
        struct asset **end = &search->batch->first;
        while (*end)
            end = &(*end)->next;
        *end = asset;
    }
    asset->required |= need->in_patch;
    if (need->source)
        snprintf(asset->key, sizeof asset->key, "sources.%s.%s", need->source, need->key);
    else
        snprintf(asset->key, sizeof asset->key, "%s", need->key);
}

struct assets *assets_missing(const struct assets *pool, const cJSON *scene, int rate,
                              const cJSON *patch)
{
    struct search search = {pool, assets_new(), rate};
    for_each_need(scene, patch, list_if_missing, &search);
    if (search.batch->first)
        return search.batch;
    assets_free(search.batch);
    return NULL;
}

static int load_hrtf(struct asset *asset, const struct assets *batch)
{
    struct pinna_hrtf *hrtf = NULL;
    struct pinna_hrtf_settings settings = pinna_hrtf_defaults();
    schema_read(schema_at("hrtf"), asset->settings, &settings);
    int result = pinna_hrtf_load(&hrtf, &settings, asset->rate, &asset->error);

    static const char *const stand_ins[] = {"default", "model"};
    for (int i = 0; i < 2 && !hrtf && !asset->required; i++) {
        settings.file = stand_ins[i];
        pinna_hrtf_load(&hrtf, &settings, asset->rate, &(struct pinna_error){0});
    }
    asset->loaded = hrtf;
    return result;
}

static int load_room(struct asset *asset, const struct assets *batch)
{
    int preset = schema_choice(schema_at("room.preset"), json_text(asset->settings, "preset"));
    struct pinna_room_settings settings = pinna_room_defaults((enum pinna_room_preset)preset);
    schema_read(schema_at("room"), asset->settings, &settings);
    struct pinna_room *room = NULL;
    int result = pinna_room_load(&room, &settings, asset->rate, &asset->error);
    asset->loaded = room;
    return result;
}

static int load_filter(struct asset *asset, const struct assets *batch)
{
    struct pinna_filter *filter = NULL;
    int result = equaliser_load(&filter, asset->settings->valuestring, asset->rate, &asset->error);
    asset->loaded = filter;
    return result;
}

static int load_brir(struct asset *asset, const struct assets *batch)
{
    struct pinna_brir *brir = NULL;
    int result = pinna_brir_load(&brir, asset->settings->valuestring, asset->rate, &asset->error);
    asset->loaded = brir;
    return result;
}

static int load_colour(struct asset *asset, const struct assets *batch)
{
    struct pinna_filter *colour = NULL;
    int result = colour_design(&colour, asset->settings, batch->hrtf, batch->room, &asset->error);
    asset->loaded = colour;
    return result;
}

int assets_load(struct assets *batch, struct pinna_error *error)
{
    static int (*const loaders[])(struct asset *, const struct assets *) = {
        [ASSET_HRTF] = load_hrtf, [ASSET_ROOM] = load_room,     [ASSET_FILTER] = load_filter,
        [ASSET_BRIR] = load_brir, [ASSET_COLOUR] = load_colour,
    };
    for (struct asset *asset = batch->first; asset; asset = asset->next) {
        uint64_t stamp = stamp_named_file(asset);
        asset->result = loaders[asset->kind](asset, batch);
        note_surroundings(batch, asset);
        asset->stamp = stamp_included_files(asset, stamp);
        if (asset->result < 0)
            pinna_fail_within(&asset->error, asset->result, "%s", asset->key);
        if (asset->result < 0 && asset->required)
            return pinna_fail(error, asset->result, "%s", asset->error.message);
    }
    return 0;
}

void assets_adopt(struct assets *pool, struct assets *batch)
{
    for (struct asset *asset; (asset = batch->first);) {
        struct asset *older = find(pool, asset->kind, asset->settings, asset->rate);
        if (older)
            older->wanted = false;
        batch->first = asset->next;
        asset->next = pool->first;
        pool->first = asset;
    }
    drop_unwanted(pool);
    assets_free(batch);
}

static void mark_wanted(void *data, const struct need *need)
{
    const struct search *search = data;
    struct asset *asset = find(search->pool, need->kind, need->settings, search->rate);
    if (asset)
        asset->wanted = true;
}

void assets_prune(struct assets *pool, const cJSON *scene, int rate)
{
    want_none(pool);
    for_each_need(scene, NULL, mark_wanted, &(struct search){pool, NULL, rate});
    drop_unwanted(pool);
}

const char *assets_problem(const struct assets *assets, int index)
{
    for (const struct asset *asset = assets->first; asset; asset = asset->next)
        if (asset->result < 0 && index-- == 0)
            return asset->error.message;
    return NULL;
}

static const char *note_of(const struct asset *asset, int index)
{
    if (asset->loaded && asset->kind == ASSET_FILTER)
        return pinna_filter_note(asset->loaded, index);
    return asset->loaded && asset->kind == ASSET_BRIR ? pinna_brir_note(asset->loaded, index)
                                                      : NULL;
}

bool assets_note(const struct assets *assets, int index, struct pinna_error *note)
{
    for (const struct asset *asset = assets->first; asset; asset = asset->next) {
        for (int i = 0; note_of(asset, i); i++) {
            if (index-- > 0)
                continue;
            pinna_fail(note, 0, "%s", note_of(asset, i));
            pinna_fail_within(note, 0, "%s", asset->settings->valuestring);
            return true;
        }
    }
    return false;
}
