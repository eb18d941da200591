#include "daemon/player.h"

#include <errno.h>
#include <malloc.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/base/clock.h"
#include "daemon/base/hooks.h"
#include "daemon/base/log.h"
#include "daemon/base/worker.h"
#include "daemon/graph/desktop/desktop.h"
#include "daemon/overload.h"
#include "daemon/state/save_schedule.h"
#include "protocol/distribution.h"
#include "protocol/memory.h"
#include "protocol/scene/json.h"
#include "protocol/scene/scene.h"

/* Until the graph says otherwise. */
#define FIRST_RATE 48000
#define COLLECT_SECONDS 1.0
#define REVIEW_SECONDS 0.2

struct player {
    struct pw_loop *loop;
    cJSON *scene;
    struct assets *pool;
    struct stage *stage;
    struct graph *graph;
    struct worker *loader;
    int rate;            /* the graph's, which the renderer may not have reached yet */
    bool is_behind;      /* the stage has left a change undone, as it must be rehearsed */
    bool is_catching_up; /* with a preparation for the scene as it is */
    bool is_loading;     /* files, for that */
    struct pinna_renderer *outgoing; /* the renderer before, until it has faded out */
    struct overload overload;
    struct spa_source *collect_timer, *review_timer;
    bool collect_due;
    bool closing;
    unsigned graph_changes;
    struct spa_hook_list listeners;
};

struct job {
    struct preparation *preparation;
    player_prepared *done;
    void *data;
    int result;
    struct pinna_error error;
};

/* Giving memory back to the system is slow too. */
static void dispose(void *data, void (*destroy)(void *garbage), void *garbage)
{
    struct player *player = data;
    if (player->closing)
        destroy(garbage);
    else
        worker_submit(player->loader, destroy, NULL, garbage);
}

static void destroy_preparation(void *preparation)
{
    preparation_free(preparation);
}

static void destroy_renderer(void *renderer)
{
    pinna_renderer_free(renderer);
}

static void trim_heap(void *unused)
{
    malloc_trim(0);
}

void player_abandon(struct player *player, struct preparation *preparation)
{
    if (preparation)
        dispose(player, destroy_preparation, preparation);
}

static void run_job(void *data)
{
    struct job *job = data;
    job->result = preparation_run(job->preparation, &job->error);
}

static void end_job(void *data)
{
    struct job *job = data;
    job->done(job->data, job->preparation, job->result, &job->error);
    free(job);
}

static void prepare(struct player *player, cJSON *scene, struct assets *batch,
                    player_prepared *done, void *data)
{
    struct job *job = must_malloc(sizeof *job);
    *job = (struct job){preparation_new(player->stage, player->pool, scene, batch), done, data};
    worker_submit(player->loader, run_job, end_job, job);
}

void player_prepare(struct player *player, cJSON *scene, const cJSON *patch, player_prepared *done,
                    void *data)
{
    prepare(player, scene, assets_missing(player->pool, scene, player->rate, patch), done, data);
}

static void schedule_collection(struct player *player)
{
    if (!player->collect_due)
        timer_start(player->loop, player->collect_timer, COLLECT_SECONDS);
    player->collect_due = true;
}

static void replace_outgoing(struct player *player, struct pinna_renderer *outgoing)
{
    graph_set_renderer(player->graph, stage_renderer(player->stage));
    if (player->outgoing)
        dispose(player, destroy_renderer, player->outgoing);
    player->outgoing = outgoing;
}

static void on_collect(void *data, uint64_t expirations)
{
    struct player *player = data;
    player->collect_due = false;
    if (player->outgoing)
        replace_outgoing(player, NULL);
    /* Fades end only while audio runs, and its start brings us back here. */
    if (pinna_collect(stage_renderer(player->stage)) && graph_is_running(player->graph))
        schedule_collection(player);
    else
        dispose(player, trim_heap, NULL);
}

static void adopt(struct player *player, struct assets *batch)
{
    for (int i = 0; assets_problem(batch, i); i++)
        log_warning("%s; playing without it", assets_problem(batch, i));
    assets_adopt(player->pool, batch);
}

