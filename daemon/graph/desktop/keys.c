#include "daemon/graph/desktop/keys.h"

#include <spa/utils/string.h>

#include "protocol/scene/json.h"

/* The places of the devices whose volume the user has set with the keys. */
#define KEYED "keyed_devices"
/* Whether the default sink has handed its own volume to the device. */
#define TAKEN_OVER "keys_taken_over"

#define ANSWER_SECONDS 0.5
/* The session manager may restore a new device's volume after we have lowered it. */
#define LOWERING_SECONDS 1.0
/* The sources fade out before the device is muted, which would click. */
#define FADING_SECONDS 0.1

static float keys_level(const struct keys *keys)
{
    return fader_level(&keys->set);
}

static void set_keys(struct keys *keys, float level, bool mute)
{
    keys->set = fader_even(1, level);
    keys->set.mute = mute;
}

bool keys_have_taken_over(const struct keys *keys)
{
    return json_switch(keys->remembered->facts, TAKEN_OVER);
}

static void note_taken_over(struct keys *keys, bool taken_over)
{
    if (taken_over == keys_have_taken_over(keys))
        return;
    json_set(keys->remembered->facts, TAKEN_OVER, cJSON_CreateBool(taken_over));
    remembered_save(keys->remembered);
}

/* ---- The sinks ---- */

/* The session manager names a sink as the default only after it has restored its volume, which
 * must not be taken for a press. A recalled sink need not wait, and so never shows another. */
static bool is_default(const struct keys *keys, const struct volume *volume)
{
    const struct registry *registry = keys->registry;
    return spa_streq(volume->sink, registry->default_sink) ||
           (volume->is_recalled && spa_streq(volume->sink, registry->configured_sink));
}

/* The level and the mute are the device's, and the balance between the channels the source's. */
static void take_press(struct keys *keys, struct volume *volume, const struct node *outlet,
                       struct agenda *agenda)
{
    const struct fader *shown = &volume->shown;
    float level = fader_level(shown);
    if (shown->mute && !keys->set.mute)
        keys->sending_seconds = agenda->now_seconds + FADING_SECONDS;
    if (outlet && !fader_levels_equal(level, keys_level(keys)))
        remembered_add(keys->remembered, KEYED, keys->place);
    set_keys(keys, level, shown->mute);
    keys->unsent = true;
    keys->is_lowering = false;

    float own_level = fader_level(&volume->own);
    for (int i = 0; level > 0 && i < shown->channels; i++)
        volume->own.levels[i] = shown->levels[i] / level * own_level;
}

static void take_moves(struct keys *keys, const struct node *outlet, struct agenda *agenda)
{
    struct volume *volume;
    spa_list_for_each(volume, &keys->volumes->list, link) {
        if (volume->moved && volume->is_default)
            take_press(keys, volume, outlet, agenda);
        else if (volume->moved)
            volume->own = volume->shown;
        volume->moved = false;
        volume->is_default = is_default(keys, volume);
    }
}

static void lower_device(struct keys *keys, float level, bool mute, struct agenda *agenda)
{
    set_keys(keys, level, mute);
    keys->unsent = keys->is_lowering = true;
    keys->answer_seconds = agenda->now_seconds + LOWERING_SECONDS;
}

/* The sink that the user puts in a device's place hands that its own volume, so that the keys have
 * their whole range. Between our sinks each keeps its balance, unless that would leave it silent.
 */
static void take_over(struct keys *keys, struct volume *volume, struct agenda *agenda)
{
    struct fader *own = &volume->own;
    float level = fminf(fader_level(own), 1);
    if (keys_have_taken_over(keys) && level > 0)
        level = 1;
    if (level < 1 || own->mute) {
        lower_device(keys, keys_level(keys) * level, keys->set.mute || own->mute, agenda);
        own->mute = false;
        if (level < 1)
            fader_set_level(own, 1);
    }
    note_taken_over(keys, true);
}

/* What the sources take off themselves, where the device has not. */
static float make_up_gain(const struct keys *keys, struct agenda *agenda)
{
    float reported = fader_level(&keys->reported);
    if (keys->set.mute || keys->reported.mute)
        return 0;
    if (reported <= keys_level(keys) || fader_levels_equal(reported, keys_level(keys)))
        return 1;
    bool is_overdue = !keys->unsent && agenda_is_due(agenda, keys->answer_seconds);
    return keys->is_lowering || is_overdue ? keys_level(keys) / reported : 1;
}

