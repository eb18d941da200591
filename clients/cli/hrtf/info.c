/* pinna hrtf info: what a SOFA file holds, and what loading it corrects. */
#include <stdio.h>
#include <stdlib.h>

#include <pinna/hrtf.h>

#include "clients/cli/commands.h"
#include "clients/cli/dash.h"

static const char details[] =
    "FILE is a SOFA file, \"default\" or \"model\". It is loaded as the daemon would load it, so "
    "a\n"
    "file that passes here will play. The notes say what had to be corrected.";

static void add_text(cJSON *object, const char *key, const char *text)
{
    cJSON_AddItemToObject(object, key, text[0] ? cJSON_CreateString(text) : cJSON_CreateNull());
}

static void add_rounded(cJSON *object, const char *key, double value, double per_unit)
{
    cJSON_AddNumberToObject(object, key, round(value * per_unit) / per_unit + 0.0);
}

static void print_json(const struct pinna_hrtf_info *info, int rate)
{
    cJSON *json = cJSON_CreateObject();
    add_text(json, "file", info->file);
    cJSON_AddNumberToObject(json, "directions", info->directions);
    if (info->frames > 0) {
        add_text(json, "convention", info->convention);
        add_text(json, "title", info->title);
        add_text(json, "database", info->database);
        add_text(json, "listener", info->listener);
        add_text(json, "organization", info->organization);
        add_text(json, "license", info->license);
        add_text(json, "library", info->library);
        cJSON_AddNumberToObject(json, "rate", info->rate);
        cJSON_AddNumberToObject(json, "frames", info->frames);
        add_rounded(json, "distance", info->distance, 1000);
        add_rounded(json, "lowest_elevation", info->lowest_elevation, 100);
        add_rounded(json, "highest_elevation", info->highest_elevation, 100);
    }
    add_rounded(json, "head_radius", info->head_radius, 10000);
    cJSON *table = cJSON_AddObjectToObject(json, "table");
    cJSON_AddNumberToObject(table, "rate", rate);
    cJSON_AddNumberToObject(table, "taps", info->taps);
    cJSON_AddNumberToObject(table, "directions", info->entries);
    add_rounded(table, "gain_db", info->gain_db, 10);
    cJSON_AddItemToObject(json, "notes", cJSON_CreateStringArray(info->notes, info->note_count));
    cli_print_json(json);
    cJSON_Delete(json);
}

static void print_row(const char *label, const char *text)
{
    if (text[0])
        printf("%-14s%s\n", label, text);
}

static void print_text(const struct pinna_hrtf_info *info, int rate)
{
    print_row("File", info->file);
    print_row("Convention", info->convention);
    print_row("Title", info->title);
    print_row("Database", info->database);
    print_row("Listener", info->listener);
    print_row("Organization", info->organization);
    print_row("Licence", info->license);
    print_row("Read with", info->library);
    if (info->frames > 0) {
        printf("Directions    %d, from elevation %.0f to %.0f, at %.3g m\n", info->directions,
               round(info->lowest_elevation) + 0.0, round(info->highest_elevation) + 0.0,
               info->distance);
        printf("Responses     %d samples at %.0f Hz (%.1f ms)\n", info->frames, info->rate,
               1000 * info->frames / info->rate);
    }
    printf("Head radius   %.4f m\n", info->head_radius);
    printf("Rendered as   %d directions of %d taps at %d Hz, with a gain of %+.1f dB\n",
           info->entries, info->taps, rate, info->gain_db);
    for (int i = 0; i < info->note_count; i++)
        printf("%-14s%s\n", i == 0 ? "Notes" : "", info->notes[i]);
}

int command_hrtf_info(struct cli *cli)
{
    int rate = 48000;
    const struct cli_option options[] = {
        {"rate", CLI_INTEGER, &rate, "HZ", "The rate to load it for (48000)", PINNA_MIN_RATE,
         PINNA_MAX_RATE},
        {0},
    };
    cli_parse(cli, options, 1, 1, details);
    if (is_dash(cli->argv[0]))
        return cli_wrong_usage(cli, "a SOFA file cannot be read as a stream; give its name");

    struct pinna_hrtf_settings settings = pinna_hrtf_defaults();
    settings.file = cli->argv[0];
    /* So that the gain is the one that the file's own samples need. */
    settings.equalize = false;
    struct pinna_hrtf *hrtf;
    struct pinna_error error;
    if (pinna_hrtf_load(&hrtf, &settings, rate, &error) < 0)
        return cli_fail("%s", error.message);
    (cli->json ? print_json : print_text)(pinna_hrtf_info(hrtf), rate);
    pinna_hrtf_unref(hrtf);
    return EXIT_SUCCESS;
}
