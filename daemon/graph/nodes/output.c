#include "daemon/graph/nodes/output.h"

#include "daemon/base/clock.h"

#define LEAVING_CYCLES 3
#define READYING_SECONDS 1.0

struct output_link {
    struct spa_list link;
    struct output *output;
    uint32_t id;
    bool ready; /* its format and buffers are agreed */
    struct pw_proxy *proxy;
    struct spa_hook listener, proxy_listener;
};

static void write_channel(struct spa_data *data, const float *samples, int frames)
{
    uint32_t size = data->data ? SPA_MIN((uint32_t)frames * sizeof(float), data->maxsize) : 0;
    if (size)
        memcpy(data->data, samples, size);
    *data->chunk = (struct spa_chunk){.size = size, .stride = sizeof(float)};
}

static void on_process(void *data)
{
    struct output *output = data;
    const struct cycle_runner *runner = output->runner;
    struct pw_buffer *buffer = pw_stream_dequeue_buffer(output->stream.handle);
    if (!buffer)
        return;
    if (buffer->buffer->n_datas == 2) {
        write_channel(&buffer->buffer->datas[0], runner->left, runner->cycle.frames);
        write_channel(&buffer->buffer->datas[1], runner->right, runner->cycle.frames);
    }
    pw_stream_queue_buffer(output->stream.handle, buffer);
}

static void on_state_changed(void *data, enum pw_stream_state old, enum pw_stream_state state,
                             const char *error)
{
    struct output *output = data;
    struct cycle_runner *runner = output->runner;
    cycle_runner_set_output(runner, state == PW_STREAM_STATE_STREAMING && output->stream.active
                                        ? output->stream.handle
                                        : NULL);
    pw_loop_signal_event(runner->control_loop, runner->changed);
}

static void on_param_changed(void *data, uint32_t id, const struct spa_pod *param)
{
    struct output *output = data;
    struct spa_latency_info latency;
    if (id != SPA_PARAM_Latency || !param || spa_latency_parse(param, &latency) < 0 ||
        latency.direction != SPA_DIRECTION_INPUT)
        return;
    output->latency = latency;
    pw_loop_signal_event(output->runner->control_loop, output->runner->changed);
}

static const struct pw_stream_events stream_events = {
    PW_VERSION_STREAM_EVENTS,
    .state_changed = on_state_changed,
    .param_changed = on_param_changed,
    .process = on_process,
};

static const struct spa_dict_item properties[] = {
    {PW_KEY_NODE_NAME, OUTPUT_NAME},
    {PW_KEY_NODE_DESCRIPTION, "Pinna"},
    {PW_KEY_MEDIA_NAME, "Pinna"},
    {PW_KEY_APP_NAME, "Pinna"},
    {PW_KEY_APP_ICON_NAME, ICON_NAME},
    {PW_KEY_NODE_LINK_GROUP, GROUP_NAME},
    /* Being linked to the device does not keep it awake. */
    {PW_KEY_NODE_PASSIVE, "true"},
    {"node.dont-move", "true"},
    /* A mono device gets the mean of the ears, and a surround device just its front pair. */
    {"channelmix.normalize", "true"},
    {"channelmix.upmix", "false"},
};

static void on_link_info(void *data, const struct pw_link_info *info)
{
    struct output_link *link = data;
    struct cycle_runner *runner = link->output->runner;
    link->ready = info->state >= PW_LINK_STATE_PAUSED;
    pw_loop_signal_event(runner->control_loop, runner->changed);
}

static void forget_link(void *data)
{
    struct output_link *link = data;
    spa_list_remove(&link->link);
    spa_hook_remove(&link->listener);
    spa_hook_remove(&link->proxy_listener);
    pw_proxy_destroy(link->proxy);
}

