#include "daemon/graph/nodes/source_node.h"

#include <pinna/file.h>
#include <spa/utils/string.h>

#include "daemon/base/log.h"
#include "dsp/util/alloc.h"
#include "protocol/memory.h"

/* libpipewire 0.3.65 can lose descriptors from a burst of over 28, and a new node is sent three. */
#define MAX_OPENING 8

static void on_process(void *data)
{
    struct source_node *source = data;
    struct pw_stream *handle = source->stream.handle;
    stream_note_cycle(&source->stream);
    struct pw_buffer *buffer = pw_stream_dequeue_buffer(handle);
    if (!buffer)
        return;
    for (struct pw_buffer *newer; (newer = pw_stream_dequeue_buffer(handle)); buffer = newer)
        pw_stream_queue_buffer(handle, buffer);

    struct pw_time time;
    pw_stream_get_time_n(handle, &time, sizeof time);
    const struct spa_data *planes = buffer->buffer->datas;
    uint32_t size = planes[0].chunk->size;
    const float *channels[SCENE_MAX_OBJECTS];
    for (int i = 0; i < source->input.channels; i++) {
        bool whole = (uint32_t)i < buffer->buffer->n_datas && planes[i].data &&
                     (uint64_t)planes[i].chunk->offset + size <= planes[i].maxsize;
        channels[i] = whole ? SPA_PTROFF(planes[i].data, planes[i].chunk->offset, float) : NULL;
    }
    struct cycle cycle = {time.now, (int)(size / sizeof(float)), (int)time.rate.denom};
    cycle_runner_deliver(source->sources->runner, &source->input, &cycle, channels);
    pw_stream_queue_buffer(handle, buffer);
}

static void on_state_changed(void *data, enum pw_stream_state old, enum pw_stream_state state,
                             const char *error)
{
    struct source_node *source = data;
    struct cycle_runner *runner = source->sources->runner;
    cycle_runner_set_running(runner, &source->input,
                             state == PW_STREAM_STATE_STREAMING && source->stream.active);
    pw_loop_signal_event(runner->control_loop, runner->changed);
}

static void on_param_changed(void *data, uint32_t id, const struct spa_pod *param)
{
    struct source_node *source = data;
    struct cycle_runner *runner = source->sources->runner;
    if (id == SPA_PARAM_Props && volume_take(&source->input.volume, param))
        pw_loop_signal_event(runner->control_loop, runner->changed);
}

static const struct pw_stream_events stream_events = {
    PW_VERSION_STREAM_EVENTS,
    .state_changed = on_state_changed,
    .param_changed = on_param_changed,
    .process = on_process,
};

void source_node_report_latency(struct source_node *source)
{
    if (!source->stream.handle || source->capture)
        return;
    uint8_t buffer[256];
    struct spa_pod_builder builder = SPA_POD_BUILDER_INIT(buffer, sizeof buffer);
    const struct spa_pod *param =
        spa_latency_build(&builder, SPA_PARAM_Latency, &source->sources->latency);
    pw_stream_update_params(source->stream.handle, &param, 1);
}

static struct pw_properties *describe(const struct source_node *source, const struct node *captured)
{
    struct pw_properties *properties =
        pw_properties_new(PW_KEY_NODE_NAME, source->name, PW_KEY_NODE_DESCRIPTION, source->label,
                          PW_KEY_NODE_VIRTUAL, "true", NULL);
    if (!properties)
        return NULL;
    /* WirePlumber remembers volumes under this name, and one layout's do not suit another. */
    pw_properties_setf(properties, PW_KEY_MEDIA_NAME, "%s (%d ch)", source->name,
                       source->input.channels);
    if (captured) {
        pw_properties_set(properties, PW_KEY_STREAM_CAPTURE_SINK,
                          captured->role == NODE_SINK ? "true" : "false");
        return properties;
    }
    pw_properties_set(properties, PW_KEY_MEDIA_CLASS, "Audio/Sink");
    pw_properties_set(properties, PW_KEY_NODE_LINK_GROUP, GROUP_NAME);
    pw_properties_set(properties, PW_KEY_DEVICE_ICON_NAME, ICON_NAME);
    pw_properties_set(properties, PW_KEY_PRIORITY_SESSION, "0");
    pw_properties_set(properties, "session.suspend-timeout-seconds", "0");
    return properties;
}

void source_node_sleep(struct source_node *source)
{
    cycle_runner_set_running(source->sources->runner, &source->input, false);
    stream_set_active(&source->stream, false);
}

void source_node_close(struct source_node *source)
{
    volume_close(&source->input.volume);
    if (!source->stream.handle)
        return;
    source_node_sleep(source);
    stream_close(&source->stream);
    source->ready = false;
}

static const struct node *find_captured(const struct source_node *source)
{
    const struct node *node = registry_find_name(source->sources->registry, source->capture);
    return node && node->role != NODE_OTHER && node->role != NODE_RECORDING ? node : NULL;
}

static int count_opening(const struct source_nodes *sources)
{
    int count = 0;
    const struct source_node *source;
    spa_list_for_each(source, &sources->list, link)
        count += source->stream.handle && stream_node_id(&source->stream) == SPA_ID_INVALID;
    return count;
}

/* A name belongs to the oldest node that has it. A sink of ours that is on its way out is no rival.
 */
