#include "daemon/graph/nodes/activity.h"

static void on_tick(void *data)
{
    struct activity *activity = data;
    struct pw_stream *handle = activity->ticker.handle;
    for (struct pw_buffer *buffer; (buffer = pw_stream_dequeue_buffer(handle));)
        pw_stream_queue_buffer(handle, buffer);
    const struct spa_io_position *position = activity->position;
    if (!position)
        return;
    struct cycle cycle = {
        .stamp = (int64_t)position->clock.nsec,
        .frames = (int)position->clock.duration,
        .rate = (int)position->clock.rate.denom,
    };
    cycle_runner_deliver(activity->runner, &activity->ticks, &cycle, NULL);
}

static void on_ticker_io(void *data, uint32_t id, void *area, uint32_t size)
{
    struct activity *activity = data;
    if (id == SPA_IO_Position)
        activity->position = area;
}

static void on_ticker_state(void *data, enum pw_stream_state old, enum pw_stream_state state,
                            const char *error)
{
    struct activity *activity = data;
    cycle_runner_set_running(activity->runner, &activity->ticks,
                             state == PW_STREAM_STATE_STREAMING && activity->ticker.active);
}

static void stop_ticker(struct activity *activity)
{
    cycle_runner_set_running(activity->runner, &activity->ticks, false);
    stream_set_active(&activity->ticker, false);
}

/* It is a stream, as a filter cannot be made inactive in PipeWire 0.3.65. */
static void update_ticker(struct activity *activity, struct pw_core *core, struct agenda *agenda)
{
    static const struct pw_stream_events events = {
        PW_VERSION_STREAM_EVENTS,
        .state_changed = on_ticker_state,
        .io_changed = on_ticker_io,
        .process = on_tick,
    };
    static const struct spa_dict_item properties[] = {
        {PW_KEY_NODE_NAME, TICKER_NAME},
        {PW_KEY_NODE_LINK_GROUP, GROUP_NAME},
        {PW_KEY_MEDIA_CLASS, HIDDEN_CLASS},
        {"adapter.auto-port-config", "{ mode = dsp monitor = true }"},
    };
    /* It gets its ports only with a rate, which is of no account. */
    static const struct stream_format format = {.layout = PINNA_LAYOUT_MONO, .rate = 48000};
    if (stream_has_failed(&activity->ticker)) {
        stop_ticker(activity);
        stream_close(&activity->ticker);
    }
    if (stream_may_open(&activity->ticker, 0, agenda))
        stream_open(&activity->ticker, core,
                    pw_properties_new_dict(&SPA_DICT_INIT_ARRAY(properties)), PW_DIRECTION_INPUT,
                    format, 0, &events, activity);
}

void activity_close(struct activity *activity)
{
    waker_close(&activity->tail_waker);
    waker_close(&activity->quantum_waker);
    stop_ticker(activity);
    stream_close(&activity->ticker);
    activity->ticker.retry_seconds = 0;
}

/* What the source nodes are doing, together. */
struct survey {
    bool linked, capturing;
    struct source_node *anchor, *playing;
};

/* What is to run, besides the source nodes that are in use. */
struct plan {
    bool output, ticker;
    const struct node *anchor;
};

static struct survey survey_sources(const struct activity *activity)
{
    struct survey survey = {0};
    struct source_node *source;
    spa_list_for_each(source, &activity->sources->list, link) {
        const struct node *node = source_node_find(source);
        if (!node)
            continue;
        survey.linked |= source->use != USE_NONE;
        survey.capturing |= source->capture != NULL;
        if (node->serial == activity->tail_waker.anchor)
            survey.anchor = source;
        if (source->use == USE_PLAYING && !source->capture)
            survey.playing = source;
    }
    return survey;
}

/* The link is moved only while an application keeps the graph going, or when it has to be. */
static const struct node *choose_anchor(const struct activity *activity,
                                        const struct survey *survey)
{
    if (survey->anchor && (survey->anchor->use != USE_NONE || !survey->playing))
        return source_node_find(survey->anchor);
    if (survey->playing)
        return source_node_find(survey->playing);
    return registry_find(activity->sources->registry, stream_node_id(&activity->ticker));
}

static bool is_needed(const struct source_node *source, const struct node *anchor)
{
    return source->use != USE_NONE || (anchor && anchor->id == stream_node_id(&source->stream));
}

/* Returns whether one of them will set off the output in each cycle. */
static bool wake_sources(struct activity *activity, const struct node *anchor, bool output_ready)
{
    bool ticking = false;
    struct source_node *source;
    spa_list_for_each(source, &activity->sources->list, link) {
        if (!is_needed(source, anchor))
            continue;
        if (output_ready)
            stream_set_active(&source->stream, true);
        ticking |= source->stream.active &&
                   (source->input.running || !cycle_runner_is_running(activity->runner));
    }
    return ticking;
}

/* Whether a node is active that need not be. */
static bool has_surplus(const struct activity *activity, const struct plan *plan)
{
    bool surplus = (activity->output->stream.active && !plan->output) ||
                   (activity->ticker.active && !plan->ticker);
    const struct source_node *source;
    spa_list_for_each(source, &activity->sources->list, link)
        surplus |= source->stream.active && !is_needed(source, plan->anchor);
    return surplus;
}

static void put_to_sleep(struct activity *activity, const struct plan *plan)
{
    output_set_active(activity->output, plan->output);
    if (!plan->ticker)
        stop_ticker(activity);
    struct source_node *source;
    spa_list_for_each(source, &activity->sources->list, link)
        if (!is_needed(source, plan->anchor))
            source_node_sleep(source);
}

void activity_update(struct activity *activity, struct pw_core *core, struct agenda *agenda)
{
    struct cycle_runner *runner = activity->runner;
    update_ticker(activity, core, agenda);
    struct survey survey = survey_sources(activity);
    bool awake = activity->self_playing || runner->sounding || survey.capturing;
    int quantum = quantum_wanted(&activity->quantum, awake || survey.playing, agenda);
    awake |= quantum != 0;

    /* An application starts when its sink wakes, so the way to the device is made ready first. */
    struct plan plan = {.output = awake || survey.linked};
    bool output_ready = plan.output && output_is_ready(activity->output, agenda);
    if (awake && (output_ready || activity->tail_waker.anchor))
        plan.anchor = choose_anchor(activity, &survey);
    bool ticking = wake_sources(activity, plan.anchor, output_ready);
    plan.ticker = activity->self_playing || (plan.output && !ticking) ||
                  (plan.anchor && plan.anchor->id == stream_node_id(&activity->ticker));
    if (plan.ticker)
        stream_set_active(&activity->ticker, true);
    if (plan.output)
        output_set_active(activity->output, true);

    waker_update(&activity->tail_waker, core, WAKER_NAME, 0, plan.anchor);
    if (quantum)
        waker_update(&activity->quantum_waker, core, QUANTUM_NAME, quantum, plan.anchor);
    else
        waker_close(&activity->quantum_waker);

    /* The last sink to sleep leaves the output to the ticker, once that is ready for it. */
    bool relieved = !plan.ticker || activity->ticks.running || !cycle_runner_is_running(runner);
    if (has_surplus(activity, &plan) && relieved && cycle_runner_is_between_cycles(runner, agenda))
        put_to_sleep(activity, &plan);
}
