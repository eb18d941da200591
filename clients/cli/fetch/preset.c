/* pinna eq fetch */
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "clients/cli/commands.h"
#include "clients/cli/fetch/download.h"
#include "protocol/equaliser/autoeq_index.h"
#include "protocol/equaliser/equaliser.h"
#include "protocol/files.h"
#include "protocol/memory.h"
#include "protocol/scene/json.h"

#define USUAL_URL "https://raw.githubusercontent.com/jaakkopasanen/AutoEq/master/results"
#define MAX_INDEX_BYTES ((size_t)16 << 20)
#define MAX_PRESET_BYTES ((size_t)64 << 10)
#define MAX_LISTED 40
#define CHECKING_RATE 48000

static const char details[] =
    "Searches the presets of AutoEq, in any letter case, spacing and order of words. The one that\n"
    "you choose is kept in the data folder, and tied to the device that Pinna now plays to.\n"
    "PINNA_AUTOEQ_URL names another copy of AutoEq's folder 'results'.\n\n"
    "  pinna eq fetch hd 650\n"
    "  pinna eq fetch hd 650 oratory";

struct job {
    const struct cli *cli;
    char *base, *query, *path;
    int pick; /* from 1; 0 if not yet chosen */
    struct autoeq_entry *matches;
    int count;
};

static int search(struct job *job, struct pinna_error *error)
{
    char *url = must_format("%s/INDEX.md", job->base);
    struct download index;
    int result = download(&index, url, "AutoEq's index", MAX_INDEX_BYTES, error);
    if (result == 0 && (result = autoeq_search(&job->matches, index.bytes, job->query, error)) < 0)
        pinna_fail_within(error, result, "%s", url);
    free(index.bytes);
    free(url);
    job->count = result;
    if (result == 0)
        return pinna_fail(error, -ENOENT, "AutoEq has nothing like '%s'; try fewer words",
                          job->query);
    return result < 0 ? result : 0;
}

static void list_matches(const struct job *job)
{
    cJSON *json = cJSON_CreateArray();
    for (int i = 0; i < job->count; i++) {
        cJSON *match = cJSON_CreateObject();
        cJSON_AddStringToObject(match, "name", job->matches[i].name);
        cJSON_AddStringToObject(match, "source", job->matches[i].source);
        cJSON_AddItemToArray(json, match);
        if (!job->cli->json && i < MAX_LISTED)
            printf("%3d  %s, by %s\n", i + 1, job->matches[i].name, job->matches[i].source);
    }
    if (job->cli->json)
        cli_print_json(json);
    else if (job->count > MAX_LISTED)
        printf("     and %d more\n", job->count - MAX_LISTED);
    fflush(stdout);
    cJSON_Delete(json);
}

static int choose(struct job *job, struct pinna_error *error)
{
    if (!job->pick && job->count > 1) {
        list_matches(job);
        if (!isatty(STDIN_FILENO) || job->cli->json)
            return pinna_fail(error, -EINVAL,
                              "%d presets match; add words, or choose with --pick N", job->count);
        char answer[32] = "";
        fputs("Which one? ", stderr);
        long number = fgets(answer, sizeof answer, stdin) ? strtol(answer, NULL, 10) : 0;
        job->pick = number >= 1 && number <= job->count ? (int)number : INT_MAX;
    }
    job->pick = job->pick ? job->pick : 1;
    if (job->pick > job->count)
        return pinna_fail(error, -EINVAL, "choose a number from 1 to %d", job->count);
    return 0;
}

/* What came from the network must play, and must not draw in the user's files. */
static int check(const char *preset, const char *credited, struct pinna_error *error)
{
    if (strcasestr(preset, "include") || strcasestr(preset, "convolution"))
        return pinna_fail(error, -EINVAL, "it names other files");
    struct pinna_filter *filter = NULL;
    int result = equaliser_parse(&filter, credited, CHECKING_RATE, error);
    pinna_filter_unref(filter);
    return result;
}

