#include "daemon/graph/server/registry.h"

#include <pipewire/extensions/metadata.h>
#include <spa/utils/string.h>

#include "daemon/base/clock.h"
#include "daemon/graph/server/metadata.h"
#include "daemon/graph/server/metadata_watch.h"

struct port {
    uint32_t id;
    struct node *node;
};

struct client {
    struct spa_list link;
    uint32_t id;
    struct pw_properties *properties;
    struct pw_proxy *proxy;
    struct spa_hook listener;
};

const char *node_text(const struct node *node, const char *key)
{
    const char *text = pw_properties_get(node->properties, key);
    return text ? text : "";
}

bool node_switch(const struct node *node, const char *key)
{
    return spa_atob(node_text(node, key));
}

const char *node_name(const struct node *node)
{
    return node_text(node, PW_KEY_NODE_NAME);
}

struct node *registry_find(const struct registry *registry, uint32_t id)
{
    struct node *node;
    spa_list_for_each(node, &registry->nodes, link)
        if (node->id == id)
            return node;
    return NULL;
}

struct node *registry_find_serial(const struct registry *registry, uint64_t serial)
{
    struct node *node;
    spa_list_for_each(node, &registry->nodes, link)
        if (node->serial == serial)
            return node;
    return NULL;
}

struct node *registry_find_name(const struct registry *registry, const char *name)
{
    struct node *node, *newest = NULL;
    spa_list_for_each(node, &registry->nodes, link)
        if (name[0] && spa_streq(node_name(node), name))
            if (!newest || node->serial > newest->serial)
                newest = node;
    return newest;
}

struct node *registry_peer(const struct registry *registry, const struct node *node)
{
    const struct node_link *link;
    pw_array_for_each(link, &registry->links)
        if (link->from == node)
            return link->to;
    return NULL;
}

static uint32_t read_id(const struct spa_dict *properties, const char *key)
{
    uint32_t id = SPA_ID_INVALID;
    spa_atou32(spa_dict_lookup(properties, key), &id, 10);
    return id;
}

/* ---- Clients ---- */

static struct client *find_client(const struct registry *registry, uint32_t id)
{
    struct client *client;
    spa_list_for_each(client, &registry->clients, link)
        if (client->id == id)
            return client;
    return NULL;
}

static void on_client_info(void *data, const struct pw_client_info *info)
{
    struct client *client = data;
    const struct spa_dict_item *item;
    if (!info->props)
        return;
    spa_dict_for_each(item, info->props)
        if (spa_strstartswith(item->key, "application."))
            pw_properties_set(client->properties, item->key, item->value);
}

static const struct pw_client_events client_events = {
    PW_VERSION_CLIENT_EVENTS,
    .info = on_client_info,
};

static void add_client(struct registry *registry, uint32_t id)
{
    struct pw_properties *properties = pw_properties_new(NULL, NULL);
    struct pw_proxy *proxy = pw_registry_bind(registry->proxy, id, PW_TYPE_INTERFACE_Client,
                                              PW_VERSION_CLIENT, sizeof(struct client));
    if (!proxy) {
        pw_properties_free(properties);
        return;
    }
    struct client *client = pw_proxy_get_user_data(proxy);
    *client = (struct client){.id = id, .properties = properties, .proxy = proxy};
    pw_proxy_add_object_listener(proxy, &client->listener, &client_events, client);
    spa_list_append(&registry->clients, &client->link);
}

static void remove_client(struct client *client)
{
    spa_list_remove(&client->link);
    spa_hook_remove(&client->listener);
    pw_properties_free(client->properties);
    pw_proxy_destroy(client->proxy);
}

/* ---- Nodes ---- */

static enum node_role role_of(const char *media_class)
{
    if (spa_streq(media_class, "Audio/Sink") || spa_streq(media_class, "Audio/Duplex"))
        return NODE_SINK;
    if (spa_strstartswith(media_class, "Audio/Source"))
        return NODE_SOURCE;
    if (spa_streq(media_class, "Stream/Output/Audio"))
        return NODE_PLAYBACK;
    return spa_streq(media_class, "Stream/Input/Audio") ? NODE_RECORDING : NODE_OTHER;
}

