/* The objects that all sources share. The constructors return NULL when memory runs out. */
#pragma once

#include <pinna/renderer.h>

#include "dsp/render/objects/rt_object.h"
#include "dsp/voice/voice.h"

struct hrtf_object {
    struct rt_object object;
    struct pinna_hrtf *hrtf;
};

struct room_object {
    struct rt_object object;
    uint64_t number; /* by which a source knows the mixer that its sends were made for */
    struct pinna_room *room;
    const struct pinna_hrtf *hrtf;
    struct room_mixer *mixer;
};

struct filter_object {
    struct rt_object object;
    struct pinna_filter *filter;
    struct pinna_filter_state *state;
};

/* Room to list every voice. */
struct feeds_object {
    struct rt_object object;
    int capacity;
    float **peaks; /* where each feed's peak is noted */
    struct voice_feed feeds[];
};

struct rt_object *hrtf_object_new(struct pinna_hrtf *hrtf);
struct rt_object *room_object_new(struct pinna_room *room, struct pinna_hrtf *hrtf);
struct rt_object *filter_object_new(struct pinna_filter *filter);
struct rt_object *feeds_object_new(int capacity);

/* An outline says what another object was built for, and cannot be played. */
struct rt_object *room_outline_new(const struct rt_object *room);
struct rt_object *filter_outline_new(const struct rt_object *filter);

/* Each takes an object of any kind. */
bool room_object_is_built_for(const struct rt_object *object, const struct pinna_room *room,
                              const struct pinna_hrtf *hrtf);
bool filter_object_is_built_for(const struct rt_object *object, const struct pinna_filter *filter);

/* Each of these takes NULL, and gives NULL. */
static inline struct pinna_hrtf *hrtf_of(const struct rt_object *object)
{
    return object ? ((const struct hrtf_object *)object)->hrtf : NULL;
}

static inline struct room_mixer *room_mixer_of(const struct rt_object *object)
{
    return object ? ((const struct room_object *)object)->mixer : NULL;
}

static inline struct pinna_filter *filter_of(const struct rt_object *object)
{
    return object ? ((const struct filter_object *)object)->filter : NULL;
}

/* 0 is no room. */
static inline uint64_t room_number_of(const struct rt_object *object)
{
    return object ? ((const struct room_object *)object)->number : 0;
}

static inline void rt_object_destroy(struct rt_object *object)
{
    if (object)
        object->destroy(object);
}
