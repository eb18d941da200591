#include "daemon/session.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/base/log.h"
#include "daemon/player.h"
#include "daemon/requests.h"
#include "protocol/memory.h"
#include "protocol/scene/json.h"

#define MAX_BACKGROUND_SWITCHES 8

struct session {
    struct pw_loop *loop;
    struct live live;
    struct requests *requests;
    int background_switches; /* under way */
    char *next_switch;       /* the newest of those that found no room, or NULL */
    bool draining;
};

static void refuse(const struct request *request, int result, const struct pinna_error *error)
{
    cJSON_Delete((cJSON *)request->edit.patch);
    cJSON_Delete(request->job.document);
    request->answer(request->data, result, error);
}

static void enqueue(struct session *session, struct request *request)
{
    struct pinna_error error;
    request->edit.folder = store_folder(session->live.store);
    if (session->draining)
        refuse(request, pinna_fail(&error, -ESHUTDOWN, "pinnad is stopping"), &error);
    else
        requests_add(session->requests, request);
}

/* Makes an edit at once if it only moves the head or sources. It is checked strictly first. */
static bool make_pose_now(struct session *session, const struct scene_edit *edit)
{
    const cJSON *scene = session_expected_scene(session);
    cJSON *change = NULL;
    if (session->draining || !scene_is_pose(edit, scene) ||
        scene_plan(&change, scene, edit, NULL) < 0)
        return false;
    /* A listener that is replaced whole has more keys than were given. */
    cJSON *patch = cJSON_Duplicate(edit->patch, true);
    if ((edit->flags & SCENE_REPLACE) && edit->replace_depth == 1)
        json_set(patch, "listener", cJSON_Duplicate(json_get(change, "listener"), true));
    bool is_made = session_patch(session, patch, NULL) == 0;
    cJSON_Delete(patch);
    cJSON_Delete(change);
    return is_made;
}

void session_submit(struct session *session, const struct scene_edit *edit,
                    enum session_promise promise, session_answer *answer, void *data)
{
    struct request request = {.edit = *edit, .promise = promise, .answer = answer, .data = data};
    bool may_overtake = promise == SESSION_SAVED_SOON ||
                        (promise == SESSION_SAVED && requests_outlook(session->requests));
    if (!may_overtake || !make_pose_now(session, edit)) {
        request.edit.patch = cJSON_Duplicate(edit->patch, true);
    } else if (promise == SESSION_SAVED) {
        /* Only the answer has to wait. */
        request.edit = (struct scene_edit){cJSON_CreateObject()};
    } else {
        answer(data, 0, NULL);
        return;
    }
    enqueue(session, &request);
}

int session_patch(struct session *session, const cJSON *patch, struct pinna_error *error)
{
    return requests_overtake(session->requests, patch, ORIGIN_USER, error);
}

int session_track(struct session *session, const cJSON *patch, struct pinna_error *error)
{
    return requests_overtake(session->requests, patch, ORIGIN_TRACKER, error);
}

/* The scene as it will be saved once the waiting requests are done. */
static cJSON *expected_document(struct session *session)
{
    const struct outlook *expected = requests_outlook(session->requests);
    return expected ? lasting_scene(&expected->lasting, expected->scene)
                    : lasting_scene(&session->live.lasting, session->live.scene);
}

static void submit_job(struct session *session, enum library_action action, const char *name,
                       cJSON *document, session_answer *answer, void *data)
{
    struct request request = {.job = {action, document}, .answer = answer, .data = data};
    struct pinna_error error;
    if (library_fold_name(request.job.name, name, &error) < 0)
        refuse(&request, -EINVAL, &error);
    else
        enqueue(session, &request);
}

void session_keep_scene(struct session *session, const char *name, const cJSON *scene,
                        session_answer *answer, void *data)
{
    cJSON *document = scene ? scene_copy_lasting(scene) : expected_document(session);
    library_drop_personal_keys(document, NULL);
    submit_job(session, LIBRARY_KEEP, name, document, answer, data);
}

void session_forget_scene(struct session *session, const char *name, session_answer *answer,
                          void *data)
{
    submit_job(session, LIBRARY_FORGET, name, NULL, answer, data);
}

