#include "daemon/inputs/inputs.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/base/clock.h"
#include "daemon/base/log.h"
#include "daemon/inputs/allow.h"
#include "daemon/inputs/answers.h"
#include "daemon/inputs/headphones/headphones.h"
#include "daemon/inputs/serial.h"
#include "daemon/inputs/udp.h"
#include "daemon/player.h"
#include "protocol/memory.h"
#include "protocol/scene/json.h"
#include "protocol/senders/formats.h"

struct inputs {
    struct pw_loop *loop;
    struct session *session;
    struct spa_hook session_hook, player_hook;
    struct receiver *receiver;
    struct spa_source *timer;
    double timer_seconds; /* when it fires, or INFINITY */

    struct udp *osc, *opentrack;
    struct serial *serial;
    struct headphones *headphones;
    struct allow allow;
    struct answers answers;
    struct query query;
    struct log_limit bad_limit, refused_limit;
};

static const cJSON *host_scene(void *data)
{
    const struct inputs *inputs = data;
    return session_expected_scene(inputs->session);
}

static int host_apply(void *data, const cJSON *patch, bool is_tracked, struct pinna_error *error)
{
    struct inputs *inputs = data;
    if (is_tracked)
        return session_track(inputs->session, patch, error);
    return session_patch(inputs->session, patch, error);
}

static bool host_answer(void *data, int port, const void *bytes, size_t size)
{
    struct inputs *inputs = data;
    return answers_send(&inputs->answers, &inputs->query, port, bytes, size);
}

static void host_switch_scene(void *data, const char *name)
{
    struct inputs *inputs = data;
    session_switch_in_background(inputs->session, name);
}

static void host_complain(void *data, const char *message)
{
    struct inputs *inputs = data;
    if (log_limit_allows(&inputs->bad_limit))
        log_warning("bad packet %s", message);
}

static const struct receiver_host receiver_host = {
    host_scene, host_apply, host_answer, host_switch_scene, host_complain,
};

/* A stream moves the deadline on with each packet. The timer is left to fire early instead. */
static void schedule(struct inputs *inputs)
{
    double deadline = receiver_deadline(inputs->receiver);
    if (deadline < inputs->timer_seconds) {
        inputs->timer_seconds = deadline;
        timer_start(inputs->loop, inputs->timer, deadline - clock_seconds());
    }
}

static void on_timer(void *data, uint64_t expirations)
{
    struct inputs *inputs = data;
    inputs->timer_seconds = INFINITY;
    receiver_tick(inputs->receiver, clock_seconds());
    schedule(inputs);
}

static void on_drained(void *data)
{
    struct inputs *inputs = data;
    receiver_flush(inputs->receiver);
    schedule(inputs);
}

static void take(struct inputs *inputs, receiver_format *format, const struct udp_packet *packet)
{
    struct origin origin = {.port = address_port(packet->sender), .seconds = packet->seconds};
    allow_format_host(packet->sender, origin.host);
    if (allow_admits(&inputs->allow, packet->sender)) {
        inputs->query =
            (struct query){packet->socket, packet->sender, packet->size, packet->seconds};
        receiver_take(inputs->receiver, format, packet->bytes, packet->size, &origin);
        return;
    }

    /* The packet itself is never looked at. */
    struct traffic *traffic = receiver_traffic(inputs->receiver);
    traffic->received++;
    traffic->refused++;
    traffic_note_unmatched(traffic, &origin, "*", "--allow does not admit this host");
    if (log_limit_allows(&inputs->refused_limit))
        log_warning("packet from %s refused: --allow does not admit this host", origin.host);
}

static void on_osc(void *data, const struct udp_packet *packet)
{
    take(data, osc_packet_walk, packet);
}

static void on_opentrack(void *data, const struct udp_packet *packet)
{
    take(data, opentrack_walk, packet);
}

static void on_changed(void *data, const cJSON *change)
{
    struct inputs *inputs = data;
    receiver_observe(inputs->receiver, change);
    const cJSON *tracker = json_get(change, "tracker");
    if (tracker) {
        serial_configure(inputs->serial, json_get(tracker, "serial"));
        headphones_enable(inputs->headphones, json_switch(tracker, "headphones"));
    }
    schedule(inputs);
}

static void on_playback_changed(void *data)
{
    struct inputs *inputs = data;
    cJSON *graph = cJSON_CreateObject();
    graph_describe(player_graph(session_player(inputs->session)), graph);
    headphones_note_playback(inputs->headphones, json_switch(graph, "running"),
                             json_text(graph, "device"));
    cJSON_Delete(graph);
}

static const struct player_events player_events = {.status_changed = on_playback_changed};
static const struct udp_events osc_events = {on_osc, on_drained};
static const struct udp_events opentrack_events = {on_opentrack, on_drained};
static const struct session_events session_events = {.changed = on_changed};