static void update_sinks(struct keys *keys, float gain)
{
    struct volume *volume;
    spa_list_for_each(volume, &keys->volumes->list, link) {
        struct fader shown = volume->own, known = fader_even(shown.channels, 1);
        if (volume->is_default) {
            fader_set_level(&shown, keys_level(keys));
            shown.mute = keys->set.mute;
        }
        volume_update(volume, &shown, gain);

        /* Sinks that nobody has touched are not worth a write. */
        if (volume->sink && (volume->is_default || !fader_equal(&volume->own, &known) ||
                             remembered_volume(keys->remembered, volume->sink, &known)))
            remembered_set_volume(keys->remembered, volume->sink, &volume->own);
    }
}

/* ---- The device ---- */

/* A device keeps a volume that the user gave it. Any other is no louder than the last. */
static void change_device(struct keys *keys, const struct node *outlet, const char *place,
                          bool in_charge, struct agenda *agenda)
{
    const struct fader *fader = device_fader(outlet);
    bool has_returned = spa_streq(place, keys->place);
    bool is_capped =
        in_charge && keys->set.channels &&
        (keys->unsent || has_returned || !remembered_has(keys->remembered, KEYED, place));
    keys->serial = outlet->serial;
    snprintf(keys->place, sizeof keys->place, "%s", place);
    keys->reported = *fader;
    keys->unsent = keys->is_lowering = keys->level_is_news = keys->mute_is_news = false;
    keys->answer_seconds = 0;

    float level = fader_level(fader);
    if (is_capped && (level > keys_level(keys) || (keys->set.mute && !fader->mute)))
        lower_device(keys, fminf(level, keys_level(keys)), keys->set.mute || fader->mute, agenda);
    else
        set_keys(keys, level, fader->mute);
}

static void follow_device(struct keys *keys, const struct node *outlet, struct agenda *agenda)
{
    const struct fader *fader = device_fader(outlet);
    float level = fader_level(fader);
    bool has_moved = !fader_levels_equal(level, fader_level(&keys->reported));
    keys->level_is_news |= has_moved;
    keys->mute_is_news |= fader->mute != keys->reported.mute;
    keys->reported = *fader;

    if (keys->unsent || !agenda_is_due(agenda, keys->answer_seconds)) {
        keys->unsent |= keys->is_lowering && has_moved && level > keys_level(keys) &&
                        !fader_levels_equal(level, keys_level(keys));
        return;
    }
    set_keys(keys, keys->level_is_news ? level : keys_level(keys),
             keys->mute_is_news ? fader->mute : keys->set.mute);
    keys->is_lowering = keys->level_is_news = keys->mute_is_news = false;
}

static void send_to_device(struct keys *keys, const struct node *outlet, struct agenda *agenda)
{
    if (!keys->unsent || !agenda_is_due(agenda, keys->sending_seconds))
        return;
    struct fader fader = keys->reported;
    fader_set_level(&fader, keys_level(keys));
    fader.mute = keys->set.mute;
    device_set_fader(outlet, &fader);
    keys->unsent = false;
    if (!keys->is_lowering)
        keys->answer_seconds = agenda->now_seconds + ANSWER_SECONDS;
    agenda_is_due(agenda, keys->answer_seconds);
}

void keys_update(struct keys *keys, const struct node *outlet, struct agenda *agenda)
{
    const struct registry *registry = keys->registry;
    if (registry->configured_sink[0] && !source_of_name(registry->configured_sink))
        note_taken_over(keys, false);
    bool in_charge = keys_have_taken_over(keys) || source_of_name(registry->default_sink);

    char place[DEVICE_PLACE_SIZE];
    if (outlet &&
        (!spa_streq(device_place(place, outlet), keys->place) || outlet->serial != keys->serial))
        change_device(keys, outlet, place, in_charge, agenda);
    else if (outlet)
        follow_device(keys, outlet, agenda);
    else
        keys->serial = 0;

    take_moves(keys, outlet, agenda);
    struct volume *volume;
    spa_list_for_each(volume, &keys->volumes->list, link)
        if (outlet && volume->is_default && spa_streq(volume->sink, registry->configured_sink))
            take_over(keys, volume, agenda);

    if (outlet)
        send_to_device(keys, outlet, agenda);
    update_sinks(keys, in_charge ? make_up_gain(keys, agenda) : 1);
}