/* Until it is put aside, the stage can use what the preparation has loaded and built. */
static bool take_up(struct player *player, struct preparation *preparation)
{
    struct assets *loaded = preparation_take_batch(preparation);
    if (loaded)
        adopt(player, loaded);
    pinna_use_rehearsal(stage_renderer(player->stage), preparation_rehearsal(preparation));
    return loaded;
}

static void put_aside(struct player *player, struct preparation *preparation)
{
    pinna_use_rehearsal(stage_renderer(player->stage), NULL);
    player_abandon(player, preparation);
}

static void catch_up(struct player *player);

static void on_caught_up(void *data, struct preparation *preparation, int result,
                         const struct pinna_error *error)
{
    struct player *player = data;
    take_up(player, preparation);
    player->is_loading = false;
    /* After a failure it still counts as under way, so that only the next change tries again. */
    if (result == 0)
        player->is_catching_up = false;
    else
        log_error("%s", error->message);
    if (!player->closing)
        catch_up(player);
    if (result < 0)
        player->is_catching_up = false;
    put_aside(player, preparation);
}

static void update_stage(struct player *player, const cJSON *change)
{
    struct pinna_error error;
    int result = stage_update(player->stage, change, clock_seconds(), &error);
    player->is_behind = result == -EWOULDBLOCK || (change && player->is_behind);
    if (result < 0 && result != -EWOULDBLOCK)
        log_error("%s", error.message);
}

static void replace_renderer(struct player *player)
{
    struct pinna_renderer *old = stage_renderer(player->stage);
    struct pinna_error error;
    if (stage_start(player->stage, player->rate, clock_seconds(), &error) < 0)
        log_error("%s", error.message);
    if (stage_renderer(player->stage) != old) {
        replace_outgoing(player, old);
        pinna_refuse_slow_work(stage_renderer(player->stage), dispose, player);
        player->is_behind = false;
        /* The next collection ends the fade, so it is put off. */
        player->collect_due = false;
    }
}

/* Plays what is ready and prepares what is not. One preparation runs at a time, so of a stream of
 * changes the newest wins. */
static void catch_up(struct player *player)
{
    struct assets *missing = assets_missing(player->pool, player->scene, player->rate, NULL);
    if (pinna_renderer_rate(stage_renderer(player->stage)) == player->rate)
        update_stage(player, NULL);
    else if (!missing)
        replace_renderer(player);
    assets_prune(player->pool, player->scene, player->rate);
    schedule_collection(player);

    if ((missing || player->is_behind) && !player->is_catching_up) {
        player->is_catching_up = true;
        player->is_loading = missing;
        prepare(player, cJSON_Duplicate(player->scene, true), missing, on_caught_up, player);
    } else {
        assets_free(missing);
    }
    hooks_emit(&player->listeners, struct player_events, status_changed);
}

static bool plays_signal(const cJSON *source)
{
    const char *signal = json_text(source, "signal");
    return signal[0] && strcmp(signal, "none") != 0 && !json_switch(source, "mute");
}

static void update_inputs(struct player *player)
{
    struct graph_input *inputs = must_calloc(SCENE_MAX_SINKS + 1, sizeof *inputs);
    struct graph_input objects = {.id = "objects",
                                  .label = "Pinna objects",
                                  .objects = (int)json_number(player->scene, "objects")};
    int count = 0;
    bool self_playing = false;
    const cJSON *source;
    cJSON_ArrayForEach(source, json_get(player->scene, "sources")) {
        const struct stage_source *staged = stage_source(player->stage, source->string);
        int object = scene_object_number(source->string, objects.objects);
        self_playing |= plays_signal(source);
        if (object)
            objects.slots[object - 1] = staged->slot;
        else
            inputs[count++] =
                (struct graph_input){.id = source->string,
                                     .label = json_text(source, "label"),
                                     .capture = cJSON_GetStringValue(json_get(source, "capture")),
                                     .layout = staged->layout,
                                     .slots = {staged->slot}};
    }
    if (objects.objects)
        inputs[count++] = objects;
    graph_set_inputs(player->graph, inputs, count);
    graph_set_self_playing(player->graph, self_playing);
    free(inputs);
}

