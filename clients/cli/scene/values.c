/* pinna get and set. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <pinna/file.h>

#include "clients/cli/commands.h"
#include "protocol/files.h"
#include "protocol/memory.h"
#include "protocol/scene/json.h"
#include "protocol/scene/path.h"

#define PATH_HELP                                                                                  \
    "PATH is as in sources.alice.azimuth; 'pinna keys' lists them all. Where a name has dots of\n" \
    "its own, write the whole path with slashes."

/* Returns the URL's path, or NULL after saying why there is none. */
static char *parse_path(struct scene_path *path, const char *text)
{
    struct pinna_error error;
    if (scene_path_parse(path, text + (text[0] == '/'), strchr(text, '/') ? '/' : '.', &error) <
        0) {
        cli_fail("%s; 'pinna keys' lists the keys", error.message);
        return NULL;
    }
    char *url = must_strdup(path->depth ? "/v1" : "/v1/scene");
    for (int i = 0; i < path->depth; i++) {
        char *prefix = must_format("%s/", url);
        free(url);
        url = cli_path(prefix, path->names[i]);
        free(prefix);
    }
    return url;
}

int command_get(struct cli *cli)
{
    cli_parse(cli, NULL, 0, 1, PATH_HELP);
    struct scene_path path;
    char *url = parse_path(&path, cli->argc ? cli->argv[0] : "");
    if (!url)
        return EXIT_FAILURE;
    cJSON *value;
    struct pinna_error error;
    int result = cli_request(cli, "GET", url, NULL, &value, &error);
    free(url);
    if (result < 0)
        return cli_fail("%s", error.message);

    char *text = cJSON_GetStringValue(value);
    if (text && !cli->json)
        puts(pinna_text_printable(text, strlen(text) + 1, text));
    else
        cli_print_json(value);
    cJSON_Delete(value);
    return EXIT_SUCCESS;
}

static bool is_any_of(const char *word, const char *const *words)
{
    while (*words && strcasecmp(*words, word) != 0)
        words++;
    return *words;
}

/* The key says how to read the word, so 5.1 can be a layout and 42 a label. What does not fit goes
 * as text, for the daemon to refuse in its own words. */
static cJSON *parse_value(const struct schema_key *key, const char *word)
{
    static const char *const yes[] = {"true", "on", "yes", "1", NULL};
    static const char *const no[] = {"false", "off", "no", "0", NULL};
    bool is_text =
        key->type == SCHEMA_TEXT || key->type == SCHEMA_FILE || key->type == SCHEMA_CHOICE;
    bool is_number = key->type == SCHEMA_NUMBER || key->type == SCHEMA_INTEGER;
    double number;
    if (is_number && cli_number(word, &number))
        return cJSON_CreateNumber(number);
    if (key->type == SCHEMA_SWITCH && (is_any_of(word, yes) || is_any_of(word, no)))
        return cJSON_CreateBool(is_any_of(word, yes));

    cJSON *value = NULL;
    char *json = must_format(
        key->type == SCHEMA_VECTOR && strchr(word, ',') && !strchr(word, '[') ? "[%s]" : "%s",
        word);
    json_parse(&value, json, strlen(json), NULL);
    free(json);
    if (value && (!is_text || cJSON_IsString(value) || cJSON_IsNull(value)))
        return value;
    cJSON_Delete(value);
    return cJSON_CreateString(word);
}

/* The daemon has another working folder. Lists the names in `files`. */
static void make_files_absolute(const struct schema_key *key, cJSON *value, cJSON *files)
{
    const char *name = cJSON_GetStringValue(value);
    if (key->type == SCHEMA_FILE && name && name[0] && schema_choice(key, name) < 0) {
        char *path = files_absolute(NULL, name);
        cJSON_SetValuestring(value, path);
        cJSON_AddItemToArray(files, cJSON_CreateString(path));
        free(path);
    }
    cJSON *member;
    cJSON_ArrayForEach(member, value) {
        const struct schema_key *child = schema_child(key, member->string ? member->string : "");
        if (child)
            make_files_absolute(child, member, files);
    }
}

int command_set(struct cli *cli)
{
    cli_parse(cli, NULL, 2, 2,
              PATH_HELP " VALUE is a number, a word or JSON; null\n"
                        "brings back the default. An object is merged into what is there.\n\n"
                        "  pinna set sources.call.gain_db -6\n"
                        "  pinna set hrtf.file my-ears.sofa\n"
                        "  pinna set listener.position 0,1,0\n"
                        "  pinna set room '{\"preset\": \"hall\", \"rt60\": 1.5}'");
    struct scene_path path;
    char *url = parse_path(&path, cli->argv[0]);
    if (!url)
        return EXIT_FAILURE;
    cJSON *value = parse_value(path.key, cli->argv[1]);
    cJSON *files = cJSON_CreateArray();
    make_files_absolute(path.key, value, files);

    /* PATCH cannot make a new member of a map, and PUT would reset one that is there. */
    bool merges = cJSON_IsObject(value) && cli_request(cli, "GET", url, NULL, NULL, NULL) == 0;
    int status = cli_call(cli, merges ? "PATCH" : "PUT", url, value);
    for (const cJSON *file = files->child; file && status == EXIT_SUCCESS; file = file->next)
        cli_warn_of_notes(cli, file->valuestring);
    cJSON_Delete(files);
    free(url);
    return status;
}
