/* One kind of message from a sender, from the built-in table or from the scene. */
#pragma once

#include "protocol/osc/pattern.h"
#include "protocol/scene/tracker/fields.h"

struct row {
    struct sender *sender;
    struct osc_path path;
    int source_part; /* the part of the path that names a source, or 0 */
    struct signature signature;
    enum row_action action;
    enum angle_unit angle_unit;
};

/* `settings` is the sender's member of `tracker.senders`, or NULL. */
void row_read(struct row *row, struct sender *sender, const struct table_row *base,
              const cJSON *settings);

/* Whether the settings give a row of their own. What that leaves out comes from the built-in
 * sender's first row. */
bool row_is_given(const cJSON *settings);
void row_read_own(struct row *row, struct sender *sender, const struct table_sender *base,
                  const cJSON *settings);

/* The rules that span the keys of one member of `tracker.senders`. */
int settle_sender(const struct schema_merged *settings, struct pinna_error *error);
