#include "protocol/senders/receiver.h"

#include <errno.h>
#include <float.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "protocol/memory.h"
#include "protocol/scene/json.h"
#include "protocol/senders/router.h"
#include "protocol/senders/tracking/calibration.h"

struct receiver {
    const struct receiver_host *host;
    void *data;
    cJSON *settings; /* the `tracker.senders` that `senders` was made from */
    struct senders *senders;
    struct traffic traffic;
    struct tracking tracking;
    bool is_applying;
    char scene_name[ADM_NAME_SIZE];

    struct calibration calibration;
    char calibrated[SCENE_MAX_ID_LENGTH + 1]; /* the sender's name */

    cJSON *pending; /* the merged patches that wait for a flush, or NULL */
    struct origin pending_origin;
};

struct receiver *receiver_new(const struct receiver_host *host, void *data)
{
    struct receiver *receiver = must_calloc(1, sizeof *receiver);
    receiver->host = host;
    receiver->data = data;
    receiver_observe(receiver, host->scene(data));
    return receiver;
}

void receiver_free(struct receiver *receiver)
{
    cJSON_Delete(receiver->pending);
    senders_free(receiver->senders);
    cJSON_Delete(receiver->settings);
    free(receiver);
}

/* What each sender was doing carries over. A head whose sender is gone stays as it is. */
static void carry_over(struct tracking *tracking, const struct senders *from, struct senders *to)
{
    const struct tracking before = *tracking;
    tracking->turner = tracking->mover = NULL;
    for (int i = 0; from && i < from->sender_count; i++) {
        const struct tracker *old = &from->senders[i].tracker;
        struct sender *sender = senders_find(to, from->senders[i].name);
        if (!sender)
            continue;
        struct tracker configured = sender->tracker;
        sender->tracker = *old;
        sender->tracker.correction = configured.correction;
        sender->tracker.drift_seconds = configured.drift_seconds;
        tracking->turner = before.turner == old ? &sender->tracker : tracking->turner;
        tracking->mover = before.mover == old ? &sender->tracker : tracking->mover;
    }
    if (!tracking->turner)
        tracking->phase = TRACKING_AT_REST;
}

static void configure(struct receiver *receiver, const cJSON *tracker)
{
    receiver->tracking.drift_seconds = json_number(tracker, "drift_seconds");
    receiver->tracking.timeout_seconds = json_number(tracker, "timeout_seconds");
    const cJSON *settings = json_get(tracker, "senders");
    if (receiver->senders && json_equal(settings, receiver->settings))
        return;
    struct senders *senders = senders_new(settings);
    carry_over(&receiver->tracking, receiver->senders, senders);
    senders_free(receiver->senders);
    receiver->senders = senders;
    cJSON_Delete(receiver->settings);
    receiver->settings = cJSON_Duplicate(settings, true);
}

void receiver_observe(struct receiver *receiver, const cJSON *change)
{
    if (json_get(change, "tracker"))
        configure(receiver, json_get(change, "tracker"));
    if (json_get(change, "listener"))
        tracking_observe(&receiver->tracking, json_get(change, "listener"), receiver->is_applying);
}

static int apply(struct receiver *receiver, const cJSON *patch, bool save_listener,
                 struct pinna_error *error)
{
    if (!patch->child)
        return 0;
    bool is_tracked = !save_listener && json_get(patch, "listener");
    receiver->is_applying = true;
    int result = receiver->host->apply(receiver->data, patch, is_tracked, error);
    receiver->is_applying = false;
    return result;
}

static void reject(struct receiver *receiver, const struct origin *origin,
                   const struct pinna_error *error)
{
    struct traffic *traffic = &receiver->traffic;
    traffic->bad++;
    pinna_fail(&traffic->last_error, 0, "from %s: %s", origin->host, error->message);
    receiver->host->complain(receiver->data, traffic->last_error.message);
}

void receiver_flush(struct receiver *receiver)
{
    struct pinna_error error;
    if (receiver->pending && apply(receiver, receiver->pending, false, &error) < 0)
        reject(receiver, &receiver->pending_origin, &error);
    cJSON_Delete(receiver->pending);
    receiver->pending = NULL;
}

/* Numbers and switches are clamped and so never refused, and cannot spoil a batch for the others.
 */
static bool can_wait(const struct router *router)
{
    return !router->update.is_urgent && !router->recenters && !router->switches_scene &&
           !router->has_queries && !json_get(router->update.patch, "tracker");
}

static void defer(struct receiver *receiver, const cJSON *patch, const struct origin *origin)
{
    if (!receiver->pending)
        receiver->pending = cJSON_CreateObject();
    update_merge(receiver->pending, patch);
    receiver->pending_origin = *origin;
}

static void send_answer(void *data, const struct osc_message *answer, int port)
{
    struct receiver *receiver = data;
    char bytes[OSC_MAX_ANSWER_BYTES];
    size_t size = osc_message_write(bytes, answer);
    if (size == 0 || !receiver->host->answer(receiver->data, port, bytes, size))
        receiver->traffic.unanswered++;
}

static struct router new_router(struct receiver *receiver, const struct origin *origin)
{
    return (struct router){
        .senders = receiver->senders,
        .traffic = &receiver->traffic,
        .origin = origin,
        .scene_name = receiver->scene_name,
        .update = {.scene = receiver->host->scene(receiver->data), .pending = receiver->pending},
    };
}

