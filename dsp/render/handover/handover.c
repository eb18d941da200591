#include "dsp/render/handover/handover.h"

static void destroy(void *object)
{
    rt_object_destroy(object);
}

void handover_discard(struct handover *handover, struct rt_object *object)
{
    if (object && handover->dispose)
        handover->dispose(handover->dispose_data, destroy, object);
    else
        destroy(object);
}

static void dispose(struct handover *handover, struct rt_object *object)
{
    LIST_REMOVE(object, living);
    handover->voice_count -= object->voice_count;
    handover_discard(handover, object);
}

void handover_replace(struct handover *handover, struct rt_object **place, struct rt_object *object)
{
    struct rt_object *old = *place;
    if (old && old->batch_number == 0) {
        dispose(handover, old);
    } else if (old) {
        old->next = handover->replaced;
        handover->replaced = old;
    }
    if (object) {
        LIST_INSERT_HEAD(&handover->living, object, living);
        handover->voice_count += object->voice_count;
    }
    *place = object;
}

struct batch *handover_open(struct handover *handover)
{
    struct batch *batch = atomic_exchange_explicit(&handover->mailbox, NULL, memory_order_acq_rel);
    if (!batch) {
        batch = &handover->batches[++handover->batch_number % 2];
        batch->number = handover->batch_number;
        batch->move_count = 0;
    }
    while (handover->replaced) {
        struct rt_object *object = handover->replaced;
        handover->replaced = object->next;
        if (object->batch_number == batch->number)
            dispose(handover, object); /* the audio thread never saw it */
        else
            handover->awaited_count++;
    }
    return batch;
}

void handover_enclose(const struct batch *batch, struct rt_object *object)
{
    if (object && object->batch_number == 0)
        object->batch_number = batch->number;
}

void handover_publish(struct handover *handover, struct batch *batch)
{
    atomic_store_explicit(&handover->mailbox, batch, memory_order_release);
}

bool handover_collect(struct handover *handover)
{
    if (handover->awaited_count > 0) {
        struct rt_object *object =
            atomic_exchange_explicit(&handover->bin.first, NULL, memory_order_acquire);
        while (object) {
            struct rt_object *next = object->next;
            dispose(handover, object);
            handover->awaited_count--;
            object = next;
        }
    }
    return handover->awaited_count > 0;
}

void handover_clear(struct handover *handover)
{
    for (struct rt_object *object = LIST_FIRST(&handover->living), *next; object; object = next) {
        next = LIST_NEXT(object, living);
        dispose(handover, object);
    }
}
