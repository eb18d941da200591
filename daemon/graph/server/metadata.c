#include "daemon/graph/server/metadata.h"

#include <pipewire/extensions/metadata.h>
#include <spa/utils/string.h>

#include "daemon/base/clock.h"
#include "daemon/graph/server/metadata_watch.h"
#include "protocol/scene/json.h"

#define TARGET_KEY "target.object"
#define OLD_TARGET_KEY "target.node"
#define CONFIGURED_SINK_KEY "default.configured.audio.sink"
#define FOLLOW_DEFAULT "-1"

/* The type of an entry of ours says where it came from, even after a restart. */
static const char *const origin_types[] = {
    [TARGET_REMEMBERED] = "Pinna:Kept",
    [TARGET_ROUTE] = "Pinna:Route",
    [TARGET_USER] = "Pinna:Move",
};

#define MOVE_SECONDS 1.0
#define CHECKS 8
#define CHECK_SECONDS 0.2

static void note_sink(struct node_target *target, const char *name)
{
    snprintf(target->sink, sizeof target->sink, "%s", name && source_of_name(name) ? name : "");
}

static enum target_origin read_origin(const char *type)
{
    for (enum target_origin origin = TARGET_REMEMBERED; type && origin <= TARGET_USER; origin++)
        if (spa_strstartswith(type, origin_types[origin]))
            return origin;
    return TARGET_NONE;
}

static void read_target(struct registry *registry, struct node *stream, const char *type,
                        const char *value)
{
    struct node_target *target = &stream->target;
    snprintf(stream->entry.value, sizeof stream->entry.value, "%s", value ? value : "");
    target->under_way = false;
    /* WirePlumber restores a target before it links the stream, and people move it after. */
    if (!value)
        target->origin = TARGET_NONE;
    else if (read_origin(type) != TARGET_NONE)
        target->origin = read_origin(type);
    else if (stream->was_linked || target->origin == TARGET_USER)
        target->origin = TARGET_USER;
    else
        target->origin = TARGET_REMEMBERED;

    if (!value || value[0] == '-' || !spa_atou64(value, &target->serial, 10))
        target->serial = 0;
    const struct node *sink =
        target->serial ? registry_find_serial(registry, target->serial) : NULL;
    const char *pinned_name = target->serial && type ? strstr(type, INPUT_PREFIX) : NULL;
    target->is_pinned = pinned_name != NULL;
    note_sink(target, pinned_name ? pinned_name : sink ? node_name(sink) : value);
    if (target->origin != TARGET_ROUTE && !spa_streq(value, target->asked))
        target->asked[0] = '\0';
}

static void read_name(char *name, size_t size, const char *value)
{
    cJSON *entry = value ? cJSON_Parse(value) : NULL;
    snprintf(name, size, "%s", json_text(entry, "name"));
    cJSON_Delete(entry);
}

/* A key of NULL clears all of the subject's entries. */
static bool concerns(const char *key, const char *wanted)
{
    return !key || spa_streq(key, wanted);
}

static void read_default(struct registry *registry, const char *key, const char *value)
{
    if (concerns(key, "default.audio.sink"))
        read_name(registry->default_sink, sizeof registry->default_sink, value);
    if (concerns(key, CONFIGURED_SINK_KEY))
        read_name(registry->configured_sink, sizeof registry->configured_sink, value);
}

static void read_stream(struct registry *registry, struct node *stream, const char *key,
                        const char *type, const char *value)
{
    /* EasyEffects sends every new stream to its own sink, and may itself be playing into Pinna. */
    if (spa_streq(node_name(stream), OUTPUT_NAME)) {
        if (value && (spa_streq(key, TARGET_KEY) || spa_streq(key, OLD_TARGET_KEY)))
            metadata_set(registry, stream->id, key, NULL, NULL);
        return;
    }
    if (concerns(key, OLD_TARGET_KEY))
        stream->entry.has_old_key = value && !spa_streq(value, FOLLOW_DEFAULT);
    if (concerns(key, TARGET_KEY))
        read_target(registry, stream, type, value);
}

