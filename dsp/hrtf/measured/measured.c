#include "dsp/hrtf/measured/measured.h"

#include <errno.h>
#include <stdlib.h>

#include "dsp/hrtf/measured/steps.h"
#include "dsp/util/maths.h"

/* What the near field may take for a head, however odd the file's delays. */
#define MIN_IMPLIED_RADIUS 0.05
#define MAX_IMPLIED_RADIUS 0.12
/* A distance below this says nothing, and counts as 1 m. */
#define MIN_DISTANCE 0.15
#define ROOM_SECONDS 0.1

static void describe(struct hrtf_report *report, const struct selection *selection)
{
    const struct sofa *sofa = selection->sofa;
    struct pinna_hrtf_info *info = &report->info;
    report->contents = sofa->contents;
    info->directions = sofa->measurements * sofa->emitters;
    info->rate = sofa->rate;
    info->frames = sofa->frames;
    info->distance = selection->distance;
    info->gain_db = db_from_gain(selection->scale);
    info->lowest_elevation = 90;
    info->highest_elevation = -90;
    for (int i = 0; i < selection->count; i++) {
        double elevation = pinna_polar_from_vec(selection->measurements[i].direction).elevation;
        info->lowest_elevation = fmin(info->lowest_elevation, elevation);
        info->highest_elevation = fmax(info->highest_elevation, elevation);
    }
    if (sofa->is_conjugated)
        hrtf_note(report, "Its phase has the opposite sign to the usual, as from Mesh2HRTF, and is "
                          "turned round.");
    if (sofa->frames > ROOM_SECONDS * sofa->rate)
        hrtf_note(report,
                  "Its responses last %.2f s. An HRTF keeps only their colour; to hear a room that "
                  "they hold, use the file as room.file.",
                  sofa->frames / sofa->rate);
}

static int complete_set(struct hrtf_set *set, struct hrtf_table *table, struct hrtf_report *report,
                        struct selection *selection, double head_radius)
{
    double implied = measured_set_delays(set, selection, head_radius, report);
    double plausible = clamp(implied, MIN_IMPLIED_RADIUS, MAX_IMPLIED_RADIUS);
    table->head_radius = (float)(head_radius > 0 ? head_radius
                                 : implied > 0   ? plausible
                                                 : DEFAULT_HEAD_RADIUS);
    table->distance = selection->distance >= MIN_DISTANCE ? (float)selection->distance : 1;
    return measured_fill_holes(set, implied, report);
}

int measured_load(struct hrtf_set *set, struct hrtf_table *table, struct hrtf_report *report,
                  const char *path, const struct pinna_hrtf_settings *settings,
                  struct pinna_error *error)
{
    struct sofa *sofa;
    int result = sofa_read(&sofa, path, error);
    if (result < 0)
        return result;
    struct selection selection = {0};
    result = measured_select(&selection, sofa, report, error);
    if (result < 0) {
        pinna_fail_within(error, result, "%s", path);
    } else {
        describe(report, &selection);
        result = measured_design(set, &selection, settings->equalize);
    }
    sofa_free(sofa);
    selection.sofa = NULL;
    if (result == 0)
        result = complete_set(set, table, report, &selection, settings->head_radius);
    free(selection.measurements);
    return result;
}