static bool affects_inputs(const cJSON *scene, const cJSON *change)
{
    static const char *const keys[] = {"label", "layout", "capture", "signal", "mute"};
    const cJSON *source;
    cJSON_ArrayForEach(source, json_get(change, "sources")) {
        const cJSON *before = json_get(json_get(scene, "sources"), source->string);
        for (size_t i = 0; i < SPA_N_ELEMENTS(keys); i++)
            if (!json_equal(json_get(before, keys[i]), json_get(source, keys[i])))
                return true;
    }
    return json_get(change, "objects") != NULL;
}

static void update_routing(struct player *player, const cJSON *change)
{
    const cJSON *output = json_get(change, "output");
    if (output)
        graph_set_output(player->graph, output);
    if (json_get(change, "routes"))
        graph_set_routes(player->graph, json_get(change, "routes"));
}

void player_commit(struct player *player, const cJSON *change, struct preparation *preparation)
{
    bool new_assets = assets_affected(player->scene, change);
    bool new_inputs = affects_inputs(player->scene, change);
    if (save_schedule_is_motion(player->scene, change))
        graph_note_pose(player->graph);
    scene_commit(player->scene, change);
    if (preparation)
        new_assets |= take_up(player, preparation);
    update_stage(player, change);
    if (new_assets || (player->is_behind && !player->is_catching_up))
        catch_up(player);
    if (preparation)
        put_aside(player, preparation);
    if (new_inputs) {
        update_inputs(player);
        schedule_collection(player);
    }
    update_routing(player, change);
}

static void on_rate_changed(void *data, int rate)
{
    struct player *player = data;
    struct pinna_error error;
    if (pinna_check_rate(rate, &error) < 0) {
        log_error("staying silent: %s", error.message);
        return;
    }
    player->rate = rate;
    catch_up(player);
}

static void on_device_changed(void *data, const char *device, bool plain)
{
    struct player *player = data;
    stage_set_device(player->stage, device, graph_desktop(player->graph)->port, plain);
    catch_up(player);
}

static void on_review(void *data, uint64_t expirations)
{
    struct player *player = data;
    const struct demand *demand = graph_demand(player->graph);
    if (overload_review(&player->overload, player->stage, demand))
        catch_up(player);
    if (demand && (demand->share > DEMAND_LIMIT || overload_is_shedding(player->stage)))
        timer_start(player->loop, player->review_timer, REVIEW_SECONDS);
}

static void on_status_changed(void *data)
{
    struct player *player = data;
    on_review(player, 0);
    player->graph_changes++;
    schedule_collection(player);
    hooks_emit(&player->listeners, struct player_events, status_changed);
}

static const char *on_claim_stream(void *data, const struct graph_stream *stream,
                                   const cJSON *route)
{
    struct player *player = data;
    const char *id = NULL;
    hooks_emit(&player->listeners, struct player_events, claim_stream, stream, route, &id);
    return id;
}

static void on_release_stream(void *data, uint64_t serial)
{
    struct player *player = data;
    hooks_emit(&player->listeners, struct player_events, release_stream, serial);
}

static const struct graph_events graph_events = {
    .rate_changed = on_rate_changed,
    .device_changed = on_device_changed,
    .status_changed = on_status_changed,
    .claim_stream = on_claim_stream,
    .release_stream = on_release_stream,
};

static int start(struct player *player, struct pinna_error *error)
{
    player->collect_timer = pw_loop_add_timer(player->loop, on_collect, player);
    player->review_timer = pw_loop_add_timer(player->loop, on_review, player);
    player->loader = worker_new(player->loop, "pinna-loader");
    if (!player->collect_timer || !player->review_timer || !player->loader)
        return pinna_fail(error, -EAGAIN, "cannot start a thread or a timer");

    struct assets *batch = assets_missing(player->pool, player->scene, player->rate, NULL);
    assets_load(batch, NULL);
    adopt(player, batch);
    int result = stage_start(player->stage, player->rate, clock_seconds(), error);
    if (result == 0)
        result = graph_new(&player->graph, player->loop, &graph_events, player, error);
    if (result < 0)
        return result;

    const struct pinna_hrtf_info *hrtf = pinna_hrtf_info(stage_hrtf(player->stage));
    if (hrtf->is_fallback)
        log_warning("%s", hrtf->notes[0]);
    pinna_refuse_slow_work(stage_renderer(player->stage), dispose, player);
    graph_set_renderer(player->graph, stage_renderer(player->stage));
    update_inputs(player);
    update_routing(player, player->scene);
    schedule_collection(player);
    return 0;
}

