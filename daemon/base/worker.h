/* A thread that does slow jobs in order, so that the control loop never waits. */
#pragma once

#include <errno.h>
#include <pipewire/loop.h>

struct worker;

/* `name` shows in tools such as top. NULL if no thread can be had. */
struct worker *worker_new(struct pw_loop *loop, const char *name);

/* Finishes the jobs that were submitted, `done` included. */
void worker_free(struct worker *worker);

/* Calls `run` on the worker's thread, and then `done`, unless it is NULL, on the control loop. */
void worker_submit(struct worker *worker, void (*run)(void *data), void (*done)(void *data),
                   void *data);
