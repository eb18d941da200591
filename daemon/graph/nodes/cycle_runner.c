#include "daemon/graph/nodes/cycle_runner.h"

#include <math.h>

#include "daemon/base/clock.h"

#define FADE_SECONDS 0.005
#define LOAD_SECONDS 0.5

/* The part of a cycle for which the inputs are awaited, less some times the usual load. */
#define MAX_WAIT_SHARE 0.8
#define MIN_WAIT_SHARE 0.4
#define LOAD_MARGIN 1.5

/* A new output may not be heard in its first cycles, so a fade in waits for them to pass. */
#define STARTING_CYCLES 3

/* How long `sounding` outlasts the sound, so that it does not change between words. */
#define LINGER_SECONDS 1

/* How long to wait for the end of a cycle, which an application that hangs may withhold. */
#define GAP_WAIT_SECONDS 0.25

/* ---- The audio thread ---- */

static float *input_channel(const struct node_input *input, int channel)
{
    return input->samples + (size_t)channel * PINNA_MAX_BLOCK_FRAMES;
}

static void feed(struct renderers *renderers, const struct node_input *input)
{
    if (input->slots[0] < 0)
        return;
    const float *channels[SCENE_MAX_OBJECTS];
    for (int i = 0; i < input->channels; i++) {
        channels[i] = input_channel(input, i);
        if (input->objects)
            renderers_feed(renderers, input->slots[i], &channels[i], 1);
    }
    if (!input->objects)
        renderers_feed(renderers, input->slots[0], channels, input->channels);
}

static void mix_into_host(const struct node_input *input, const struct cycle *cycle)
{
    struct node_input *host = input->host;
    for (int to = 0; to < host->channels; to++) {
        float *out = input_channel(host, to);
        if (host->stamp != cycle->stamp)
            memset(out, 0, (size_t)cycle->frames * sizeof *out);
        for (int from = 0; from < input->channels; from++) {
            float gain = remix_gain(input->objects ? NULL : &input->remix, from, to);
            const float *in = input_channel(input, from);
            for (int i = 0; gain != 0 && i < cycle->frames; i++)
                out[i] += gain * in[i];
        }
    }
    host->stamp = cycle->stamp;
}

static void feed_inputs(struct cycle_runner *runner)
{
    const struct node_input *input;
    spa_list_for_each(input, &runner->inputs, link) {
        if (input->stamp != runner->cycle.stamp || input->channels == 0)
            continue;
        feed(&runner->renderers, input);
        if (input->host) {
            mix_into_host(input, &runner->cycle);
            feed(&runner->renderers, input->host);
        }
    }
}

/* Takes the block from one gain to another, each 0 or 1. */
static void fade(struct cycle_runner *runner, float from, float to)
{
    int frames = runner->cycle.frames;
    float fade_frames = fminf((float)frames, (float)(FADE_SECONDS * runner->cycle.rate));
    for (int i = 0; i < frames; i++) {
        float position = fminf(1, (float)i / fade_frames);
        float gain = from + (to - from) * position * position * (3 - 2 * position);
        runner->left[i] *= gain;
        runner->right[i] *= gain;
    }
}

static void note_sounding(struct cycle_runner *runner, bool sounding)
{
    int linger_frames = LINGER_SECONDS * runner->cycle.rate;
    if (sounding)
        runner->silent_frames = 0;
    else if (runner->sounding)
        runner->silent_frames += runner->cycle.frames;
    bool lingering = sounding || (runner->sounding && runner->silent_frames < linger_frames);
    if (atomic_exchange(&runner->sounding, lingering) != lingering)
        pw_loop_signal_event(runner->control_loop, runner->changed);
}

static void note_load(struct cycle_runner *runner, double busy_seconds)
{
    double period_seconds = (double)runner->cycle.frames / runner->cycle.rate;
    double weight = fmin(1, period_seconds / LOAD_SECONDS);
    double load = runner->load;
    runner->load = (float)(load + weight * (fmin(1, busy_seconds / period_seconds) - load));
}

