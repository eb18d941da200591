/* pinna bypass */
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "clients/cli/commands.h"

#define PATH "/v1/output/bypass"

static const char details[] =
    "Cross-fades to a plain stereo mix at the same loudness, or back. The headphones'\n"
    "equaliser stays. Without an argument it toggles, so it can be bound to a key.";

int command_bypass(struct cli *cli)
{
    cli_parse(cli, NULL, 0, 1, details);
    const char *word = cli->argc ? cli->argv[0] : "toggle";
    bool is_on = !strcasecmp(word, "on");
    if (!strcasecmp(word, "toggle")) {
        cJSON *before;
        struct pinna_error error;
        if (cli_request(cli, "GET", PATH, NULL, &before, &error) < 0)
            return cli_fail("%s", error.message);
        is_on = !cJSON_IsTrue(before);
        cJSON_Delete(before);
    } else if (!is_on && strcasecmp(word, "off") != 0) {
        return cli_wrong_usage(cli, "'%s' is none of on, off and toggle", word);
    }
    int status = cli_call(cli, "PUT", PATH, cJSON_CreateBool(is_on));
    if (status == EXIT_SUCCESS && !cli->json)
        puts(is_on ? "Bypass is on: plain stereo." : "Bypass is off.");
    return status;
}
