#include "daemon/graph/routes.h"

#include <fnmatch.h>
#include <spa/utils/string.h>

#include "daemon/graph/server/metadata.h"
#include "daemon/graph/streams.h"
#include "protocol/scene/json.h"

#define OLD_TARGET_KEY "node.target"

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

/* A stream waits there only for a moment, whatever becomes of its sink. */
static bool is_in_lobby(const struct node *stream, struct agenda *agenda)
{
    const struct node_target *target = &stream->target;
    return target->origin == TARGET_ROUTE && !target->sink[0] &&
           !agenda_is_due(agenda, target->moving_until_seconds);
}

/* This races the session manager's own linking of a new stream, so nothing else is done for the
 * stream until the request has got through. Returns whether it is under way. */
static bool send_to_lobby(struct routes *routes, struct node *stream, struct agenda *agenda)
{
    if (stream->target.origin != TARGET_ROUTE && !stream->was_linked && !stream->was_in_lobby &&
        lobby_is_open(routes->lobby) && json_switch(find_rule(routes, stream), "each")) {
        metadata_set_target(routes->registry, stream, LOBBY_NAME, TARGET_ROUTE);
        stream->was_in_lobby = true;
    }
    return is_in_lobby(stream, agenda) && stream->target.under_way;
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

/* A mixer gives a sink by its serial, which is lost when the sink is made anew. The whole entry is
 * lost when the session manager restarts. */
static void keep_choice(struct routes *routes, struct node *stream)
{
    const struct node_target *target = &stream->target;
    const struct node *sink = registry_find_name(routes->registry, target->sink);
    if (!target->serial || !sink || sink->input_ports == 0)
        return;
    if (target->serial == UINT64_MAX)
        metadata_set_target(routes->registry, stream, node_name(sink), target->origin);
    else if (!target->is_pinned || sink->serial != target->serial)
        metadata_pin_target(routes->registry, stream, sink, target->origin);
}

static bool asks_for(const struct node *stream, const struct node *sink)
{
    const struct pw_properties *properties = stream->properties;
    return spa_streq(node_text(stream, PW_KEY_TARGET_OBJECT), node_name(sink)) ||
           spa_streq(node_text(stream, OLD_TARGET_KEY), node_name(sink)) ||
           pw_properties_get_uint64(properties, PW_KEY_TARGET_OBJECT, 0) == sink->serial ||
           pw_properties_get_uint32(properties, OLD_TARGET_KEY, 0) == sink->id;
}

/* While the sink that an application asked for is away, WirePlumber links it to the default one and
 * has it follow the default for good. An entry in the metadata outranks that. */
static void keep_applications_choice(struct registry *registry, struct node *stream)
{
    const struct node *sink = registry_peer(registry, stream);
    if (sink && source_of_name(node_name(sink)) && asks_for(stream, sink) &&
        streams_can_move(stream) && !spa_streq(node_name(sink), registry->default_sink))
        metadata_set_target(registry, stream, node_name(sink), TARGET_REMEMBERED);
}

/* By its name, the session manager cannot tell a sink from the one that it replaces. Returns
 * whether the stream is being handed over, or is held where that put it. */
static bool hand_over(struct routes *routes, struct node *stream, const char *routed_sink)
{
    struct registry *registry = routes->registry;
    const struct node_target *target = &stream->target;
    const struct node *heir =
        source_nodes_find_heir(routes->sources, registry_peer(registry, stream));
    const char *goal = routed_sink ? routed_sink : target->sink;
    if (heir && streams_can_move(stream) && (!goal[0] || spa_streq(goal, node_name(heir)))) {
        bool is_chosen = !routed_sink && target->sink[0];
        if (target->serial != heir->serial)
            metadata_pin_target(registry, stream, heir, is_chosen ? target->origin : TARGET_ROUTE);
        return true;
    }
    return target->origin == TARGET_ROUTE && target->is_pinned &&
           source_nodes_are_replacing(routes->sources, target->sink) &&
           spa_streq(target->sink, routed_sink ? routed_sink : registry->default_sink);
}

static bool has_ports(const struct registry *registry, const char *sink)
{
    const struct node *node = registry_find_name(registry, sink);
    return node && node->input_ports > 0;
}

static void route(struct routes *routes, struct node *stream, struct agenda *agenda)
{
    if (send_to_lobby(routes, stream, agenda))
        return;
    const char *source = find_source(routes, stream);
    char name[INPUT_NAME_SIZE];
    const char *sink = source[0] ? name_of_source(name, source) : NULL;
    if (!sink && stream->target.origin == TARGET_NONE)
        keep_applications_choice(routes->registry, stream);
    if (hand_over(routes, stream, sink))
        return;
    if (sink) {
        if (!spa_streq(stream->target.asked, sink) &&
            (has_ports(routes->registry, sink) || !is_in_lobby(stream, agenda)))
            metadata_set_target(routes->registry, stream, sink, TARGET_ROUTE);
    } else if (stream->target.origin == TARGET_ROUTE) {
        metadata_set_target(routes->registry, stream, NULL, TARGET_NONE);
    } else {
        keep_choice(routes, stream);
    }
}

bool routes_make_sources(const struct routes *routes)
{
    const cJSON *rule;
    cJSON_ArrayForEach(rule, routes->rules)
        if (json_switch(rule, "each"))
            return true;
    return false;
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
        route(&pass, node, agenda);
        metadata_confirm_target(routes->registry, node, agenda);
    }
    cJSON_Delete(pass.rules);
}
