#include "dsp/voice/ear_filters.h"

#include "dsp/hrtf/bank.h"
#include "dsp/hrtf/sphere.h"
#include "dsp/util/maths.h"

/* From here out, a measured set is played as it is. A hair under a metre, so that rounding cannot
 * put a source at one metre inside. */
#define NEAR_METRES 0.9999F
/* A table for distant sources lacks 2 dB of the sphere's level difference a little sooner. */
#define MODEL_NEAR_METRES 1.2F
/* The level difference has faded in fully here. */
#define FULL_METRES 0.8F

/* What nearness adds to a sphere's level difference varies little with frequency, so a gain serves.
 * These two centre its error from 100 Hz to 8 kHz, for sets measured at 1 m and at infinity. */
#define REFERENCE_METRES 2.0F
#define BROADBAND_SHARE 0.94F

/* This near the centre, a source is straight ahead. So a game's own voice keeps still when the head
 * and it are updated apart. */
#define CORE_METRES 0.015F

/* The sphere's solution has no bound at the ear itself, so it is held from here in. */
#define MAX_NEARNESS 0.8F

static struct term_list *end_list(struct ear_filters *filters, int ear)
{
    return &filters->lists[filters->pairs[EDGE_END]][ear];
}

static void add_filter(struct ear_filters *filters, int ear, const struct pinna_hrtf *hrtf,
                       const struct hrtf_blend *blend, float gain)
{
    struct term_list *list = end_list(filters, ear);
    struct term *terms = list->terms + list->count;
    for (int i = 0; i < blend->count; i++)
        terms[i] = (struct term){hrtf_bank_filter(hrtf->bank, blend->entry[i], ear),
                                 gain * blend->weight[i]};
    list->count += blend->count;
}

/* `stretch` lengthens the time between the ears. */
static void add_delays(struct ear_filters *filters, const struct hrtf_table *table,
                       const struct hrtf_blend *blend, float stretch, float share)
{
    float left = 0;
    float right = 0;
    for (int i = 0; i < blend->count; i++) {
        left += blend->weight[i] * table->delay_frames[2 * blend->entry[i]];
        right += blend->weight[i] * table->delay_frames[2 * blend->entry[i] + 1];
    }
    float first = left < right ? left : right;
    filters->delay_frames[0] += share * (first + stretch * (left - first));
    filters->delay_frames[1] += share * (first + stretch * (right - first));
}

static void add_far(struct ear_filters *filters, const struct pinna_hrtf *hrtf,
                    const struct hrtf_blend *blend, float stretch, float share)
{
    add_filter(filters, 0, hrtf, blend, share);
    add_filter(filters, 1, hrtf, blend, share);
    add_delays(filters, &hrtf->table, blend, stretch, share);
}

static float near_metres(const struct hrtf_table *table)
{
    return isinf(table->distance) ? MODEL_NEAR_METRES : NEAR_METRES;
}

static float head_radius(const struct hrtf_table *table)
{
    return table->head_radius > 0 ? (float)clamp(table->head_radius, 0.01, 0.5)
                                  : (float)DEFAULT_HEAD_RADIUS;
}

/* The time between the ears at a distance, over that in the table. */
static float time_stretch(const struct hrtf_table *table, float distance, float side)
{
    float radius = head_radius(table);
    float reference = isinf(table->distance) ? 0 : radius / NEAR_METRES;
    float far = sphere_path_difference(reference, side);
    return far > 1e-6F ? sphere_path_difference(radius / distance, side) / far : 1;
}

/* Together the ears keep their power, so loudness follows the source's own law of distance. */
static void near_gains(const struct hrtf_table *table, float distance, float side, float gains[2])
{
    float radius = head_radius(table);
    float nearness = radius / distance;
    float added = sphere_level_difference(nearness, side) -
                  sphere_level_difference(radius / REFERENCE_METRES, side);
    /* Parallax costs an oblique source about this much of it: 1 dB at 0.15 m. */
    added += nearness * nearness * side * (1 - side * side);
    float edge = near_metres(table);
    float fade = (float)clamp((edge - distance) / (edge - FULL_METRES), 0, 1);
    float ratio = expf(fade * BROADBAND_SHARE * added);
    gains[1] = sqrtf(2 / (1 + ratio * ratio));
    gains[0] = gains[1] * ratio;
}

/* Where the ray from an ear through the source meets the edge of the near field, as a direction
 * from the head's centre (Brungart, 1999). */
