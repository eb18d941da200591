/* pinna calibrate */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "clients/cli/commands.h"
#include "protocol/scene/json.h"
#include "protocol/senders/tracking/calibration.h"

static const char details[] =
    "Put the tracker on and start it. You are asked to look ahead, turn left, look up and lean,\n"
    "and to press Enter in each pose. The mounting and the signs are then saved for that\n"
    "sender. A script can take one pose at a time with --step.";

static const char *const requests[CALIBRATION_STEPS] = {
    "Look straight ahead, with your head level",
    "Turn your head about 60 degrees to the left",
    "Face ahead again, and look up by about 40 degrees",
    "Turn to the left again, and lower your right ear by about 30 degrees",
};

static int send_step(const struct cli *cli, enum calibration_step step, struct pinna_error *error)
{
    cJSON *body = cJSON_CreateObject();
    json_set(body, "step", cJSON_CreateString(calibration_step_names[step]));
    int result = cli_request(cli, "POST", "/v1/tracker/calibrate", body, NULL, error);
    cJSON_Delete(body);
    return result;
}

static bool await_enter(void)
{
    int character;
    while ((character = getchar()) != EOF)
        if (character == '\n')
            return true;
    return false;
}

/* Someone at a terminal is asked again for a pose that was refused. */
static int ask_for(const struct cli *cli, enum calibration_step step, struct pinna_error *error)
{
    FILE *out = cli->json ? stderr : stdout;
    for (;;) {
        fprintf(out, "%s, then press Enter.\n", requests[step]);
        fflush(out);
        cli_request(cli, "POST", "/v1/tracker/wake", NULL, NULL, error);
        if (!await_enter())
            return pinna_fail(error, -ECANCELED, "the input ended before the step \"%s\"",
                              calibration_step_names[step]);
        int result = send_step(cli, step, error);
        if (result == 0 || result == -ECONNREFUSED || step == CALIBRATION_AHEAD ||
            !isatty(STDIN_FILENO))
            return result;
        cli_warn("%s", error->message);
    }
}

static int print_result(const struct cli *cli, bool is_sure, struct pinna_error *error)
{
    if (!cli->json) {
        puts("Calibrated and saved.");
        if (!is_sure)
            puts("If leaning to one side moves the scene the wrong way, repeat with --tilt.");
        return 0;
    }
    cJSON *senders;
    int result = cli_request(cli, "GET", "/v1/tracker/senders", NULL, &senders, error);
    if (result == 0) {
        cli_print_json(senders);
        cJSON_Delete(senders);
    }
    return result;
}

int command_calibrate(struct cli *cli)
{
    bool tilt = false;
    const char *step_name = NULL;
    const struct cli_option options[] = {
        {"tilt", CLI_FLAG, &tilt,
         .help = "ask for the fourth pose even when the input is no terminal"},
        {"step", CLI_TEXT, &step_name, "STEP", "take the pose now as ahead, left, up or tilt"},
        {0},
    };
    cli_parse(cli, options, 0, 0, details);

    struct pinna_error error;
    /* A script that gives three poses must not be kept waiting for a fourth. */
    int last = tilt || isatty(STDIN_FILENO) ? CALIBRATION_TILT : CALIBRATION_UP, result = 0;
    if (step_name) {
        last = calibration_step(step_name, &error);
        if (last < 0)
            return cli_wrong_usage(cli, "--%s", error.message);
        result = send_step(cli, last, &error);
    }
    for (int step = 0; !step_name && step <= last && result == 0; step++)
        result = ask_for(cli, step, &error);
    if (result == 0 && last >= CALIBRATION_UP)
        result = print_result(cli, last == CALIBRATION_TILT, &error);
    return result < 0 ? cli_fail("%s", error.message) : EXIT_SUCCESS;
}
