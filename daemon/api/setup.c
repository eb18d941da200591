/* The routes that make Pinna the desktop's default output, and undo that. */
#include <errno.h>
#include <spa/utils/string.h>

#include "daemon/api/routes.h"
#include "daemon/graph/desktop/desktop.h"
#include "daemon/player.h"
#include "daemon/state/library.h"
#include "protocol/memory.h"
#include "protocol/scene/json.h"

/* What there is to undo: {"default_sink", "route", "sources"}. */
#define RECORD "setup"

#define DEFAULT_SOURCE "music"
#define CALL_SOURCE "call"
#define CALL_ROLE "Communication"

struct pending {
    struct api *api;
    struct http_request *request;
    cJSON *patch;
    char *default_before;
    bool undoing;
};

static struct desktop *desktop_of(const struct api *api)
{
    return graph_desktop(player_graph(session_player(api->session)));
}

/* The position of a route that takes every call and nothing else, or -1. */
static int find_call_route(const cJSON *rules)
{
    int position = 0;
    const cJSON *rule;
    cJSON_ArrayForEach(rule, rules) {
        const cJSON *match = json_get(rule, "match");
        if (cJSON_GetArraySize(match) == 1 && spa_streq(json_text(match, "media.role"), CALL_ROLE))
            return position;
        position++;
    }
    return -1;
}

/* ---- What changes in the scene. The user's own sources and routes stay as they are. ---- */

static int add_source(cJSON *patch, const cJSON *scene, const char *id, struct pinna_error *error)
{
    const cJSON *present = json_get(json_get(scene, "sources"), id);
    if (json_text(present, "capture")[0])
        return pinna_fail(error, -EINVAL, "the source %s records a node, and so has no sink", id);
    cJSON *starter;
    int result = present ? 0 : library_read(&starter, LIBRARY_STARTER, error);
    if (present || result < 0)
        return result;
    /* The user may have a scene of their own under the starter's name. */
    const cJSON *model = json_get(json_get(starter, "sources"), id);
    cJSON *source = model ? cJSON_Duplicate(model, true) : cJSON_CreateObject();
    if (!model && spa_streq(id, DEFAULT_SOURCE))
        cJSON_AddStringToObject(source, "layout", "stereo");
    json_set(json_section(patch, "sources"), id, source);
    cJSON_Delete(starter);
    return 0;
}

static int plan_setup(cJSON *patch, const cJSON *scene, struct pinna_error *error)
{
    int result = add_source(patch, scene, DEFAULT_SOURCE, error);
    if (result < 0 || find_call_route(json_get(scene, "routes")) >= 0)
        return result;
    cJSON *rule = cJSON_CreateObject();
    cJSON_AddStringToObject(json_section(rule, "match"), "media.role", CALL_ROLE);
    cJSON_AddStringToObject(rule, "source", CALL_SOURCE);
    json_set(patch, "routes", cJSON_Duplicate(json_get(scene, "routes"), true));
    cJSON_AddItemToArray(json_get(patch, "routes"), rule);
    return add_source(patch, scene, CALL_SOURCE, error);
}

/* What has been changed since is the user's work. */
static void plan_undoing(cJSON *patch, const cJSON *scene, const cJSON *record)
{
    const cJSON *rules = json_get(scene, "routes"), *source;
    int position = find_call_route(rules);
    if (position >= 0 &&
        json_equal(cJSON_GetArrayItem(rules, position), json_get(record, "route"))) {
        json_set(patch, "routes", cJSON_Duplicate(rules, true));
        cJSON_DeleteItemFromArray(json_get(patch, "routes"), position);
    }
    cJSON_ArrayForEach(source, json_get(record, "sources"))
        if (source->string &&
            json_equal(source, json_get(json_get(scene, "sources"), source->string)))
            json_set(json_section(patch, "sources"), source->string, cJSON_CreateNull());
}

/* ---- The requests ---- */

