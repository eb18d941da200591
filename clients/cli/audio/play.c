/* pinna play */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <pinna/file.h>

#include "clients/cli/audio/player.h"
#include "clients/cli/commands.h"
#include "protocol/scene/json.h"
#include "protocol/scene/scene.h"
#include "protocol/scene/schema.h"

static const char details[] =
    "FILE is in any format that libsndfile or ffmpeg reads, or - for standard input. Its channels\n"
    "are fitted to the source's layout. With the ID 'objects', each feeds one object source, and\n"
    "if the file has ADM, the objects move as it says until it ends.";

static int aim_at_objects(struct player_target *target, int count, int channels,
                          struct pinna_error *error)
{
    if (channels > count)
        return pinna_fail(error, -EINVAL, "the file has %d channels, for %d object source%s",
                          channels, count, count == 1 ? "" : "s");
    *target = (struct player_target){"pinna.objects", .first_object = 1, .unmixed = true};
    return 0;
}

static int aim(struct player_target *target, const cJSON *scene, const char *name, int channels,
               struct pinna_error *error)
{
    int objects = (int)json_number(scene, "objects");
    if (!strcasecmp(name, "objects"))
        return aim_at_objects(target, objects, channels, error);

    char id[SCENE_MAX_ID_LENGTH + 1];
    if (scene_fold_id(id, name, error) < 0)
        return -EINVAL;
    const cJSON *source = json_get(json_get(scene, "sources"), id);
    if (!source)
        return pinna_fail(error, -ENOENT, "there is no source '%s'; 'pinna list' shows them", id);
    if (json_text(source, "capture")[0])
        return pinna_fail(error, -EINVAL, "'%s' captures another node, and has no sink", id);
    int object = scene_object_number(id, objects);
    if (object) {
        *target = (struct player_target){"pinna.objects", PINNA_LAYOUT_MONO, object};
        return 0;
    }
    int layout = schema_choice(schema_at("sources.*.layout"), json_text(source, "layout"));
    if (layout < 0)
        return pinna_fail(error, -EPROTO, "'%s' has a layout that this version lacks", id);
    *target = (struct player_target){.layout = layout};
    snprintf(target->sink, sizeof target->sink, "pinna.%s", id);
    return 0;
}

int command_play(struct cli *cli)
{
    cli_parse(cli, NULL, 2, 2, details);
    const char *path = cli->argv[1];
    struct input *input = NULL;
    cJSON *scene = NULL;
    struct adm *adm = NULL;
    struct player_target target = {0};
    struct pinna_error error;
    char title[256];
    pinna_text_printable(title, sizeof title, basename(path));

    int result = input_open(&input, path, 0, &error);
    if (result == 0)
        result = cli_request(cli, "GET", "/v1/scene", NULL, &scene, &error);
    if (result == 0)
        result = aim(&target, scene, cli->argv[0], input_channels(input), &error);
    if (result == 0)
        result = input_read_adm(input, target.unmixed ? &adm : NULL, &error);
    if (result == 0 && adm)
        result = conductor_start(&target.conductor, cli, adm, input_channels(input), &error);
    if (result == 0)
        result = player_run(input, title, &target, &error);
    conductor_free(target.conductor);
    adm_free(adm);
    cJSON_Delete(scene);
    input_close(input);
    return result < 0 ? cli_fail("%s", error.message) : EXIT_SUCCESS;
}