static int apply_now(struct receiver *receiver, const struct router *router,
                     struct pinna_error *error)
{
    receiver_flush(receiver);
    int result = apply(receiver, router->update.patch, false, error);
    if (result == 0 && router->recenters)
        result = receiver_recenter(receiver, error);
    if (result == 0 && router->switches_scene) {
        memcpy(receiver->scene_name, router->next_scene, sizeof receiver->scene_name);
        receiver->host->switch_scene(receiver->data, receiver->scene_name);
    }
    return result;
}

void receiver_take(struct receiver *receiver, receiver_format *format, const void *bytes,
                   size_t size, const struct origin *origin)
{
    struct pinna_error error;
    struct router router = new_router(receiver, origin);
    cJSON *patch = router.update.patch = cJSON_CreateObject();
    receiver->traffic.received++;
    int result = format(bytes, size, router_take, &router, &error);
    if (result == 0) {
        tracking_take(&receiver->tracking, &router.head, origin->port, origin->seconds, patch);
        if (can_wait(&router))
            defer(receiver, patch, origin);
        else
            result = apply_now(receiver, &router, &error);
    }
    cJSON_Delete(patch);

    if (result < 0) {
        reject(receiver, origin, &error);
    } else if (router.has_queries) {
        router = new_router(receiver, origin);
        router.update.answer = send_answer;
        router.update.data = receiver;
        format(bytes, size, router_take, &router, &error);
    }
}

double receiver_deadline(const struct receiver *receiver)
{
    return tracking_deadline(&receiver->tracking);
}

void receiver_tick(struct receiver *receiver, double now)
{
    struct pinna_error error;
    while (now >= tracking_deadline(&receiver->tracking)) {
        cJSON *patch = cJSON_CreateObject();
        bool save = tracking_tick(&receiver->tracking, now, patch);
        if (apply(receiver, patch, save, &error) < 0)
            receiver->host->complain(receiver->data, error.message);
        cJSON_Delete(patch);
    }
}

void receiver_finish(struct receiver *receiver)
{
    receiver->tracking.timeout_seconds = 0;
    receiver_tick(receiver, DBL_MAX);
}

int receiver_recenter(struct receiver *receiver, struct pinna_error *error)
{
    cJSON *patch = cJSON_CreateObject();
    bool save = tracking_recenter(&receiver->tracking, patch);
    int result = apply(receiver, patch, save, error);
    cJSON_Delete(patch);
    return result;
}

static struct sender *turning_sender(const struct receiver *receiver)
{
    for (int i = 0; i < receiver->senders->sender_count; i++)
        if (&receiver->senders->senders[i].tracker == receiver->tracking.turner)
            return &receiver->senders->senders[i];
    return NULL;
}

void receiver_forget_front(struct receiver *receiver, const char *sender)
{
    senders_find(receiver->senders, sender)->tracker.front = (struct pinna_quat){1, 0, 0, 0};
}

int receiver_calibrate(struct receiver *receiver, const char *step_name, cJSON **patch,
                       struct pinna_error *error)
{
    *patch = NULL;
    int step = calibration_step(step_name, error);
    if (step < 0)
        return step;

    /* The first step settles whose poses count. */
    struct sender *sender =
        step == CALIBRATION_AHEAD ? NULL : senders_find(receiver->senders, receiver->calibrated);
    if (!sender) {
        sender = turning_sender(receiver);
        if (!sender || !sender->tracker.holds_head)
            return pinna_fail(error, -EINVAL,
                              "no tracker is sending; `pinna status` shows what arrives");
        snprintf(receiver->calibrated, sizeof receiver->calibrated, "%s", sender->name);
        receiver->calibration = (struct calibration){
            .usually_inverse = sender->flags & SENDER_INVERSE,
            .is_phone = sender->flags & SENDER_PHONE,
        };
    }

    struct correction correction;
    int result =
        calibration_take(&receiver->calibration, step, &sender->tracker.report, &correction, error);
    if (result <= 0)
        return result;
    receiver_forget_front(receiver, sender->name);
    *patch = cJSON_CreateObject();
    correction_write(
        json_section(json_section(json_section(*patch, "tracker"), "senders"), sender->name),
        &correction);
    return 0;
}

struct traffic *receiver_traffic(struct receiver *receiver)
{
    return &receiver->traffic;
}

static cJSON *hint_for(const struct sender *sender)
{
    const char *unit =
        sender && !sender->has_sure_unit ? unit_guess_name(&sender->tracker.unit_guess) : NULL;
    if (!unit)
        return cJSON_CreateNull();
    char text[160];
    cJSON *hint = cJSON_CreateObject();
    snprintf(text, sizeof text, "the angles from %s are too small for degrees, and look %s",
             sender->name, strcmp(unit, "radians") != 0 ? "like 0 to 1" : "like radians");
    json_set_printable(hint, "detail", text);
    snprintf(text, sizeof text, "If so, run 'pinna set tracker.senders.%s.angle_unit %s'.",
             sender->name, unit);
    json_set_printable(hint, "remedy", text);
    return hint;
}

void receiver_describe(const struct receiver *receiver, double now, cJSON *status)
{
    traffic_describe(&receiver->traffic, now, status);
    const struct sender *sender = turning_sender(receiver);
    cJSON *tracker = json_section(status, "tracker");
    json_set_printable(tracker, "sender", sender ? sender->name : NULL);
    json_set(tracker, "hint", hint_for(sender));
    json_set_printable(tracker, "state", tracking_state(&receiver->tracking, now));
}
