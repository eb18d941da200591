/* From the tracks' blocks to the sources' keys. */
#include <stdio.h>

#include "protocol/adm/model.h"
#include "protocol/numbers.h"
#include "protocol/scene/json.h"

/* A source is opened this long before its first block and closed this long after its last, since
 * the renderer glides. */
#define MARGIN_SECONDS 0.06
/* Blocks whose times were rounded still follow each other. */
#define SEAM_SECONDS 0.001

static struct adm_state state_in(const struct adm_block *block, const struct adm_block *before,
                                 double seconds)
{
    double share =
        block->ramp_seconds > 0 ? clamp((seconds - block->start) / block->ramp_seconds, 0, 1) : 1;
    struct adm_place place = adm_place_between(before->place, block->place, share);
    double gain = fabs(block->gain - (1 - share) * (block->gain - before->gain));
    /* In ADM, distance does not change the level. */
    return (struct adm_state){remainder(place.values[0], 360),
                              clamp(place.values[1], -90, 90),
                              clamp(place.values[2], 0, 1),
                              clamp(db_from_gain(gain), -120, 24),
                              .is_placed = true,
                              .is_head_locked = block->is_head_locked};
}

static struct adm_state state_at(struct adm_track *track, double seconds)
{
    while (track->next < track->count && track->blocks[track->next].start <= seconds)
        track->next++;
    const struct adm_block *last = track->next > 0 ? &track->blocks[track->next - 1] : NULL;
    const struct adm_block *next = track->next < track->count ? &track->blocks[track->next] : NULL;
    bool is_inside = last && seconds < last->end + SEAM_SECONDS;
    if (!is_inside && next && next->start < seconds + MARGIN_SECONDS)
        return state_in(next, next, seconds);
    if (last && seconds < last->end + MARGIN_SECONDS) {
        bool follows = track->next > 1 && last[-1].end + SEAM_SECONDS > last->start;
        return state_in(last, follows ? last - 1 : last, seconds);
    }
    struct adm_state silent = next ? state_in(next, next, seconds) : track->state;
    silent.is_muted = true;
    return silent;
}

/* A key that the file leaves at its default stays the user's. */
static void add_changes(cJSON *source, const struct adm_state *was, const struct adm_state *now)
{
    if (now->is_placed && (!was->is_placed || now->azimuth != was->azimuth ||
                           now->elevation != was->elevation || now->distance != was->distance)) {
        cJSON_AddNumberToObject(source, "azimuth", now->azimuth);
        cJSON_AddNumberToObject(source, "elevation", now->elevation);
        cJSON_AddNumberToObject(source, "distance", now->distance);
    }
    if (now->is_placed && !was->is_placed) {
        cJSON_AddNumberToObject(source, "dmax", 1);
        cJSON_AddNumberToObject(source, "dref", 1);
    }
    if (now->gain_db != was->gain_db)
        cJSON_AddNumberToObject(source, "gain_db", now->gain_db);
    if (now->is_muted != was->is_muted)
        cJSON_AddBoolToObject(source, "mute", now->is_muted);
    if (now->is_head_locked != was->is_head_locked)
        cJSON_AddStringToObject(source, "anchor", now->is_head_locked ? "head" : "world");
}

cJSON *adm_patch(struct adm *adm, double seconds, int tracks)
{
    cJSON *patch = NULL;
    for (int i = 0; i < tracks && i < SCENE_MAX_OBJECTS; i++) {
        struct adm_state now = state_at(&adm->tracks[i], seconds);
        cJSON *source = cJSON_CreateObject();
        add_changes(source, &adm->tracks[i].state, &now);
        adm->tracks[i].state = now;
        if (!source->child) {
            cJSON_Delete(source);
            continue;
        }
        char id[16];
        snprintf(id, sizeof id, "%d", i + 1);
        patch = patch ? patch : cJSON_CreateObject();
        cJSON_AddItemToObject(json_section(patch, "sources"), id, source);
    }
    return patch;
}