static int on_default(void *data, uint32_t subject, const char *key, const char *type,
                      const char *value)
{
    struct registry *registry = data;
    struct node *stream = registry_find(registry, subject);
    if (subject == PW_ID_CORE)
        read_default(registry, key, value);
    else if (stream)
        read_stream(registry, stream, key, type, value);
    registry->events->changed(registry->data);
    return 0;
}

static int on_announcement(void *data, uint32_t subject, const char *key, const char *type,
                           const char *value)
{
    metadata_watch_note_echo(data);
    return on_default(data, subject, key, type, value);
}

/* An entry that is heard a second time would be taken for the user's moving the stream. */
int metadata_take_reread(void *data, uint32_t subject, const char *key, const char *type,
                         const char *value)
{
    struct node *stream = spa_streq(key, TARGET_KEY) ? registry_find(data, subject) : NULL;
    if (stream) {
        struct target_entry *entry = &stream->entry;
        entry->is_reread = true;
        if (value && strncmp(entry->value, value, sizeof entry->value - 1) == 0)
            return 0;
    }
    return on_default(data, subject, key, type, value);
}

void metadata_end_rereading(struct registry *registry)
{
    struct node *node;
    spa_list_for_each(node, &registry->nodes, link) {
        if (node->entry.value[0] && !node->entry.is_reread)
            read_target(registry, node, NULL, NULL);
        node->entry.is_reread = false;
    }
    registry->events->changed(registry->data);
}

static int on_setting(void *data, uint32_t subject, const char *key, const char *type,
                      const char *value)
{
    struct registry *registry = data;
    int32_t rate = 0;
    spa_atoi32(value, &rate, 10);
    if (spa_streq(key, "clock.rate"))
        registry->default_rate = rate;
    else if (spa_streq(key, "clock.force-rate"))
        registry->forced_rate = rate;
    else
        return 0;
    registry->events->changed(registry->data);
    return 0;
}

static const struct pw_metadata_events default_events = {
    PW_VERSION_METADATA_EVENTS,
    .property = on_announcement,
};

static const struct pw_metadata_events setting_events = {
    PW_VERSION_METADATA_EVENTS,
    .property = on_setting,
};

static void bind_metadata(struct registry *registry, struct metadata *metadata, uint32_t id,
                          const struct pw_metadata_events *events)
{
    if (metadata->proxy)
        return;
    metadata->id = id;
    metadata->proxy =
        pw_registry_bind(registry->proxy, id, PW_TYPE_INTERFACE_Metadata, PW_VERSION_METADATA, 0);
    if (metadata->proxy)
        pw_proxy_add_object_listener(metadata->proxy, &metadata->listener, events, registry);
}

static bool unbind_metadata(struct metadata *metadata, uint32_t id)
{
    if (!metadata->proxy || metadata->id != id)
        return false;
    spa_hook_remove(&metadata->listener);
    pw_proxy_destroy(metadata->proxy);
    metadata->proxy = NULL;
    return true;
}

void metadata_add(struct registry *registry, uint32_t id, const char *name)
{
    if (spa_streq(name, "default"))
        bind_metadata(registry, &registry->defaults, id, &default_events);
    else if (spa_streq(name, "settings"))
        bind_metadata(registry, &registry->settings, id, &setting_events);
    else if (spa_streq(name, "sm-settings"))
        registry->has_wireplumber_0_5 = true;
}

bool metadata_remove(struct registry *registry, uint32_t id)
{
    if (!unbind_metadata(&registry->defaults, id))
        return unbind_metadata(&registry->settings, id);

    /* The entries and the links go with the session manager. Only a user's choice is kept, as
     * one that has lost its entry. */
    struct node *node;
    spa_list_for_each(node, &registry->nodes, link) {
        node->was_linked = false;
        node->entry = (struct target_entry){0};
        node->target.asked[0] = '\0';
        node->target.serial = UINT64_MAX;
        if (node->target.origin != TARGET_USER)
            node->target = (struct node_target){0};
    }
    registry->default_sink[0] = registry->configured_sink[0] = '\0';
    metadata_watch_clear(registry);
    registry->events->manager_lost(registry->data);
    return true;
}

