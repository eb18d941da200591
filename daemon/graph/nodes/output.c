#include "daemon/graph/nodes/output.h"

#define LEAVING_CYCLES 3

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
    cycle_runner_set_output(runner,
                            state == PW_STREAM_STATE_STREAMING ? output->stream.handle : NULL);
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
    {PW_KEY_NODE_LINK_GROUP, GROUP_NAME},
    /* Being linked to the device does not keep it awake. */
    {PW_KEY_NODE_PASSIVE, "true"},
    /* Head tracking needs a short cycle, and a player alone would ask for a long one. */
    {PW_KEY_NODE_LATENCY, "256/48000"},
    /* A mono device gets the mean of the ears, and a surround device just its front pair. */
    {"channelmix.normalize", "true"},
    {"channelmix.upmix", "false"},
};

void output_close(struct output *output)
{
    if (!output->stream.handle)
        return;
    cycle_runner_set_output(output->runner, NULL);
    stream_close(&output->stream);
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
}

bool output_is_linked(const struct output *output, const struct registry *registry,
                      struct agenda *agenda)
{
    const struct node *node = registry_find(registry, stream_node_id(&output->stream));
    if (output->runner->hushed)
        return false;
    return (node && registry_peer(registry, node)) ||
           agenda_is_due(agenda, output->stream.retry_seconds);
}
