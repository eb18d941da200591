#include "daemon/graph/desktop/desktop.h"

#include <spa/utils/string.h>

#include "daemon/base/clock.h"
#include "daemon/base/log.h"
#include "daemon/graph/server/metadata.h"
#include "protocol/scene/json.h"

#define DEFAULT_SECONDS 3.0

static bool recall_volume(const void *remembered, const char *sink, struct fader *fader)
{
    return remembered_volume(remembered, sink, fader);
}

void desktop_init(struct desktop *desktop, struct pw_loop *loop, struct registry *registry)
{
    *desktop = (struct desktop){.registry = registry};
    remembered_init(&desktop->remembered, loop);
    desktop->volumes = (struct volumes){.recall = recall_volume, .data = &desktop->remembered};
    spa_list_init(&desktop->volumes.list);
    devices_init(&desktop->devices, registry, &desktop->remembered);
    desktop->keys = (struct keys){registry, &desktop->remembered, &desktop->volumes};
}

void desktop_clear(struct desktop *desktop)
{
    devices_clear(&desktop->devices);
    remembered_clear(&desktop->remembered);
}

bool desktop_configure(struct desktop *desktop, const cJSON *output)
{
    static const char *const keys[] = {"device", "device_kind", "loudspeakers",
                                       "headset_microphone"};
    bool changed = false;
    for (size_t i = 0; i < SPA_N_ELEMENTS(keys); i++)
        changed |=
            !json_equal(json_get(desktop->devices.settings, keys[i]), json_get(output, keys[i]));
    if (changed) {
        cJSON_Delete(desktop->devices.settings);
        desktop->devices.settings = cJSON_Duplicate(output, true);
    }
    return changed;
}

struct node *desktop_outlet(const struct desktop *desktop)
{
    return device_find(desktop->registry, desktop->devices.outlet);
}

static enum playing how_to_play(const struct desktop *desktop, const struct node *device)
{
    const struct devices *devices = &desktop->devices;
    const struct node *outlet = desktop_outlet(desktop);
    if (!device)
        return PLAYING_NO_DEVICE;
    /* A virtual sink that does not say what it is, is what it plays to. */
    enum device_kind kind = devices_kind(devices, device);
    if (!kind && outlet)
        kind = devices_kind(devices, outlet);
    /* A card reports the empty jack a moment before it turns to its loudspeakers. */
    if (devices_pinned(devices) && device_has_headphone_jack(device) &&
        (kind == DEVICE_LOUDSPEAKERS || !device_is_available(device)))
        return PLAYING_UNPLUGGED;

    const char *rule = json_text(devices->settings, "loudspeakers");
    if (kind != DEVICE_LOUDSPEAKERS || spa_streq(rule, "binaural"))
        return PLAYING_BINAURAL;
    return spa_streq(rule, "silent") ? PLAYING_NOT_TO_LOUDSPEAKERS : PLAYING_PLAIN;
}

static void log_playing(const struct desktop *desktop)
{
    const struct devices *devices = &desktop->devices;
    const char *pinned = devices_pinned(devices);
    if (desktop->playing == PLAYING_BINAURAL)
        log_info("playing to %s", desktop->in_use);
    else if (desktop->playing == PLAYING_PLAIN)
        log_info("playing to %s, in plain stereo for its loudspeakers", desktop->in_use);
    else if (desktop->playing != PLAYING_NO_DEVICE)
        log_warning("silent, as %s plays through loudspeakers", devices->chosen);
    else if (desktop->registry->proxy)
        log_warning("silent until %s is there", pinned ? pinned : "an output device");
}

struct node *desktop_choose(struct desktop *desktop, bool *changed, struct agenda *agenda)
{
    desktop->has_chosen = devices_choose(&desktop->devices, agenda);
    struct node *device = device_find(desktop->registry, desktop->devices.chosen);
    if (device && !device_is_described(device, agenda))
        device = NULL;
    enum playing playing = how_to_play(desktop, device);
    if (playing != PLAYING_BINAURAL && playing != PLAYING_PLAIN)
        device = NULL;

    const char *name = device ? node_name(device) : "", *port = device ? device_port(device) : "";
    *changed = playing != desktop->playing || !spa_streq(port, desktop->port) ||
               strncmp(name, desktop->in_use, sizeof desktop->in_use - 1) != 0;
    if (*changed) {
        desktop->playing = playing;
        snprintf(desktop->in_use, sizeof desktop->in_use, "%s", name);
        snprintf(desktop->port, sizeof desktop->port, "%s", port);
        log_playing(desktop);
    }
    return device;
}

bool desktop_update(struct desktop *desktop, struct agenda *agenda)
{
    struct registry *registry = desktop->registry;
    struct node *outlet = desktop_outlet(desktop);
    if (outlet && !device_is_described(outlet, agenda))
        outlet = NULL;
    keys_update(&desktop->keys, outlet, agenda);

    struct card *card = outlet ? device_card(outlet) : NULL;
    bool may_switch = card && card->is_bluetooth && source_of_name(registry->default_sink) &&
                      json_switch(desktop->devices.settings, "headset_microphone");
    headset_update(&desktop->headset, registry, may_switch ? card : NULL, agenda);
    desktop->doubt.was_configured = keys_have_taken_over(&desktop->keys);
    metadata_watch_update(registry, &desktop->doubt, agenda);

    if ((source_of_name(registry->default_sink) != NULL) == desktop->default_is_ours &&
        (!desktop->default_is_ours || spa_streq(registry->default_sink, registry->configured_sink)))
        desktop->default_seconds = 0;
    return agenda_is_due(agenda, desktop->default_seconds) && desktop->has_chosen;
}

void desktop_set_default(struct desktop *desktop, const char *sink)
{
    struct registry *registry = desktop->registry;
    /* WirePlumber falls back on the choice before, which must not be a sink of ours. */
    if (!source_of_name(sink) && desktop->devices.chosen)
        metadata_set_default_sink(registry, desktop->devices.chosen);
    metadata_set_default_sink(registry, sink);
    snprintf(registry->configured_sink, sizeof registry->configured_sink, "%s", sink);
    desktop->default_is_ours = source_of_name(sink);
    desktop->default_seconds = clock_seconds() + DEFAULT_SECONDS;
}
