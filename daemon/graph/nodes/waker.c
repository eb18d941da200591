#include "daemon/graph/nodes/waker.h"

/* PipeWire scales a quantum to the graph's rate. */
#define REFERENCE_RATE 48000

static struct pw_proxy *make_node(struct pw_core *core, const char *name, int quantum)
{
    char latency[32];
    snprintf(latency, sizeof latency, "%d/%d", quantum, REFERENCE_RATE);
    struct spa_dict_item items[] = {
        {PW_KEY_FACTORY_NAME, "support.null-audio-sink"},
        {PW_KEY_NODE_NAME, name},
        {PW_KEY_MEDIA_CLASS, HIDDEN_CLASS},
        {PW_KEY_PRIORITY_DRIVER, "0"},
        /* It gets its port only with a whole format. */
        {PW_KEY_AUDIO_FORMAT, "F32P"},
        {PW_KEY_AUDIO_RATE, SPA_STRINGIFY(REFERENCE_RATE)},
        {"audio.position", "MONO"},
        {"resample.disable", "true"},
        {"adapter.auto-port-config", "{ mode = dsp }"},
        {PW_KEY_NODE_LATENCY, latency},
    };
    uint32_t count = SPA_N_ELEMENTS(items) - (quantum == 0);
    return pw_core_create_object(core, "adapter", PW_TYPE_INTERFACE_Node, PW_VERSION_NODE,
                                 &SPA_DICT_INIT(items, count), 0);
}

static struct pw_proxy *make_link(struct pw_core *core, uint32_t from_id, uint32_t to_id)
{
    char from[16], to[16];
    snprintf(from, sizeof from, "%u", from_id);
    snprintf(to, sizeof to, "%u", to_id);
    struct spa_dict_item ends[] = {{PW_KEY_LINK_OUTPUT_NODE, from},
                                   {PW_KEY_LINK_OUTPUT_PORT, "0"},
                                   {PW_KEY_LINK_INPUT_NODE, to},
                                   {PW_KEY_LINK_INPUT_PORT, "0"}};
    return pw_core_create_object(core, "link-factory", PW_TYPE_INTERFACE_Link, PW_VERSION_LINK,
                                 &SPA_DICT_INIT_ARRAY(ends), 0);
}

void waker_close(struct waker *waker)
{
    if (waker->link)
        pw_proxy_destroy(waker->link);
    if (waker->node)
        pw_proxy_destroy(waker->node);
    *waker = (struct waker){0};
}

void waker_update(struct waker *waker, struct pw_core *core, const char *name, int quantum,
                  const struct node *anchor)
{
    /* A node cannot take back its node.latency. */
    if (quantum != waker->quantum)
        waker_close(waker);
    if (!waker->node)
        waker->node = make_node(core, name, quantum);
    waker->quantum = quantum;

    uint32_t id = waker->node ? pw_proxy_get_bound_id(waker->node) : SPA_ID_INVALID;
    uint64_t serial = anchor && id != SPA_ID_INVALID ? anchor->serial : 0;
    if (serial == waker->anchor)
        return;
    struct pw_proxy *old_link = waker->link;
    waker->link = serial ? make_link(core, anchor->id, id) : NULL;
    waker->anchor = serial;
    if (old_link)
        pw_proxy_destroy(old_link);
}
