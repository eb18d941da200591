#include "daemon/graph/desktop/devices.h"

#include <spa/utils/string.h>

#include "daemon/graph/server/paths.h"
#include "protocol/memory.h"
#include "protocol/scene/json.h"

/* The devices that the user has made the default. */
#define CHOICES "chosen_devices"

/* How long a Bluetooth device may be without a node while it changes its profile. */
#define SWITCHING_SECONDS 3.0

static void replace(char **field, const char *text)
{
    if (spa_streq(*field, text))
        return;
    free(*field);
    *field = text ? must_strdup(text) : NULL;
}

void devices_init(struct devices *devices, struct registry *registry, struct remembered *remembered)
{
    *devices = (struct devices){registry, remembered, .bluetooth_card = SPA_ID_INVALID};
}

void devices_clear(struct devices *devices)
{
    cJSON_Delete(devices->settings);
    free(devices->chosen);
    free(devices->outlet);
    free(devices->configured);
}

const char *devices_pinned(const struct devices *devices)
{
    return cJSON_GetStringValue(json_get(devices->settings, "device"));
}

enum device_kind devices_kind(const struct devices *devices, const struct node *device)
{
    return device_kind(device, json_get(devices->settings, "device_kind"));
}

/* The first real device that the sound of a virtual one reaches, or NULL. */
static struct node *find_behind(struct registry *registry, struct node *device)
{
    paths_mark_downstream(registry, device, NULL);
    struct node *node;
    spa_list_for_each(node, &registry->nodes, link)
        if (node->marked && node_is_device(node) && !device_is_virtual(node))
            return node;
    return NULL;
}

/* A sink that feeds Pinna is an input in disguise. If a loop closes on a sound card, or on what
 * passes for one and is in use, it is cut at the input instead: the sound must not jump to another
 * device. EasyEffects unlinks itself at rest, so what a virtual sink last did is kept. */
static bool feeds_pinna(struct devices *devices, struct node *device)
{
    if (!device_is_virtual(device))
        return !node_text(device, PW_KEY_DEVICE_ID)[0] &&
               !spa_streq(node_name(device), devices->chosen) &&
               paths_lead_into_pinna(devices->registry, device);

    if (paths_lead_into_pinna(devices->registry, device)) {
        device->feeds_pinna = true;
        remembered_drop(devices->remembered, CHOICES, node_name(device));
    } else if (find_behind(devices->registry, device)) {
        device->feeds_pinna = false;
    }
    return device->feeds_pinna;
}

static bool is_usable(struct devices *devices, struct node *node)
{
    return node_is_device(node) && device_is_available(node) && !feeds_pinna(devices, node);
}

/* As WirePlumber would: the user's latest choice that is there, or else the highest priority. */
static struct node *find_best(struct devices *devices)
{
    cJSON *choices = cJSON_Duplicate(json_get(devices->remembered->facts, CHOICES), true), *name;
    struct node *node, *best = NULL;
    cJSON_ArrayForEach(name, choices) {
        node = device_find(devices->registry, cJSON_GetStringValue(name));
        if (!best && is_usable(devices, node))
            best = node;
    }
    cJSON_Delete(choices);
    if (best)
        return best;

    int best_priority = 0;
    spa_list_for_each(node, &devices->registry->nodes, link) {
        int priority = pw_properties_get_int32(node->properties, PW_KEY_PRIORITY_SESSION, 0);
        bool is_better = !best || priority > best_priority ||
                         (priority == best_priority && spa_streq(node_name(node), devices->chosen));
        if (is_better && is_usable(devices, node)) {
            best = node;
            best_priority = priority;
        }
    }
    return best;
}

static struct node *find_default(struct devices *devices)
{
    struct node *node = device_find(devices->registry, devices->registry->default_sink);
    return is_usable(devices, node) ? node : NULL;
}

/* WirePlumber knows of choices from before Pinna's time. One shows when its default is not what
 * Pinna would take, and it is kept at the moment that a sink of ours takes that default's place. */
