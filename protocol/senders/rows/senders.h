/* The senders in force: the built-in table, with the scene's additions and corrections. */
#pragma once

#include "protocol/scene/tracker/row.h"
#include "protocol/senders/tracking/tracking.h"

struct sender {
    char name[SCENE_MAX_ID_LENGTH + 1];
    bool enabled;
    unsigned flags;
    bool has_sure_unit; /* of angles */
    const char *axes;
    double length_unit;
    char source[SCENE_MAX_ID_LENGTH + 1]; /* that it moves, or "" */
    struct tracker tracker;
};

struct senders {
    struct sender *senders; /* the built-in ones first, in the table's order */
    int sender_count;
    struct row *rows; /* the scene's first, so that they win */
    int row_count;
};

/* Takes the scene's `tracker.senders`. */
struct senders *senders_new(const cJSON *settings);
void senders_free(struct senders *senders);

/* NULL if there is none of this name. */
struct sender *senders_find(const struct senders *senders, const char *name);
