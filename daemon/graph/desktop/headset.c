#include "daemon/graph/desktop/headset.h"

#include <spa/utils/string.h>

#include "daemon/base/log.h"

/* Programs close and open the microphone as a call begins. */
#define RESTORING_SECONDS 2.0
/* Where the headset's is the only microphone, a stream cannot run before the switch. */
#define STARTING_SECONDS 5.0

/* These give their streams no role, and WirePlumber 0.4 knows them by name. */
static const char *const callers[] = {
    "Firefox",
    "Firefox Developer Edition",
    "Chromium input",
    "Google Chrome input",
    "Brave input",
    "Microsoft Edge input",
    "Vivaldi input",
    "ZOOM VoiceEngine",
    "Telegram Desktop",
    "telegram-desktop",
    "linphone",
    "Mumble",
    "Skype",
    "WEBRTC VoiceEngine",
};

static bool records_a_call(const struct node *node, struct agenda *agenda)
{
    if (node->role != NODE_RECORDING || node_switch(node, PW_KEY_STREAM_MONITOR))
        return false;
    bool is_call = spa_streq(node_text(node, PW_KEY_MEDIA_ROLE), "Communication");
    for (size_t i = 0; i < SPA_N_ELEMENTS(callers); i++)
        is_call |= spa_streq(node_text(node, PW_KEY_APP_NAME), callers[i]);
    return is_call &&
           (node->running ||
            (!node->has_run && !agenda_is_due(agenda, node->added_seconds + STARTING_SECONDS)));
}

static bool has_call(const struct registry *registry, struct agenda *agenda)
{
    const struct node *node;
    spa_list_for_each(node, &registry->nodes, link)
        if (records_a_call(node, agenda))
            return true;
    return false;
}

static void switch_to_microphone(struct headset *headset, struct card *card)
{
    if (card_profile_has_microphone(card, card->state.profile))
        return;
    const struct card_profile *profile, *best = NULL;
    pw_array_for_each(profile, &card->state.profiles)
        if (card_profile_has_microphone(card, profile->index) &&
            (!best || profile->priority > best->priority))
            best = profile;
    if (!best)
        return;
    log_info("switching the headset to its microphone, for a call");
    *headset = (struct headset){true, card->id, card->state.profile, best->index};
    card_set_profile(card, best->index);
}

void headset_update(struct headset *headset, struct registry *registry, struct card *card,
                    struct agenda *agenda)
{
    if (!headset->is_switched) {
        if (card && !registry->has_wireplumber_0_5 && has_call(registry, agenda))
            switch_to_microphone(headset, card);
        return;
    }
    struct card *switched = card_find(&registry->side, headset->card);
    if (switched && has_call(registry, agenda)) {
        headset->restoring_seconds = 0;
        return;
    }
    if (!headset->restoring_seconds)
        headset->restoring_seconds = agenda->now_seconds + RESTORING_SECONDS;
    if (switched && !agenda_is_due(agenda, headset->restoring_seconds))
        return;
    /* A profile that the user has chosen meanwhile stays. */
    if (switched && switched->state.profile == headset->profile)
        card_set_profile(switched, headset->profile_before);
    *headset = (struct headset){0};
}
