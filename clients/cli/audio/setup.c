/* pinna setup */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "clients/cli/commands.h"
#include "protocol/files.h"
#include "protocol/scene/json.h"

#define DEFAULT_SINK "pinna.music"

/* In the state folder, while the service is enabled because this command enabled it. */
#define MARK_NAME "enabled-by-setup"

static const char details[] =
    "It enables the service, makes " DEFAULT_SINK " the default sink, and sends calls to the\n"
    "source 'call'. Either source is added if the scene lacks it; the rest of the scene stays.\n"
    "With --url or PINNA_URL naming another daemon, the service is left alone.";

/* ---- The service. Every command here is a constant. ---- */

/* NOLINTBEGIN(cert-env33-c) */
static bool succeeds(const char *command)
{
    fflush(stdout);
    return system(command) == 0;
}

static bool service_is(const char *state)
{
    char line[32] = "";
    FILE *answer = popen("systemctl --user is-enabled pinna.service 2>/dev/null", "r");
    if (!answer)
        return false;
    if (fgets(line, sizeof line, answer))
        line[strcspn(line, "\n")] = '\0';
    pclose(answer);
    return !strcmp(line, state);
}
/* NOLINTEND(cert-env33-c) */

/* Returns whether it had to be enabled. A daemon that was started by hand is left running. */
static bool keep_service(const struct cli *cli, const char *mark)
{
    struct pinna_error error;
    bool enabling = service_is("disabled") && succeeds("systemctl --user -q enable pinna.service");
    if (enabling && (files_make_folders(mark, &error) < 0 || files_replace(mark, "", &error) < 0))
        cli_warn("%s; --undo will leave the service enabled", error.message);
    if (cli_request(cli, "GET", "/v1/status", NULL, NULL, &error) == -ECONNREFUSED &&
        service_is("enabled"))
        succeeds("systemctl --user start pinna.service");
    return enabling;
}

/* ---- The command ---- */

static void print_outcome(const cJSON *outcome, bool undoing)
{
    const cJSON *source;
    cJSON_ArrayForEach(source, json_get(outcome, "sources"))
        printf("%s the source %s.\n", undoing ? "Removed" : "Added", cJSON_GetStringValue(source));
    if (json_switch(outcome, "route"))
        puts(undoing ? "Calls no longer go to the source call." : "Calls go to the source call.");
    if (json_text(outcome, "default_sink")[0])
        printf("The default output is %s.\n", json_text(outcome, "default_sink"));
    if (json_switch(outcome, "service"))
        puts(undoing ? "Pinna has stopped, and no longer starts when you log in."
                     : "Pinna starts when you log in.");
    if (!undoing)
        puts("'pinna setup --undo' gives it all back.");
}

static int set_up(const struct cli *cli, bool undoing, const char *mark)
{
    bool is_service = !strcmp(cli->url, CLI_DEFAULT_URL);
    bool service_changed = !undoing && is_service && keep_service(cli, mark);
    cJSON *outcome;
    struct pinna_error error;
    if (cli_request(cli, undoing ? "DELETE" : "PUT", "/v1/setup", NULL, &outcome, &error) < 0)
        return cli_fail("%s", error.message);

    int status = EXIT_SUCCESS;
    if (undoing && is_service && access(mark, F_OK) == 0) {
        service_changed = succeeds("systemctl --user -q disable --now pinna.service");
        if (service_changed)
            unlink(mark);
        else
            status = cli_fail("cannot disable the service");
    }
    json_set(outcome, "service", cJSON_CreateBool(service_changed));
    if (cli->json)
        cli_print_json(outcome);
    else
        print_outcome(outcome, undoing);
    if (!undoing && strcmp(json_text(outcome, "default_sink"), DEFAULT_SINK) != 0)
        status = cli_fail(DEFAULT_SINK " has not become the default; 'pinna doctor' may say why");
    cJSON_Delete(outcome);
    return status;
}

int command_setup(struct cli *cli)
{
    bool undoing = false;
    const struct cli_option options[] = {
        {"undo", CLI_FLAG, &undoing, .help = "Give back all that it changed"},
        {0},
    };
    cli_parse(cli, options, 0, 0, details);
    char *mark = files_in_state_home(MARK_NAME);
    int status = set_up(cli, undoing, mark);
    free(mark);
    return status;
}
