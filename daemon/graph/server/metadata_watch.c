#include "daemon/graph/server/metadata_watch.h"

#include <pipewire/extensions/metadata.h>
#include <spa/utils/string.h>

#include "daemon/base/clock.h"
#include "daemon/base/log.h"
#include "daemon/graph/server/metadata.h"

#define PROBE_KEY "pinna.probe"
#define PROBE_DELAY_SECONDS 0.2
#define ECHO_SECONDS 0.7
/* Fewer may be a busy session manager, or a client that is binding just then. */
#define MISSES_FOR_GOOD 3

/* Long enough for a stream to follow a change that was announced. */
#define DOUBT_SECONDS 1.0

static void stop_rereading(struct metadata_watch *watch)
{
    if (!watch->rereading.proxy)
        return;
    spa_hook_remove(&watch->rereading.listener);
    spa_hook_remove(&watch->rereading_listener);
    pw_proxy_destroy(watch->rereading.proxy);
    watch->rereading.proxy = NULL;
}

static void on_reread(void *data, int sequence)
{
    struct registry *registry = data;
    stop_rereading(&registry->watch);
    metadata_end_rereading(registry);
}

/* This binding withholds changes from other clients in its turn, so it is made only on evidence. */
static void reread(struct registry *registry)
{
    static const struct pw_metadata_events metadata_events = {PW_VERSION_METADATA_EVENTS,
                                                              .property = metadata_take_reread};
    static const struct pw_proxy_events proxy_events = {PW_VERSION_PROXY_EVENTS, .done = on_reread};
    struct metadata_watch *watch = &registry->watch;
    if (watch->rereading.proxy)
        return;
    struct pw_proxy *proxy = side_bind(&registry->side, registry->defaults.id,
                                       PW_TYPE_INTERFACE_Metadata, PW_VERSION_METADATA);
    if (!proxy)
        return;
    watch->rereading.proxy = proxy;
    pw_proxy_add_object_listener(proxy, &watch->rereading.listener, &metadata_events, registry);
    pw_proxy_add_listener(proxy, &watch->rereading_listener, &proxy_events, registry);
    pw_proxy_sync(proxy, 0);
}

/* ---- Withheld for good: a change of our own gets no echo ---- */

void metadata_watch_note_exit(struct registry *registry)
{
    if (!registry->watch.probe_seconds)
        registry->watch.probe_seconds = clock_seconds() + PROBE_DELAY_SECONDS;
}

void metadata_watch_note_echo(struct registry *registry)
{
    registry->watch.echo_seconds = 0;
    registry->watch.missed_echoes = 0;
}

static void probe(struct registry *registry, struct agenda *agenda)
{
    struct metadata_watch *watch = &registry->watch;
    if (watch->echo_seconds) {
        if (!agenda_is_due(agenda, watch->echo_seconds))
            return;
        if (watch->missed_echoes < MISSES_FOR_GOOD && ++watch->missed_echoes == MISSES_FOR_GOOD)
            log_warning("PipeWire has stopped announcing changes of the default; polling for them");
        reread(registry);
    } else if (!watch->probe_seconds || !agenda_is_due(agenda, watch->probe_seconds)) {
        return;
    }
    metadata_set(registry, PW_ID_CORE, PROBE_KEY, NULL, "echo");
    metadata_set(registry, PW_ID_CORE, PROBE_KEY, NULL, NULL);
    watch->probe_seconds = 0;
    watch->echo_seconds = agenda->now_seconds + ECHO_SECONDS;
    agenda_is_due(agenda, watch->echo_seconds);
}

/* ---- Withheld once: the graph is not as the announcements have it ---- */

static const struct node *find_unexplained_sink(const struct registry *registry,
                                                const struct node *stream)
{
    if (stream->role != NODE_PLAYBACK || stream->entry.value[0] || stream->entry.has_old_key ||
        !node_switch(stream, PW_KEY_NODE_AUTOCONNECT) ||
        node_text(stream, PW_KEY_TARGET_OBJECT)[0] || node_text(stream, "node.target")[0] ||
        node_text(stream, PW_KEY_NODE_LINK_GROUP)[0])
        return NULL;
    const struct node *sink = registry_peer(registry, stream);
    bool is_explained = !sink || sink->serial == stream->entry.doubted ||
                        spa_streq(node_name(sink), registry->default_sink);
    return is_explained ? NULL : sink;
}

/* One bit for each reason. At login many clients bind at once, just as the default is first set. */
static unsigned doubt_default(const struct registry *registry, bool was_configured)
{
    bool has_sink = false;
    const struct node *node, *configured = registry_find_name(registry, registry->configured_sink);
    spa_list_for_each(node, &registry->nodes, link)
        has_sink |= node->role == NODE_SINK && node->input_ports > 0;
    bool is_unknown = has_sink && !registry->default_sink[0];
    bool is_unheeded = configured && configured->input_ports > 0 &&
                       !spa_streq(registry->default_sink, registry->configured_sink);
    bool is_forgotten = was_configured && !registry->configured_sink[0];
    return (unsigned)(is_unknown | is_unheeded << 1 | is_forgotten << 2);
}

static void check_graph(struct registry *registry, struct default_doubt *doubt,
                        struct agenda *agenda)
{
    struct metadata_watch *watch = &registry->watch;
    bool is_due = watch->doubt_seconds && watch->doubt_seconds <= agenda->now_seconds;
    unsigned reasons = doubt_default(registry, doubt->was_configured);
    bool in_doubt = reasons & ~doubt->reread_for;
    doubt->reread_for = is_due ? reasons : reasons & doubt->reread_for;
    struct node *stream;
    spa_list_for_each(stream, &registry->nodes, link) {
        const struct node *sink = find_unexplained_sink(registry, stream);
        in_doubt |= sink != NULL;
        if (sink && is_due)
            stream->entry.doubted = sink->serial;
    }
    if (in_doubt && is_due)
        reread(registry);
    if (!in_doubt || is_due)
        watch->doubt_seconds = 0;
    else if (!watch->doubt_seconds)
        watch->doubt_seconds = agenda->now_seconds + DOUBT_SECONDS;
    if (watch->doubt_seconds)
        agenda_is_due(agenda, watch->doubt_seconds);
}

void metadata_watch_update(struct registry *registry, struct default_doubt *doubt,
                           struct agenda *agenda)
{
    probe(registry, agenda);
    check_graph(registry, doubt, agenda);
}

void metadata_watch_clear(struct registry *registry)
{
    stop_rereading(&registry->watch);
    registry->watch = (struct metadata_watch){0};
}

bool metadata_is_withheld(const struct registry *registry)
{
    return registry->watch.missed_echoes >= MISSES_FOR_GOOD;
}
