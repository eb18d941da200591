#include "daemon/state/save_schedule.h"

#include <math.h>
#include <string.h>

#include "protocol/scene/json.h"
#include "protocol/scene/scene.h"

#define PAUSE_SECONDS 1.5
#define USUAL_WAIT_SECONDS 3.0
#define LONGEST_WAIT_SECONDS 60.0

bool save_schedule_is_motion(const cJSON *scene, const cJSON *change)
{
    const cJSON *part, *value;
    cJSON_ArrayForEach(part, change)
        if (strcmp(part->string, "listener") != 0 && strcmp(part->string, "sources") != 0)
            return false;
    cJSON_ArrayForEach(part, json_get(change, "sources")) {
        const cJSON *before = json_get(json_get(scene, "sources"), part->string);
        if (!before || cJSON_IsNull(part))
            return false;
        /* A source always has every key, in the schema's order. */
        const cJSON *old = before->child;
        for (value = part->child; value && old; value = value->next, old = old->next)
            if (!json_equal(value, old) && !scene_is_place_key(value->string))
                return false;
    }
    return true;
}

void save_schedule_note_change(struct save_schedule *schedule, bool is_motion, double now)
{
    if (now > schedule->last_change + PAUSE_SECONDS || schedule->motion_wait == 0)
        schedule->motion_wait = USUAL_WAIT_SECONDS;
    if (!schedule->unsaved || (schedule->only_motion && !is_motion)) {
        schedule->first_change = now;
        schedule->only_motion = is_motion;
    }
    schedule->unsaved = true;
    schedule->last_change = now;
}

void save_schedule_note_save(struct save_schedule *schedule)
{
    if (schedule->unsaved)
        schedule->motion_wait = fmin(2 * schedule->motion_wait, LONGEST_WAIT_SECONDS);
    schedule->unsaved = false;
}

double save_schedule_deadline(const struct save_schedule *schedule)
{
    double wait = schedule->only_motion ? schedule->motion_wait : USUAL_WAIT_SECONDS;
    return fmin(schedule->last_change + PAUSE_SECONDS, schedule->first_change + wait);
}
