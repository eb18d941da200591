#include "daemon/graph/upmix.h"

#include <spa/param/props.h>
#include <spa/pod/builder.h>
#include <spa/pod/iter.h>
#include <spa/pod/parser.h>
#include <spa/utils/string.h>

#include "daemon/graph/streams.h"
#include "protocol/memory.h"

#define UPMIX_KEY "channelmix.upmix"

struct watched {
    struct spa_list link;
    uint64_t serial;
    struct pw_proxy *proxy;
    struct spa_hook listener;
    bool is_switched_off; /* by us */
};

static void set_upmix(struct watched *stream, bool on)
{
    uint8_t buffer[256];
    struct spa_pod_builder builder = SPA_POD_BUILDER_INIT(buffer, sizeof buffer);
    struct spa_pod_frame object;
    spa_pod_builder_push_object(&builder, &object, SPA_TYPE_OBJECT_Props, SPA_PARAM_Props);
    spa_pod_builder_prop(&builder, SPA_PROP_params, 0);
    spa_pod_builder_add_struct(&builder, SPA_POD_String(UPMIX_KEY), SPA_POD_Bool(on));
    pw_node_set_param((struct pw_node *)stream->proxy, SPA_PARAM_Props, 0,
                      spa_pod_builder_pop(&builder, &object));
    stream->is_switched_off = !on;
}

static bool mixes_up(const struct spa_pod *props)
{
    const struct spa_pod_prop *params =
        props ? spa_pod_find_prop(props, NULL, SPA_PROP_params) : NULL;
    if (!params)
        return false;
    struct spa_pod_parser parser;
    struct spa_pod_frame frame;
    spa_pod_parser_pod(&parser, &params->value);
    if (spa_pod_parser_push_struct(&parser, &frame) < 0)
        return false;
    const char *key;
    struct spa_pod *value;
    bool on = false;
    while (spa_pod_parser_get_string(&parser, &key) >= 0 &&
           spa_pod_parser_get_pod(&parser, &value) >= 0)
        if (spa_streq(key, UPMIX_KEY))
            spa_pod_get_bool(value, &on);
    return on;
}

static void on_param(void *data, int sequence, uint32_t id, uint32_t index, uint32_t next,
                     const struct spa_pod *param)
{
    if (mixes_up(param))
        set_upmix(data, false);
}

static void watch(struct upmix *upmix, const struct node *node)
{
    static const struct pw_node_events events = {PW_VERSION_NODE_EVENTS, .param = on_param};
    struct watched *stream;
    spa_list_for_each(stream, &upmix->streams, link)
        if (stream->serial == node->serial)
            return;
    struct pw_proxy *proxy =
        side_bind(upmix->side, node->id, PW_TYPE_INTERFACE_Node, PW_VERSION_NODE);
    if (!proxy)
        return;
    stream = must_calloc(1, sizeof *stream);
    *stream = (struct watched){.serial = node->serial, .proxy = proxy};
    spa_list_append(&upmix->streams, &stream->link);
    pw_proxy_add_object_listener(proxy, &stream->listener, &events, stream);
    pw_node_enum_params((struct pw_node *)proxy, 0, SPA_PARAM_Props, 0, UINT32_MAX, NULL);
}

static void release(struct upmix *upmix, struct watched *stream)
{
    if (stream->is_switched_off && registry_find_serial(upmix->registry, stream->serial))
        set_upmix(stream, true);
    spa_list_remove(&stream->link);
    spa_hook_remove(&stream->listener);
    pw_proxy_destroy(stream->proxy);
    free(stream);
}

static bool is_wide_sink_of_ours(const struct node *node)
{
    return node && source_of_name(node_name(node)) && node->input_ports > 2;
}

void upmix_init(struct upmix *upmix, struct registry *registry, struct side *side)
{
    *upmix = (struct upmix){.registry = registry, .side = side};
    spa_list_init(&upmix->streams);
}

void upmix_update(struct upmix *upmix)
{
    const struct registry *registry = upmix->registry;
    struct watched *stream, *next;
    spa_list_for_each_safe(stream, next, &upmix->streams, link) {
        const struct node *node = registry_find_serial(registry, stream->serial);
        const struct node *sink = node ? registry_peer(registry, node) : NULL;
        if (!node || (sink && !is_wide_sink_of_ours(sink)))
            release(upmix, stream);
    }
    const struct node *node;
    spa_list_for_each(node, &registry->nodes, link)
        if (streams_include(node) && is_wide_sink_of_ours(registry_peer(registry, node)))
            watch(upmix, node);
}

void upmix_release(struct upmix *upmix)
{
    struct watched *stream;
    spa_list_consume(stream, &upmix->streams, link)
        release(upmix, stream);
}