static void watch_link(struct output *output, uint32_t id)
{
    static const struct pw_link_events events = {PW_VERSION_LINK_EVENTS, .info = on_link_info};
    static const struct pw_proxy_events proxy_events = {PW_VERSION_PROXY_EVENTS,
                                                        .removed = forget_link};
    struct output_link *link;
    spa_list_for_each(link, &output->links, link)
        if (link->id == id)
            return;
    struct pw_proxy *proxy = pw_registry_bind(output->registry->proxy, id, PW_TYPE_INTERFACE_Link,
                                              PW_VERSION_LINK, sizeof *link);
    if (!proxy)
        return;
    link = pw_proxy_get_user_data(proxy);
    *link = (struct output_link){.output = output, .id = id, .proxy = proxy};
    pw_proxy_add_object_listener(proxy, &link->listener, &events, link);
    pw_proxy_add_listener(proxy, &link->proxy_listener, &proxy_events, link);
    spa_list_append(&output->links, &link->link);
}

static void watch_links(struct output *output)
{
    const struct node_link *link;
    pw_array_for_each(link, &output->registry->links)
        if (link->from->id == stream_node_id(&output->stream) &&
            link->to->serial == output->stream.target)
            watch_link(output, link->id);
}

void output_setup(struct output *output, struct cycle_runner *runner, struct registry *registry)
{
    *output = (struct output){.runner = runner, .registry = registry};
    spa_list_init(&output->links);
}

void output_close(struct output *output)
{
    if (!output->stream.handle)
        return;
    cycle_runner_set_output(output->runner, NULL);
    stream_close(&output->stream);
    struct output_link *link;
    spa_list_consume(link, &output->links, link)
        forget_link(link);
    output->runner->hushed = false;
    output->latency = SPA_LATENCY_INFO(SPA_DIRECTION_INPUT);
}

/* Fades out, if anything is heard, and returns whether that is over. */
static bool leave(struct output *output, struct agenda *agenda)
{
    struct cycle_runner *runner = output->runner;
    if (!runner->sounding ||
        pw_stream_get_state(output->stream.handle, NULL) != PW_STREAM_STATE_STREAMING)
        return true;
    if (!atomic_exchange(&runner->hushed, true))
        output->leaving_seconds =
            agenda->now_seconds + LEAVING_CYCLES * (double)runner->quantum / runner->rate;
    return agenda_is_due(agenda, output->leaving_seconds);
}

void output_update(struct output *output, struct pw_core *core, const struct node *device,
                   struct agenda *agenda)
{
    struct stream *stream = &output->stream;
    bool misplaced = !device || device->serial != stream->target || output->runner->hushed;
    if (stream_has_failed(stream) || (stream->handle && misplaced && leave(output, agenda)))
        output_close(output);
    if (device && stream_may_open(stream, device->serial, agenda))
        stream_open(stream, core, pw_properties_new_dict(&SPA_DICT_INIT_ARRAY(properties)),
                    PW_DIRECTION_OUTPUT, (struct stream_format){.layout = PINNA_LAYOUT_STEREO},
                    device->serial, &stream_events, output);
    watch_links(output);
}

void output_set_active(struct output *output, bool active)
{
    if (active && !output->stream.active)
        output->woken_seconds = clock_seconds();
    if (!active && output->stream.active)
        cycle_runner_set_output(output->runner, NULL);
    stream_set_active(&output->stream, active);
}

bool output_is_ready(const struct output *output, struct agenda *agenda)
{
    bool ready = !spa_list_is_empty(&output->links);
    const struct output_link *link;
    spa_list_for_each(link, &output->links, link)
        ready &= link->ready;
    if (ready || !output->stream.handle)
        return true;
    double woken_seconds = output->stream.active ? output->woken_seconds : agenda->now_seconds;
    return agenda_is_due(agenda, woken_seconds + READYING_SECONDS);
}

bool output_is_linked(const struct output *output, struct agenda *agenda)
{
    return !output->runner->hushed && (!spa_list_is_empty(&output->links) ||
                                       agenda_is_due(agenda, output->stream.retry_seconds));
}
