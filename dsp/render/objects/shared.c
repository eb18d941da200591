#include "dsp/render/objects/shared.h"

#include "dsp/room/room.h"
#include "dsp/util/alloc.h"

static void *rt_object_new(size_t size, void (*destroy)(struct rt_object *object))
{
    struct rt_object *object = alloc_aligned(1, size);
    if (object)
        object->destroy = destroy;
    return object;
}

static struct rt_object *kept_if(struct rt_object *object, bool is_whole)
{
    if (is_whole)
        return object;
    rt_object_destroy(object);
    return NULL;
}

static void destroy_hrtf(struct rt_object *object)
{
    pinna_hrtf_unref(hrtf_of(object));
    free(object);
}

struct rt_object *hrtf_object_new(struct pinna_hrtf *hrtf)
{
    struct hrtf_object *made = rt_object_new(sizeof *made, destroy_hrtf);
    if (!made)
        return NULL;
    made->hrtf = pinna_hrtf_ref(hrtf);
    return &made->object;
}

static void destroy_room(struct rt_object *object)
{
    struct room_object *room = (struct room_object *)object;
    room_mixer_free(room->mixer);
    pinna_room_unref(room->room);
    free(room);
}

static struct room_object *unbuilt_room(struct pinna_room *room, uint64_t number)
{
    struct room_object *made = rt_object_new(sizeof *made, destroy_room);
    if (!made)
        return NULL;
    made->number = number;
    made->room = pinna_room_ref(room);
    return made;
}

struct rt_object *room_object_new(struct pinna_room *room, struct pinna_hrtf *hrtf)
{
    /* Counted across renderers, as a rehearsal's rooms go to another. */
    static _Atomic uint64_t count;
    struct room_object *made = unbuilt_room(room, ++count);
    if (!made)
        return NULL;
    made->hrtf = hrtf;
    made->mixer = room_mixer_new(room, hrtf);
    return kept_if(&made->object, made->mixer);
}

struct rt_object *room_outline_new(const struct rt_object *room)
{
    const struct room_object *original = (const struct room_object *)room;
    return (struct rt_object *)unbuilt_room(original->room, original->number);
}

bool room_object_is_built_for(const struct rt_object *object, const struct pinna_room *room,
                              const struct pinna_hrtf *hrtf)
{
    const struct room_object *built = (const struct room_object *)object;
    return object->destroy == destroy_room && built->room == room && built->hrtf == hrtf;
}

static void destroy_filter(struct rt_object *object)
{
    pinna_filter_state_free(((struct filter_object *)object)->state);
    pinna_filter_unref(filter_of(object));
    free(object);
}

static struct filter_object *unbuilt_filter(struct pinna_filter *filter)
{
    struct filter_object *made = rt_object_new(sizeof *made, destroy_filter);
    if (made)
        made->filter = pinna_filter_ref(filter);
    return made;
}

struct rt_object *filter_object_new(struct pinna_filter *filter)
{
    struct filter_object *made = unbuilt_filter(filter);
    if (!made)
        return NULL;
    return kept_if(&made->object, pinna_filter_state_new(&made->state, filter, 2, NULL) == 0);
}

struct rt_object *filter_outline_new(const struct rt_object *filter)
{
    return (struct rt_object *)unbuilt_filter(filter_of(filter));
}

bool filter_object_is_built_for(const struct rt_object *object, const struct pinna_filter *filter)
{
    const struct filter_object *built = (const struct filter_object *)object;
    return object->destroy == destroy_filter && built->state && built->filter == filter;
}

static void destroy_feeds(struct rt_object *object)
{
    free(((struct feeds_object *)object)->peaks);
    free(object);
}

struct rt_object *feeds_object_new(int capacity)
{
    struct feeds_object *made =
        rt_object_new(sizeof *made + capacity * sizeof made->feeds[0], destroy_feeds);
    if (!made)
        return NULL;
    made->capacity = capacity;
    made->peaks = alloc_aligned(capacity, sizeof *made->peaks);
    return kept_if(&made->object, made->peaks);
}