/* Asking a node that has no such parameter would be an error. */
static void watch_fader(struct node *node, const struct pw_node_info *info)
{
    if (node->role != NODE_PLAYBACK && (node->role != NODE_SINK || source_of_name(node_name(node))))
        return;
    for (uint32_t i = 0; i < info->n_params; i++)
        if (info->params[i].id == SPA_PARAM_Props && info->params[i].flags & SPA_PARAM_INFO_READ)
            pw_node_subscribe_params((struct pw_node *)node->proxy, &info->params[i].id, 1);
}

static void on_node_info(void *data, const struct pw_node_info *info)
{
    struct node *node = data;
    struct registry *registry = node->registry;
    if (!(info->change_mask & (PW_NODE_CHANGE_MASK_PROPS | PW_NODE_CHANGE_MASK_STATE)))
        return;
    node->running = info->state == PW_NODE_STATE_RUNNING;
    node->has_run |= node->running;
    if (info->change_mask & PW_NODE_CHANGE_MASK_PROPS) {
        pw_properties_update(node->properties, info->props);
        /* A native application describes itself on its client, and not on each stream. */
        struct client *client = find_client(registry, read_id(info->props, PW_KEY_CLIENT_ID));
        if (client)
            pw_properties_add(node->properties, &client->properties->dict);
        node->role = role_of(node_text(node, PW_KEY_MEDIA_CLASS));
        if (!node->described)
            watch_fader(node, info);
        node->described = true;
    }
    registry->events->changed(registry->data);
}

static void on_node_param(void *data, int sequence, uint32_t id, uint32_t index, uint32_t next,
                          const struct spa_pod *param)
{
    struct node *node = data;
    struct fader before = node->fader;
    fader_read(&node->fader, param);
    if (!fader_equal(&before, &node->fader))
        node->registry->events->changed(node->registry->data);
}

static const struct pw_node_events node_events = {
    PW_VERSION_NODE_EVENTS,
    .info = on_node_info,
    .param = on_node_param,
};

static void add_node(struct registry *registry, uint32_t id, const struct spa_dict *summary)
{
    struct pw_properties *properties = pw_properties_new_dict(summary);
    struct pw_proxy *proxy = pw_registry_bind(registry->proxy, id, PW_TYPE_INTERFACE_Node,
                                              PW_VERSION_NODE, sizeof(struct node));
    if (!proxy) {
        pw_properties_free(properties);
        return;
    }
    struct node *node = pw_proxy_get_user_data(proxy);
    *node = (struct node){
        .id = id,
        .serial = pw_properties_get_uint64(properties, PW_KEY_OBJECT_SERIAL, id),
        .properties = properties,
        .added_seconds = clock_seconds(),
        .registry = registry,
        .proxy = proxy,
    };
    pw_proxy_add_object_listener(proxy, &node->listener, &node_events, node);
    spa_list_append(&registry->nodes, &node->link);
}

/* Forgets the links and ports that have that ID, or that belong to that node. */
static bool remove_parts(struct registry *registry, uint32_t id, const struct node *node)
{
    size_t size = registry->links.size + registry->ports.size;
    for (size_t i = pw_array_get_len(&registry->links, struct node_link); i-- > 0;) {
        struct node_link *link = pw_array_get_unchecked(&registry->links, i, struct node_link);
        if (link->id == id || link->from == node || link->to == node)
            pw_array_remove(&registry->links, link);
    }
    for (size_t i = pw_array_get_len(&registry->ports, struct port); i-- > 0;) {
        struct port *port = pw_array_get_unchecked(&registry->ports, i, struct port);
        if (port->id == id || (node && port->node == node)) {
            port->node->input_ports--;
            pw_array_remove(&registry->ports, port);
        }
    }
    return size != registry->links.size + registry->ports.size;
}

static void remove_node(struct registry *registry, struct node *node)
{
    spa_list_remove(&node->link);
    remove_parts(registry, node->id, node);
    registry->events->removing(registry->data, node);
    spa_hook_remove(&node->listener);
    pw_properties_free(node->properties);
    pw_proxy_destroy(node->proxy);
}

