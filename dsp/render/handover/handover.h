/* Carries commits from the control thread to the audio thread, without locks.
 *
 * A commit is a batch of changes, left in a mailbox. If the last batch is still there, the control
 * thread takes it back and merges into it, so nothing queues up. Otherwise the audio thread has
 * that one, has therefore finished with the one before, and two batches are enough.
 */
#pragma once

#include "dsp/render/motion/head.h"
#include "dsp/render/objects/rt_object.h"
#include "dsp/render/source/source.h"

/* All but the sources. */
struct globals {
    struct head_report head;
    struct pinna_talkers talkers;
    float output_gain;
    struct plain_settings plain;
    struct rt_object *hrtf, *room, *output_filter, *feeds;
};

/* Mostly a source has only moved, so the rest of its settings are kept apart. */
struct move {
    struct source *source;
    struct pinna_vec position;
    const struct source_change *change; /* or NULL */
};

struct batch {
    uint64_t number;
    struct globals globals;
    int move_count;
    struct move moves[PINNA_SOURCE_SLOTS];
    struct source_change changes[PINNA_SOURCE_SLOTS];
};

struct handover {
    _Atomic(struct batch *) mailbox;
    struct rt_object_bin bin;

    /* The control thread's. */
    uint64_t batch_number;
    LIST_HEAD(, rt_object) living;
    struct rt_object *replaced; /* since the last commit */
    int awaited_count;          /* objects that the audio thread has yet to hand back */
    int voice_count;            /* in all living objects */
    pinna_disposer *dispose;    /* that frees objects, or NULL to do it here */
    void *dispose_data;
    struct batch batches[2];
};

/* Puts `object` in the place of `*place`, and takes charge of freeing it. Either may be NULL. */
void handover_replace(struct handover *handover, struct rt_object **place,
                      struct rt_object *object);

/* Frees an object that was never put in place. It may be NULL. */
void handover_discard(struct handover *handover, struct rt_object *object);

/* Gives the batch to write a commit into. It may hold earlier commits. */
struct batch *handover_open(struct handover *handover);
/* Notes that a batch carries an object, which may be NULL. */
void handover_enclose(const struct batch *batch, struct rt_object *object);
void handover_publish(struct handover *handover, struct batch *batch);

/* Frees what was handed back. Returns whether more is awaited. */
bool handover_collect(struct handover *handover);
/* Frees every object. The audio thread must have stopped. */
void handover_clear(struct handover *handover);

/* For the audio thread: the commits since it last asked, or NULL. Valid until it asks again. */
static inline const struct batch *handover_take(struct handover *handover)
{
    if (!atomic_load_explicit(&handover->mailbox, memory_order_relaxed))
        return NULL;
    return atomic_exchange_explicit(&handover->mailbox, NULL, memory_order_acq_rel);
}
