/* When to save changes that nobody waits for.
 *
 * They are saved within a few seconds. Only motion that never pauses waits longer, so that a game
 * or a tracker does not wear the disk all day.
 */
#pragma once

#include <cJSON.h>
#include <stdbool.h>

/* Zeroed, it has nothing to save. */
struct save_schedule {
    bool unsaved;
    bool only_motion;
    double first_change, last_change; /* seconds */
    double motion_wait;
};

/* Whether a planned change does nothing but move the head or sources. */
bool save_schedule_is_motion(const cJSON *scene, const cJSON *change);

void save_schedule_note_change(struct save_schedule *schedule, bool is_motion, double now);
void save_schedule_note_save(struct save_schedule *schedule);

/* When unsaved changes are due. */
double save_schedule_deadline(const struct save_schedule *schedule);
