/* PipeWire's audio thread, as the control thread sees it. */
#pragma once

#include <pipewire/pipewire.h>
#include <semaphore.h>
#include <stdatomic.h>

struct audio_thread {
    struct pw_loop *loop;
    atomic_int id;
    atomic_bool answered;
    timer_t nap_timer;
    bool naps;

    /* The call that the control thread waits for. */
    void (*function)(void *data);
    void *_Atomic data;
    struct spa_source *call_event;
    sem_t call_made;
};

int audio_thread_init(struct audio_thread *thread, struct pw_context *context);
void audio_thread_clear(struct audio_thread *thread);

/* Has it call a function between its callbacks, and waits for that. */
void audio_thread_call(struct audio_thread *thread, void (*function)(void *data), void *data);

/* Whether it has answered the last such question. It does not wait. */
bool audio_thread_is_alive(struct audio_thread *thread);
bool audio_thread_is_realtime(const struct audio_thread *thread);
