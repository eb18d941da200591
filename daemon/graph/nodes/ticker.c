#include "daemon/graph/nodes/ticker.h"

#include "daemon/graph/names.h"

static void on_process(void *data, struct spa_io_position *position)
{
    struct ticker *ticker = data;
    if (!position)
        return;
    struct cycle cycle = {
        .stamp = (int64_t)position->clock.nsec,
        .frames = (int)position->clock.duration,
        .rate = (int)position->clock.rate.denom,
    };
    cycle_runner_deliver(ticker->runner, &ticker->input, &cycle, NULL);
}

static void on_state_changed(void *data, enum pw_filter_state old, enum pw_filter_state state,
                             const char *error)
{
    struct ticker *ticker = data;
    ticker->running = state == PW_FILTER_STATE_STREAMING;
    if (ticker->running)
        cycle_runner_add_input(ticker->runner, &ticker->input);
    else
        cycle_runner_remove_input(ticker->runner, &ticker->input);
    pw_loop_signal_event(ticker->runner->control_loop, ticker->runner->changed);
}

static const struct pw_filter_events filter_events = {
    PW_VERSION_FILTER_EVENTS,
    .state_changed = on_state_changed,
    .process = on_process,
};

static struct pw_filter *new_filter(struct pw_core *core, const char *name,
                                    enum pw_direction direction)
{
    struct pw_filter *filter =
        pw_filter_new(core, name,
                      pw_properties_new(PW_KEY_NODE_NAME, name, PW_KEY_NODE_GROUP, GROUP_NAME,
                                        PW_KEY_NODE_LINK_GROUP, GROUP_NAME, PW_KEY_NODE_WANT_DRIVER,
                                        "false", NULL));
    if (filter)
        pw_filter_add_port(filter, direction, PW_FILTER_PORT_FLAG_MAP_BUFFERS, 0,
                           pw_properties_new(PW_KEY_FORMAT_DSP, "32 bit float mono audio",
                                             PW_KEY_PORT_NAME, "wake", NULL),
                           NULL, 0);
    return filter;
}

void ticker_open(struct ticker *ticker, struct pw_core *core)
{
    ticker->filter = new_filter(core, TICKER_NAME, PW_DIRECTION_OUTPUT);
    ticker->waker = new_filter(core, WAKER_NAME, PW_DIRECTION_INPUT);
    if (!ticker->filter || !ticker->waker) {
        ticker_close(ticker);
        return;
    }
    pw_filter_add_listener(ticker->filter, &ticker->listener, &filter_events, ticker);
    pw_filter_connect(ticker->filter, PW_FILTER_FLAG_RT_PROCESS, NULL, 0);
    pw_filter_connect(ticker->waker, PW_FILTER_FLAG_RT_PROCESS, NULL, 0);
}

void ticker_close(struct ticker *ticker)
{
    ticker_keep_awake(ticker, false);
    if (ticker->waker)
        pw_filter_destroy(ticker->waker);
    if (ticker->filter)
        pw_filter_destroy(ticker->filter);
    cycle_runner_remove_input(ticker->runner, &ticker->input);
    *ticker = (struct ticker){.runner = ticker->runner};
}

static struct pw_proxy *link_to_waker(const struct ticker *ticker)
{
    char from[16], to[16];
    snprintf(from, sizeof from, "%u", pw_filter_get_node_id(ticker->filter));
    snprintf(to, sizeof to, "%u", pw_filter_get_node_id(ticker->waker));
    struct spa_dict_item ends[] = {{PW_KEY_LINK_OUTPUT_NODE, from}, {PW_KEY_LINK_INPUT_NODE, to}};
    return pw_core_create_object(pw_filter_get_core(ticker->filter), "link-factory",
                                 PW_TYPE_INTERFACE_Link, PW_VERSION_LINK,
                                 &SPA_DICT_INIT_ARRAY(ends), 0);
}

void ticker_keep_awake(struct ticker *ticker, bool awake)
{
    if (!ticker->waker || awake == (ticker->link != NULL))
        return;
    /* Without a device, it borrows another clock. */
    struct spa_dict_item item = {PW_KEY_NODE_WANT_DRIVER, awake ? "true" : "false"};
    pw_filter_update_properties(ticker->waker, NULL, &SPA_DICT_INIT(&item, 1));
    if (ticker->link)
        pw_proxy_destroy(ticker->link);
    ticker->link = awake ? link_to_waker(ticker) : NULL;
}
