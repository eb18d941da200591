/* pinna devices */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "clients/cli/commands.h"
#include "protocol/scene/json.h"

static const char details[] =
    "'pinna set output.device NAME' keeps Pinna to one of them, and\n"
    "'pinna set output.device null' has it follow the default again.\n"
    "'pinna set output/device_kind/NAME headphones', or 'loudspeakers', corrects its kind.";

static void print_table(const cJSON *devices)
{
    int width = (int)strlen("NAME");
    const cJSON *device;
    cJSON_ArrayForEach(device, devices) {
        int length = (int)strlen(json_text(device, "name"));
        width = length > width ? length : width;
    }
    printf("%-*s  %8s  %-15s  %-12s  %s\n", width, "NAME", "CHANNELS", "STATE", "KIND",
           "DESCRIPTION");
    cJSON_ArrayForEach(device, devices) {
        static const char *const states[2][2] = {{"-", "default"}, {"in use", "in use, default"}};
        printf("%-*s  %8.0f  %-15s  %-12s  %s\n", width, json_text(device, "name"),
               json_number(device, "channels"),
               states[json_switch(device, "active")][json_switch(device, "default")],
               json_text(device, "kind"), json_text(device, "description"));
    }
}

int command_devices(struct cli *cli)
{
    cli_parse(cli, NULL, 0, 0, details);
    cJSON *devices;
    struct pinna_error error;
    if (cli_request(cli, "GET", "/v1/devices", NULL, &devices, &error) < 0)
        return cli_fail("%s", error.message);
    if (cli->json)
        cli_print_json(devices);
    else if (cJSON_GetArraySize(devices) == 0)
        puts("There are no output devices; 'pinna doctor' may say why.");
    else
        print_table(devices);
    cJSON_Delete(devices);
    return EXIT_SUCCESS;
}
