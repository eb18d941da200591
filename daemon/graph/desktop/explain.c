#include "daemon/graph/desktop/explain.h"

#include <math.h>
#include <spa/utils/string.h>

#include "daemon/base/advice.h"
#include "daemon/graph/server/metadata_watch.h"
#include "protocol/memory.h"
#include "protocol/scene/json.h"

/* What mixers round to 0%. */
#define ZERO_LEVEL (0.005f * 0.005f * 0.005f)

#define SAFE_IN_A_SHELL "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789._:+-"

/* Remedies get pasted, and a device's name is another's text. */
static const char *pastable(const char *name)
{
    return name[0] != '-' && !name[strspn(name, SAFE_IN_A_SHELL)] ? name : "NAME";
}

/* ---- Volumes ---- */

/* `usual_percent` is a volume that is safe to suggest. */
static void explain_fader(cJSON *status, const struct fader *fader, const struct node *node,
                          const char *what, const char *title, int usual_percent)
{
    if (fader->mute)
        advice_add(status, "muted", must_format("%s %s is muted", what, title),
                   must_format("Unmute it in a mixer, or run 'wpctl set-mute %u 0'.", node->id));
    if (fader_level(fader) < ZERO_LEVEL)
        advice_add(status, "zero_volume", must_format("%s %s is at zero volume", what, title),
                   must_format("Turn it up in a mixer, or run 'wpctl set-volume %u %d%%'.",
                               node->id, usual_percent));
}

static void explain_sources(const struct desktop *desktop, cJSON *status)
{
    const struct volume *volume;
    spa_list_for_each(volume, &desktop->volumes.list, link) {
        const struct node *node = registry_find(desktop->registry, stream_node_id(volume->stream));
        if (!node)
            continue;
        const char *name = node_name(node);
        if (!volume->is_default)
            explain_fader(status, &volume->own, node,
                          volume->sink ? "the sink" : "the capture stream", name, 100);
        else if (volume->own.mute || fader_level(&volume->own) < ZERO_LEVEL)
            advice_add(status, volume->own.mute ? "muted" : "zero_volume",
                       must_format("the sink %s was muted or at zero volume when it became the "
                                   "default by itself",
                                   name),
                       must_format("Run 'wpctl set-default %u', and then use the keys.", node->id));
        else
            explain_fader(status, &volume->shown, node, "nothing is heard, as the default sink",
                          name, 20);
        if (node->marked)
            advice_add(
                status, "loop",
                must_format("the source %s is muted, as Pinna's own output is fed back into it and "
                            "would make a loop",
                            source_of_name(name)),
                must_strdup("End the loopback, filter or capture that leads back, or give "
                            "Pinna a real device with 'pinna set output.device NAME'."));
    }
}

static bool is_shown_by_default_sink(const struct desktop *desktop, const struct node *device)
{
    const struct volume *volume;
    spa_list_for_each(volume, &desktop->volumes.list, link)
        if (volume->is_default)
            return device == desktop_outlet(desktop);
    return false;
}

static void explain_other_nodes(const struct desktop *desktop, cJSON *status)
{
    const struct node *node;
    spa_list_for_each(node, &desktop->registry->nodes, link) {
        const char *name = node_name(node), *application = node_text(node, PW_KEY_APP_NAME);
        const struct node *sink =
            node->role == NODE_PLAYBACK ? registry_peer(desktop->registry, node) : NULL;
        if (spa_streq(name, OUTPUT_NAME))
            explain_fader(status, &node->fader, node, "Pinna's own stream", name, 100);
        else if (sink && source_of_name(node_name(sink)))
            explain_fader(status, &node->fader, node, "the stream of",
                          application[0] ? application : name, 100);
        else if (node_is_device(node) && !is_shown_by_default_sink(desktop, node) &&
                 (spa_streq(name, desktop->in_use) || node == desktop_outlet(desktop)))
            explain_fader(status, device_fader(node), node, "the device", device_title(node), 20);
    }
}

/* ---- Devices ---- */

static void explain_loudspeakers(const struct desktop *desktop, const struct node *outlet,
                                 cJSON *status)
{
    char place[DEVICE_PLACE_SIZE];
    const char *title = device_title(outlet), *name = pastable(device_place(place, outlet));
    if (desktop->playing == PLAYING_UNPLUGGED)
        advice_add(status, "unplugged",
                   must_format("the headphones of %s are unplugged, and Pinna stays silent on its "
                               "loudspeakers while output.device names it",
                               title),
                   must_strdup("Plug them in, or run 'pinna set output.device null'."));
    else if (desktop->playing == PLAYING_NOT_TO_LOUDSPEAKERS)
        advice_add(
            status, "loudspeakers",
            must_format("the device %s is loudspeakers, on which Pinna is set to be silent", title),
            must_strdup("Connect headphones, or run 'pinna set output.loudspeakers plain'."));
    else if (desktop->playing == PLAYING_PLAIN)
        advice_add(
            status, "loudspeakers",
            must_format("the device %s is loudspeakers, so the sound is plain stereo", title),
            must_format("Connect headphones; or if it is headphones, run 'pinna set "
                        "output/device_kind/%s headphones'.",
                        name));
}

static void explain_unused_headphones(const struct desktop *desktop, const struct node *outlet,
                                      cJSON *status)
{
    const struct devices *devices = &desktop->devices;
    if (outlet && devices_kind(devices, outlet) == DEVICE_HEADPHONES &&
        desktop->playing == PLAYING_BINAURAL)
        return;
    const struct node *node;
    spa_list_for_each(node, &desktop->registry->nodes, link)
        if (node_is_device(node) && !spa_streq(node_name(node), devices->outlet) &&
            !spa_streq(node_name(node), devices->chosen) && device_is_available(node) &&
            devices_kind(devices, node) == DEVICE_HEADPHONES)
            advice_add(
                status, "unused_headphones",
                must_format("the headphones %s are connected, but not in use", device_title(node)),
                must_format("To use them, run 'pinna set output.device %s'.",
                            pastable(node_name(node))));
}

static void describe_playing(const struct desktop *desktop, cJSON *status)
{
    const char *default_sink = desktop->registry->default_sink;
    json_set_printable(status, "device", desktop->in_use[0] ? desktop->in_use : NULL);
    json_set_printable(status, "default_sink", default_sink[0] ? default_sink : NULL);
    json_set_printable(status, "playing",
                       desktop->playing == PLAYING_BINAURAL ? "binaural"
                       : desktop->playing == PLAYING_PLAIN  ? "plain"
                                                            : "silent");
    json_set(status, "volume_percent",
             desktop_outlet(desktop)
                 ? cJSON_CreateNumber(roundf(100 * cbrtf(fader_level(&desktop->keys.set))))
                 : cJSON_CreateNull());
}

void desktop_explain(const struct desktop *desktop, cJSON *status)
{
    const struct node *outlet = desktop_outlet(desktop);
    describe_playing(desktop, status);
    explain_sources(desktop, status);
    explain_other_nodes(desktop, status);
    if (outlet)
        explain_loudspeakers(desktop, outlet, status);
    explain_unused_headphones(desktop, outlet, status);
    if (metadata_is_withheld(desktop->registry))
        advice_add(status, "metadata",
                   must_strdup("PipeWire has stopped announcing changes of the default device; "
                               "Pinna polls for them, but mixers and volume keys may miss them"),
                   must_strdup("Run 'systemctl --user restart wireplumber'."));
}