void metadata_set(struct registry *registry, uint32_t subject, const char *key, const char *type,
                  const char *value)
{
    struct pw_metadata *metadata = (struct pw_metadata *)registry->defaults.proxy;
    pw_metadata_set_property(metadata, subject, key, type, value);
}

void metadata_set_default_sink(struct registry *registry, const char *name)
{
    cJSON *entry = cJSON_CreateObject();
    cJSON_AddStringToObject(entry, "name", name);
    char *value = name[0] ? cJSON_PrintUnformatted(entry) : NULL;
    metadata_set(registry, PW_ID_CORE, CONFIGURED_SINK_KEY, value ? "Spa:String:JSON" : NULL,
                 value);
    free(value);
    cJSON_Delete(entry);
}

/* A sink is given by name: that holds for one that is yet to appear or is made anew, and
 * WirePlumber remembers only targets that are given by number. */
void metadata_set_target(struct registry *registry, struct node *stream, const char *sink,
                         enum target_origin origin)
{
    struct node_target *target = &stream->target;
    const char *type = origin_types[origin];
    const char *value = sink ? sink : FOLLOW_DEFAULT;
    if (origin == TARGET_NONE)
        type = value = NULL;
    metadata_set(registry, stream->id, TARGET_KEY, type, value);

    struct node_target asked = {
        .origin = origin,
        .under_way = true,
        .moving_until_seconds = clock_seconds() + MOVE_SECONDS,
        .checks_left = sink ? CHECKS : 0,
        .check_seconds = clock_seconds() + CHECK_SECONDS,
    };
    note_sink(&asked, sink);
    memcpy(asked.asked, asked.sink, sizeof asked.asked);
    *target = asked;
}

void metadata_pin_target(struct registry *registry, struct node *stream, const struct node *sink,
                         enum target_origin origin)
{
    struct node_target *target = &stream->target;
    *target = (struct node_target){.origin = origin,
                                   .serial = sink->serial,
                                   .is_pinned = true,
                                   .moving_until_seconds = clock_seconds() + MOVE_SECONDS};
    note_sink(target, node_name(sink));
    char type[INPUT_NAME_SIZE + 32], value[32];
    snprintf(type, sizeof type, "%s:%s", origin_types[origin], target->sink);
    snprintf(value, sizeof value, "%" PRIu64, sink->serial);
    struct pw_metadata *metadata = (struct pw_metadata *)registry->defaults.proxy;
    pw_metadata_set_property(metadata, stream->id, TARGET_KEY, type, value);
}

/* When a stream is moved just after it was first linked, PipeWire 1.4 may fail the new link, and
 * WirePlumber 0.5 then leaves the stream hanging until the metadata changes. A new type is a
 * change. */
void metadata_confirm_target(struct registry *registry, struct node *stream, struct agenda *agenda)
{
    struct node_target *target = &stream->target;
    if (target->checks_left == 0 || !target->asked[0] ||
        !agenda_is_due(agenda, target->check_seconds))
        return;
    const struct node *peer = registry_peer(registry, stream);
    if (peer && spa_streq(node_name(peer), target->asked)) {
        target->checks_left = 0;
        return;
    }
    if (!peer) {
        char type[32];
        snprintf(type, sizeof type, "%s:%d", origin_types[target->origin], target->checks_left);
        metadata_set(registry, stream->id, TARGET_KEY, type, target->asked);
    }
    target->checks_left--;
    target->check_seconds = agenda->now_seconds + CHECK_SECONDS;
    agenda_is_due(agenda, target->check_seconds);
}
