#include "daemon/state/saver.h"

#include <stdlib.h>

#include "daemon/base/clock.h"
#include "daemon/state/save_schedule.h"
#include "protocol/memory.h"

#define RETRY_SECONDS 5.0

struct saver {
    struct pw_loop *loop;
    struct store *store;
    saver_source *source;
    void *data;
    struct save_schedule schedule;
    struct spa_source *timer;
    double timer_deadline; /* 0 while it is stopped */
    int writes;            /* under way */
    bool flushing;
};

struct write {
    struct saver *saver;
    store_done *done; /* or NULL */
    void *data;
};

static void wake_when_due(struct saver *saver)
{
    double deadline = save_schedule_deadline(&saver->schedule);
    if (saver->timer_deadline != 0 && saver->timer_deadline <= deadline)
        return;
    saver->timer_deadline = deadline;
    timer_start(saver->loop, saver->timer, deadline - clock_seconds());
}

static void write_if_due(struct saver *saver)
{
    if (saver->writes > 0 || !saver->schedule.unsaved)
        return;
    if (saver->flushing || clock_seconds() >= save_schedule_deadline(&saver->schedule))
        saver_write(saver, saver->source(saver->data), NULL, NULL);
    else
        wake_when_due(saver);
}

static void on_timer(void *data, uint64_t expirations)
{
    struct saver *saver = data;
    saver->timer_deadline = 0;
    write_if_due(saver);
}

static void on_written(void *data, int result, const struct pinna_error *error)
{
    struct write *write = data;
    struct saver *saver = write->saver;
    if (write->done)
        write->done(write->data, result, error);
    free(write);
    saver->writes--;
    /* Whatever was unsaved went with a write that failed, and is still to be saved. */
    if (result < 0 && !saver->flushing)
        save_schedule_note_change(&saver->schedule, false, clock_seconds() + RETRY_SECONDS);
    write_if_due(saver);
}

void saver_write(struct saver *saver, cJSON *document, store_done *done, void *data)
{
    struct write *write = must_malloc(sizeof *write);
    *write = (struct write){saver, done, data};
    saver->writes++;
    save_schedule_note_save(&saver->schedule);
    store_write(saver->store, document, on_written, write);
}

void saver_note_change(struct saver *saver, bool is_motion)
{
    save_schedule_note_change(&saver->schedule, is_motion, clock_seconds());
    wake_when_due(saver);
}

bool saver_flush(struct saver *saver)
{
    saver->flushing = true;
    write_if_due(saver);
    return saver->writes > 0;
}

struct saver *saver_new(struct pw_loop *loop, struct store *store, saver_source *source, void *data)
{
    struct saver *saver = must_malloc(sizeof *saver);
    *saver = (struct saver){.loop = loop, .store = store, .source = source, .data = data};
    saver->timer = pw_loop_add_timer(loop, on_timer, saver);
    if (saver->timer)
        return saver;
    free(saver);
    return NULL;
}

void saver_free(struct saver *saver)
{
    if (saver)
        pw_loop_destroy_source(saver->loop, saver->timer);
    free(saver);
}
