#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "dsp/hrtf/bank.h"
#include "dsp/hrtf/diffuse.h"
#include "dsp/hrtf/level.h"
#include "dsp/hrtf/lookup/lookup.h"
#include "dsp/hrtf/measured/measured.h"
#include "dsp/hrtf/model.h"
#include "dsp/util/maths.h"
#include "dsp/util/sized.h"

#define KEMAR_FILE "libmysofa/MIT_KEMAR_normal_pinna.sofa"
#define SYSTEM_DATA_FOLDERS "/usr/local/share:/usr/share"
/* The largest head whose delays fit in a table. */
#define MAX_HEAD_RADIUS 0.25

void pinna_hrtf_defaults_sized(struct pinna_hrtf_settings *settings, size_t size)
{
    const struct pinna_hrtf_settings defaults = {
        .file = "default",
        .interpolation = PINNA_INTERPOLATION_TRIANGULAR,
        .equalize = true,
        .model = {.time_difference = true,
                  .head_shadow = true,
                  .shoulder = true,
                  .pinna = PINNA_MODEL_PINNA_ECHOES,
                  .alpha_min = 0.1,
                  .theta_min = 180},
    };
    sized_write(settings, size, &defaults, sizeof defaults);
}

static int check_settings(const struct pinna_hrtf_settings *settings, struct pinna_error *error)
{
    const struct pinna_model *model = &settings->model;
    if (!settings->file || !settings->file[0])
        return pinna_fail(error, -EINVAL, "the HRTF's file has no name");
    if ((unsigned)settings->interpolation > PINNA_INTERPOLATION_WAVELET)
        return pinna_fail(error, -EINVAL, "there is no such interpolation");
    if (!(settings->head_radius >= 0 && settings->head_radius <= MAX_HEAD_RADIUS))
        return pinna_fail(error, -ERANGE, "head_radius must be from 0 to %g m", MAX_HEAD_RADIUS);
    if (strcmp(settings->file, "model") != 0)
        return 0;
    if ((unsigned)model->pinna > PINNA_MODEL_PINNA_RESONATORS)
        return pinna_fail(error, -EINVAL, "there is no such model of the pinna");
    if (!(model->alpha_min >= 0 && model->alpha_min <= 2))
        return pinna_fail(error, -ERANGE, "alpha_min must be from 0 to 2");
    if (!(model->theta_min >= 1 && model->theta_min <= 180))
        return pinna_fail(error, -ERANGE, "theta_min must be from 1 to 180 degrees");
    return 0;
}

static int fill_from_model(struct pinna_hrtf *hrtf, struct hrtf_set *set,
                           const struct pinna_hrtf_settings *settings)
{
    double radius = settings->head_radius > 0 ? settings->head_radius : DEFAULT_HEAD_RADIUS;
    hrtf->table.head_radius = (float)radius;
    hrtf->table.distance = INFINITY;
    hrtf->table.no_head_shadow = !settings->model.head_shadow;
    int result = model_build(set, &settings->model, radius);
    hrtf->report->info.directions = set->count;
    return result == 0 && settings->equalize ? diffuse_equalize(set) : result;
}

/* What all directions share would only be latency. */
static void start_delays_at_zero(const struct hrtf_set *set)
{
    float least = INFINITY, most = (float)(HRTF_MAX_DELAY_SECONDS * set->rate);
    for (int i = 0; i < set->count * HRTF_EARS; i++)
        least = fminf(least, set->delay_frames[i]);
    for (int i = 0; i < set->count * HRTF_EARS; i++)
        set->delay_frames[i] = fminf(set->delay_frames[i] - least, most);
}

static int fill_table(struct pinna_hrtf *hrtf, struct hrtf_set *set,
                      const struct pinna_hrtf_settings *settings, const char *path,
                      struct pinna_error *error)
{
    struct hrtf_table *table = &hrtf->table;
    int result = path ? measured_load(set, table, hrtf->report, path, settings, error)
                      : fill_from_model(hrtf, set, settings);
    if (result < 0)
        return result;
    start_delays_at_zero(set);
    result = lookup_new(&table->lookup, set, settings->interpolation, hrtf->report);
    if (result == 0) {
        struct hrtf_blend ahead;
        hrtf_table_find(table, (const float[]){1, 0, 0}, &(int){0}, &ahead);
        result = level_normalize(set, &ahead, settings->equalize, hrtf->report, error);
    } else {
        pinna_fail(error, result, "its directions cannot be triangulated");
    }
    return result < 0 && path ? pinna_fail_within(error, result, "%s", path) : result;
}

