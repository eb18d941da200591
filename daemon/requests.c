#include "daemon/requests.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/base/worker.h"
#include "daemon/player.h"
#include "daemon/state/overtaking.h"
#include "daemon/state/save_schedule.h"
#include "protocol/memory.h"
#include "protocol/scene/json.h"

/* The commit comes last, so a request that fails at any step leaves the scene as it was. */
enum step { STEP_PREPARE, STEP_LIBRARY, STEP_SAVE, STEP_COMMIT };

struct entry {
    struct spa_list link;
    struct requests *requests;
    struct request request;
    struct overtaking overtaking; /* what came after it, and before the next */
    bool missed_its_trial;
    enum step next_step;
    struct preparation *preparation;
    int result; /* of the last step */
    struct pinna_error error;
};

struct requests {
    struct live *live;
    struct worker *librarian;
    struct spa_list queue;
    struct outlook expected; /* made when it is asked for */
    bool is_busy;            /* with a step of the first entry */
    int unanswered;
};

static void advance(struct requests *requests);

static int apply_edit(const struct entry *entry, struct outlook *outlook, struct pinna_error *error)
{
    bool on_trial = entry->request.promise == SESSION_ON_TRIAL;
    if (on_trial && (entry->missed_its_trial || !outlook->lasting.outside_trial))
        return pinna_fail(error, -EINVAL, "no trial is running");
    if (!entry->request.edit.patch)
        return 0;
    return outlook_apply(outlook, &entry->request.edit, on_trial ? ORIGIN_TRIAL : ORIGIN_USER,
                         error);
}

/* What committing the first entry would leave. The scene moves on, so each step looks anew. */
static int look_past(struct entry *first, struct outlook *outlook)
{
    const struct live *live = first->requests->live;
    *outlook = outlook_of(live->scene, &live->lasting);
    int result = apply_edit(first, outlook, &first->error);
    const struct entry *entry;
    spa_list_for_each(entry, &first->requests->queue, link)
        overtaking_replay(&entry->overtaking, outlook);
    return result;
}

static void answer(void *data)
{
    struct entry *entry = data;
    entry->requests->unanswered--;
    entry->request.answer(entry->request.data, entry->result, &entry->error);
    player_abandon(entry->requests->live->player, entry->preparation);
    overtaking_clear(&entry->overtaking);
    cJSON_Delete((cJSON *)entry->request.edit.patch);
    cJSON_Delete(entry->request.job.document);
    free(entry);
}

static void finish(struct entry *entry)
{
    struct requests *requests = entry->requests;
    spa_list_remove(&entry->link);
    if (entry->result < 0 || spa_list_is_empty(&requests->queue))
        outlook_clear(&requests->expected);
    if (entry->result == 0 && entry->request.edit.patch && entry->request.promise == SESSION_SAVED)
        graph_sync(player_graph(requests->live->player), answer, entry);
    else
        answer(entry);
}

static void on_step_done(void *data)
{
    struct entry *entry = data;
    entry->requests->is_busy = false;
    advance(entry->requests);
}

static void on_prepared(void *data, struct preparation *preparation, int result,
                        const struct pinna_error *error)
{
    struct entry *entry = data;
    entry->preparation = preparation;
    if (result < 0)
        entry->result = pinna_fail(&entry->error, -EINVAL, "%s", error->message);
    on_step_done(entry);
}

/* Each step returns whether it goes on in the background. */
static bool prepare(struct entry *entry)
{
    struct outlook outlook;
    entry->result = look_past(entry, &outlook);
    if (entry->result == 0) {
        player_prepare(entry->requests->live->player, outlook.scene, entry->request.edit.patch,
                       on_prepared, entry);
        outlook.scene = NULL;
    }
    outlook_clear(&outlook);
    return entry->result == 0;
}

static void run_job(void *data)
{
    struct entry *entry = data;
    entry->result = library_run(&entry->request.job, &entry->error);
}

static void on_saved(void *data, int result, const struct pinna_error *error)
{
    struct entry *entry = data;
    if (result < 0)
        entry->result =
            pinna_fail(&entry->error, -ENOSPC, "nothing was changed: %s", error->message);
    on_step_done(entry);
}

static bool save(struct entry *entry)
{
    struct outlook outlook;
    entry->result = look_past(entry, &outlook);
    if (entry->result == 0)
        saver_write(entry->requests->live->saver, lasting_scene(&outlook.lasting, outlook.scene),
                    on_saved, entry);
    outlook_clear(&outlook);
    return entry->result == 0;
}

static bool is_overtaken(const struct requests *requests)
{
    const struct entry *entry;
    spa_list_for_each(entry, &requests->queue, link)
        if (entry->overtaking.patch)
            return true;
    return false;
}

