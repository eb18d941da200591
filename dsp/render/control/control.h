/* The control thread's side of the renderer: the scene as it has been set, and what has changed. */
#pragma once

#include "dsp/render/control/predictor.h"
#include "dsp/render/handover/handover.h"

enum staleness { SLOT_CURRENT, SLOT_MOVED, SLOT_CHANGED };

struct slot {
    enum staleness staleness;
    int move_index;        /* in the batch of this number: */
    uint64_t batch_number; /* the last that carried it */
    struct source_change now;
    struct source source; /* the audio thread's */
};

struct pinna_renderer {
    int rate;
    struct engine *engine; /* NULL in a rehearsal */
    /* Each is allocated on first use, and never freed, so that any thread may look one up. */
    _Atomic(struct slot *) slots[PINNA_SOURCE_SLOTS];

    struct globals globals;
    struct pinna_room *room;
    struct predictor predictor;
    int channel_count;
    int stale_count;
    struct slot *stale[PINNA_SOURCE_SLOTS];
    bool refuses_slow_work;
    struct pinna_renderer *rehearsal; /* to take objects from, or NULL */
    struct rt_object *spares;         /* that a rehearsal has built */
    struct handover handover;
};

/* NULL if there is no such slot, or it has never been used. */
static inline struct slot *control_slot(const struct pinna_renderer *renderer, int number)
{
    if (number < 0 || number >= PINNA_SOURCE_SLOTS)
        return NULL;
    return atomic_load_explicit(&renderer->slots[number], memory_order_acquire);
}

/* Gives a new chain to each source that needs one for these surroundings, or to none. */
int control_reshape(struct pinna_renderer *renderer, const struct pinna_talkers *talkers,
                    struct pinna_hrtf *hrtf, const struct rt_object *room);

/* Makes sure that so many more voices can be listed. */
int control_reserve_voices(struct pinna_renderer *renderer, int count);

/* Each gives an object that is ready for use, or fails with -ENOMEM or -EWOULDBLOCK. */
struct shape;
int control_get_chain(struct pinna_renderer *renderer, struct rt_object **chain,
                      const struct shape *shape, const struct rt_object *room, int slot);
int control_get_room(struct pinna_renderer *renderer, struct rt_object **object,
                     struct pinna_room *room, struct pinna_hrtf *hrtf);
int control_get_filter(struct pinna_renderer *renderer, struct rt_object **object,
                       struct pinna_filter *filter);

/* Words one of those two failures. */
int control_fail(struct pinna_error *error, int code);
