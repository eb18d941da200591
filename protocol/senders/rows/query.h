/* From the scene back to a row's values. */
#pragma once

#include "protocol/senders/patch/update.h"
#include "protocol/senders/rows/senders.h"

/* Answers with what the row would have to say to give the scene as it is. `id` is "" for the head.
 */
void query_answer(const struct update *update, const struct row *row, const char *id,
                  const char *scene_name);
