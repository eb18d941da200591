#include "daemon/graph/server/cards.h"

#include <spa/pod/parser.h>
#include <spa/utils/string.h>

#include "protocol/memory.h"

static uint64_t bit(uint32_t number)
{
    return number < 64 ? (uint64_t)1 << number : 0;
}

static void read_indices(struct card_indices *indices, const struct spa_pod *array)
{
    if (array)
        indices->count = spa_pod_copy_array(array, SPA_TYPE_Int, indices->values, CARD_MAX_INDICES);
}

static bool has_index(const struct card_indices *indices, int index)
{
    for (uint32_t i = 0; i < indices->count; i++)
        if (indices->values[i] == index)
            return true;
    return false;
}

/* The information is a count, and then keys and values in turn. */
static const char *read_jack_type(const struct spa_pod *info)
{
    struct spa_pod_parser parser;
    struct spa_pod_frame frame;
    int32_t count;
    if (!info)
        return "";
    spa_pod_parser_pod(&parser, info);
    if (spa_pod_parser_push_struct(&parser, &frame) < 0 ||
        spa_pod_parser_get_int(&parser, &count) < 0)
        return "";
    const char *key, *value;
    while (spa_pod_parser_get_string(&parser, &key) >= 0 &&
           spa_pod_parser_get_string(&parser, &value) >= 0)
        if (spa_streq(key, "port.type"))
            return value;
    return "";
}

static void read_jack(struct card_state *state, const struct spa_pod *param, bool is_active)
{
    struct jack jack = {.is_active = is_active, .output = -1};
    uint32_t direction = SPA_DIRECTION_OUTPUT, available = SPA_PARAM_AVAILABILITY_unknown;
    const char *name = NULL;
    struct spa_pod *info = NULL, *outputs = NULL, *profiles = NULL, *props = NULL;
    /* clang-format off */
    if (spa_pod_parse_object(param, SPA_TYPE_OBJECT_ParamRoute, NULL,
                             SPA_PARAM_ROUTE_index, SPA_POD_Int(&jack.index),
                             SPA_PARAM_ROUTE_direction, SPA_POD_OPT_Id(&direction),
                             SPA_PARAM_ROUTE_name, SPA_POD_OPT_String(&name),
                             SPA_PARAM_ROUTE_available, SPA_POD_OPT_Id(&available),
                             SPA_PARAM_ROUTE_info, SPA_POD_OPT_Pod(&info),
                             SPA_PARAM_ROUTE_profiles, SPA_POD_OPT_Pod(&profiles),
                             SPA_PARAM_ROUTE_device, SPA_POD_OPT_Int(&jack.output),
                             SPA_PARAM_ROUTE_props, SPA_POD_OPT_Pod(&props),
                             SPA_PARAM_ROUTE_devices, SPA_POD_OPT_Pod(&outputs)) < 0)
        return;
    /* clang-format on */
    snprintf(jack.name, sizeof jack.name, "%s", name ? name : "");
    snprintf(jack.type, sizeof jack.type, "%s", read_jack_type(info));
    jack.is_input = direction == SPA_DIRECTION_INPUT;
    jack.is_empty = available == SPA_PARAM_AVAILABILITY_no;
    read_indices(&jack.outputs, outputs);
    read_indices(&jack.profiles, profiles);
    fader_read(&jack.fader, props);
    struct jack *added = pw_array_add(&state->jacks, sizeof jack);
    if (added)
        *added = jack;
}

static void read_profile(struct card_state *state, const struct spa_pod *param, bool is_active)
{
    struct card_profile profile = {0};
    if (spa_pod_parse_object(param, SPA_TYPE_OBJECT_ParamProfile, NULL, SPA_PARAM_PROFILE_index,
                             SPA_POD_Int(&profile.index), SPA_PARAM_PROFILE_priority,
                             SPA_POD_OPT_Int(&profile.priority)) < 0)
        return;
    struct card_profile *added = is_active ? NULL : pw_array_add(&state->profiles, sizeof profile);
    if (added)
        *added = profile;
    if (is_active)
        state->profile = profile.index;
}

static void on_param(void *data, int sequence, uint32_t id, uint32_t index, uint32_t next,
                     const struct spa_pod *param)
{
    struct card *card = data;
    if (param && (id == SPA_PARAM_Route || id == SPA_PARAM_EnumRoute))
        read_jack(&card->incoming, param, id == SPA_PARAM_Route);
    else if (param && (id == SPA_PARAM_Profile || id == SPA_PARAM_EnumProfile))
        read_profile(&card->incoming, param, id == SPA_PARAM_Profile);
}

static void ask_for(struct card *card, uint32_t id)
{
    if (card->readable & bit(id))
        pw_device_enum_params((struct pw_device *)card->proxy, 0, id, 0, UINT32_MAX, NULL);
}

/* The state is read whole and then swapped in, so that a pass never sees half of a change. */
static void start_reading(struct card *card)
{
    card->outdated = card->reading;
    if (card->reading)
        return;
    card->reading = true;
    pw_array_reset(&card->incoming.jacks);
    pw_array_reset(&card->incoming.profiles);
    card->incoming.profile = -1;
    ask_for(card, SPA_PARAM_EnumRoute);
    ask_for(card, SPA_PARAM_Route);
    if (card->is_bluetooth) {
        ask_for(card, SPA_PARAM_EnumProfile);
        ask_for(card, SPA_PARAM_Profile);
    }
    pw_proxy_sync(card->proxy, 0);
}