static void note_users_choice(struct devices *devices)
{
    const char *configured = devices->registry->configured_sink;
    if (!configured[0] || spa_streq(configured, devices->configured))
        return;
    bool is_taking_over = devices->configured
                              ? !source_of_name(devices->configured)
                              : devices->chosen || !devices->remembered->facts->child;
    replace(&devices->configured, configured);
    if (!source_of_name(configured)) {
        remembered_add(devices->remembered, CHOICES, configured);
    } else if (is_taking_over && !devices_pinned(devices)) {
        struct node *before = devices->chosen ? device_find(devices->registry, devices->chosen)
                                              : find_default(devices);
        if (is_usable(devices, before) && before != find_best(devices))
            remembered_add(devices->remembered, CHOICES, node_name(before));
    }
}

/* The first words of a call must not come out of the loudspeakers. */
static bool is_switching_profile(struct devices *devices, struct agenda *agenda)
{
    if (device_find(devices->registry, devices->chosen) ||
        !card_find(&devices->registry->side, devices->bluetooth_card)) {
        devices->switching_seconds = 0;
        return false;
    }
    if (!devices->switching_seconds)
        devices->switching_seconds = agenda->now_seconds + SWITCHING_SECONDS;
    return !agenda_is_due(agenda, devices->switching_seconds);
}

static bool are_described(const struct devices *devices, struct agenda *agenda)
{
    const struct node *node;
    spa_list_for_each(node, &devices->registry->nodes, link)
        if (node_is_device(node) && !device_is_described(node, agenda))
            return false;
    return true;
}

static void find_outlet(struct devices *devices, struct node *device, bool is_new)
{
    struct node *behind =
        device && device_is_virtual(device) ? find_behind(devices->registry, device) : device;
    if (!behind && device && !is_new && device_find(devices->registry, devices->outlet))
        return;
    struct node *outlet = behind ? behind : device;
    replace(&devices->outlet, outlet ? node_name(outlet) : NULL);
}

bool devices_choose(struct devices *devices, struct agenda *agenda)
{
    if (!are_described(devices, agenda))
        return false;
    note_users_choice(devices);
    struct node *device = NULL;
    if (devices_pinned(devices))
        device = device_find(devices->registry, devices_pinned(devices));
    else if (is_switching_profile(devices, agenda))
        return true;
    else if (!(device = find_default(devices)))
        device = find_best(devices);

    const char *name = device ? node_name(device) : NULL;
    const struct card *card = device ? device_card(device) : NULL;
    find_outlet(devices, device, !spa_streq(name, devices->chosen));
    replace(&devices->chosen, name);
    devices->bluetooth_card = card && card->is_bluetooth ? card->id : SPA_ID_INVALID;
    return true;
}

cJSON *devices_list(const struct devices *devices, const char *in_use)
{
    cJSON *list = cJSON_CreateArray();
    const struct node *node;
    spa_list_for_each(node, &devices->registry->nodes, link) {
        if (!node_is_device(node))
            continue;
        const char *name = node_name(node);
        const struct jack *jack = device_jack(node);
        bool is_loudspeakers = devices_kind(devices, node) == DEVICE_LOUDSPEAKERS;
        cJSON *entry = cJSON_CreateObject();
        json_set_printable(entry, "name", name);
        json_set_printable(entry, "description", node_text(node, PW_KEY_NODE_DESCRIPTION));
        cJSON_AddNumberToObject(entry, "channels", node->input_ports);
        cJSON_AddBoolToObject(entry, "default", spa_streq(name, devices->registry->default_sink));
        cJSON_AddBoolToObject(entry, "active", spa_streq(name, in_use));
        cJSON_AddStringToObject(entry, "kind", is_loudspeakers ? "loudspeakers" : "headphones");
        json_set_printable(entry, "port", jack ? jack->name : NULL);
        cJSON_AddItemToArray(list, entry);
    }
    return list;
}
