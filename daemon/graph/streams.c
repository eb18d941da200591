#include "daemon/graph/streams.h"

#include <errno.h>
#include <pinna/file.h>
#include <spa/utils/string.h>

#include "daemon/graph/server/metadata.h"
#include "protocol/scene/json.h"

#define KEY_SIZE 256

bool streams_include(const struct node *node)
{
    return node->role == NODE_PLAYBACK && !spa_streq(node_name(node), OUTPUT_NAME);
}

bool streams_can_move(const struct node *stream)
{
    return node_switch(stream, PW_KEY_NODE_AUTOCONNECT) &&
           !node_switch(stream, PW_KEY_NODE_DONT_RECONNECT) &&
           !node_switch(stream, "node.dont-move");
}

int streams_move(struct registry *registry, uint32_t id, const char *sink,
                 struct pinna_error *error)
{
    struct node *stream = registry_find(registry, id);
    if (!stream || !streams_include(stream))
        return pinna_fail(error, -ENOENT, "there is no playback stream %u", id);
    if (!registry->defaults.proxy)
        return pinna_fail(error, -ENOTCONN, "WirePlumber, which moves streams, is not running");
    if (!streams_can_move(stream))
        return pinna_fail(error, -EINVAL, "stream %u has asked not to be moved", id);
    if (sink && stream->marked)
        return pinna_fail(error, -EINVAL,
                          "stream %u carries Pinna's own output, which would feed back", id);
    metadata_set_target(registry, stream, sink, TARGET_USER);
    return 0;
}

bool streams_have_arrived(const struct registry *registry, struct agenda *agenda)
{
    const struct node *stream;
    spa_list_for_each(stream, &registry->nodes, link) {
        const struct node_target *target = &stream->target;
        if (target->moving_until_seconds <= agenda->now_seconds)
            continue;
        const struct node *peer = registry_peer(registry, stream);
        const char *goal = target->sink[0] ? target->sink : registry->default_sink;
        if (!(peer && spa_streq(node_name(peer), goal)))
            return agenda_is_due(agenda, target->moving_until_seconds);
    }
    return true;
}

static cJSON *describe(const struct registry *registry, const struct node *stream)
{
    const struct node *sink = registry_peer(registry, stream);
    const char *application = node_text(stream, PW_KEY_APP_NAME);
    cJSON *entry = cJSON_CreateObject();
    cJSON_AddNumberToObject(entry, "id", stream->id);
    json_set_printable(entry, "application", application[0] ? application : node_name(stream));
    json_set_printable(entry, "media", node_text(stream, PW_KEY_MEDIA_NAME));
    cJSON_AddBoolToObject(entry, "playing", stream->running);
    json_set_printable(entry, "sink", sink ? node_name(sink) : NULL);
    const char *source = sink ? source_of_name(node_name(sink)) : NULL;
    char id[INPUT_NAME_SIZE];
    if (source)
        snprintf(id, sizeof id, "%.*s", (int)strcspn(source, REPLACED_SUFFIX), source);
    json_set_printable(entry, "source", source ? id : NULL);

    cJSON *properties = cJSON_AddObjectToObject(entry, "properties");
    const struct spa_dict_item *item;
    char key[KEY_SIZE];
    spa_dict_for_each(item, &stream->properties->dict)
        json_set_printable(properties, pinna_text_printable(key, sizeof key, item->key),
                           item->value);
    return entry;
}

cJSON *streams_list(const struct registry *registry)
{
    cJSON *list = cJSON_CreateArray();
    const struct node *node;
    spa_list_for_each(node, &registry->nodes, link)
        if (streams_include(node))
            cJSON_AddItemToArray(list, describe(registry, node));
    return list;
}
