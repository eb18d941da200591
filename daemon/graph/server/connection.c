#include "daemon/graph/server/connection.h"

#include <errno.h>
#include <limits.h>
#include <spa/utils/string.h>
#include <sys/inotify.h>
#include <unistd.h>

#include "daemon/base/clock.h"
#include "daemon/base/log.h"

/* A socket appears a moment before it is listened on, so each sign of one gets a few attempts. */
#define ATTEMPTS 5
#define ATTEMPT_SECONDS 0.1
#define POLL_SECONDS 1.0

/* Where libpipewire will look for the socket. */
static bool find_socket_folder(char folder[PATH_MAX])
{
    const char *remote = getenv("PIPEWIRE_REMOTE");
    if (remote && remote[0] == '/') {
        snprintf(folder, PATH_MAX, "%.*s/", (int)(strrchr(remote, '/') - remote), remote);
        return true;
    }
    const char *runtime = getenv("PIPEWIRE_RUNTIME_DIR");
    if (!runtime)
        runtime = getenv("XDG_RUNTIME_DIR");
    if (runtime)
        snprintf(folder, PATH_MAX, "%s", runtime);
    return runtime;
}

static void stop_watching(struct connection *connection)
{
    if (connection->watch)
        pw_loop_destroy_source(connection->loop, connection->watch);
    connection->watch = NULL;
}

static void on_folder_changed(void *data, int fd, uint32_t mask)
{
    struct connection *connection = data;
    char events[4096];
    while (read(fd, events, sizeof events) > 0)
        continue;
    connection->attempts = 0;
    timer_start(connection->loop, connection->timer, 0);
}

/* Watching a folder again changes nothing, unless it has been made anew. */
static bool watch_for_socket(struct connection *connection)
{
    char folder[PATH_MAX];
    if (!find_socket_folder(folder))
        return false;
    if (!connection->watch) {
        int fd = inotify_init1(IN_NONBLOCK | IN_CLOEXEC);
        if (fd < 0)
            return false;
        connection->watch =
            pw_loop_add_io(connection->loop, fd, SPA_IO_IN, true, on_folder_changed, connection);
        if (!connection->watch) {
            close(fd);
            return false;
        }
    }
    return inotify_add_watch(connection->watch->fd, folder, IN_CREATE | IN_MOVED_TO) >= 0;
}

static void on_info(void *data, const struct pw_core_info *info)
{
    struct connection *connection = data;
    if (!connection->version[0])
        log_info("connected to PipeWire %s", info->version);
    snprintf(connection->version, sizeof connection->version, "%s", info->version);
    connection->attempts = 0;
}

static void on_done(void *data, uint32_t id, int sequence)
{
    struct connection *connection = data;
    if (id != PW_ID_CORE || sequence != connection->sequence)
        return;
    connection->awaiting_answer = false;
    connection->events->answered(connection->data);
}

/* Other errors concern one object, whose owner hears of them. libpipewire gives up a connection for
 * whatever error it meets in reading, such as descriptors that did not arrive. */
static void on_error(void *data, uint32_t id, int sequence, int result, const char *message)
{
    struct connection *connection = data;
    if (id != PW_ID_CORE ||
        (result != -EPIPE && result != -ECONNRESET && !spa_streq(message, "connection error")))
        return;
    /* The core cannot be destroyed from within its own event. */
    connection->lost = true;
    timer_start(connection->loop, connection->timer, 0);
}

static const struct pw_core_events core_events = {
    PW_VERSION_CORE_EVENTS,
    .info = on_info,
    .done = on_done,
    .error = on_error,
};

static void close_core(struct connection *connection)
{
    struct pw_core *core = connection->core;
    connection->core = NULL;
    connection->version[0] = '\0';
    connection->awaiting_answer = connection->lost = false;
    connection->events->closing(connection->data);
    spa_hook_remove(&connection->listener);
    pw_core_disconnect(core);
}

static void attempt(struct connection *connection)
{
    bool watching = watch_for_socket(connection);
    connection->attempts++;
    connection->core = pw_context_connect(connection->context, NULL, 0);
    if (connection->core) {
        stop_watching(connection);
        pw_core_add_listener(connection->core, &connection->listener, &core_events, connection);
        connection->events->opened(connection->data, connection->core);
    } else if (connection->attempts < ATTEMPTS) {
        timer_start(connection->loop, connection->timer, ATTEMPT_SECONDS);
    } else if (!watching) {
        timer_start(connection->loop, connection->timer, POLL_SECONDS);
    }
}

static void on_timer(void *data, uint64_t expirations)
{
    struct connection *connection = data;
    if (connection->lost) {
        if (connection->version[0])
            log_warning("PipeWire has gone; waiting for it");
        close_core(connection);
        /* A socket that systemd holds takes connections even while its server cannot start. */
        timer_start(connection->loop, connection->timer,
                    connection->attempts < ATTEMPTS ? ATTEMPT_SECONDS : POLL_SECONDS);
    } else if (!connection->core) {
        attempt(connection);
    }
}

int connection_init(struct connection *connection, struct pw_context *context,
                    const struct connection_events *events, void *data)
{
    *connection = (struct connection){
        .context = context,
        .loop = pw_context_get_main_loop(context),
        .events = events,
        .data = data,
    };
    connection->timer = pw_loop_add_timer(connection->loop, on_timer, connection);
    if (!connection->timer)
        return -errno;
    attempt(connection);
    if (!connection->core)
        log_warning("PipeWire is not running; waiting for it");
    return 0;
}

void connection_clear(struct connection *connection)
{
    if (connection->core)
        close_core(connection);
    stop_watching(connection);
    if (connection->timer)
        pw_loop_destroy_source(connection->loop, connection->timer);
}

void connection_round_trip(struct connection *connection)
{
    connection->sequence = pw_core_sync(connection->core, PW_ID_CORE, 0);
    connection->awaiting_answer = true;
}
