#include "daemon/inputs/headphones/headphones.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/base/clock.h"
#include "daemon/base/log.h"
#include "daemon/inputs/headphones/finder.h"
#include "protocol/memory.h"
#include "protocol/scene/json.h"
#include "protocol/scene/tracker/table.h"
#include "protocol/senders/hid/front.h"

/* The front outlasts a pause between tracks. */
#define LINGER_SECONDS 5.0
#define AWAKE_SECONDS 30.0

struct headphones {
    struct pw_loop *loop;
    struct receiver *receiver;
    void (*drained)(void *data);
    void *data;
    struct worker *worker;
    struct finder *finder;
    struct spa_source *timer;

    bool is_playing;
    char output[256];
    double wanted_until;
    struct hidraw *running; /* or NULL */
    struct front front;
};

/* It has a copy of the device, which may go meanwhile. */
struct order {
    struct headphones *headphones;
    struct hidraw device;
    bool on;
};

static void carry_out(void *data)
{
    struct order *order = data;
    order->device.result = hidraw_switch(&order->device, order->on, &order->device.error);
}

static void on_carried_out(void *data)
{
    struct order *order = data;
    struct hidraw *running = order->headphones->running;
    if (order->on && running && !strcmp(running->path, order->device.path)) {
        running->result = order->device.result;
        running->error = order->device.error;
        if (running->result < 0)
            log_warning("the head tracker in %s %s", running->name, running->error.message);
    }
    free(order);
}

static void order_switch(struct headphones *headphones, const struct hidraw *device, bool on)
{
    struct order *order = must_malloc(sizeof *order);
    *order = (struct order){headphones, *device, on};
    worker_submit(headphones->worker, carry_out, on_carried_out, order);
}

/* A Bluetooth device's node has its address in its name, with either separator. */
static bool is_played_to(const struct headphones *headphones, const struct hidraw *device)
{
    char underscored[sizeof device->address];
    for (size_t i = 0; i < sizeof underscored; i++)
        underscored[i] = (char)(device->address[i] == ':' ? '_' : device->address[i]);
    return strchr(device->address, ':') && (strcasestr(headphones->output, underscored) ||
                                            strcasestr(headphones->output, device->address));
}

/* The pair that Pinna plays to, or else the one that came last. */
static struct hidraw *choose(const struct headphones *headphones)
{
    struct hidraw *device, *newest = NULL;
    for (int i = 0; (device = finder_device(headphones->finder, i)); i++) {
        if (device->fd >= 0 && is_played_to(headphones, device))
            return device;
        newest = device->fd >= 0 ? device : newest;
    }
    return newest;
}

static void update(void *data)
{
    struct headphones *headphones = data;
    double seconds_left = headphones->wanted_until - clock_seconds();
    struct hidraw *wanted = headphones->is_playing || seconds_left > 0 ? choose(headphones) : NULL;
    if (wanted && !headphones->is_playing)
        timer_start(headphones->loop, headphones->timer, seconds_left);
    if (wanted == headphones->running)
        return;
    if (headphones->running)
        order_switch(headphones, headphones->running, false);
    if (wanted)
        order_switch(headphones, wanted, true);
    headphones->running = wanted;
    headphones->front = (struct front){0};
}

static void on_timer(void *data, uint64_t expirations)
{
    update(data);
}

struct report_in_hand {
    struct headphones *headphones;
    const uint8_t *bytes;
    double seconds;
};

/* The receiver has it read, so that a damaged report is counted like any bad packet. */
static int walk_report(const void *in_hand, size_t size, osc_visitor *visit, void *data,
                       struct pinna_error *error)
{
    const struct report_in_hand *report = in_hand;
    struct headphones *headphones = report->headphones;
    struct hid_pose pose;
    bool had_front = headphones->front.is_found;
    int result = hid_pose_read(&pose, &headphones->running->tracker, report->bytes, size, error);
    if (result <= 0 || !front_take(&headphones->front, &pose, report->seconds))
        return result < 0 ? result : 0;
    if (!had_front)
        receiver_forget_front(headphones->receiver, "headphones");

    const struct pinna_quat *head = &headphones->front.head;
    const double parts[] = {head->w, head->x, head->y, head->z};
    struct osc_message message = {.address = ADDRESS_HEADPHONES};
    for (size_t i = 0; i < SPA_N_ELEMENTS(parts); i++)
        osc_add_number(&message, OSC_NUMBER, parts[i]);
    return visit(data, &message, error);
}

static void on_report(void *data, const struct hidraw *device, const uint8_t *bytes, size_t size)
{
    struct headphones *headphones = data;
    if (device != headphones->running)
        return;
    struct origin origin = {.seconds = clock_seconds()};
    snprintf(origin.host, sizeof origin.host, "%s", device->path);
    receiver_take(headphones->receiver, walk_report,
                  &(struct report_in_hand){headphones, bytes, origin.seconds}, size, &origin);
    headphones->drained(headphones->data);
}

struct headphones *headphones_new(struct pw_loop *loop, struct receiver *receiver,
                                  void (*drained)(void *data), void *data)
{
    static const struct finder_events events = {.changed = update, .report = on_report};
    struct headphones *made = must_malloc(sizeof *made);
    *made =
        (struct headphones){.loop = loop, .receiver = receiver, .drained = drained, .data = data};
    made->worker = worker_new(loop, "pinna-hid");
    made->finder = finder_new(loop, made->worker, &events, made);
    made->timer = pw_loop_add_timer(loop, on_timer, made);
    if (made->worker && made->finder && made->timer)
        return made;
    headphones_free(made);
    return NULL;
}

void headphones_free(struct headphones *headphones)
{
    if (!headphones)
        return;
    if (headphones->finder)
        finder_enable(headphones->finder, false);
    worker_free(headphones->worker);
    finder_free(headphones->finder);
    if (headphones->timer)
        pw_loop_destroy_source(headphones->loop, headphones->timer);
    free(headphones);
}

void headphones_enable(struct headphones *headphones, bool enabled)
{
    finder_enable(headphones->finder, enabled);
}

static void want_for(struct headphones *headphones, double seconds)
{
    headphones->wanted_until = SPA_MAX(headphones->wanted_until, clock_seconds() + seconds);
}

void headphones_note_playback(struct headphones *headphones, bool is_playing, const char *device)
{
    if (headphones->is_playing && !is_playing)
        want_for(headphones, LINGER_SECONDS);
    headphones->is_playing = is_playing;
    snprintf(headphones->output, sizeof headphones->output, "%s", device);
    update(headphones);
}

void headphones_wake(struct headphones *headphones)
{
    want_for(headphones, AWAKE_SECONDS);
    update(headphones);
}

static const char *state_of(const struct headphones *headphones, const struct hidraw *device)
{
    if (device->result < 0)
        return device->result == -EACCES && device->fd < 0 ? "forbidden" : "failed";
    if (device != headphones->running)
        return "asleep";
    return headphones->front.is_found ? "tracking" : "starting";
}

cJSON *headphones_describe(const struct headphones *headphones)
{
    cJSON *list = cJSON_CreateArray();
    const struct hidraw *device;
    for (int i = 0; (device = finder_device(headphones->finder, i)); i++) {
        cJSON *item = cJSON_CreateObject();
        json_set_printable(item, "name", device->name[0] ? device->name : device->path);
        json_set_printable(item, "device", device->path);
        json_set_printable(item, "address", device->address);
        json_set_printable(item, "state", state_of(headphones, device));
        json_set_printable(item, "error", device->result < 0 ? device->error.message : NULL);
        cJSON_AddItemToArray(list, item);
    }
    return list;
}
