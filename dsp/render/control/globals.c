/* Setting all but the sources. */
#include <errno.h>

#include "dsp/render/control/check.h"
#include "dsp/render/control/control.h"
#include "dsp/util/sized.h"

static bool is_same_orientation(struct pinna_quat a, struct pinna_quat b)
{
    return a.w == b.w && a.x == b.x && a.y == b.y && a.z == b.z;
}

int pinna_set_listener_sized(struct pinna_renderer *renderer, const struct pinna_listener *listener,
                             size_t size, double time_seconds, struct pinna_error *error)
{
    listener = SIZED_READ(struct pinna_listener, listener, size, error);
    if (!listener)
        return -E2BIG;
    int result = check_listener(listener, time_seconds, error);
    if (result < 0)
        return result;
    struct head_report *head = &renderer->globals.head;
    struct pinna_quat orientation = pinna_quat_normalize(listener->orientation);
    head->position = listener->position;
    /* The same orientation again is no news from a tracker, and must not keep a prediction up. */
    if (is_same_orientation(head->orientation, orientation))
        return 0;
    head->orientation = orientation;
    head->turn_number++;
    predictor_update(&renderer->predictor, head, time_seconds, listener->predict_ms / 1000);
    return 0;
}

/* A room's mixer is made for one HRTF, and sources are made for both. */
static int set_surroundings(struct pinna_renderer *renderer, struct pinna_hrtf *hrtf,
                            struct pinna_room *room, struct pinna_error *error)
{
    struct globals *globals = &renderer->globals;
    bool is_new_hrtf = hrtf != hrtf_of(globals->hrtf);
    if (!is_new_hrtf && room == renderer->room)
        return 0;
    struct rt_object *hrtf_object = is_new_hrtf ? hrtf_object_new(hrtf) : NULL;
    struct rt_object *room_object = NULL;
    int result = is_new_hrtf && !hrtf_object ? -ENOMEM : 0;
    if (result == 0 && room)
        result = control_get_room(renderer, &room_object, room, hrtf);
    if (result == 0)
        result = control_reshape(renderer, &globals->talkers, hrtf, room_object);
    if (result < 0) {
        handover_discard(&renderer->handover, hrtf_object);
        handover_discard(&renderer->handover, room_object);
        return control_fail(error, result);
    }
    if (is_new_hrtf)
        handover_replace(&renderer->handover, &globals->hrtf, hrtf_object);
    handover_replace(&renderer->handover, &globals->room, room_object);
    renderer->room = room;
    return 0;
}

int pinna_set_hrtf(struct pinna_renderer *renderer, struct pinna_hrtf *hrtf,
                   struct pinna_error *error)
{
    int result = check_hrtf(hrtf, renderer->rate, error);
    return result < 0 ? result : set_surroundings(renderer, hrtf, renderer->room, error);
}

int pinna_set_room(struct pinna_renderer *renderer, struct pinna_room *room,
                   struct pinna_error *error)
{
    int result = check_room(room, renderer->rate, error);
    return result < 0 ? result
                      : set_surroundings(renderer, hrtf_of(renderer->globals.hrtf), room, error);
}

int pinna_set_talkers_sized(struct pinna_renderer *renderer, const struct pinna_talkers *talkers,
                            size_t size, struct pinna_error *error)
{
    talkers = SIZED_READ(struct pinna_talkers, talkers, size, error);
    if (!talkers)
        return -E2BIG;
    struct globals *globals = &renderer->globals;
    int result = check_talkers(talkers, error);
    if (result < 0)
        return result;
    if (talkers->levelling != globals->talkers.levelling)
        result = control_reshape(renderer, talkers, hrtf_of(globals->hrtf), globals->room);
    if (result < 0)
        return control_fail(error, result);
    globals->talkers = *talkers;
    return 0;
}

int pinna_set_output_sized(struct pinna_renderer *renderer, const struct pinna_output *output,
                           size_t size, struct pinna_error *error)
{
    output = SIZED_READ(struct pinna_output, output, size, error);
    if (!output)
        return -E2BIG;
    struct globals *globals = &renderer->globals;
    int result = check_output(output, renderer->rate, error);
    if (result < 0)
        return result;
    if (output->filter != filter_of(globals->output_filter)) {
        struct rt_object *filter = NULL;
        result = output->filter ? control_get_filter(renderer, &filter, output->filter) : 0;
        if (result < 0)
            return control_fail(error, result);
        handover_replace(&renderer->handover, &globals->output_filter, filter);
    }
    globals->output_gain = output->mute ? 0 : (float)gain_from_db(output->gain_db);
    globals->plain = (struct plain_settings){output->plain || output->bypass, !output->plain};
    return 0;
}