static void on_done(void *data, int sequence)
{
    struct card *card = data;
    SPA_SWAP(card->state, card->incoming);
    card->described = true;
    card->reading = false;
    if (card->outdated)
        start_reading(card);
    card->side->changed(card->side->data);
}

static void on_info(void *data, const struct pw_device_info *info)
{
    struct card *card = data;
    if (info->change_mask & PW_DEVICE_CHANGE_MASK_PROPS) {
        const char *form_factor = spa_dict_lookup(info->props, PW_KEY_DEVICE_FORM_FACTOR);
        snprintf(card->form_factor, sizeof card->form_factor, "%s", form_factor ? form_factor : "");
        card->is_bluetooth = spa_streq(spa_dict_lookup(info->props, PW_KEY_DEVICE_API), "bluez5");
    }
    if (info->change_mask & PW_DEVICE_CHANGE_MASK_PARAMS) {
        card->readable = 0;
        for (uint32_t i = 0; i < info->n_params; i++)
            if (info->params[i].flags & SPA_PARAM_INFO_READ)
                card->readable |= bit(info->params[i].id);
    }
    start_reading(card);
}

static void init_state(struct card_state *state)
{
    pw_array_init(&state->jacks, 8 * sizeof(struct jack));
    pw_array_init(&state->profiles, 8 * sizeof(struct card_profile));
}

static void clear_state(struct card_state *state)
{
    pw_array_clear(&state->jacks);
    pw_array_clear(&state->profiles);
}

void card_add(struct side *side, uint32_t id)
{
    static const struct pw_device_events device_events = {PW_VERSION_DEVICE_EVENTS, .info = on_info,
                                                          .param = on_param};
    static const struct pw_proxy_events proxy_events = {PW_VERSION_PROXY_EVENTS, .done = on_done};
    struct pw_proxy *proxy = side_bind(side, id, PW_TYPE_INTERFACE_Device, PW_VERSION_DEVICE);
    if (!proxy)
        return;
    struct card *card = must_malloc(sizeof *card);
    *card = (struct card){.id = id, .side = side, .proxy = proxy};
    init_state(&card->state);
    init_state(&card->incoming);
    pw_proxy_add_object_listener(proxy, &card->listener, &device_events, card);
    pw_proxy_add_listener(proxy, &card->proxy_listener, &proxy_events, card);
    spa_list_append(&side->cards, &card->link);
}

void card_remove(struct card *card)
{
    spa_list_remove(&card->link);
    spa_hook_remove(&card->listener);
    spa_hook_remove(&card->proxy_listener);
    pw_proxy_destroy(card->proxy);
    clear_state(&card->state);
    clear_state(&card->incoming);
    free(card);
}

struct card *card_find(const struct side *side, uint32_t id)
{
    struct card *card;
    spa_list_for_each(card, &side->cards, link)
        if (card->id == id)
            return card;
    return NULL;
}

bool jack_serves(const struct jack *jack, int output)
{
    return !jack->is_input && has_index(&jack->outputs, output);
}

const struct jack *card_active_jack(const struct card *card, int output)
{
    const struct jack *jack;
    pw_array_for_each(jack, &card->state.jacks)
        if (jack->is_active && !jack->is_input && jack->output == output)
            return jack;
    return NULL;
}

bool card_profile_has_microphone(const struct card *card, int profile)
{
    const struct jack *jack;
    pw_array_for_each(jack, &card->state.jacks)
        if (jack->is_input && has_index(&jack->profiles, profile))
            return true;
    return false;
}

void card_set_fader(struct card *card, const struct jack *jack, const struct fader *fader)
{
    uint8_t buffer[1024];
    struct spa_pod_builder builder = SPA_POD_BUILDER_INIT(buffer, sizeof buffer);
    struct spa_pod_frame frame;
    spa_pod_builder_push_object(&builder, &frame, SPA_TYPE_OBJECT_ParamRoute, SPA_PARAM_Route);
    spa_pod_builder_add(&builder, SPA_PARAM_ROUTE_index, SPA_POD_Int(jack->index),
                        SPA_PARAM_ROUTE_device, SPA_POD_Int(jack->output), 0);
    spa_pod_builder_prop(&builder, SPA_PARAM_ROUTE_props, 0);
    fader_build(fader, &builder);
    spa_pod_builder_add(&builder, SPA_PARAM_ROUTE_save, SPA_POD_Bool(true), 0);
    pw_device_set_param((struct pw_device *)card->proxy, SPA_PARAM_Route, 0,
                        spa_pod_builder_pop(&builder, &frame));
}

void card_set_profile(struct card *card, int profile)
{
    uint8_t buffer[256];
    struct spa_pod_builder builder = SPA_POD_BUILDER_INIT(buffer, sizeof buffer);
    const struct spa_pod *param =
        spa_pod_builder_add_object(&builder, SPA_TYPE_OBJECT_ParamProfile, SPA_PARAM_Profile,
                                   SPA_PARAM_PROFILE_index, SPA_POD_Int(profile));
    pw_device_set_param((struct pw_device *)card->proxy, SPA_PARAM_Profile, 0, param);
}