static void parallax(const float direction[3], float distance, float ear_y, float edge,
                     float seen[3])
{
    float ray[3] = {direction[0] * distance, direction[1] * distance - ear_y,
                    direction[2] * distance};
    float square = ray[0] * ray[0] + ray[1] * ray[1] + ray[2] * ray[2];
    float along = ear_y * ray[1];
    float reach = (sqrtf(along * along + square * (edge * edge - ear_y * ear_y)) - along) / square;
    seen[0] = reach * ray[0] / edge;
    seen[1] = (reach * ray[1] + ear_y) / edge;
    seen[2] = reach * ray[2] / edge;
}

static void add_near(struct ear_filters *filters, const struct pinna_hrtf *hrtf,
                     const struct sight *sight, struct search_hints *hints, float share)
{
    const struct hrtf_table *table = &hrtf->table;
    float radius = head_radius(table);
    float distance = fmaxf(sight->distance, radius / MAX_NEARNESS);
    float side = sight->direction[1];
    add_delays(filters, table, &sight->blend, time_stretch(table, distance, side), share);

    float gains[2] = {1, 1};
    if (!table->no_head_shadow)
        near_gains(table, distance, side, gains);
    for (int ear = 0; ear < 2; ear++) {
        float seen[3];
        parallax(sight->direction, distance, ear == 0 ? radius : -radius, near_metres(table), seen);
        struct hrtf_blend blend;
        hrtf_table_find(table, seen, &hints->ears[ear], &blend);
        add_filter(filters, ear, hrtf, &blend, share * gains[ear]);
    }
}

static void add_hrtf(struct ear_filters *filters, const struct pinna_hrtf *hrtf,
                     const struct sight *sight, struct search_hints *hints, float share)
{
    const struct hrtf_table *table = &hrtf->table;
    if (sight->distance >= near_metres(table)) {
        float stretch =
            isinf(table->distance) ? time_stretch(table, sight->distance, sight->direction[1]) : 1;
        add_far(filters, hrtf, &sight->blend, stretch, share);
        return;
    }
    /* Direction has no meaning at the centre, so inside the head it gives way to straight ahead. */
    float radius = head_radius(table), core = fminf(CORE_METRES, radius / 2);
    float depth = (float)clamp((sight->distance - core) / (radius - core), 0, 1);
    float outside = depth * depth * (3 - 2 * depth);
    add_near(filters, hrtf, sight, hints, share * outside);
    if (outside < 1) {
        struct hrtf_blend ahead;
        hrtf_table_find(table, (float[]){1, 0, 0}, &hints->ahead, &ahead);
        add_far(filters, hrtf, &ahead, 1, share * (1 - outside));
    }
}

void ear_filters_hold(struct ear_filters *filters)
{
    filters->pairs[EDGE_START] = filters->pairs[EDGE_END];
}

void ear_filters_locate(struct sight *sight, const float position[3])
{
    float distance =
        sqrtf(position[0] * position[0] + position[1] * position[1] + position[2] * position[2]);
    if (!(distance > 1e-6F && distance < INFINITY)) {
        *sight = (struct sight){.direction = {1, 0, 0}};
        return;
    }
    sight->distance = distance;
    for (int axis = 0; axis < 3; axis++)
        sight->direction[axis] = position[axis] * (1 / distance);
}

void ear_filters_look_up(struct ear_filters *filters, struct sight *sight,
                         const struct voice_span *span)
{
    hrtf_table_find(&span->hrtf->table, sight->direction, &filters->hints[0].centre, &sight->blend);
}

void ear_filters_move(struct ear_filters *filters, const struct sight *sight,
                      const struct voice_span *span)
{
    ear_filters_hold(filters);
    filters->pairs[EDGE_END] ^= 1;
    end_list(filters, 0)->count = end_list(filters, 1)->count = 0;
    filters->delay_frames[0] = filters->delay_frames[1] = 0;
    bool is_fading = span->old_hrtf && span->old_share > 0;
    float old_share = is_fading ? span->old_share : 0;
    add_hrtf(filters, span->hrtf, sight, &filters->hints[0], 1 - old_share);
    if (is_fading) {
        struct sight old = *sight;
        hrtf_table_find(&span->old_hrtf->table, old.direction, &filters->hints[1].centre,
                        &old.blend);
        add_hrtf(filters, span->old_hrtf, &old, &filters->hints[1], old_share);
    }
}

void ear_filters_place(struct ear_filters *filters, const struct voice_span *span,
                       const float position[3])
{
    struct sight sight;
    ear_filters_locate(&sight, position);
    ear_filters_look_up(filters, &sight, span);
    ear_filters_move(filters, &sight, span);
    ear_filters_hold(filters);
}