static void commit(struct entry *entry)
{
    struct live *live = entry->requests->live;
    enum session_promise promise = entry->request.promise;
    struct outlook outlook;
    entry->result = look_past(entry, &outlook);
    bool is_refused = entry->result < 0;
    /* The file already holds the edit that has now been refused. */
    if (is_refused && promise == SESSION_SAVED)
        saver_note_change(live->saver, false);
    if (!is_refused && promise == SESSION_SAVED_SOON)
        saver_note_change(live->saver, save_schedule_is_motion(live->scene, outlook.change));
    if (is_overtaken(entry->requests))
        saver_note_change(live->saver, true);
    if (!is_refused) {
        SPA_SWAP(live->lasting, outlook.lasting);
        live_commit(live, outlook.change, entry->preparation);
        entry->preparation = NULL;
    }
    outlook_clear(&outlook);
}

static bool take_step(struct entry *entry)
{
    const struct request *request = &entry->request;
    enum step step = entry->next_step++;
    if (step == STEP_LIBRARY && request->job.action != LIBRARY_NOTHING) {
        worker_submit(entry->requests->librarian, run_job, on_step_done, entry);
        return true;
    }
    if (!request->edit.patch)
        return false;
    if (step == STEP_COMMIT)
        commit(entry);
    return (step == STEP_PREPARE && prepare(entry)) ||
           (step == STEP_SAVE && request->promise == SESSION_SAVED && save(entry));
}

static void advance(struct requests *requests)
{
    while (!requests->is_busy && !spa_list_is_empty(&requests->queue)) {
        struct entry *entry = spa_list_first(&requests->queue, struct entry, link);
        /* An answer or a listener may add a request meanwhile. */
        requests->is_busy = true;
        if (entry->result < 0 || entry->next_step > STEP_COMMIT)
            finish(entry);
        else if (take_step(entry))
            return;
        requests->is_busy = false;
    }
}

void requests_add(struct requests *requests, const struct request *request)
{
    struct entry *entry = must_malloc(sizeof *entry);
    *entry = (struct entry){.requests = requests, .request = *request};
    spa_list_append(&requests->queue, &entry->link);
    requests->unanswered++;
    if (requests->expected.scene)
        apply_edit(entry, &requests->expected, NULL);
    advance(requests);
}

const struct outlook *requests_outlook(struct requests *requests)
{
    if (spa_list_is_empty(&requests->queue))
        return NULL;
    if (requests->expected.scene)
        return &requests->expected;
    requests->expected = outlook_of(requests->live->scene, &requests->live->lasting);
    const struct entry *entry;
    spa_list_for_each(entry, &requests->queue, link) {
        apply_edit(entry, &requests->expected, NULL);
        overtaking_replay(&entry->overtaking, &requests->expected);
    }
    return &requests->expected;
}

const struct library_job *requests_job_for(const struct requests *requests, const char *name)
{
    const struct entry *entry;
    spa_list_for_each_reverse(entry, &requests->queue, link)
        if (entry->request.job.action != LIBRARY_NOTHING && !strcmp(entry->request.job.name, name))
            return &entry->request.job;
    return NULL;
}

int requests_overtake(struct requests *requests, const cJSON *patch, enum change_origin origin,
                      struct pinna_error *error)
{
    struct live *live = requests->live;
    const struct outlook *expected = requests_outlook(requests);
    if (!expected)
        return live_change(live, &(struct scene_edit){patch, SCENE_CLAMP}, origin, error);

    cJSON *now = scene_patch_without(patch, expected->scene, live->scene);
    struct entry *last = spa_list_last(&requests->queue, struct entry, link);
    int result = overtaking_add(&last->overtaking, &requests->expected, patch, origin, error);
    /* If it fits only once the requests are done, it takes effect then. */
    if (result == 0)
        live_change(live, &(struct scene_edit){now, SCENE_CLAMP}, origin, NULL);
    cJSON_Delete(now);
    return result;
}

void requests_note_trial(struct requests *requests)
{
    struct entry *entry;
    spa_list_for_each(entry, &requests->queue, link)
        entry->missed_its_trial = true;
    outlook_clear(&requests->expected);
}

int requests_unanswered(const struct requests *requests)
{
    return requests->unanswered;
}

struct requests *requests_new(struct pw_loop *loop, struct live *live)
{
    struct worker *librarian = worker_new(loop, "pinna-library");
    if (!librarian)
        return NULL;
    struct requests *requests = must_malloc(sizeof *requests);
    *requests = (struct requests){.live = live, .librarian = librarian};
    spa_list_init(&requests->queue);
    return requests;
}

void requests_free(struct requests *requests)
{
    if (requests)
        worker_free(requests->librarian);
    free(requests);
}
