#include "daemon/graph/audio/thread.h"

#include <errno.h>
#include <sched.h>
#include <unistd.h>

#include "daemon/graph/audio/nap.h"

static void on_call(void *data, uint64_t count)
{
    struct audio_thread *thread = data;
    void *argument = thread->data;
    thread->function(argument);
    sem_post(&thread->call_made);
}

/* Not by pw_loop_invoke(), whose queue pw_stream_trigger_process() empties in the middle of a
 * callback: an input or the output could then be freed while that callback still uses it. */
void audio_thread_call(struct audio_thread *thread, void (*function)(void *data), void *data)
{
    thread->function = function;
    thread->data = data;
    pw_loop_signal_event(thread->loop, thread->call_event);
    TEMP_FAILURE_RETRY(sem_wait(&thread->call_made));
    thread->data = NULL;
}

static int on_ping(struct spa_loop *loop, bool async, uint32_t sequence, const void *payload,
                   size_t size, void *data)
{
    struct audio_thread *thread = data;
    thread->answered = true;
    return 0;
}

bool audio_thread_is_alive(struct audio_thread *thread)
{
    if (!atomic_exchange(&thread->answered, false))
        return false;
    pw_loop_invoke(thread->loop, on_ping, 0, NULL, 0, false, thread);
    return true;
}

bool audio_thread_is_realtime(const struct audio_thread *thread)
{
    int policy = sched_getscheduler(thread->id) & ~SCHED_RESET_ON_FORK;
    return policy == SCHED_FIFO || policy == SCHED_RR;
}

static int on_start(struct spa_loop *loop, bool async, uint32_t sequence, const void *payload,
                    size_t size, void *data)
{
    struct audio_thread *thread = data;
    thread->call_event = pw_loop_add_event(thread->loop, on_call, thread);
    thread->id = gettid();
    thread->naps = nap_start(&thread->nap_timer);
    return 0;
}

static int on_end(struct spa_loop *loop, bool async, uint32_t sequence, const void *payload,
                  size_t size, void *data)
{
    struct audio_thread *thread = data;
    if (thread->call_event)
        pw_loop_destroy_source(thread->loop, thread->call_event);
    if (thread->naps)
        nap_stop(thread->nap_timer);
    return 0;
}

int audio_thread_init(struct audio_thread *thread, struct pw_context *context)
{
    thread->loop = pw_data_loop_get_loop(pw_context_get_data_loop(context));
    thread->answered = true;
    sem_init(&thread->call_made, 0, 0);
    pw_loop_invoke(thread->loop, on_start, 0, NULL, 0, true, thread);
    return !thread->call_event ? -EMFILE : !thread->naps ? -EAGAIN : 0;
}

void audio_thread_clear(struct audio_thread *thread)
{
    if (!thread->loop)
        return;
    pw_loop_invoke(thread->loop, on_end, 0, NULL, 0, true, thread);
    sem_destroy(&thread->call_made);
}
