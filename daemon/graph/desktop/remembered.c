#include "daemon/graph/desktop/remembered.h"

#include <math.h>
#include <spa/utils/string.h>
#include <unistd.h>

#include "daemon/base/log.h"
#include "daemon/base/worker.h"
#include "protocol/files.h"
#include "protocol/memory.h"
#include "protocol/scene/json.h"

#define MAX_NAMES 32
#define MAX_VOLUMES 256

void remembered_init(struct remembered *remembered, struct pw_loop *loop)
{
    *remembered = (struct remembered){.facts = cJSON_CreateObject(), .loop = loop};
}

void remembered_read(struct remembered *remembered, const char *state_path)
{
    char *absolute = files_absolute(NULL, state_path);
    const char *path = remembered->path = must_format("%s.devices", absolute);
    free(absolute);
    if (access(path, F_OK) < 0)
        return;
    cJSON *facts = NULL;
    struct pinna_error error;
    if (json_read_file(&facts, path, &error) < 0)
        log_warning("%s; starting without the devices and volumes that it held", error.message);
    if (cJSON_IsObject(facts))
        SPA_SWAP(facts, remembered->facts);
    cJSON_Delete(facts);
}

static void run_write(void *data)
{
    static struct log_limit limit;
    const struct remembered *remembered = data;
    struct pinna_error error;
    if (files_replace(remembered->path, remembered->writing, &error) < 0 &&
        log_limit_allows(&limit))
        log_warning("cannot remember devices and volumes: %s", error.message);
}

static void end_write(void *data)
{
    struct remembered *remembered = data;
    free(remembered->writing);
    remembered->writing = NULL;
    if (remembered->unsaved)
        remembered_save(remembered);
}

void remembered_save(struct remembered *remembered)
{
    remembered->unsaved = true;
    if (!remembered->path || remembered->writing || remembered->closing)
        return;
    if (!remembered->writer)
        remembered->writer = worker_new(remembered->loop, "pinna-recorder");
    if (!remembered->writer)
        return;
    remembered->unsaved = false;
    remembered->writing = cJSON_Print(remembered->facts);
    worker_submit(remembered->writer, run_write, end_write, remembered);
}

void remembered_clear(struct remembered *remembered)
{
    remembered->closing = true;
    worker_free(remembered->writer);
    if (remembered->unsaved && remembered->path) {
        remembered->writing = cJSON_Print(remembered->facts);
        run_write(remembered);
        free(remembered->writing);
    }
    cJSON_Delete(remembered->facts);
    free(remembered->path);
}

/* ---- Lists of names ---- */

static cJSON *find_name(const cJSON *names, const char *name)
{
    cJSON *item;
    cJSON_ArrayForEach(item, names)
        if (spa_streq(cJSON_GetStringValue(item), name))
            return item;
    return NULL;
}

bool remembered_has(const struct remembered *remembered, const char *list, const char *name)
{
    return find_name(json_get(remembered->facts, list), name);
}

void remembered_add(struct remembered *remembered, const char *list, const char *name)
{
    if (!cJSON_IsArray(json_get(remembered->facts, list)))
        json_set(remembered->facts, list, cJSON_CreateArray());
    cJSON *names = json_get(remembered->facts, list), *known = find_name(names, name);
    if (known && known == names->child)
        return;
    cJSON_InsertItemInArray(
        names, 0, known ? cJSON_DetachItemViaPointer(names, known) : cJSON_CreateString(name));
    cJSON_DeleteItemFromArray(names, MAX_NAMES);
    remembered_save(remembered);
}

void remembered_drop(struct remembered *remembered, const char *list, const char *name)
{
    cJSON *names = json_get(remembered->facts, list), *known = find_name(names, name);
    if (!known)
        return;
    cJSON_Delete(cJSON_DetachItemViaPointer(names, known));
    remembered_save(remembered);
}

/* ---- Sinks' own volumes ---- */

bool remembered_volume(const struct remembered *remembered, const char *sink, struct fader *fader)
{
    const cJSON *entry = json_get(json_get(remembered->facts, "volumes"), sink);
    int channels = cJSON_GetArraySize(json_get(entry, "levels"));
    double levels[FADER_MAX_CHANNELS];
    if (channels < 1 || channels > FADER_MAX_CHANNELS ||
        !json_numbers(entry, "levels", levels, channels))
        return false;
    struct fader read = {.channels = channels, .mute = json_switch(entry, "mute")};
    for (int i = 0; i < channels; i++) {
        read.levels[i] = (float)levels[i];
        if (!isfinite(read.levels[i]) || read.levels[i] < 0)
            return false;
    }
    *fader = read;
    return true;
}

void remembered_set_volume(struct remembered *remembered, const char *sink,
                           const struct fader *fader)
{
    struct fader known;
    if (remembered_volume(remembered, sink, &known) && fader_equal(&known, fader))
        return;
    cJSON *volumes = json_section(remembered->facts, "volumes");
    cJSON_DeleteItemFromObjectCaseSensitive(volumes, sink);
    if (cJSON_GetArraySize(volumes) >= MAX_VOLUMES)
        cJSON_DeleteItemFromArray(volumes, 0);
    cJSON *entry = json_section(volumes, sink);
    json_set(entry, "levels", cJSON_CreateFloatArray(fader->levels, fader->channels));
    json_set(entry, "mute", cJSON_CreateBool(fader->mute));
    remembered_save(remembered);
}