int player_new(struct player **player, struct pw_loop *loop, cJSON *scene,
               struct pinna_error *error)
{
    struct player *made = must_malloc(sizeof *made);
    *made = (struct player){.loop = loop, .scene = scene, .pool = assets_new(), .rate = FIRST_RATE};
    made->stage = stage_new(scene, made->pool);
    spa_hook_list_init(&made->listeners);
    int result = start(made, error);
    if (result < 0)
        player_free(made);
    else
        *player = made;
    return result;
}

void player_free(struct player *player)
{
    if (!player)
        return;
    player->closing = true;
    if (player->graph)
        graph_free(player->graph);
    worker_free(player->loader);
    if (player->collect_timer)
        pw_loop_destroy_source(player->loop, player->collect_timer);
    if (player->review_timer)
        pw_loop_destroy_source(player->loop, player->review_timer);
    if (player->outgoing)
        pinna_renderer_free(player->outgoing);
    stage_free(player->stage);
    assets_free(player->pool);
    free(player);
}

struct graph *player_graph(const struct player *player)
{
    return player->graph;
}

const struct stage *player_stage(const struct player *player)
{
    return player->stage;
}

void player_add_listener(struct player *player, struct spa_hook *hook,
                         const struct player_events *events, void *data)
{
    spa_hook_list_append(&player->listeners, hook, events, data);
}

void player_describe(const struct player *player, cJSON *status)
{
    graph_describe(player->graph, status);
    cJSON_AddNumberToObject(status, "graph_changes", player->graph_changes);
    const struct pinna_renderer *renderer = stage_renderer(player->stage);
    int latency = pinna_latency_frames(renderer);
    cJSON_AddNumberToObject(status, "latency_frames", latency);
    cJSON_AddNumberToObject(status, "latency_ms",
                            round(1e5 * latency / pinna_renderer_rate(renderer)) / 100);
    cJSON_AddStringToObject(status, "instruction_set", pinna_instruction_set());
    json_set_printable(status, "eq", cJSON_GetStringValue(stage_equalizer(player->stage)));

    const struct pinna_hrtf_info *info = pinna_hrtf_info(stage_hrtf(player->stage));
    cJSON *hrtf = json_section(status, "hrtf");
    json_set_printable(hrtf, "file", info->file);
    cJSON_AddNumberToObject(hrtf, "directions", info->directions);
    cJSON_AddNumberToObject(hrtf, "taps", info->taps);
    cJSON_AddBoolToObject(hrtf, "loading", player->is_loading);
    cJSON *notes = cJSON_AddArrayToObject(hrtf, "notes");
    for (int i = 0; i < info->note_count; i++)
        cJSON_AddItemToArray(notes, cJSON_CreateString(info->notes[i]));

    struct pinna_error error;
    overload_describe(player->stage, json_get(status, "problems"));
    double rate = json_number(status, "rate");
    if (rate > 0 && pinna_check_rate(rate, &error) < 0) {
        pinna_fail_within(&error, 0, "staying silent");
        cJSON_AddItemToArray(json_get(status, "problems"), cJSON_CreateString(error.message));
    }
    if (info->is_fallback) {
        pinna_fail(&error, 0,
                   "the default HRTF cannot be loaded, so the structural model stands in; it comes "
                   "with %s",
                   distribution_of_system()->default_hrtf);
        cJSON_AddItemToArray(json_get(status, "problems"), cJSON_CreateString(error.message));
    }
    cJSON *unplayed = cJSON_AddArrayToObject(status, "notes");
    for (int i = 0; assets_note(player->pool, i, &error); i++)
        cJSON_AddItemToArray(unplayed, cJSON_CreateString(error.message));
    for (int i = 0; assets_problem(player->pool, i); i++)
        cJSON_AddItemToArray(json_get(status, "problems"),
                             cJSON_CreateString(assets_problem(player->pool, i)));
}