static void add_port(struct registry *registry, uint32_t id, const struct spa_dict *summary)
{
    struct node *node = registry_find(registry, read_id(summary, PW_KEY_NODE_ID));
    if (!node || !spa_streq(spa_dict_lookup(summary, PW_KEY_PORT_DIRECTION), "in"))
        return;
    struct port *port = pw_array_add(&registry->ports, sizeof *port);
    if (port) {
        *port = (struct port){id, node};
        node->input_ports++;
    }
}

static void add_link(struct registry *registry, uint32_t id, const struct spa_dict *summary)
{
    struct node *from = registry_find(registry, read_id(summary, PW_KEY_LINK_OUTPUT_NODE));
    struct node *to = registry_find(registry, read_id(summary, PW_KEY_LINK_INPUT_NODE));
    struct node_link *link = from && to ? pw_array_add(&registry->links, sizeof *link) : NULL;
    if (link) {
        *link = (struct node_link){id, from, to};
        from->was_linked = true;
    }
}

/* ---- The registry ---- */

static void on_global(void *data, uint32_t id, uint32_t permissions, const char *type,
                      uint32_t version, const struct spa_dict *summary)
{
    struct registry *registry = data;
    if (!summary)
        return;
    if (spa_streq(type, PW_TYPE_INTERFACE_Client)) {
        add_client(registry, id);
        return;
    }
    if (spa_streq(type, PW_TYPE_INTERFACE_Node))
        add_node(registry, id, summary);
    else if (spa_streq(type, PW_TYPE_INTERFACE_Port))
        add_port(registry, id, summary);
    else if (spa_streq(type, PW_TYPE_INTERFACE_Link))
        add_link(registry, id, summary);
    else if (spa_streq(type, PW_TYPE_INTERFACE_Metadata))
        metadata_add(registry, id, spa_dict_lookup(summary, PW_KEY_METADATA_NAME));
    registry->events->changed(registry->data);
}

static void on_global_remove(void *data, uint32_t id)
{
    struct registry *registry = data;
    struct client *client = find_client(registry, id);
    struct node *node = registry_find(registry, id);
    if (client) {
        remove_client(client);
        metadata_watch_note_exit(registry);
    }
    if (node)
        remove_node(registry, node);
    if (client || node || remove_parts(registry, id, NULL) || metadata_remove(registry, id))
        registry->events->changed(registry->data);
}

static const struct pw_registry_events registry_events = {
    PW_VERSION_REGISTRY_EVENTS,
    .global = on_global,
    .global_remove = on_global_remove,
};

void registry_init(struct registry *registry, const struct registry_events *events, void *data)
{
    *registry = (struct registry){.events = events, .data = data};
    side_init(&registry->side, events->changed, data);
    spa_list_init(&registry->nodes);
    spa_list_init(&registry->clients);
    pw_array_init(&registry->links, 64 * sizeof(struct node_link));
    pw_array_init(&registry->ports, 64 * sizeof(struct port));
}

void registry_open(struct registry *registry, struct pw_core *core)
{
    side_open(&registry->side, pw_core_get_context(core));
    registry->proxy = pw_core_get_registry(core, PW_VERSION_REGISTRY, 0);
    if (registry->proxy)
        pw_registry_add_listener(registry->proxy, &registry->listener, &registry_events, registry);
}

void registry_close(struct registry *registry)
{
    struct node *node;
    struct client *client;
    spa_list_consume(node, &registry->nodes, link)
        remove_node(registry, node);
    spa_list_consume(client, &registry->clients, link)
        remove_client(client);
    metadata_remove(registry, registry->defaults.id);
    metadata_remove(registry, registry->settings.id);
    side_close(&registry->side);
    if (registry->proxy) {
        spa_hook_remove(&registry->listener);
        pw_proxy_destroy((struct pw_proxy *)registry->proxy);
    }
    pw_array_clear(&registry->links);
    pw_array_clear(&registry->ports);
    registry_init(registry, registry->events, registry->data);
}
