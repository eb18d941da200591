/* pinna scene: whole scenes, as files and by name. */
#include <stdio.h>
#include <stdlib.h>

#include "clients/cli/commands.h"
#include "clients/cli/dash.h"
#include "protocol/memory.h"
#include "protocol/scene/json.h"
#include "protocol/scene/scene.h"
#include "protocol/scene/schema.h"

int command_scene_save(struct cli *cli)
{
    cli_parse(cli, NULL, 1, 1, "Temporary sources, such as the talkers of a call, are left out.");
    cJSON *scene;
    struct pinna_error error;
    if (cli_request(cli, "GET", "/v1/scene", NULL, &scene, &error) < 0)
        return cli_fail("%s", error.message);
    cJSON *lasting = scene_copy_lasting(scene);
    char *text = cJSON_Print(lasting);
    int result = dash_write_text(cli->argv[0], text, &error);
    free(text);
    cJSON_Delete(lasting);
    cJSON_Delete(scene);
    return result < 0 ? cli_fail("%s", error.message) : EXIT_SUCCESS;
}

int command_scene_load(struct cli *cli)
{
    cli_parse(
        cli, NULL, 1, 1,
        "What the file leaves out goes back to its default. File names in it are relative to it.");
    cJSON *scene;
    struct pinna_error error;
    if (scene_read_file(&scene, dash_whole_input(cli->argv[0]), &error) < 0)
        return cli_fail("%s", error.message);
    int status = cli_call(cli, "PUT", "/v1/scene", scene);
    if (status == EXIT_SUCCESS)
        cli_warn_of_notes(cli, NULL);
    return status;
}

int command_scene_list(struct cli *cli)
{
    cli_parse(cli, NULL, 0, 0, NULL);
    if (cli->json)
        return cli_call(cli, "GET", "/v1/scenes", NULL);
    cJSON *scenes, *scene;
    struct pinna_error error;
    if (cli_request(cli, "GET", "/v1/scenes", NULL, &scenes, &error) < 0)
        return cli_fail("%s", error.message);
    cJSON_ArrayForEach(scene, scenes)
        printf("%s%s\n", json_text(scene, "name"),
               json_switch(scene, "built_in")      ? " (built in)"
               : json_switch(scene, "has_changes") ? " (has changes that no other scene has)"
                                                   : "");
    cJSON_Delete(scenes);
    return EXIT_SUCCESS;
}

static int call_named(struct cli *cli, const char *method, const char *action)
{
    cli_parse(
        cli, NULL, 1, 1,
        "A named scene has the sources, room, routes and seats. The listener, HRTF, output and\n"
        "tracker stay as they are when you switch. What a switch replaces is kept as 'previous'.");
    char name[SCENE_MAX_ID_LENGTH + 1];
    struct pinna_error error;
    if (scene_fold_id(name, cli->argv[0], &error) < 0)
        return cli_fail("scene name '%s': %s", cli->argv[0], error.message);
    char *path = must_format("/v1/scenes/%s%s", name, action);
    int status = cli_call(cli, method, path, NULL);
    free(path);
    return status;
}

int command_scene_keep(struct cli *cli)
{
    return call_named(cli, "PUT", "");
}

int command_scene_switch(struct cli *cli)
{
    int status = call_named(cli, "POST", "/switch");
    cJSON *scenes = NULL, *scene;
    struct pinna_error error;
    if (status == EXIT_SUCCESS)
        cli_request(cli, "GET", "/v1/scenes", NULL, &scenes, &error);
    cJSON_ArrayForEach(scene, scenes)
        if (json_switch(scene, "has_changes"))
            cli_warn("the scene that this replaced had changes, and is kept as 'previous'; "
                     "'pinna scene switch previous' goes back");
    cJSON_Delete(scenes);
    return status;
}

int command_scene_forget(struct cli *cli)
{
    return call_named(cli, "DELETE", "");
}
