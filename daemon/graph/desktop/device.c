#include "daemon/graph/desktop/device.h"

#include <spa/utils/string.h>

#include "protocol/scene/scene.h"

#define BLUETOOTH_PREFIX "bluez_output."
#define DESCRIBING_SECONDS 1.0

bool node_is_device(const struct node *node)
{
    return node && node->role == NODE_SINK && !source_of_name(node_name(node));
}

/* Such a name is the prefix, the address, a dot and the profile. */
static bool is_same_bluetooth(const char *a, const char *b)
{
    if (!spa_strstartswith(a, BLUETOOTH_PREFIX))
        return false;
    size_t length = strlen(BLUETOOTH_PREFIX);
    length += strcspn(a + length, ".");
    return strncmp(a, b, length) == 0 && (b[length] == '.' || !b[length]);
}

struct node *device_find(const struct registry *registry, const char *name)
{
    struct node *node, *newest = NULL, *relative = NULL;
    spa_list_for_each(node, &registry->nodes, link) {
        if (!name || !node_is_device(node))
            continue;
        if (spa_streq(node_name(node), name))
            newest = node;
        else if (is_same_bluetooth(node_name(node), name))
            relative = node;
    }
    return newest ? newest : relative;
}

struct card *device_card(const struct node *device)
{
    return card_find(
        &device->registry->side,
        pw_properties_get_uint32(device->properties, PW_KEY_DEVICE_ID, SPA_ID_INVALID));
}

static int number_on_card(const struct node *device)
{
    return pw_properties_get_int32(device->properties, "card.profile.device", -1);
}

const struct jack *device_jack(const struct node *device)
{
    const struct card *card = device_card(device);
    return card ? card_active_jack(card, number_on_card(device)) : NULL;
}

const char *device_port(const struct node *device)
{
    const struct jack *jack = device_jack(device);
    return jack ? jack->name : "";
}

char *device_place(char place[DEVICE_PLACE_SIZE], const struct node *device)
{
    const char *port = device_port(device);
    snprintf(place, DEVICE_PLACE_SIZE, "%s%s%s", node_name(device), port[0] ? ":" : "", port);
    return place;
}

const char *device_title(const struct node *device)
{
    const char *description = node_text(device, PW_KEY_NODE_DESCRIPTION);
    return description[0] ? description : node_name(device);
}

bool device_is_described(const struct node *device, struct agenda *agenda)
{
    const struct card *card = device_card(device);
    bool has_all = device->input_ports > 0 && device_fader(device)->channels > 0 &&
                   (card ? card->described : !node_text(device, PW_KEY_DEVICE_ID)[0]);
    return has_all || agenda_is_due(agenda, device->added_seconds + DESCRIBING_SECONDS);
}

/* By WirePlumber's rule. */
bool device_is_available(const struct node *device)
{
    const struct card *card = device_card(device);
    const struct jack *jack = device_jack(device);
    if (!card || jack)
        return !jack || !jack->is_empty;
    bool has_jacks = false;
    pw_array_for_each(jack, &card->state.jacks) {
        if (!jack_serves(jack, number_on_card(device)))
            continue;
        if (!jack->is_empty)
            return true;
        has_jacks = true;
    }
    return !has_jacks;
}

bool device_is_virtual(const struct node *device)
{
    return !node_text(device, PW_KEY_DEVICE_ID)[0] &&
           (node_switch(device, PW_KEY_NODE_VIRTUAL) ||
            node_text(device, PW_KEY_NODE_LINK_GROUP)[0]);
}

/* ---- Headphones or loudspeakers ---- */

/* A jack's type or a form factor. Others, such as "line", "usb" and "internal", may be either. */
static enum device_kind kind_of_word(const char *word)
{
    static const char *const headphones[] = {"headphones", "headphone", "headset",   "handset",
                                             "earpiece",   "handsfree", "hands-free"};
    static const char *const loudspeakers[] = {"speaker", "hdmi",     "tv",       "radio",
                                               "car",     "portable", "computer", "hifi"};
    for (size_t i = 0; i < SPA_N_ELEMENTS(headphones); i++)
        if (spa_streq(word, headphones[i]))
            return DEVICE_HEADPHONES;
    for (size_t i = 0; i < SPA_N_ELEMENTS(loudspeakers); i++)
        if (spa_streq(word, loudspeakers[i]))
            return DEVICE_LOUDSPEAKERS;
    return DEVICE_UNKNOWN;
}

bool device_has_headphone_jack(const struct node *device)
{
    const struct card *card = device_card(device);
    if (!card)
        return false;
    const struct jack *jack;
    pw_array_for_each(jack, &card->state.jacks)
        if (jack_serves(jack, number_on_card(device)) &&
            kind_of_word(jack->type) == DEVICE_HEADPHONES)
            return true;
    return false;
}

static enum device_kind overruled_kind(const struct node *device, const cJSON *overruled)
{
    const cJSON *kind = scene_device_entry(overruled, node_name(device), device_port(device));
    if (!kind)
        return DEVICE_UNKNOWN;
    return spa_streq(cJSON_GetStringValue(kind), "headphones") ? DEVICE_HEADPHONES
                                                               : DEVICE_LOUDSPEAKERS;
}

enum device_kind device_kind(const struct node *device, const cJSON *overruled)
{
    enum device_kind by_user = overruled_kind(device, overruled);
    if (by_user)
        return by_user;

    const struct card *card = device_card(device);
    const struct jack *jack = device_jack(device);
    enum device_kind by_jack = kind_of_word(jack ? jack->type : NULL);
    enum device_kind by_form = kind_of_word(node_text(device, PW_KEY_DEVICE_FORM_FACTOR));
    if (!by_form && card)
        by_form = kind_of_word(card->form_factor);
    /* The only jack of a USB headset is often called a speaker, after its mixer control. */
    if (by_form == DEVICE_HEADPHONES && !device_has_headphone_jack(device))
        return by_form;
    return by_jack ? by_jack : by_form;
}

/* ---- Its volume, which is its jack's if that has one ---- */

const struct fader *device_fader(const struct node *device)
{
    const struct jack *jack = device_jack(device);
    return jack && jack->fader.channels ? &jack->fader : &device->fader;
}

void device_set_fader(const struct node *device, const struct fader *fader)
{
    const struct jack *jack = device_jack(device);
    if (jack && jack->fader.channels) {
        card_set_fader(device_card(device), jack, fader);
    } else if (device->fader.channels) {
        struct fader whole = *fader;
        if (whole.channels == 1 && device->input_ports > 1)
            fader_set_channels(&whole, device->input_ports);
        side_set_node_fader(&device->registry->side, device->id, &whole);
    }
}