static int listen_on(struct inputs *inputs, struct udp **udp, const char *name, const char *text,
                     const struct udp_events *events, struct pinna_error *error)
{
    if (!strcmp(text, "off"))
        return 0;
    struct address address;
    int result = address_parse(&address, text, error);
    if (result == 0)
        result = udp_open(udp, inputs->loop, &address, name, events, inputs, error);
    return result < 0 ? pinna_fail_within(error, result, "--%s", name) : 0;
}

static bool faces_network(const struct udp *udp)
{
    return udp && !address_is_loopback(udp_address(udp));
}

static int open_ports(struct inputs *inputs, const struct inputs_options *options,
                      struct pinna_error *error)
{
    if (allow_parse(&inputs->allow, options->allow, error) < 0)
        return pinna_fail_within(error, -EINVAL, "--allow");
    int result = listen_on(inputs, &inputs->osc, "osc", options->osc, &osc_events, error);
    if (result < 0)
        return result;
    result = listen_on(inputs, &inputs->opentrack, "opentrack", options->opentrack,
                       &opentrack_events, error);
    if (result == -EADDRINUSE)
        log_warning("%s; going on without it", error->message);
    else if (result < 0)
        return result;

    bool is_reachable = faces_network(inputs->osc) || faces_network(inputs->opentrack);
    if (is_reachable && inputs->allow.count == 0)
        log_warning("packets from other machines are refused until --allow admits them");
    if (!is_reachable && inputs->allow.count > 0 && inputs->allow.admits_loopback)
        log_warning("--allow has no effect on a loopback port; add --osc [::]:4001");
    return 0;
}

int inputs_new(struct inputs **result, struct pw_loop *loop, struct session *session,
               const struct inputs_options *options, struct pinna_error *error)
{
    struct inputs *inputs = must_calloc(1, sizeof *inputs);
    inputs->loop = loop;
    inputs->session = session;
    inputs->timer_seconds = INFINITY;
    inputs->timer = pw_loop_add_timer(loop, on_timer, inputs);
    inputs->receiver = receiver_new(&receiver_host, inputs);
    inputs->serial = serial_new(loop, inputs->receiver, on_drained, inputs);
    inputs->headphones = headphones_new(loop, inputs->receiver, on_drained, inputs);
    session_add_listener(session, &inputs->session_hook, &session_events, inputs);
    player_add_listener(session_player(session), &inputs->player_hook, &player_events, inputs);

    int code = inputs->timer && inputs->serial && inputs->headphones
                   ? open_ports(inputs, options, error)
                   : pinna_fail(error, -ENOMEM, "out of memory or descriptors");
    if (code < 0) {
        inputs_free(inputs);
        return code;
    }
    on_changed(inputs, session_scene(session));
    on_playback_changed(inputs);
    *result = inputs;
    return 0;
}

void inputs_free(struct inputs *inputs)
{
    if (!inputs)
        return;
    receiver_finish(inputs->receiver);
    spa_hook_remove(&inputs->session_hook);
    spa_hook_remove(&inputs->player_hook);
    headphones_free(inputs->headphones);
    udp_close(inputs->osc);
    udp_close(inputs->opentrack);
    serial_free(inputs->serial);
    receiver_free(inputs->receiver);
    if (inputs->timer)
        pw_loop_destroy_source(inputs->loop, inputs->timer);
    free(inputs);
}

static unsigned describe_port(cJSON *listening, const char *name, const struct udp *udp)
{
    char text[ADDRESS_TEXT_SIZE];
    json_set_printable(listening, name, udp ? address_format(udp_address(udp), text) : NULL);
    return udp ? udp_dropped(udp) : 0;
}

void inputs_describe(const struct inputs *inputs, cJSON *status)
{
    cJSON *listening = json_section(status, "listening");
    double dropped = describe_port(listening, "osc", inputs->osc);
    dropped += describe_port(listening, "opentrack", inputs->opentrack);
    receiver_describe(inputs->receiver, clock_seconds(), status);
    json_set(json_get(status, "packets"), "dropped", cJSON_CreateNumber(dropped));
    json_set(json_get(status, "tracker"), "serial", serial_describe(inputs->serial));
    json_set(json_get(status, "tracker"), "headphones", headphones_describe(inputs->headphones));
}

void inputs_wake(struct inputs *inputs)
{
    headphones_wake(inputs->headphones);
}

int inputs_recenter(struct inputs *inputs, struct pinna_error *error)
{
    return receiver_recenter(inputs->receiver, error);
}

int inputs_calibrate(struct inputs *inputs, const char *step, cJSON **patch,
                     struct pinna_error *error)
{
    inputs_wake(inputs);
    return receiver_calibrate(inputs->receiver, step, patch, error);
}
