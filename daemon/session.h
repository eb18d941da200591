/* The live scene: every change passes through here to the renderer, the graph and the disk. All of
 * it runs on the control loop. */
#pragma once

#include <pipewire/loop.h>
#include <spa/utils/hook.h>

#include "protocol/scene/scene.h"

struct player;
struct session;

/* Reads the state file, or takes the starter scene, and starts playing it. */
int session_new(struct session **session, struct pw_loop *loop, const char *state_path,
                struct pinna_error *error);
/* Refuses new requests, and runs the loop until those under way are answered and all is saved. */
void session_drain(struct session *session);
void session_free(struct session *session);

/* The scene that is heard. */
const cJSON *session_scene(const struct session *session);
/* The scene as the changes that still wait will leave it, which is what a new one is made to. */
const cJSON *session_expected_scene(const struct session *session);
struct player *session_player(const struct session *session);

/* Adds the player's and the state file's parts to the status. */
void session_describe(const struct session *session, cJSON *status);

enum session_promise {
    SESSION_SAVED,      /* in effect, with its sinks, and on disk */
    SESSION_SAVED_SOON, /* in effect, and saved within a few seconds */
    SESSION_ON_TRIAL,   /* in effect until the trial ends */
};

/* `result` is -EINVAL for a change that is refused, -ENOSPC for one that could not be saved, and
 * -ESHUTDOWN. In each case the scene is as it was. */
typedef void session_answer(void *data, int result, const struct pinna_error *error);

/* Loads the files that an edit names, makes the change, and answers once the promise holds, which
 * may be before it returns. Edits take effect in the order in which they came, but a pose waits for
 * none. The edit is copied; its files are relative to the state file. */
void session_submit(struct session *session, const struct scene_edit *edit,
                    enum session_promise promise, session_answer *answer, void *data);

/* A trial's changes are never saved, and its end undoes them. There is one at a time. */
int session_begin_trial(struct session *session, struct pinna_error *error);
void session_end_trial(struct session *session);

/* Applies a merge patch now, and saves it within a few seconds. No earlier edit that still waits
 * will undo it. It must name no new file, and its numbers are clamped. */
int session_patch(struct session *session, const cJSON *patch, struct pinna_error *error);

/* Like session_patch(), for a head pose from a tracker: heard and shown, but never saved. The state
 * file keeps the last pose that was set in any other way. */
int session_track(struct session *session, const cJSON *patch, struct pinna_error *error);

/* Named scenes, in order with the edits. These may also answer -ENOENT. Keeping NULL keeps the
 * present scene, and a switch keeps the one that it replaces as "previous". */
void session_keep_scene(struct session *session, const char *name, const cJSON *scene,
                        session_answer *answer, void *data);
void session_forget_scene(struct session *session, const char *name, session_answer *answer,
                          void *data);
void session_switch_scene(struct session *session, const char *name, enum session_promise promise,
                          session_answer *answer, void *data);
/* The same for a sender that cannot be answered: a failure is logged. */
void session_switch_in_background(struct session *session, const char *name);

struct session_events {
    /* After each commit, with the parts that changed. It must not change the scene itself. */
    void (*changed)(void *data, const cJSON *change);
};

void session_add_listener(struct session *session, struct spa_hook *hook,
                          const struct session_events *events, void *data);
