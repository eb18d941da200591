/* Keeps the state file current: at once for a change that waits for it, and otherwise on the
 * schedule of save_schedule.h. A write that fails is tried again. */
#pragma once

#include "daemon/state/store.h"

struct saver;

/* Makes the document to save as things stand. */
typedef cJSON *saver_source(void *data);

/* It borrows the store. NULL if no timer can be had. */
struct saver *saver_new(struct pw_loop *loop, struct store *store, saver_source *source,
                        void *data);
void saver_free(struct saver *saver);

void saver_note_change(struct saver *saver, bool is_motion);

/* Writes a document that is ahead of the source's, and takes it over. No other write starts by
 * itself until `done` has returned. */
void saver_write(struct saver *saver, cJSON *document, store_done *done, void *data);

/* Starts to write what is unsaved, and from now on tries nothing again. Returns whether a write is
 * under way. */
bool saver_flush(struct saver *saver);