/* The one small file is read here and now, as the next packet may name one of its sources. */
static int read_named(struct session *session, cJSON **document, const char *text,
                      struct pinna_error *error)
{
    char name[LIBRARY_NAME_SIZE];
    if (library_fold_name(name, text, error) < 0)
        return -EINVAL;
    const struct library_job *job = requests_job_for(session->requests, name);
    if (!job)
        return library_read(document, name, error);
    if (!job->document)
        return library_read_built_in(document, name, error);
    *document = cJSON_Duplicate(job->document, true);
    return 0;
}

void session_switch_scene(struct session *session, const char *name, enum session_promise promise,
                          session_answer *answer, void *data)
{
    struct request request = {.promise = promise, .answer = answer, .data = data};
    struct pinna_error error;
    cJSON *document = NULL;
    int result = read_named(session, &document, name, &error);
    if (result == 0)
        result =
            library_switch(&request.edit, document, session_expected_scene(session), name, &error);
    if (result == 0) {
        bool goes_back = strcasecmp(name, LIBRARY_PREVIOUS) == 0;
        request.job = (struct library_job){goes_back ? LIBRARY_KEEP : LIBRARY_SET_ASIDE,
                                           expected_document(session), LIBRARY_PREVIOUS};
        library_drop_personal_keys(request.job.document, document);
        enqueue(session, &request);
    } else {
        refuse(&request, result, &error);
    }
    cJSON_Delete(document);
}

static void on_switched(void *data, int result, const struct pinna_error *error)
{
    static struct log_limit limit;
    struct session *session = data;
    session->background_switches--;
    if (result < 0 && log_limit_allows(&limit))
        log_warning("cannot switch scenes: %s", error->message);
    char *next = session->next_switch;
    session->next_switch = NULL;
    if (next)
        session_switch_in_background(session, next);
    free(next);
}

void session_switch_in_background(struct session *session, const char *name)
{
    if (session->background_switches >= MAX_BACKGROUND_SWITCHES) {
        free(session->next_switch);
        session->next_switch = must_strdup(name);
        return;
    }
    session->background_switches++;
    session_switch_scene(session, name, SESSION_SAVED_SOON, on_switched, session);
}

int session_begin_trial(struct session *session, struct pinna_error *error)
{
    struct live *live = &session->live;
    if (live->lasting.outside_trial)
        return pinna_fail(error, -EBUSY, "another trial is running");
    live->lasting.outside_trial = cJSON_Duplicate(live->scene, true);
    requests_note_trial(session->requests);
    return 0;
}

void session_end_trial(struct session *session)
{
    struct live *live = &session->live;
    cJSON *scene = live->lasting.outside_trial;
    live->lasting.outside_trial = NULL;
    json_set(scene, "listener", cJSON_Duplicate(live->lasting.listener, true));
    struct pinna_error error;
    if (live_change(live, &(struct scene_edit){scene, SCENE_REPLACE}, ORIGIN_TRIAL, &error) < 0)
        log_error("cannot end the trial: %s", error.message);
    requests_note_trial(session->requests);
    cJSON_Delete(scene);
}

int session_new(struct session **session, struct pw_loop *loop, const char *state_path,
                struct pinna_error *error)
{
    struct session *made = must_calloc(1, sizeof *made);
    made->loop = loop;
    int result = live_init(&made->live, loop, state_path, error);
    if (result == 0)
        made->requests = requests_new(loop, &made->live);
    if (result == 0 && !made->requests)
        result = pinna_fail(error, -EAGAIN, "cannot start a thread");
    if (result < 0)
        session_free(made);
    else
        *session = made;
    return result;
}

void session_drain(struct session *session)
{
    session->draining = true;
    while (requests_unanswered(session->requests) > 0 || saver_flush(session->live.saver))
        pw_loop_iterate(session->loop, -1);
}

void session_free(struct session *session)
{
    if (!session)
        return;
    requests_free(session->requests);
    live_clear(&session->live);
    free(session);
}

const cJSON *session_scene(const struct session *session)
{
    return session->live.scene;
}

const cJSON *session_expected_scene(const struct session *session)
{
    const struct outlook *expected = requests_outlook(session->requests);
    return expected ? expected->scene : session->live.scene;
}

struct player *session_player(const struct session *session)
{
    return session->live.player;
}

void session_describe(const struct session *session, cJSON *status)
{
    player_describe(session->live.player, status);
    store_describe(session->live.store, status);
}

void session_add_listener(struct session *session, struct spa_hook *hook,
                          const struct session_events *events, void *data)
{
    spa_hook_list_append(&session->live.listeners, hook, events, data);
}
