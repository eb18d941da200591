/* pinnad: puts the parts together on one control loop, and runs it until a signal comes. */
#include <malloc.h>
#include <pipewire/pipewire.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/resource.h>

#include "daemon/api/api.h"
#include "daemon/base/log.h"
#include "daemon/graph/desktop/desktop.h"
#include "daemon/meeting.h"
#include "daemon/options.h"
#include "daemon/player.h"
#include "daemon/service.h"
#include "protocol/distribution.h"
#include "protocol/files.h"
#include "protocol/memory.h"

struct daemon {
    struct pw_loop *loop;
    struct api api;
    struct service *service;
    bool stopping;
};

static void tune_process(void)
{
    /* Each sink costs about six descriptors. */
    struct rlimit files;
    if (getrlimit(RLIMIT_NOFILE, &files) == 0) {
        files.rlim_cur = files.rlim_max;
        setrlimit(RLIMIT_NOFILE, &files);
    }
    /* With a fixed threshold and one arena, an old HRTF's memory goes back to the system. */
    mallopt(M_MMAP_THRESHOLD, 256 << 10);
    mallopt(M_ARENA_MAX, 1);
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
}

static void on_stop_signal(void *data, int signal_number)
{
    struct daemon *daemon = data;
    daemon->stopping = true;
}

static int start_session(struct daemon *daemon, const char *state, struct pinna_error *error)
{
    struct api *api = &daemon->api;
    char *path = state ? must_strdup(state) : files_in_state_home("scene.json");
    int result = session_new(&api->session, daemon->loop, path, error);
    if (result == 0)
        remembered_read(&graph_desktop(player_graph(session_player(api->session)))->remembered,
                        path);
    free(path);
    return result;
}

static int start(struct daemon *daemon, const struct options *options, struct pinna_error *error)
{
    struct api *api = &daemon->api;
    /* The port comes first: a mistake there should show before any sink does. */
    int result = api_listen(api, daemon->loop, options->http, options->token_file, error);
    if (result < 0)
        return result;

    result = start_session(daemon, options->state, error);
    if (result < 0)
        return result;

    api->meeting = meeting_new(daemon->loop, api->session);
    result = inputs_new(&api->inputs, daemon->loop, api->session, &options->inputs, error);
    if (result < 0)
        return result;
    api_start(api, daemon->loop);
    daemon->service = service_new(daemon->loop, player_graph(session_player(api->session)));
    return 0;
}

static void stop(struct daemon *daemon, bool started)
{
    struct api *api = &daemon->api;
    service_free(daemon->service);
    if (started)
        session_drain(api->session);
    api_stop(api);
    if (api->inputs)
        inputs_free(api->inputs);
    /* The inputs may have held a last pose. */
    if (started)
        session_drain(api->session);
    meeting_free(api->meeting);
    session_free(api->session);
}

int main(int argc, char **argv)
{
    struct options options = options_parse(argc, argv);
    tune_process();
    pw_init(NULL, NULL);
    struct daemon daemon = {.loop = pw_loop_new(NULL)};
    if (!daemon.loop) {
        log_error("cannot make an event loop: PipeWire's plug-ins (%s) are missing",
                  distribution_of_system()->pipewire_plugins);
        return EXIT_FAILURE;
    }

    /* Before any thread starts, so that all of them block these signals. */
    pw_loop_add_signal(daemon.loop, SIGINT, on_stop_signal, &daemon);
    pw_loop_add_signal(daemon.loop, SIGTERM, on_stop_signal, &daemon);
    pw_loop_enter(daemon.loop);
    struct pinna_error error;
    bool started = start(&daemon, &options, &error) == 0;
    if (!started)
        log_error("%s", error.message);
    while (started && !daemon.stopping)
        pw_loop_iterate(daemon.loop, -1);

    stop(&daemon, started);
    pw_loop_leave(daemon.loop);
    pw_loop_destroy(daemon.loop);
    pw_deinit();
    return started ? EXIT_SUCCESS : EXIT_FAILURE;
}