static int fetch(struct job *job, const struct autoeq_entry *entry, struct pinna_error *error)
{
    char *url = autoeq_preset_url(entry, job->base), *name = autoeq_file_name(entry);
    char *folder = files_in_data_home("eq"), *text = NULL, *credited = NULL;
    job->path = must_format("%s/%s", folder, name);
    struct download preset;
    int result = download(&preset, url, entry->name, MAX_PRESET_BYTES, error);
    if (result == 0) {
        result = pinna_text_decode(&text, preset.bytes, preset.size, error);
        credited = must_format("# %s, as measured by %s\n"
                               "# From AutoEq by Jaakko Pasanen (MIT licence), "
                               "https://github.com/jaakkopasanen/AutoEq\n%s",
                               entry->name, entry->source, text ? text : "");
        if (!text || (result = check(text, credited, error)) < 0)
            pinna_fail_within(error, result, "%s is not a preset, and is not kept", url);
    }
    if (result == 0 && (result = files_make_folders(job->path, error)) == 0)
        result = files_replace(job->path, credited, error);
    free(preset.bytes);
    free(credited);
    free(text);
    free(folder);
    free(name);
    free(url);
    return result;
}

static int tie(const struct job *job, const char *device, struct pinna_error *error)
{
    cJSON *patch = cJSON_CreateObject();
    cJSON_AddStringToObject(json_section(patch, "device_eq"), device, job->path);
    int result = cli_request(job->cli, "PATCH", "/v1/output", patch, NULL, error);
    cJSON_Delete(patch);
    return result < 0 ? pinna_fail_within(error, result, "the preset is kept, but not in use") : 0;
}

static int use(const struct job *job, const struct autoeq_entry *entry, struct pinna_error *error)
{
    cJSON *status, *json = cJSON_CreateObject();
    cli_request(job->cli, "GET", "/v1/status", NULL, &status, NULL);
    const char *device = json_text(status, "device");
    int result = device[0] ? tie(job, device, error) : 0;
    json_set_printable(json, "name", entry->name);
    json_set_printable(json, "source", entry->source);
    json_set_printable(json, "file", job->path);
    json_set_printable(json, "device", device[0] && result == 0 ? device : NULL);
    if (job->cli->json)
        cli_print_json(json);
    else
        printf("%s, measured by %s and fitted by AutoEq, is in %s\n", entry->name, entry->source,
               json_text(json, "file"));
    if (!device[0])
        cli_warn("%s, so the preset is not in use; run this again later, or set it as output.eq",
                 status ? "Pinna has no device just now" : "pinnad does not answer");
    else if (result == 0 && !job->cli->json)
        printf("It now corrects %s.\n", json_text(json, "device"));
    cJSON_Delete(status);
    cJSON_Delete(json);
    return result;
}

int command_eq_fetch(struct cli *cli)
{
    struct job job = {.cli = cli};
    const struct cli_option options[] = {
        {"pick", CLI_INTEGER, &job.pick, "N", "take this one of several matches", 1, 1e6},
        {0},
    };
    cli_parse(cli, options, 1, INT_MAX, details);
    job.base = download_base("PINNA_AUTOEQ_URL", USUAL_URL);
    job.query = must_strdup(cli->argv[0]);
    for (int i = 1; i < cli->argc; i++) {
        char *longer = must_format("%s %s", job.query, cli->argv[i]);
        free(job.query);
        job.query = longer;
    }

    struct pinna_error error;
    int result = search(&job, &error);
    if (result == 0)
        result = choose(&job, &error);
    if (result == 0)
        result = fetch(&job, &job.matches[job.pick - 1], &error);
    if (result == 0)
        result = use(&job, &job.matches[job.pick - 1], &error);
    free(job.matches);
    free(job.path);
    free(job.query);
    free(job.base);
    return result < 0 ? cli_fail("%s", error.message) : EXIT_SUCCESS;
}
