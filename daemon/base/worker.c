#include "daemon/base/worker.h"

#include <pthread.h>
#include <spa/utils/list.h>
#include <stdlib.h>

#include "protocol/memory.h"

struct job {
    struct spa_list link;
    void (*run)(void *data);
    void (*done)(void *data);
    void *data;
};

struct worker {
    struct pw_loop *loop;
    struct spa_source *finished_event;
    pthread_t thread;
    pthread_mutex_t lock; /* guards all below */
    pthread_cond_t wake;
    struct spa_list waiting, finished;
    bool stopping;
};

static struct job *take_first(struct spa_list *jobs)
{
    if (spa_list_is_empty(jobs))
        return NULL;
    struct job *job = spa_list_first(jobs, struct job, link);
    spa_list_remove(&job->link);
    return job;
}

static void *work(void *data)
{
    struct worker *worker = data;
    pthread_mutex_lock(&worker->lock);
    for (struct job *job; (job = take_first(&worker->waiting)) || !worker->stopping;) {
        if (!job) {
            pthread_cond_wait(&worker->wake, &worker->lock);
            continue;
        }
        pthread_mutex_unlock(&worker->lock);
        job->run(job->data);
        pthread_mutex_lock(&worker->lock);
        spa_list_append(&worker->finished, &job->link);
        pw_loop_signal_event(worker->loop, worker->finished_event);
    }
    pthread_mutex_unlock(&worker->lock);
    return NULL;
}

static void on_finished(void *data, uint64_t count)
{
    struct worker *worker = data;
    for (;;) {
        pthread_mutex_lock(&worker->lock);
        struct job *job = take_first(&worker->finished);
        pthread_mutex_unlock(&worker->lock);
        if (!job)
            return;
        if (job->done)
            job->done(job->data);
        free(job);
    }
}

struct worker *worker_new(struct pw_loop *loop, const char *name)
{
    struct worker *worker = must_malloc(sizeof *worker);
    *worker = (struct worker){
        .loop = loop, .lock = PTHREAD_MUTEX_INITIALIZER, .wake = PTHREAD_COND_INITIALIZER};
    spa_list_init(&worker->waiting);
    spa_list_init(&worker->finished);
    worker->finished_event = pw_loop_add_event(loop, on_finished, worker);
    if (worker->finished_event && pthread_create(&worker->thread, NULL, work, worker) == 0) {
        pthread_setname_np(worker->thread, name);
        return worker;
    }
    if (worker->finished_event)
        pw_loop_destroy_source(loop, worker->finished_event);
    free(worker);
    return NULL;
}

void worker_free(struct worker *worker)
{
    if (!worker)
        return;
    pthread_mutex_lock(&worker->lock);
    worker->stopping = true;
    pthread_cond_signal(&worker->wake);
    pthread_mutex_unlock(&worker->lock);
    pthread_join(worker->thread, NULL);
    on_finished(worker, 0);
    pw_loop_destroy_source(worker->loop, worker->finished_event);
    free(worker);
}

void worker_submit(struct worker *worker, void (*run)(void *data), void (*done)(void *data),
                   void *data)
{
    struct job *job = must_malloc(sizeof *job);
    *job = (struct job){.run = run, .done = done, .data = data};
    pthread_mutex_lock(&worker->lock);
    spa_list_append(&worker->waiting, &job->link);
    pthread_cond_signal(&worker->wake);
    pthread_mutex_unlock(&worker->lock);
}