static void render(struct cycle_runner *runner)
{
    const struct cycle *cycle = &runner->cycle;
    struct renderers *renderers = &runner->renderers;
    struct pinna_renderer *renderer = renderers->current;
    if (!renderer || cycle->rate < PINNA_MIN_RATE || cycle->rate > PINNA_MAX_RATE) {
        memset(runner->left, 0, (size_t)cycle->frames * sizeof(float));
        memset(runner->right, 0, (size_t)cycle->frames * sizeof(float));
        runner->interrupted = true;
        note_sounding(runner, false);
        return;
    }

    if (runner->resuming)
        pinna_resume(renderer);
    double start_seconds = clock_seconds(), start_work_seconds = demand_clock();
    feed_inputs(runner);
    renderers_render(renderers, runner->left, runner->right, cycle->frames);
    note_load(runner, clock_seconds() - start_seconds);
    if (demand_note(&runner->demand, demand_clock() - start_work_seconds,
                    (double)cycle->frames / cycle->rate))
        pw_loop_signal_event(runner->control_loop, runner->changed);

    bool sounding = pinna_is_sounding(renderer);
    note_sounding(runner, sounding);
    bool starting = runner->starting_cycles > 0;
    runner->starting_cycles -= starting;
    bool hushed = runner->hushed || (runner->interrupted && starting);
    if (runner->interrupted || hushed)
        fade(runner, !runner->interrupted, !hushed);
    runner->interrupted = hushed || (sounding && !runner->output);
}

static void clear_deadline(struct cycle_runner *runner)
{
    if (runner->deadline_set)
        timer_stop(runner->thread.loop, runner->deadline);
    runner->deadline_set = false;
}

static void finish_cycle(struct cycle_runner *runner)
{
    if (runner->rendered)
        return;
    runner->rendered = true;
    render(runner);
    runner->resuming = false;
    if (runner->output)
        pw_stream_trigger_process(runner->output);
    clear_deadline(runner);
    if (runner->gap_wanted && atomic_exchange(&runner->gap_wanted, false))
        pw_loop_signal_event(runner->control_loop, runner->changed);
}

static void on_deadline(void *data, uint64_t expirations)
{
    finish_cycle(data);
}

static void count_missed_cycles(struct cycle_runner *runner, const struct cycle *next)
{
    const struct cycle *last = &runner->cycle;
    /* A driver may time one more cycle by the old length. */
    bool was_steady = runner->steady;
    runner->steady = next->frames == last->frames && next->rate == last->rate;
    if (runner->resuming || !runner->steady || !was_steady)
        return;
    double periods = (double)(next->stamp - last->stamp) * 1e-9 * last->rate / last->frames;
    runner->missed_cycles += (unsigned)fmax(0, round(periods) - 1) + !runner->rendered;
}

/* A sink does not run while an application that is linked to it is starting, or hangs. That must
 * not silence the others, so the wait ends while there is still time to render. */
static void begin_cycle(struct cycle_runner *runner, const struct cycle *cycle)
{
    count_missed_cycles(runner, cycle);
    runner->awaited_inputs = 0;
    struct node_input *input;
    spa_list_for_each(input, &runner->inputs, link) {
        input->awaited = true;
        runner->awaited_inputs++;
    }
    runner->cycle = *cycle;
    runner->rendered = false;
    runner->quantum = cycle->frames;
    if (atomic_exchange(&runner->rate, cycle->rate) != cycle->rate)
        pw_loop_signal_event(runner->control_loop, runner->changed);

    clear_deadline(runner);
    runner->deadline_set = runner->awaited_inputs > 1;
    double share = fmax(MIN_WAIT_SHARE, MAX_WAIT_SHARE - LOAD_MARGIN * runner->load);
    if (runner->deadline_set)
        timer_start(runner->thread.loop, runner->deadline, share * cycle->frames / cycle->rate);
}

static void stop_awaiting(struct cycle_runner *runner, struct node_input *input)
{
    runner->awaited_inputs -= input->awaited;
    input->awaited = false;
    if (runner->awaited_inputs == 0)
        finish_cycle(runner);
}

void cycle_runner_deliver(struct cycle_runner *runner, struct node_input *input,
                          const struct cycle *cycle, const float *const *channels)
{
    if (!input->link.next || cycle->frames < 1 || cycle->frames > PINNA_MAX_BLOCK_FRAMES ||
        cycle->rate < 1)
        return;
    if (cycle->stamp != runner->cycle.stamp)
        begin_cycle(runner, cycle);

    input->stamp = cycle->stamp;
    for (int i = 0; i < input->channels; i++)
        volume_apply(&input->volume, i, input->muted, input_channel(input, i), channels[i],
                     cycle->frames, cycle->rate);
    stop_awaiting(runner, input);
}

/* ---- Changes, which the control thread has the audio thread make between its callbacks ---- */

struct change {
    void (*apply)(struct cycle_runner *runner, const struct change *change);
    struct cycle_runner *runner;
    struct node_input *input;
    struct node_input *host;
    const struct remix *remix;
    const int *slots;
    struct pinna_renderer *renderer;
    struct pw_stream *output;
};

static void on_change(void *data)
{
    const struct change *change = data;
    change->apply(change->runner, change);
}

static void make(struct cycle_runner *runner, struct change change)
{
    change.runner = runner;
    audio_thread_call(&runner->thread, on_change, &change);
}

