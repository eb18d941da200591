/* Where the control thread gets its objects: from a rehearsal that built them ahead, or new.
 *
 * A rehearsal is a renderer without an audio side. In place of the objects that its original had it
 * starts with outlines, which only say what those were built for, so that setting it builds just
 * what setting the original will need. All that it builds, it keeps as spares.
 */
#include <errno.h>

#include "dsp/render/control/control.h"
#include "dsp/render/source/chain.h"
#include "dsp/util/alloc.h"

static void keep_as_spare(void *data, void (*destroy)(void *garbage), void *garbage)
{
    struct pinna_renderer *rehearsal = data;
    struct rt_object *object = garbage;
    object->next = rehearsal->spares;
    rehearsal->spares = object;
}

static bool put_outline(struct pinna_renderer *rehearsal, struct rt_object **place,
                        struct rt_object *outline)
{
    *place = NULL;
    handover_replace(&rehearsal->handover, place, outline);
    return outline;
}

static bool outline_slots(struct pinna_renderer *rehearsal, const struct pinna_renderer *renderer)
{
    for (int i = 0; i < PINNA_SOURCE_SLOTS; i++) {
        const struct slot *original = control_slot(renderer, i);
        if (!original || !original->now.chain)
            continue;
        struct slot *slot = alloc_aligned(1, sizeof *slot);
        if (!slot)
            return false;
        rehearsal->slots[i] = slot;
        slot->now = original->now;
        if (!put_outline(rehearsal, &slot->now.chain,
                         chain_outline_new(&chain_of(original->now.chain)->shape)))
            return false;
    }
    return true;
}

int pinna_rehearsal_new(struct pinna_renderer **rehearsal, const struct pinna_renderer *renderer,
                        struct pinna_error *error)
{
    struct pinna_renderer *made = *rehearsal = calloc(1, sizeof *made);
    if (!made)
        return control_fail(error, -ENOMEM);
    const struct globals *original = &renderer->globals;
    struct globals *globals = &made->globals;
    made->rate = renderer->rate;
    made->room = renderer->room;
    made->channel_count = renderer->channel_count;
    made->handover.dispose = keep_as_spare;
    made->handover.dispose_data = made;
    globals->talkers = original->talkers;
    if (put_outline(made, &globals->hrtf, hrtf_object_new(hrtf_of(original->hrtf))) &&
        (!original->room || put_outline(made, &globals->room, room_outline_new(original->room))) &&
        (!original->output_filter ||
         put_outline(made, &globals->output_filter, filter_outline_new(original->output_filter))) &&
        outline_slots(made, renderer))
        return 0;
    pinna_renderer_free(made);
    *rehearsal = NULL;
    return control_fail(error, -ENOMEM);
}

void pinna_use_rehearsal(struct pinna_renderer *renderer, struct pinna_renderer *rehearsal)
{
    renderer->rehearsal = rehearsal;
    if (rehearsal)
        handover_clear(&rehearsal->handover);
}

void pinna_refuse_slow_work(struct pinna_renderer *renderer, pinna_disposer *dispose, void *data)
{
    renderer->refuses_slow_work = true;
    renderer->handover.dispose = dispose;
    renderer->handover.dispose_data = data;
}

static struct rt_object **first_spare(struct pinna_renderer *renderer)
{
    return renderer->rehearsal ? &renderer->rehearsal->spares : NULL;
}

#define for_each_spare(link, renderer)                                                             \
    for (struct rt_object * *(link) = first_spare(renderer); (link) && *(link);                    \
         (link) = &(*(link))->next)

static int take_spare(struct rt_object **object, struct rt_object **link)
{
    *object = *link;
    *link = (*object)->next;
    return 0;
}

int control_get_chain(struct pinna_renderer *renderer, struct rt_object **chain,
                      const struct shape *shape, const struct rt_object *room, int slot)
{
    for_each_spare(link, renderer)
    {
        if (chain_is_built_for(*link, shape)) {
            generator_init(&chain_of(*link)->generator, shape->signal, renderer->rate, slot);
            return take_spare(chain, link);
        }
    }
    if (renderer->refuses_slow_work && shape_is_slow_to_build(shape))
        return -EWOULDBLOCK;
    *chain = chain_new(shape, room, renderer->rate, slot);
    return *chain ? 0 : -ENOMEM;
}

int control_get_room(struct pinna_renderer *renderer, struct rt_object **object,
                     struct pinna_room *room, struct pinna_hrtf *hrtf)
{
    for_each_spare(link, renderer)
    {
        if (room_object_is_built_for(*link, room, hrtf))
            return take_spare(object, link);
    }
    if (renderer->refuses_slow_work)
        return -EWOULDBLOCK;
    *object = room_object_new(room, hrtf);
    return *object ? 0 : -ENOMEM;
}

int control_get_filter(struct pinna_renderer *renderer, struct rt_object **object,
                       struct pinna_filter *filter)
{
    for_each_spare(link, renderer)
    {
        if (filter_object_is_built_for(*link, filter))
            return take_spare(object, link);
    }
    if (renderer->refuses_slow_work)
        return -EWOULDBLOCK;
    *object = filter_object_new(filter);
    return *object ? 0 : -ENOMEM;
}
