#include "daemon/graph/nodes/stream.h"

#include <spa/debug/types.h>
#include <spa/param/audio/format-utils.h>
#include <spa/param/audio/type-info.h>
#include <spa/utils/result.h>

#include "daemon/base/clock.h"
#include "daemon/base/log.h"
#include "daemon/graph/names.h"
#include "protocol/memory.h"

#define RETRY_SECONDS 1.0
#define DEAD_SECONDS 2.0

int stream_format_channels(struct stream_format format)
{
    return format.objects ? format.objects : pinna_layout_channels(format.layout);
}

static const struct spa_pod *build_format(struct spa_pod_builder *builder,
                                          struct stream_format format)
{
    struct spa_audio_info_raw info = {
        .format = SPA_AUDIO_FORMAT_F32P,
        .rate = (uint32_t)format.rate,
        .channels = (uint32_t)stream_format_channels(format),
    };
    for (uint32_t i = 0; i < info.channels; i++)
        info.position[i] =
            format.objects
                ? SPA_AUDIO_CHANNEL_AUX0 + i
                : spa_debug_type_find_type_short(spa_type_audio_channel,
                                                 pinna_layout_channel_name(format.layout, (int)i));
    return spa_format_audio_raw_build(builder, SPA_PARAM_EnumFormat, &info);
}

static void tie_to_target(struct pw_properties *properties, uint64_t target)
{
    pw_properties_setf(properties, PW_KEY_TARGET_OBJECT, "%" PRIu64, target);
    pw_properties_set(properties, PW_KEY_NODE_AUTOCONNECT, "true");
    /* WirePlumber 0.4 needs the first and 0.5 the second, or they fall back to the default. */
    pw_properties_set(properties, PW_KEY_NODE_DONT_RECONNECT, "true");
    pw_properties_set(properties, "node.dont-fallback", "true");
}

void stream_open(struct stream *stream, struct pw_core *core, struct pw_properties *properties,
                 enum pw_direction direction, struct stream_format format, uint64_t target,
                 const struct pw_stream_events *events, void *data)
{
    stream->target = target;
    stream->has_run = false;
    stream->running_seconds = 0;
    stream->retry_seconds = clock_seconds() + RETRY_SECONDS;
    if (!properties)
        return;
    pw_properties_set(properties, PW_KEY_MEDIA_TYPE, "Audio");
    pw_properties_set(properties, PW_KEY_NODE_GROUP, GROUP_NAME);
    /* Or it would run all the time while there is no device. */
    pw_properties_set(properties, PW_KEY_NODE_WANT_DRIVER, "false");
    pw_properties_set(properties, "resample.disable", "true");
    if (target)
        tie_to_target(properties, target);
    stream->handle = pw_stream_new(core, "Pinna", properties);
    if (!stream->handle)
        return;
    pw_stream_add_listener(stream->handle, &stream->listener, events, data);

    uint8_t buffer[1024];
    struct spa_pod_builder builder = SPA_POD_BUILDER_INIT(buffer, sizeof buffer);
    const struct spa_pod *param = build_format(&builder, format);
    enum pw_stream_flags flags =
        PW_STREAM_FLAG_MAP_BUFFERS | PW_STREAM_FLAG_RT_PROCESS | PW_STREAM_FLAG_INACTIVE;
    if (direction == PW_DIRECTION_OUTPUT)
        flags |= PW_STREAM_FLAG_TRIGGER;
    int result = pw_stream_connect(stream->handle, direction, PW_ID_ANY, flags, &param, 1);
    if (result < 0) {
        static struct log_limit limit;
        if (log_limit_allows(&limit))
            log_error("cannot make a PipeWire node: %s", spa_strerror(result));
        stream_close(stream);
    }
}

/* A stream on its way out. libpipewire 0.3.65 leaks the descriptors in messages for a node that it
 * has destroyed, so one is first made inactive, and destroyed when the server has taken that in. */
struct leaver {
    struct pw_stream *handle;
    struct spa_hook core_listener, stream_listener;
    int sequence;
};

static void on_leaver_done(void *data, uint32_t id, int sequence)
{
    struct leaver *leaver = data;
    if (id == PW_ID_CORE && sequence == leaver->sequence)
        pw_stream_destroy(leaver->handle);
}

/* This also happens when the connection closes first. */
static void on_leaver_destroyed(void *data)
{
    struct leaver *leaver = data;
    spa_hook_remove(&leaver->core_listener);
    spa_hook_remove(&leaver->stream_listener);
    free(leaver);
}

void stream_close(struct stream *stream)
{
    static const struct pw_core_events core_events = {PW_VERSION_CORE_EVENTS,
                                                      .done = on_leaver_done};
    static const struct pw_stream_events stream_events = {PW_VERSION_STREAM_EVENTS,
                                                          .destroy = on_leaver_destroyed};
    if (!stream->handle)
        return;
    struct pw_core *core = pw_stream_get_core(stream->handle);
    /* When this returns, the audio thread no longer calls the listener. */
    stream_set_active(stream, false);
    spa_hook_remove(&stream->listener);

    struct leaver *leaver = must_calloc(1, sizeof *leaver);
    leaver->handle = stream->handle;
    leaver->sequence = pw_core_sync(core, PW_ID_CORE, 0);
    pw_core_add_listener(core, &leaver->core_listener, &core_events, leaver);
    pw_stream_add_listener(leaver->handle, &leaver->stream_listener, &stream_events, leaver);
    stream->handle = NULL;
}

void stream_set_active(struct stream *stream, bool active)
{
    if (!stream->handle || stream->active == active)
        return;
    stream->active = active;
    pw_stream_set_active(stream->handle, active);
}

bool stream_has_failed(const struct stream *stream)
{
    return stream->handle &&
           pw_stream_get_state(stream->handle, NULL) <= PW_STREAM_STATE_UNCONNECTED;
}

bool stream_is_dead(struct stream *stream, const struct node *node, struct agenda *agenda)
{
    if (stream->has_run || !node || !node->running) {
        stream->running_seconds = 0;
        return false;
    }
    if (!stream->running_seconds)
        stream->running_seconds = agenda->now_seconds;
    if (!agenda_is_due(agenda, stream->running_seconds + DEAD_SECONDS))
        return false;
    static struct log_limit limit;
    if (log_limit_allows(&limit))
        log_warning("PipeWire's cycles do not reach %s; making it anew", node_name(node));
    return true;
}

bool stream_may_open(const struct stream *stream, uint64_t target, struct agenda *agenda)
{
    return !stream->handle &&
           (target != stream->target || agenda_is_due(agenda, stream->retry_seconds));
}

uint32_t stream_node_id(const struct stream *stream)
{
    return stream->handle ? pw_stream_get_node_id(stream->handle) : SPA_ID_INVALID;
}