static void apply_renderer(struct cycle_runner *runner, const struct change *change)
{
    bool is_heard = !runner->resuming && runner->sounding && runner->silent_frames == 0;
    renderers_replace(&runner->renderers, change->renderer,
                      is_heard && change->renderer != runner->renderers.current);
}

void cycle_runner_set_renderer(struct cycle_runner *runner, struct pinna_renderer *renderer)
{
    make(runner, (struct change){apply_renderer, .renderer = renderer});
}

static void apply_output(struct cycle_runner *runner, const struct change *change)
{
    runner->output = change->output;
    runner->starting_cycles = STARTING_CYCLES;
}

void cycle_runner_set_output(struct cycle_runner *runner, struct pw_stream *output)
{
    make(runner, (struct change){apply_output, .output = output});
}

static void apply_addition(struct cycle_runner *runner, const struct change *change)
{
    struct node_input *input = change->input;
    input->stamp = -1;
    volume_settle(&input->volume);
    spa_list_append(&runner->inputs, &input->link);
}

static void apply_removal(struct cycle_runner *runner, const struct change *change)
{
    struct node_input *input = change->input;
    spa_list_remove(&input->link);
    input->link.next = NULL;
    if (spa_list_is_empty(&runner->inputs)) {
        runner->resuming = runner->rendered = true;
        runner->interrupted |= runner->sounding && runner->silent_frames == 0;
        runner->load = 0;
        runner->renderers.outgoing = NULL;
        demand_reset(&runner->demand);
        runner->rate = 0; /* the graph may start again at another */
        clear_deadline(runner);
    }
    stop_awaiting(runner, input);
}

void cycle_runner_set_running(struct cycle_runner *runner, struct node_input *input, bool running)
{
    if (input->running == running)
        return;
    input->running = running;
    runner->running_inputs += running ? 1 : -1;
    make(runner, (struct change){running ? apply_addition : apply_removal, .input = input});
    pw_loop_signal_event(runner->control_loop, runner->changed);
}

bool cycle_runner_is_running(const struct cycle_runner *runner)
{
    return runner->running_inputs > 0;
}

bool cycle_runner_is_between_cycles(struct cycle_runner *runner, struct agenda *agenda)
{
    if (!cycle_runner_is_running(runner) || runner->gap_seconds == agenda->now_seconds)
        return true;
    /* An answer to an old question says nothing about now. */
    if (agenda->now_seconds > runner->gap_asked_seconds + 2 * GAP_WAIT_SECONDS) {
        runner->gap_asked_seconds = agenda->now_seconds;
        runner->gap_wanted = true;
    }
    if (runner->gap_wanted && !agenda_is_due(agenda, runner->gap_asked_seconds + GAP_WAIT_SECONDS))
        return false;
    runner->gap_asked_seconds = 0;
    runner->gap_seconds = agenda->now_seconds;
    return true;
}

static void apply_slots(struct cycle_runner *runner, const struct change *change)
{
    memcpy(change->input->slots, change->slots, sizeof change->input->slots);
}

void cycle_runner_set_slots(struct cycle_runner *runner, struct node_input *input,
                            const int slots[SCENE_MAX_OBJECTS])
{
    make(runner, (struct change){apply_slots, .input = input, .slots = slots});
}

static void apply_host(struct cycle_runner *runner, const struct change *change)
{
    change->input->host = change->host;
    change->input->remix = *change->remix;
}

void cycle_runner_set_host(struct cycle_runner *runner, struct node_input *input,
                           struct node_input *host, const struct remix *remix)
{
    make(runner, (struct change){apply_host, .input = input, .host = host, .remix = remix});
}

/* ---- Its life ---- */

static void add_deadline(void *data)
{
    struct cycle_runner *runner = data;
    runner->deadline = pw_loop_add_timer(runner->thread.loop, on_deadline, runner);
}

static void remove_deadline(void *data)
{
    struct cycle_runner *runner = data;
    pw_loop_destroy_source(runner->thread.loop, runner->deadline);
}

int cycle_runner_init(struct cycle_runner *runner, struct pw_context *context,
                      struct spa_source *changed)
{
    memset(runner, 0, sizeof *runner);
    runner->control_loop = pw_context_get_main_loop(context);
    runner->changed = changed;
    runner->resuming = runner->rendered = true;
    spa_list_init(&runner->inputs);
    int result = audio_thread_init(&runner->thread, context);
    if (result < 0)
        return result;
    audio_thread_call(&runner->thread, add_deadline, runner);
    return runner->deadline ? 0 : -EMFILE;
}

void cycle_runner_clear(struct cycle_runner *runner)
{
    if (runner->deadline)
        audio_thread_call(&runner->thread, remove_deadline, runner);
    audio_thread_clear(&runner->thread);
}
