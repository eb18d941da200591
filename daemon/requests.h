/* The queue of changes that may have to wait for a file or the disk. They take effect one at a
 * time, in the order in which they came. */
#pragma once

#include "daemon/live.h"
#include "daemon/state/library.h"
#include "daemon/state/outlook.h"

struct requests;

/* It has an edit, a job for the library, or both. The queue takes over their JSON. */
struct request {
    struct scene_edit edit;
    struct library_job job;
    enum session_promise promise;
    session_answer *answer;
    void *data;
};

/* NULL if no thread can be had. */
struct requests *requests_new(struct pw_loop *loop, struct live *live);
/* All must have been answered. */
void requests_free(struct requests *requests);

/* It may be answered before this returns. */
void requests_add(struct requests *requests, const struct request *request);
int requests_unanswered(const struct requests *requests);

/* What the waiting requests will leave if all succeed, or NULL if none waits. */
const struct outlook *requests_outlook(struct requests *requests);

/* The newest waiting job for a named scene, or NULL. */
const struct library_job *requests_job_for(const struct requests *requests, const char *name);

/* Makes a merge patch now, and sees to it that no waiting request undoes it. What it says of a
 * source that one of them will add takes effect with that request. Numbers are clamped. */
int requests_overtake(struct requests *requests, const cJSON *patch, enum change_origin origin,
                      struct pinna_error *error);

/* To be called when a trial has begun or ended. Those that wait for an earlier one are refused. */
void requests_note_trial(struct requests *requests);
