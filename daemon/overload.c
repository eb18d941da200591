#include "daemon/overload.h"

#include <math.h>
#include <stdio.h>

#include "daemon/base/log.h"

/* Shedding aims well below the limit and a return stays below it, as costs are only estimates. */
#define SHARE_AFTER_SHEDDING 0.55
#define SHARE_AFTER_RETURN 0.65

#define SHORTEST_HOLD_SECONDS 1.0
#define LONGEST_HOLD_SECONDS 300.0
/* An overload this soon after a return is put down to it. */
#define TRIAL_SECONDS 10.0

#define SILENT_DB (-120)
#define ROOM_BELOW_LOUDEST_DB 15
/* A source that is this much quieter goes as soon as one that costs ten times as much. */
#define DB_FOR_TENFOLD_COST 40
#define NAMED_SOURCES 6

static double level_db(const struct stage *stage, const struct stage_part *part)
{
    double loudest_db = SILENT_DB;
    for (int i = 0; i < stage_part_count(stage); i++) {
        struct stage_part other = stage_part(stage, i);
        if (other.source && (!part->source || other.source == part->source))
            loudest_db = fmax(
                loudest_db, pinna_source_meter(stage_renderer(stage), other.source->slot).level_db);
    }
    return part->source ? loudest_db : loudest_db - ROOM_BELOW_LOUDEST_DB;
}

/* What is silent costs next to nothing, unless nothing else can be to blame. */
static double busy_cost(const struct stage *stage, const struct stage_part *part, bool blame_all)
{
    return !part->is_shed && (blame_all || level_db(stage, part) > SILENT_DB) ? part->cost : 0;
}

static double total_cost(const struct stage *stage, bool blame_all)
{
    double total = 0;
    for (int i = 0; i < stage_part_count(stage); i++) {
        struct stage_part part = stage_part(stage, i);
        total += busy_cost(stage, &part, blame_all);
    }
    return total;
}

static bool shed(struct overload *overload, struct stage *stage, double share)
{
    bool blame_all = total_cost(stage, false) == 0;
    double total = total_cost(stage, blame_all);
    if (total == 0)
        return false;
    overload->share_for_cost = share / total;
    while (share > SHARE_AFTER_SHEDDING) {
        int worst = -1;
        double worst_waste = 0;
        for (int i = 0; i < stage_part_count(stage); i++) {
            struct stage_part part = stage_part(stage, i);
            double waste = busy_cost(stage, &part, blame_all) *
                           pow(10, -level_db(stage, &part) / DB_FOR_TENFOLD_COST);
            if (waste > worst_waste) {
                worst = i;
                worst_waste = waste;
            }
        }
        if (worst < 0)
            break;
        share -= overload->share_for_cost * stage_part(stage, worst).cost;
        stage_shed(stage, worst, true);
    }
    return true;
}

/* Brings back all that should fit. */
static bool bring_back(const struct overload *overload, struct stage *stage, double spare_share)
{
    bool any = false;
    for (int i = 0; i < stage_part_count(stage); i++) {
        struct stage_part part = stage_part(stage, i);
        double share = overload->share_for_cost * part.cost;
        if (!part.is_shed || share > spare_share)
            continue;
        spare_share -= share;
        stage_shed(stage, i, false);
        any = true;
    }
    return any;
}

bool overload_review(struct overload *overload, struct stage *stage, const struct demand *demand)
{
    if (!demand)
        return bring_back(overload, stage, INFINITY);
    if (demand->since_seconds < overload->settled_seconds)
        return false;
    double now_seconds = demand->now_seconds, share = demand->share;
    if (share > DEMAND_LIMIT && shed(overload, stage, share)) {
        static struct log_limit limit;
        if (log_limit_allows(&limit))
            log_warning("the scene needs %.0f%% of a processor; leaving parts out", 100 * share);
        if (overload->returned_seconds > overload->shed_seconds)
            overload->hold_seconds = now_seconds < overload->returned_seconds + TRIAL_SECONDS
                                         ? fmin(2 * overload->hold_seconds, LONGEST_HOLD_SECONDS)
                                         : 0;
        overload->hold_seconds = fmax(overload->hold_seconds, SHORTEST_HOLD_SECONDS);
        overload->shed_seconds = now_seconds;
    } else if (now_seconds >= overload->shed_seconds + overload->hold_seconds &&
               bring_back(overload, stage, SHARE_AFTER_RETURN - share)) {
        overload->returned_seconds = now_seconds;
    } else {
        return false;
    }
    overload->settled_seconds = now_seconds + PINNA_FADE_SECONDS;
    return true;
}

bool overload_is_shedding(const struct stage *stage)
{
    for (int i = 0; i < stage_part_count(stage); i++)
        if (stage_part(stage, i).is_shed)
            return true;
    return false;
}

void overload_describe(const struct stage *stage, cJSON *problems)
{
    char names[NAMED_SOURCES * (SCENE_MAX_ID_LENGTH + 2) + 32] = "", text[sizeof names + 256];
    int count = 0, length = 0;
    /* The room is the last part, and must not be hidden among the others. */
    for (int i = stage_part_count(stage) - 1; i >= 0; i--) {
        struct stage_part part = stage_part(stage, i);
        if (part.is_shed && count++ < NAMED_SOURCES)
            length += snprintf(names + length, sizeof names - (size_t)length, "%s%s",
                               length ? ", " : "", part.source ? part.source->id : "the room");
    }
    if (count == 0)
        return;
    if (count > NAMED_SOURCES)
        snprintf(names + length, sizeof names - (size_t)length, " and %d more",
                 count - NAMED_SOURCES);
    snprintf(text, sizeof text,
             "the scene is too heavy for this processor, so it plays without %s; use fewer "
             "sources, shorter filters or a smaller room",
             names);
    cJSON_AddItemToArray(problems, cJSON_CreateString(text));
}
