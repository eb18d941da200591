/* A sound card for PipeWire, with routes and profiles, which plays to a null sink.
 *
 *   made-up-card laptop     one node, with loudspeakers and a headphone jack
 *   made-up-card headset    Bluetooth: a node for music, or another with a microphone
 *
 * A 'u' on its standard input unplugs the jack, and a 'p' plugs it in. As with a real card, the
 * session manager chooses the profile and the route, and restores their volume.
 */
#include <pipewire/pipewire.h>
#include <spa/monitor/device.h>
#include <spa/monitor/utils.h>
#include <spa/param/props.h>
#include <spa/pod/builder.h>
#include <spa/pod/parser.h>
#include <spa/utils/string.h>
#include <unistd.h>

#define OUTPUT 0
#define INPUT 1

struct profile {
    int index, priority;
    const char *name, *node;
};

struct route {
    const char *name, *type;
    int profile, device, priority;
    bool is_jack;
};

static const struct model {
    const char *name, *api, *form_factor, *node_priority;
    struct profile profiles[3];
    struct route routes[4];
} models[] = {
    {"laptop",
     "alsa",
     "internal",
     "1009",
     {{1, 100, "analog-stereo", "laptop"}},
     {{"speaker", "speaker", 1, OUTPUT, 100}, {"jack", "headphones", 1, OUTPUT, 200, true}}},
    {"headset",
     "bluez5",
     "headset",
     "1010",
     {{0x20001, 16, "a2dp-sink", "bluez_output.00_11.a2dp-sink"},
      {0x30101, 2, "headset-head-unit", "bluez_output.00_11.headset-head-unit"}},
     {{"headset-output", "headset", 0x20001, OUTPUT},
      {"headset-hf-output", "headset", 0x30101, OUTPUT},
      {"headset-input", "headset", 0x30101, INPUT}}},
};

static struct {
    const struct model *model;
    struct spa_device device;
    struct spa_hook_list hooks;
    struct spa_param_info params[4];
    struct pw_core *core;
    struct pw_proxy *node;
    uint32_t id;

    const struct profile *profile;
    int route;
    bool unplugged, mute, save;
    float levels[2];
} card = {.levels = {1, 1}};

/* WirePlumber chooses a profile anew whenever their list, the first parameter, changes. */
static void announce(void)
{
    for (size_t i = 1; i < SPA_N_ELEMENTS(card.params); i++)
        card.params[i].flags ^= SPA_PARAM_INFO_SERIAL;
    struct spa_device_info info = {SPA_VERSION_DEVICE_INFO, SPA_DEVICE_CHANGE_MASK_PARAMS,
                                   .params = card.params, .n_params = SPA_N_ELEMENTS(card.params)};
    spa_device_emit_info(&card.hooks, &info);
}

static struct spa_pod *build_volume(struct spa_pod_builder *builder)
{
    return spa_pod_builder_add_object(
        builder, SPA_TYPE_OBJECT_Props, SPA_PARAM_Props, SPA_PROP_mute, SPA_POD_Bool(card.mute),
        SPA_PROP_channelVolumes, SPA_POD_Array(sizeof(float), SPA_TYPE_Float, 2, card.levels));
}

static void apply_volume(void)
{
    uint8_t buffer[256];
    struct spa_pod_builder builder = SPA_POD_BUILDER_INIT(buffer, sizeof buffer);
    if (card.node)
        pw_node_set_param((struct pw_node *)card.node, SPA_PARAM_Props, 0, build_volume(&builder));
}

static void make_node(void)
{
    if (card.node)
        pw_proxy_destroy(card.node);
    struct pw_properties *properties = pw_properties_new_string(
        "factory.name=support.null-audio-sink media.class=Audio/Sink "
        "card.profile.device=0 device.routes=2 monitor.channel-volumes=true "
        "session.suspend-timeout-seconds=0");
    pw_properties_set(properties, "audio.position", "FL,FR");
    pw_properties_set(properties, PW_KEY_NODE_NAME, card.profile->node);
    pw_properties_set(properties, PW_KEY_NODE_DESCRIPTION, card.model->name);
    pw_properties_set(properties, PW_KEY_PRIORITY_SESSION, card.model->node_priority);
    pw_properties_setf(properties, PW_KEY_DEVICE_ID, "%u", card.id);
    card.node = pw_core_create_object(card.core, "adapter", PW_TYPE_INTERFACE_Node, PW_VERSION_NODE,
                                      &properties->dict, 0);
    pw_properties_free(properties);
    apply_volume();
}

