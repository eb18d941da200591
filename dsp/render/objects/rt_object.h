/* An object is anything that the control thread allocates for the audio thread to use. It is the
 * first member of its struct. Once it has been replaced, the audio thread hands it back to be
 * freed. */
#pragma once

#include <stdatomic.h>
#include <stdint.h>
#include <sys/queue.h>

struct rt_object {
    void (*destroy)(struct rt_object *object);
    int voice_count;
    uint64_t batch_number; /* in which it was first published; 0 before */
    LIST_ENTRY(rt_object) living;
    struct rt_object *next; /* among the replaced, and later in the bin */
};

struct rt_object_bin {
    _Atomic(struct rt_object *) first;
};

/* The audio thread's last use of an object, which may be NULL. */
static inline void rt_object_hand_back(struct rt_object_bin *bin, struct rt_object *object)
{
    if (!object)
        return;
    object->next = atomic_load_explicit(&bin->first, memory_order_relaxed);
    while (!atomic_compare_exchange_weak_explicit(&bin->first, &object->next, object,
                                                  memory_order_release, memory_order_relaxed))
        continue;
}