static const struct node *find_rival(const struct source_node *source, struct pw_core *core)
{
    uint32_t client_id = pw_proxy_get_bound_id((struct pw_proxy *)pw_core_get_client(core));
    const struct node *own = source_node_find(source), *node;
    spa_list_for_each(node, &source->sources->registry->nodes, link)
        if (spa_streq(node_name(node), source->name) && (!own || node->serial < own->serial) &&
            pw_properties_get_uint32(node->properties, PW_KEY_CLIENT_ID, SPA_ID_INVALID) !=
                client_id)
            return node;
    return NULL;
}

static void yield_to_rival(struct source_node *source, struct pw_core *core)
{
    static struct log_limit limit;
    bool was_taken = source->is_taken;
    source->is_taken = find_rival(source, core) != NULL;
    if (source->is_taken)
        source_node_close(source);
    if (source->is_taken && !was_taken && log_limit_allows(&limit))
        log_warning("not making %s, " TAKEN_REASON, source->name);
}

static void update_node(struct source_node *source, struct pw_core *core, struct agenda *agenda)
{
    const struct node *captured = source->capture ? find_captured(source) : NULL;
    uint64_t target = captured ? captured->serial : 0;
    if (target != source->stream.target || stream_has_failed(&source->stream) ||
        stream_is_dead(&source->stream, source_node_find(source), agenda))
        source_node_close(source);
    yield_to_rival(source, core);
    if (source->is_taken || (source->capture && !captured) ||
        !stream_may_open(&source->stream, target, agenda) ||
        count_opening(source->sources) >= MAX_OPENING)
        return;
    struct pw_properties *properties = describe(source, captured);
    volume_open(&source->input.volume, source->sources->volumes, captured ? NULL : source->name,
                source->input.channels, &source->stream, properties);
    stream_open(&source->stream, core, properties, PW_DIRECTION_INPUT, source->format, target,
                &stream_events, source);
}

const struct node *source_node_find(const struct source_node *source)
{
    return registry_find(source->sources->registry, stream_node_id(&source->stream));
}

static bool is_helper(const struct node *node)
{
    return spa_streq(node_text(node, PW_KEY_MEDIA_CLASS), HIDDEN_CLASS);
}

static enum source_use find_use(const struct source_node *source)
{
    const struct node *node = source_node_find(source);
    enum source_use use = node && source->capture ? USE_LINKED : USE_NONE;
    const struct node_link *link;
    pw_array_for_each(link, &source->sources->registry->links) {
        if (link->to == node && link->from->running)
            return USE_PLAYING;
        if (link->to == node || (link->from == node && !is_helper(link->to)))
            use = USE_LINKED;
    }
    return use;
}

static void guard_against_feedback(struct source_node *source)
{
    const struct node *node = source_node_find(source);
    const struct node *captured = source->capture ? find_captured(source) : NULL;
    bool looped = (node && node->marked) || (captured && captured->marked);
    if (atomic_exchange(&source->input.muted, looped) != looped && looped)
        log_warning("%s is muted while Pinna's own output is fed into it", source->name);
}

/* A sink gets its ports from the session manager. */
static bool is_ready(const struct source_node *source)
{
    const struct node *node = source_node_find(source);
    return source->capture || (node && node->input_ports >= source->input.channels);
}

void source_node_update(struct source_node *source, struct pw_core *core, struct agenda *agenda)
{
    if (!source->retired_seconds)
        update_node(source, core, agenda);
    source->use = find_use(source);
    guard_against_feedback(source);
    /* New ports start with no latency. */
    bool was_ready = source->ready;
    source->ready = is_ready(source);
    if (source->ready && !was_ready)
        source_node_report_latency(source);
}

void source_node_step_aside(struct source_node *source)
{
    if (source->has_stepped_aside || !source->stream.handle)
        return;
    source->has_stepped_aside = true;
    char name[INPUT_NAME_SIZE + sizeof REPLACED_SUFFIX], label[LABEL_SIZE + 32];
    snprintf(name, sizeof name, "%s" REPLACED_SUFFIX, source->name);
    snprintf(label, sizeof label, "%s, earlier layout", source->label);
    struct spa_dict_item items[] = {{PW_KEY_NODE_NAME, name}, {PW_KEY_NODE_DESCRIPTION, label}};
    pw_stream_update_properties(source->stream.handle, &SPA_DICT_INIT_ARRAY(items));
}

void source_node_relabel(struct source_node *source, const char *text)
{
    char label[LABEL_SIZE];
    pinna_text_printable(label, sizeof label, text && text[0] ? text : source->name);
    if (spa_streq(label, source->label))
        return;
    snprintf(source->label, sizeof source->label, "%s", label);
    struct spa_dict_item item = {PW_KEY_NODE_DESCRIPTION, source->label};
    if (source->stream.handle)
        pw_stream_update_properties(source->stream.handle, &SPA_DICT_INIT(&item, 1));
}

void source_node_free(struct source_node *source)
{
    source_node_close(source);
    spa_list_remove(&source->link);
    free(source->input.samples);
    free(source->capture);
    free(source);
}

struct source_node *source_node_add(struct source_nodes *sources, const struct graph_input *wanted)
{
    struct source_node *source = must_calloc(1, sizeof *source);
    spa_list_append(&sources->list, &source->link);
    source->sources = sources;
    name_of_source(source->name, wanted->id);
    source->format = (struct stream_format){wanted->layout, wanted->objects};
    source->input.objects = wanted->objects > 0;
    source->input.channels = stream_format_channels(source->format);
    source->input.samples =
        alloc_aligned((size_t)source->input.channels * PINNA_MAX_BLOCK_FRAMES, sizeof(float));
    source->capture = wanted->capture ? must_strdup(wanted->capture) : NULL;
    if (!source->input.samples) {
        source_node_free(source);
        return NULL;
    }
    return source;
}