static struct spa_pod *build_profile(struct spa_pod_builder *builder, uint32_t id,
                                     const struct profile *profile)
{
    struct spa_pod_frame object, classes;
    int32_t output = OUTPUT;
    spa_pod_builder_push_object(builder, &object, SPA_TYPE_OBJECT_ParamProfile, id);
    spa_pod_builder_add(builder, SPA_PARAM_PROFILE_index, SPA_POD_Int(profile->index),
                        SPA_PARAM_PROFILE_name, SPA_POD_String(profile->name),
                        SPA_PARAM_PROFILE_description, SPA_POD_String(profile->name),
                        SPA_PARAM_PROFILE_priority, SPA_POD_Int(profile->priority),
                        SPA_PARAM_PROFILE_available, SPA_POD_Id(SPA_PARAM_AVAILABILITY_yes), 0);
    spa_pod_builder_prop(builder, SPA_PARAM_PROFILE_classes, 0);
    spa_pod_builder_push_struct(builder, &classes);
    spa_pod_builder_int(builder, 1);
    spa_pod_builder_add_struct(builder, SPA_POD_String("Audio/Sink"), SPA_POD_Int(1),
                               SPA_POD_String("card.profile.devices"),
                               SPA_POD_Array(sizeof output, SPA_TYPE_Int, 1, &output));
    spa_pod_builder_pop(builder, &classes);
    return spa_pod_builder_pop(builder, &object);
}

static struct spa_pod *build_route(struct spa_pod_builder *builder, uint32_t id, int index)
{
    const struct route *route = &card.model->routes[index];
    uint32_t available = !route->is_jack  ? SPA_PARAM_AVAILABILITY_unknown
                         : card.unplugged ? SPA_PARAM_AVAILABILITY_no
                                          : SPA_PARAM_AVAILABILITY_yes;
    uint32_t direction = route->device == INPUT ? SPA_DIRECTION_INPUT : SPA_DIRECTION_OUTPUT;
    struct spa_pod_frame object;
    spa_pod_builder_push_object(builder, &object, SPA_TYPE_OBJECT_ParamRoute, id);
    spa_pod_builder_add(
        builder, SPA_PARAM_ROUTE_index, SPA_POD_Int(index), SPA_PARAM_ROUTE_direction,
        SPA_POD_Id(direction), SPA_PARAM_ROUTE_name, SPA_POD_String(route->name),
        SPA_PARAM_ROUTE_description, SPA_POD_String(route->name), SPA_PARAM_ROUTE_priority,
        SPA_POD_Int(route->priority), SPA_PARAM_ROUTE_available, SPA_POD_Id(available),
        SPA_PARAM_ROUTE_profiles, SPA_POD_Array(sizeof(int), SPA_TYPE_Int, 1, &route->profile),
        SPA_PARAM_ROUTE_devices, SPA_POD_Array(sizeof(int), SPA_TYPE_Int, 1, &route->device), 0);
    spa_pod_builder_prop(builder, SPA_PARAM_ROUTE_info, 0);
    spa_pod_builder_add_struct(builder, SPA_POD_Int(1), SPA_POD_String("port.type"),
                               SPA_POD_String(route->type));
    if (id == SPA_PARAM_Route) {
        spa_pod_builder_add(builder, SPA_PARAM_ROUTE_device, SPA_POD_Int(route->device),
                            SPA_PARAM_ROUTE_profile, SPA_POD_Int(route->profile),
                            SPA_PARAM_ROUTE_save, SPA_POD_Bool(card.save), 0);
        spa_pod_builder_prop(builder, SPA_PARAM_ROUTE_props, 0);
        build_volume(builder);
    }
    return spa_pod_builder_pop(builder, &object);
}

/* NULL after the last. */
static struct spa_pod *build_param(struct spa_pod_builder *builder, uint32_t id, uint32_t index)
{
    const struct model *model = card.model;
    if (id == SPA_PARAM_EnumProfile && model->profiles[index].name)
        return build_profile(builder, id, &model->profiles[index]);
    if (id == SPA_PARAM_EnumRoute && model->routes[index].name)
        return build_route(builder, id, (int)index);
    if (id == SPA_PARAM_Profile && index == 0)
        return build_profile(builder, id, card.profile);
    return id == SPA_PARAM_Route && index == 0 ? build_route(builder, id, card.route) : NULL;
}

static int enum_params(void *object, int sequence, uint32_t id, uint32_t start, uint32_t count,
                       const struct spa_pod *filter)
{
    for (uint32_t index = 0;; index++) {
        uint8_t buffer[1024];
        struct spa_pod_builder builder = SPA_POD_BUILDER_INIT(buffer, sizeof buffer);
        struct spa_result_device_params result = {id, index, index + 1,
                                                  build_param(&builder, id, index)};
        if (!result.param)
            return 0;
        if (index >= start && index - start < count)
            spa_device_emit_result(&card.hooks, sequence, 0, SPA_RESULT_TYPE_DEVICE_PARAMS,
                                   &result);
    }
}

