#include "daemon/graph/routes.h"

#include <fnmatch.h>
#include <spa/utils/string.h>

#include "daemon/graph/server/metadata.h"
#include "daemon/graph/streams.h"
#include "protocol/scene/json.h"

static bool matches(const cJSON *rule, const struct node *stream)
{
    const cJSON *pattern, *match = json_get(rule, "match");
    cJSON_ArrayForEach(pattern, match) {
        const char *value = pw_properties_get(stream->properties, pattern->string);
        if (!value || !cJSON_IsString(pattern))
            return false;
        /* A name such as "ALSA plug-in [aplay]" is also taken as it stands. */
        if (!spa_streq(pattern->valuestring, value) &&
            fnmatch(pattern->valuestring, value, FNM_CASEFOLD) != 0)
            return false;
    }
    return true;
}

/* The first that matches and can be obeyed. */
static const cJSON *find_rule(const struct routes *routes, const struct node *stream)
{
    if (stream->target.origin == TARGET_USER || stream->marked || !streams_can_move(stream))
        return NULL;
    const cJSON *rule;
    cJSON_ArrayForEach(rule, routes->rules)
        if (matches(rule, stream) &&
            (json_switch(rule, "each") ||
             source_nodes_have_sink(routes->sources, json_text(rule, "source"))))
            return rule;
    return NULL;
}

void routes_release(struct routes *routes, struct node *stream)
{
    if (!stream->claimed[0])
        return;
    stream->claimed[0] = '\0';
    routes->events->release_stream(routes->data, stream->serial);
}

/* The source that a stream should play to, or "". */
static const char *find_source(struct routes *routes, struct node *stream)
{
    const cJSON *rule = find_rule(routes, stream);
    bool each = json_switch(rule, "each");
    if (!each || !source_nodes_have_sink(routes->sources, stream->claimed))
        routes_release(routes, stream);
    if (!each)
        return json_text(rule, "source");
    if (!stream->claimed[0]) {
        struct graph_stream claim = {stream->id, stream->serial, &stream->properties->dict};
        const char *id = routes->events->claim_stream(routes->data, &claim, rule);
        snprintf(stream->claimed, sizeof stream->claimed, "%s", id ? id : "");
    }
    return stream->claimed;
}

/* A mixer gives a sink by its serial, which is lost when the sink is made anew for another layout.
 * The whole entry is lost when the session manager restarts. */
static void keep_users_choice(struct registry *registry, struct node *stream)
{
    const struct node_target *target = &stream->target;
    const struct node *sink = registry_find_name(registry, target->sink);
    if (target->serial && sink && sink->serial != target->serial)
        metadata_set_target(registry, stream, node_name(sink), TARGET_USER);
}

static void route(struct routes *routes, struct node *stream)
{
    const char *source = find_source(routes, stream);
    char sink[INPUT_NAME_SIZE];
    if (source[0]) {
        if (!spa_streq(stream->target.asked, name_of_source(sink, source)))
            metadata_set_target(routes->registry, stream, sink, TARGET_ROUTE);
    } else if (stream->target.origin == TARGET_ROUTE) {
        metadata_set_target(routes->registry, stream, NULL, TARGET_NONE);
    } else if (stream->target.origin == TARGET_USER) {
        keep_users_choice(routes->registry, stream);
    }
}

void routes_apply(struct routes *routes, struct agenda *agenda)
{
    /* A claim changes the scene, which may replace the rules that are being read. */
    struct routes pass = *routes;
    pass.rules = cJSON_Duplicate(routes->rules, true);
    struct node *node;
    spa_list_for_each(node, &routes->registry->nodes, link) {
        if (!streams_include(node))
            continue;
        route(&pass, node);
        metadata_confirm_target(routes->registry, node, agenda);
    }
    cJSON_Delete(pass.rules);
}
