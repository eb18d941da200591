#include "clients/cli/tracker/advice.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "protocol/memory.h"
#include "protocol/scene/json.h"

#define HID_SERVICE "00001124-0000-1000-8000-00805f9b34fb"
#define ADDRESS_LENGTH 17

/* Takes over `detail`. */
static void add(cJSON *advice, char *detail, const char *remedy)
{
    cJSON *item = cJSON_CreateObject();
    json_set_printable(item, "detail", detail);
    json_set_printable(item, "remedy", remedy);
    cJSON_AddItemToArray(advice, item);
    free(detail);
}

static void check_pair(cJSON *advice, const cJSON *pair)
{
    const char *name = json_text(pair, "name"), *state = json_text(pair, "state");
    const char *error = json_text(pair, "error");
    if (!error[0])
        add(advice, must_format("%s has a head tracker, which is %s", name, state), NULL);
    else
        add(advice,
            must_format("the head tracker in %s (%s) %s", name, json_text(pair, "device"), error),
            strcmp(state, "forbidden") != 0
                ? "Disconnect the headphones, and connect them again."
                : "Install Pinna's package, which has the udev rule 70-pinna-headphones.rules, and "
                  "connect the headphones again. It opens them to whoever sits at this machine.");
}

/* The address in a node's name such as bluez_output.AA_BB_CC_DD_EE_FF.1, with `separator`. */
static bool read_address(char address[ADDRESS_LENGTH + 1], const char *node, char separator)
{
    const char *dot = strncmp(node, "bluez_", strlen("bluez_")) ? NULL : strchr(node, '.');
    if (!dot || strlen(++dot) < ADDRESS_LENGTH)
        return false;
    for (int i = 0; i < ADDRESS_LENGTH; i++) {
        if (i % 3 != 2 && !isxdigit((unsigned char)dot[i]))
            return false;
        address[i] = (char)(i % 3 == 2 ? separator : toupper((unsigned char)dot[i]));
    }
    address[ADDRESS_LENGTH] = '\0';
    return true;
}

static bool offers_hid(const char *address)
{
    /* It waits for ever where BlueZ is not running. */
    char *command = must_format("timeout 3 bluetoothctl info %s 2>/dev/null </dev/null", address);
    FILE *output = popen(command, "re");
    char line[256];
    bool offers = false;
    while (output && fgets(line, sizeof line, output))
        offers |= strstr(line, HID_SERVICE) != NULL;
    if (output)
        pclose(output);
    free(command);
    return offers;
}

/* BlueZ may connect a pair's sound, and leave out its HID service. */
static void check_output(cJSON *advice, const char *node, const cJSON *pairs)
{
    char address[ADDRESS_LENGTH + 1];
    if (!read_address(address, node, ':'))
        return;
    const cJSON *pair;
    cJSON_ArrayForEach(pair, pairs)
        if (!strcasecmp(json_text(pair, "address"), address))
            return;
    if (!offers_hid(address))
        return;
    read_address(address, node, '_');
    char *remedy =
        must_format("Run 'busctl call org.bluez /org/bluez/hci0/dev_%s org.bluez.Device1 "
                    "ConnectProfile s " HID_SERVICE "'.",
                    address);
    add(advice, must_format("%s may have a head tracker, but is not connected as HID", node),
        remedy);
    free(remedy);
}

cJSON *tracker_advice(const cJSON *status, const cJSON *scene)
{
    cJSON *advice = cJSON_CreateArray();
    const cJSON *tracker = json_get(status, "tracker"), *item;
    cJSON_ArrayForEach(item, json_get(tracker, "headphones"))
        check_pair(advice, item);
    if (json_switch(json_get(scene, "tracker"), "headphones"))
        check_output(advice, json_text(status, "device"), json_get(tracker, "headphones"));
    const cJSON *hint = json_get(tracker, "hint");
    if (cJSON_IsObject(hint))
        add(advice, must_strdup(json_text(hint, "detail")), json_text(hint, "remedy"));
    return advice;
}
