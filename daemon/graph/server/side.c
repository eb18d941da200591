#include "daemon/graph/server/side.h"

#include <spa/utils/string.h>

#include "daemon/base/log.h"
#include "daemon/graph/server/cards.h"

static void on_global(void *data, uint32_t id, uint32_t permissions, const char *type,
                      uint32_t version, const struct spa_dict *summary)
{
    if (summary && spa_streq(type, PW_TYPE_INTERFACE_Device) &&
        !spa_streq(spa_dict_lookup(summary, PW_KEY_MEDIA_CLASS), "Video/Device"))
        card_add(data, id);
}

static void on_global_remove(void *data, uint32_t id)
{
    struct side *side = data;
    struct card *card = card_find(side, id);
    if (!card)
        return;
    card_remove(card);
    side->changed(side->data);
}

static const struct pw_registry_events registry_events = {
    PW_VERSION_REGISTRY_EVENTS,
    .global = on_global,
    .global_remove = on_global_remove,
};

void side_init(struct side *side, void (*changed)(void *data), void *data)
{
    *side = (struct side){.changed = changed, .data = data};
    spa_list_init(&side->cards);
}

void side_open(struct side *side, struct pw_context *context)
{
    side->core = pw_context_connect(context, NULL, 0);
    side->registry = side->core ? pw_core_get_registry(side->core, PW_VERSION_REGISTRY, 0) : NULL;
    if (side->registry)
        pw_registry_add_listener(side->registry, &side->listener, &registry_events, side);
    else
        log_warning("cannot connect to PipeWire a second time, for the sound cards: %m");
}

void side_close(struct side *side)
{
    struct card *card;
    spa_list_consume(card, &side->cards, link)
        card_remove(card);
    if (side->registry) {
        spa_hook_remove(&side->listener);
        pw_proxy_destroy((struct pw_proxy *)side->registry);
    }
    if (side->core)
        pw_core_disconnect(side->core);
    side_init(side, side->changed, side->data);
}

struct pw_proxy *side_bind(struct side *side, uint32_t id, const char *type, uint32_t version)
{
    return side->registry ? pw_registry_bind(side->registry, id, type, version, 0) : NULL;
}

void side_set_node_fader(struct side *side, uint32_t id, const struct fader *fader)
{
    struct pw_proxy *proxy = side_bind(side, id, PW_TYPE_INTERFACE_Node, PW_VERSION_NODE);
    if (!proxy)
        return;
    uint8_t buffer[1024];
    struct spa_pod_builder builder = SPA_POD_BUILDER_INIT(buffer, sizeof buffer);
    pw_node_set_param((struct pw_node *)proxy, SPA_PARAM_Props, 0, fader_build(fader, &builder));
    pw_proxy_destroy(proxy);
}