static void set_profile(const struct spa_pod *param)
{
    int index = -1;
    spa_pod_parse_object(param, SPA_TYPE_OBJECT_ParamProfile, NULL, SPA_PARAM_PROFILE_index,
                         SPA_POD_Int(&index));
    for (const struct profile *profile = card.model->profiles; profile->name; profile++) {
        if (profile->index != index || profile == card.profile)
            continue;
        card.profile = profile;
        card.route = (int)(profile - card.model->profiles);
        make_node();
    }
}

static void set_route(const struct spa_pod *param)
{
    struct spa_pod *props = NULL, *array = NULL;
    spa_pod_parse_object(param, SPA_TYPE_OBJECT_ParamRoute, NULL, SPA_PARAM_ROUTE_index,
                         SPA_POD_Int(&card.route), SPA_PARAM_ROUTE_props, SPA_POD_OPT_Pod(&props),
                         SPA_PARAM_ROUTE_save, SPA_POD_OPT_Bool(&card.save));
    if (props)
        spa_pod_parse_object(props, SPA_TYPE_OBJECT_Props, NULL, SPA_PROP_mute,
                             SPA_POD_OPT_Bool(&card.mute), SPA_PROP_channelVolumes,
                             SPA_POD_OPT_Pod(&array));
    if (array && spa_pod_copy_array(array, SPA_TYPE_Float, card.levels, 2) == 1)
        card.levels[1] = card.levels[0];
    apply_volume();
}

static int set_param(void *object, uint32_t id, uint32_t flags, const struct spa_pod *param)
{
    if (id == SPA_PARAM_Profile)
        set_profile(param);
    else if (id == SPA_PARAM_Route)
        set_route(param);
    announce();
    return 0;
}

static int add_listener(void *object, struct spa_hook *listener,
                        const struct spa_device_events *events, void *data)
{
    spa_hook_list_append(&card.hooks, listener, events, data);
    announce();
    return 0;
}

static int synchronize(void *object, int sequence)
{
    spa_device_emit_result(&card.hooks, sequence, 0, 0, NULL);
    return 0;
}

static void on_bound(void *data, uint32_t id)
{
    card.id = id;
    make_node();
}

static void on_input(void *data, int fd, uint32_t mask)
{
    char letter;
    if (read(fd, &letter, 1) != 1)
        _exit(0);
    card.unplugged = letter == 'u';
    announce();
}

int main(int argc, char **argv)
{
    static const struct spa_device_methods methods = {SPA_VERSION_DEVICE_METHODS, add_listener,
                                                      synchronize, enum_params, set_param};
    static const struct pw_proxy_events proxy_events = {PW_VERSION_PROXY_EVENTS, .bound = on_bound};
    card.model = &models[argc > 1 && spa_streq(argv[1], "headset")];
    card.profile = card.model->profiles;
    card.device.iface =
        SPA_INTERFACE_INIT(SPA_TYPE_INTERFACE_Device, SPA_VERSION_DEVICE, &methods, NULL);
    card.params[0] = SPA_PARAM_INFO(SPA_PARAM_EnumProfile, SPA_PARAM_INFO_READ);
    card.params[1] = SPA_PARAM_INFO(SPA_PARAM_Profile, SPA_PARAM_INFO_READWRITE);
    card.params[2] = SPA_PARAM_INFO(SPA_PARAM_EnumRoute, SPA_PARAM_INFO_READ);
    card.params[3] = SPA_PARAM_INFO(SPA_PARAM_Route, SPA_PARAM_INFO_READWRITE);
    spa_hook_list_init(&card.hooks);

    pw_init(NULL, NULL);
    struct pw_main_loop *main_loop = pw_main_loop_new(NULL);
    struct pw_loop *loop = pw_main_loop_get_loop(main_loop);
    card.core = pw_context_connect(pw_context_new(loop, NULL, 0), NULL, 0);
    if (!card.core)
        return 1;
    const struct spa_dict_item items[] = {
        {PW_KEY_MEDIA_CLASS, "Audio/Device"},
        {PW_KEY_DEVICE_NAME, card.model->name},
        {PW_KEY_DEVICE_DESCRIPTION, card.model->name},
        {PW_KEY_DEVICE_API, card.model->api},
        {PW_KEY_DEVICE_FORM_FACTOR, card.model->form_factor},
    };
    struct spa_hook listener;
    pw_proxy_add_listener(pw_core_export(card.core, SPA_TYPE_INTERFACE_Device,
                                         &SPA_DICT_INIT_ARRAY(items), &card.device, 0),
                          &listener, &proxy_events, NULL);
    pw_loop_add_io(loop, STDIN_FILENO, SPA_IO_IN, false, on_input, NULL);
    return pw_main_loop_run(main_loop);
}