static void keep_record(const struct pending *pending, cJSON *record)
{
    const cJSON *scene = session_scene(pending->api->session), *source;
    const cJSON *rules = json_get(scene, "routes");
    if (!source_of_name(pending->default_before))
        json_set(record, "default_sink", cJSON_CreateString(pending->default_before));
    if (json_get(pending->patch, "routes") && find_call_route(rules) >= 0)
        json_set(record, "route",
                 cJSON_Duplicate(cJSON_GetArrayItem(rules, find_call_route(rules)), true));
    cJSON_ArrayForEach(source, json_get(pending->patch, "sources")) {
        const cJSON *added = json_get(json_get(scene, "sources"), source->string);
        if (added)
            json_set(json_section(record, "sources"), source->string, cJSON_Duplicate(added, true));
    }
}

static cJSON *describe_outcome(const struct pending *pending, const struct desktop *desktop)
{
    cJSON *outcome = cJSON_CreateObject(), *source;
    json_set_printable(outcome, "default_sink", desktop->registry->default_sink);
    cJSON_AddBoolToObject(outcome, "route", json_get(pending->patch, "routes") != NULL);
    cJSON *sources = cJSON_AddArrayToObject(outcome, "sources");
    cJSON_ArrayForEach(source, json_get(pending->patch, "sources"))
        cJSON_AddItemToArray(sources, cJSON_CreateString(source->string));
    return outcome;
}

static void free_pending(struct pending *pending)
{
    cJSON_Delete(pending->patch);
    free(pending->default_before);
    free(pending);
}

static void on_answer(void *data, int result, const struct pinna_error *error)
{
    struct pending *pending = data;
    struct desktop *desktop = desktop_of(pending->api);
    struct remembered *remembered = &desktop->remembered;
    if (result < 0) {
        if (desktop->registry->defaults.proxy &&
            !spa_streq(desktop->registry->configured_sink, pending->default_before))
            desktop_set_default(desktop, pending->default_before);
        reply_failure(pending->request, result, error);
    } else {
        if (pending->undoing)
            cJSON_DeleteItemFromObjectCaseSensitive(remembered->facts, RECORD);
        else
            keep_record(pending, json_section(remembered->facts, RECORD));
        remembered_save(remembered);
        reply_made(pending->request, describe_outcome(pending, desktop));
    }
    free_pending(pending);
}

static void submit(struct api *api, struct http_request *request, bool undoing)
{
    struct desktop *desktop = desktop_of(api);
    const struct registry *registry = desktop->registry;
    const cJSON *scene = session_scene(api->session);
    const cJSON *record = json_get(desktop->remembered.facts, RECORD);
    struct pending *pending = must_malloc(sizeof *pending);
    *pending = (struct pending){api, request, cJSON_CreateObject(),
                                must_strdup(registry->configured_sink), undoing};

    struct pinna_error error;
    int result = 0;
    if (!registry->defaults.proxy)
        result = pinna_fail(&error, -ENOTCONN,
                            "PipeWire or WirePlumber, which keep the default sink, is not running");
    else if (undoing)
        plan_undoing(pending->patch, scene, record);
    else
        result = plan_setup(pending->patch, scene, &error);
    if (result < 0) {
        reply_failure(request, result, &error);
        free_pending(pending);
        return;
    }

    if (!undoing)
        desktop_set_default(desktop, INPUT_PREFIX DEFAULT_SOURCE);
    else if (source_of_name(registry->configured_sink) || source_of_name(registry->default_sink))
        desktop_set_default(desktop, source_of_name(pending->default_before)
                                         ? json_text(record, "default_sink")
                                         : pending->default_before);
    session_submit(api->session, &(struct scene_edit){pending->patch}, SESSION_SAVED, on_answer,
                   pending);
}

void serve_setup(struct api *api, struct http_request *request, const char *name)
{
    submit(api, request, false);
}

void serve_setup_undo(struct api *api, struct http_request *request, const char *name)
{
    submit(api, request, true);
}