/* From the SOFA file at `path`, or from the model if that is NULL. */
static int build(struct pinna_hrtf **built, const struct pinna_hrtf_settings *settings,
                 const char *path, int rate, struct pinna_error *error)
{
    struct hrtf_set set = hrtf_set_empty(rate);
    struct pinna_hrtf *hrtf = calloc(1, sizeof *hrtf);
    int result = -ENOMEM;
    if (hrtf) {
        atomic_init(&hrtf->references, 1);
        hrtf->report = malloc(sizeof *hrtf->report);
    }
    if (hrtf && hrtf->report) {
        hrtf_report_init(hrtf->report, path ? path : "model");
        result = fill_table(hrtf, &set, settings, path, error);
    }
    if (result == 0) {
        struct hrtf_table *table = &hrtf->table;
        table->rate = rate;
        table->taps = hrtf->report->info.taps = set.taps;
        table->count = hrtf->report->info.entries = set.count;
        table->responses = set.responses;
        table->delay_frames = set.delay_frames;
        set.responses = set.delay_frames = NULL;
        hrtf->report->info.head_radius = table->head_radius;
        hrtf->bank = hrtf_bank_new(table);
        result = hrtf->bank ? 0 : -ENOMEM;
    }
    hrtf_set_clear(&set);
    if (result < 0)
        pinna_hrtf_unref(hrtf);
    else
        *built = hrtf;
    return result == -ENOMEM ? pinna_fail(error, result, "out of memory for the HRTF") : result;
}

static bool find_kemar_in(char *path, const char *folders)
{
    for (size_t length; folders && *folders; folders += length + (folders[length] == ':')) {
        length = strcspn(folders, ":");
        int size = snprintf(path, PATH_MAX, "%.*s/" KEMAR_FILE, (int)length, folders);
        if (folders[0] == '/' && size < PATH_MAX && access(path, F_OK) == 0)
            return true;
    }
    return false;
}

static int build_default(struct pinna_hrtf **hrtf, const struct pinna_hrtf_settings *settings,
                         int rate, struct pinna_error *error)
{
    char found[PATH_MAX];
    const char *path = secure_getenv("PINNA_DEFAULT_SOFA");
    if (!path || !path[0]) {
        bool is_found = find_kemar_in(found, secure_getenv("XDG_DATA_DIRS")) ||
                        find_kemar_in(found, SYSTEM_DATA_FOLDERS);
        path = is_found ? found : "/usr/share/" KEMAR_FILE;
    }
    struct pinna_error reason;
    if (build(hrtf, settings, path, rate, &reason) == 0)
        return 0;

    struct pinna_hrtf_settings as_model = *settings;
    as_model.file = "model";
    int result = check_settings(&as_model, error);
    if (result == 0)
        result = build(hrtf, &as_model, NULL, rate, error);
    if (result == 0 && *hrtf) {
        (*hrtf)->report->info.is_fallback = true;
        hrtf_note((*hrtf)->report, "The structural model stands in for the default HRTF (%s).",
                  reason.message);
    }
    return result;
}

int pinna_hrtf_load_sized(struct pinna_hrtf **hrtf, const struct pinna_hrtf_settings *settings,
                          size_t size, int rate, struct pinna_error *error)
{
    *hrtf = NULL;
    settings = SIZED_READ(struct pinna_hrtf_settings, settings, size, error);
    if (!settings)
        return -E2BIG;
    int result = pinna_check_rate(rate, error);
    if (result == 0)
        result = check_settings(settings, error);
    if (result < 0)
        return result;
    if (strcmp(settings->file, "default") == 0)
        return build_default(hrtf, settings, rate, error);
    bool is_model = strcmp(settings->file, "model") == 0;
    return build(hrtf, settings, is_model ? NULL : settings->file, rate, error);
}

struct pinna_hrtf *pinna_hrtf_ref(struct pinna_hrtf *hrtf)
{
    if (hrtf)
        atomic_fetch_add(&hrtf->references, 1);
    return hrtf;
}

void pinna_hrtf_unref(struct pinna_hrtf *hrtf)
{
    if (!hrtf || atomic_fetch_sub(&hrtf->references, 1) > 1)
        return;
    if (hrtf->bank)
        free(hrtf->bank);
    lookup_free(hrtf->table.lookup);
    free(hrtf->table.responses);
    free(hrtf->table.delay_frames);
    free(hrtf->report);
    free(hrtf);
}

const struct pinna_hrtf_info *pinna_hrtf_info(const struct pinna_hrtf *hrtf)
{
    return &hrtf->report->info;
}

void pinna_hrtf_response(const struct pinna_hrtf *hrtf, struct pinna_vec direction, float *left,
                         float *right, double delay_frames[2])
{
    const struct hrtf_table *table = &hrtf->table;
    double length = pinna_vec_length(direction);
    float unit[3] = {1, 0, 0};
    if (isnormal(length))
        hrtf_direction_to_floats(pinna_vec_scale(direction, 1 / length), unit);
    struct hrtf_blend blend;
    hrtf_table_find(table, unit, &(int){0}, &blend);
    struct hrtf_set set = {
        .taps = table->taps, .responses = table->responses, .delay_frames = table->delay_frames};
    delay_frames[HRTF_LEFT] = hrtf_set_mix(&set, &blend, HRTF_LEFT, left);
    delay_frames[HRTF_RIGHT] = hrtf_set_mix(&set, &blend, HRTF_RIGHT, right);
}
