/* Equalizer APO's configuration files, after its reference. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "dsp/filter/text/formats.h"
#include "dsp/filter/text/lines/band.h"
#include "dsp/filter/text/lines/channels.h"
#include "dsp/filter/text/lines/conditions.h"
#include "dsp/filter/text/prose.h"
#include "dsp/filter/text/table.h"
#include "dsp/util/maths.h"

#define MAX_INCLUDE_DEPTH 8

/* What a file shares with those that it includes. */
struct shared {
    struct channel_names names;
    char device[256]; /* the one whose sections are played, once a file has named any */
    bool has_settings;
};

/* One file. */
struct parser {
    struct pinna_preset *preset;
    struct pinna_error *error;
    struct shared *shared;
    const struct parser *includer;
    const char *path;
    struct stat identity;

    char *raw;              /* the present line, as it is in the file */
    struct scanner scanner; /* on its tidy form */
    bool is_other_device, is_other_stage;
    struct conditions conditions;
    struct table table;
    bool has_settings, has_preamp, name_comes_next;
    double prose_preamp_db; /* NAN if none */
};

static int read_file(struct parser *parser, const char *text);

static int parse_preamp(struct parser *parser)
{
    double gain_db;
    int result = band_parse_gain(&gain_db, &parser->scanner, parser->error);
    if (result < 0)
        return result;
    if (!scanner_at_remark(&parser->scanner))
        return pinna_fail(parser->error, -EINVAL, "Preamp takes one gain in dB and nothing more");
    parser->has_preamp = true;
    return pinna_preset_add_gain(parser->preset, gain_from_db(gain_db), parser->error);
}

static int parse_filter(struct parser *parser)
{
    return band_parse(parser->preset, &parser->scanner, parser->error);
}

static int parse_point(struct preset_curve *curve, struct parser *parser)
{
    struct scanner *scanner = &parser->scanner;
    double frequency_hz, gain_db;
    int result = scanner_frequency(scanner, &frequency_hz, parser->error);
    if (result < 0)
        return result;
    scanner_symbol(scanner, ',');
    result = band_parse_gain(&gain_db, scanner, parser->error);
    if (result < 0)
        return result;
    if (!scanner_symbol(scanner, ';') && !scanner_at_end(scanner))
        return pinna_fail(parser->error, -EINVAL, "a semicolon must follow a frequency and a gain");
    return preset_curve_append(curve, frequency_hz, gain_db, parser->error);
}

static int parse_graphic(struct parser *parser)
{
    struct preset_curve curve = {0};
    do {
        int result = parse_point(&curve, parser);
        if (result < 0) {
            free(curve.points);
            return pinna_fail_within(parser->error, result, "point %d", curve.count + 1);
        }
    } while (!scanner_at_end(&parser->scanner));
    return preset_add_curve(parser->preset, curve, parser->error);
}

static int parse_delay(struct parser *parser)
{
    struct scanner *scanner = &parser->scanner;
    double amount;
    bool has_amount = scanner_number(scanner, &amount);
    double unit = scanner_word(scanner, "ms")               ? 1e-3
                  : scanner_word(scanner, "samples|sample") ? 1.0 / parser->preset->rate
                                                            : 0;
    if (!has_amount || unit == 0 || !scanner_at_remark(scanner))
        return pinna_fail(parser->error, -EINVAL, "Delay takes a number of ms or of samples");
    return pinna_preset_add_delay(parser->preset, amount * unit, parser->error);
}

static int parse_channel(struct parser *parser)
{
    return channels_select(parser->preset, &parser->shared->names, &parser->scanner, parser->error);
}

static int parse_copy(struct parser *parser)
{
    return channels_copy(parser->preset, &parser->shared->names, &parser->scanner, parser->error);
}

/* The name is all that follows the colon, in its own letter case. */
static int find_named_file(struct parser *parser, const char **path)
{
    char *name = parser->raw + strcspn(parser->raw, ":=");
    name += *name != '\0';
    name += strspn(name, " \t\"");
    char *remark = strstr(name, " #");
    for (;; remark = NULL) {
        for (char *end = name + strlen(name); end > name && strchr(" \t\"", end[-1]);)
            *--end = '\0';
        int result = preset_find_file(parser->preset, path, name, parser->path, parser->error);
        if (result != -ENOENT || !remark)
            return result;
        *remark = '\0';
    }
}

/* The response's channels go to the selected ones in turn. */
static int parse_convolution(struct parser *parser)
{
    struct pinna_preset *preset = parser->preset;
    uint32_t selected = preset->selected;
    if (!selected)
        return pinna_preset_add_gain(preset, 1, parser->error);
    const char *path;
    struct pinna_audio audio = {0};
    int result = find_named_file(parser, &path);
    if (result == 0)
        result = pinna_audio_read(&audio, path, PINNA_MAX_RESPONSE_SECONDS, parser->error);

    uint32_t takers[PINNA_PRESET_MAX_CHANNELS] = {0};
    int turn = 0;
    for (int channel = 0; channel < preset->channel_count && audio.channels > 0; channel++)
        if (selected >> channel & 1)
            takers[turn++ % audio.channels] |= 1U << channel;
    for (int i = 0; i < min_int(turn, audio.channels) && result == 0; i++) {
        pinna_preset_select(preset, takers[i]);
        result = pinna_preset_add_response(preset, &audio, i, parser->error);
    }
    if (turn < audio.channels)
        pinna_preset_note(preset, "of the response's %d channels, only %d are played",
                          audio.channels, turn);
    pinna_preset_select(preset, selected);
    pinna_audio_clear(&audio);
    return result;
}

static int parse_include(struct parser *parser)
{
    struct parser inner = {parser->preset, parser->error, parser->shared, parser};
    int result = find_named_file(parser, &inner.path);
    if (result != 0)
        return result;
    int depth = 0;
    stat(inner.path, &inner.identity);
    for (const struct parser *outer = parser; outer; outer = outer->includer, depth++)
        if (outer->identity.st_ino == inner.identity.st_ino &&
            outer->identity.st_dev == inner.identity.st_dev)
            return pinna_fail(parser->error, -ELOOP, "Include makes a loop: %s includes itself",
                              basename(inner.path));
    if (depth > MAX_INCLUDE_DEPTH)
        return pinna_fail(parser->error, -E2BIG, "Include nests deeper than the limit of %d",
                          MAX_INCLUDE_DEPTH);

    char *text = NULL;
    uint32_t selected = parser->preset->selected;
    result = pinna_text_read(&text, inner.path, PRESET_MAX_TEXT_BYTES, parser->error);
    if (result == 0)
        result = read_file(&inner, text);
    pinna_preset_select(parser->preset, selected);
    free(text);
    return result;
}

/* The rest of a Device line, or NULL if that is for all devices. */
static const char *device_of(struct scanner *scanner)
{
    scanner_at_end(scanner);
    for (const char *at = scanner->at; at; at = strchr(at, ';')) {
        struct scanner one = {.at = at += *at == ';'};
        if (scanner_word(&one, "all") && (scanner_at_end(&one) || *one.at == ';'))
            return NULL;
    }
    return scanner->at;
}

static void copy_device(char *out, size_t size, const char *device)
{
    size_t length = strlen(device);
    snprintf(out, size, "%.*s", (int)(length - (length > 0 && device[length - 1] == ' ')), device);
}

static int parse_device(struct parser *parser)
{
    const char *device = device_of(&parser->scanner);
    char name[sizeof parser->shared->device];
    copy_device(name, sizeof name, device ? device : parser->shared->device);
    parser->is_other_device = strcmp(name, parser->shared->device) != 0;
    if (parser->is_other_device)
        pinna_preset_note(parser->preset, "this Device's section is not played, since another's "
                                          "is; output.device_eq takes a file for each device");
    return 0;
}

static int parse_stage(struct parser *parser)
{
    parser->is_other_stage = true;
    do {
        if (scanner_word(&parser->scanner, "pre-mix|post-mix"))
            parser->is_other_stage = false;
        else if (!scanner_word(&parser->scanner, "capture"))
            return pinna_fail(parser->error, -ENOTSUP,
                              "Stage must be pre-mix, post-mix or capture");
    } while (!scanner_at_end(&parser->scanner));
    if (parser->is_other_stage)
        pinna_preset_note(parser->preset, "this Stage is for microphones, and is not played");
    return 0;
}

static int parse_eval(struct parser *parser)
{
    return pinna_fail(parser->error, -ENOTSUP, "Eval and its expressions are not supported");
}

/* A line counts only where the sections of the ranks below its own are played. */
enum rank { RANK_DEVICE, RANK_CONDITION, RANK_STAGE, RANK_SOUND };

static const struct command {
    const char *names;
    enum rank rank;
    int (*parse)(struct parser *parser);
    enum condition_line condition;
    const char *unplayed;
} commands[] = {
    {"preamp|pre-amp", RANK_SOUND, parse_preamp},
    {"filter", RANK_SOUND, parse_filter},
    {"graphiceq|graphic eq", RANK_SOUND, parse_graphic},
    {"channel|channels", RANK_SOUND, parse_channel},
    {"include", RANK_SOUND, parse_include},
    {"convolution", RANK_SOUND, parse_convolution},
    {"delay", RANK_SOUND, parse_delay},
    {"copy", RANK_SOUND, parse_copy},
    {"eval", RANK_SOUND, parse_eval},
    {"vstplugin", RANK_SOUND, .unplayed = "the plug-in (VSTPlugin)"},
    {"loudnesscorrection", RANK_SOUND, .unplayed = "LoudnessCorrection"},
    {"device", RANK_DEVICE, parse_device},
    {"stage", RANK_STAGE, parse_stage},
    {"if", RANK_CONDITION, .condition = CONDITION_IF},
    {"elseif", RANK_CONDITION, .condition = CONDITION_ELSE_IF},
    {"else", RANK_CONDITION, .condition = CONDITION_ELSE},
    {"endif", RANK_CONDITION, .condition = CONDITION_END},
};

/* A command whose colon was forgotten is still one, but "Filter Settings file" is a title. */
static const struct command *take_command(struct scanner *scanner)
{
    for (const struct command *command = commands; command < commands + COUNT_OF(commands);
         command++) {
        struct scanner rest = *scanner;
        double number;
        if (!scanner_word(&rest, command->names))
            continue;
        if (command->parse == parse_filter)
            scanner_number(&rest, &number);
        bool has_colon = scanner_symbol(&rest, ':') || scanner_symbol(&rest, '=');
        struct scanner ahead = rest;
        if (has_colon || scanner_number(&ahead, &number) ||
            scanner_word(&ahead, "on|off|l|r|left|right|all")) {
            *scanner = rest;
            return command;
        }
    }
    return NULL;
}

static int parse_other(struct parser *parser, bool is_name)
{
    struct scanner *scanner = &parser->scanner;
    int result = table_take(&parser->table, parser->preset, parser->raw, parser->error);
    if (result != 0 || scanner_at_end(scanner))
        return min_int(result, 0);
    /* Room EQ Wizard puts the measurement's name, often a date, below that of the equaliser. */
    parser->name_comes_next = scanner_word(&(struct scanner){scanner->at}, "equaliser|equalizer");
    double gain_db;
    if (isnan(parser->prose_preamp_db) && prose_gives_preamp(scanner->at, &gain_db))
        parser->prose_preamp_db = gain_db;
    if (!is_name && prose_looks_like_setting(scanner->at, parser->has_settings))
        return pinna_fail(parser->error, -EINVAL,
                          "looks like a setting, but is neither a command of Equalizer APO nor a "
                          "row under a table's header; if it is a remark, put # before it");
    return 0;
}

static int parse_line(struct parser *parser)
{
    bool is_name = parser->name_comes_next;
    parser->name_comes_next &= scanner_at_end(&parser->scanner);
    const struct command *command = take_command(&parser->scanner);
    enum rank rank = command ? command->rank : RANK_SOUND;
    if ((rank > RANK_DEVICE && parser->is_other_device) ||
        (rank > RANK_CONDITION && !conditions_hold(&parser->conditions)) ||
        (rank > RANK_STAGE && parser->is_other_stage))
        return 0;
    if (!command)
        return parse_other(parser, is_name);

    parser->has_settings = true;
    int result = table_flush(&parser->table, parser->preset, parser->error);
    if (result < 0)
        return result;
    if (rank == RANK_CONDITION)
        return conditions_take(&parser->conditions, command->condition, parser->preset,
                               &parser->scanner, parser->error);
    if (command->parse)
        return command->parse(parser);
    pinna_preset_note(parser->preset, "%s is not played", command->unplayed);
    return 0;
}

/* Windows' names for devices mean nothing here, so the likeliest to be headphones is played. */
static int likeness_to_headphones(const char *device)
{
    if (strstr(device, "microphone"))
        return 1;
    return strstr(device, "phone") || strstr(device, "headset") ? 3 : 2;
}

/* Parts the tidy text into lines, and learns what must be known before the first is read. */
static void survey(struct parser *parser, char *tidy)
{
    int best = parser->shared->device[0] ? INT32_MAX : 0;
    for (char *line; (line = strsep(&tidy, "\n"));) {
        struct scanner scanner = {.at = line};
        const struct command *command = take_command(&scanner);
        if (!command || command->parse == parse_include || command->parse == parse_convolution)
            continue;
        const char *device = command->rank == RANK_DEVICE ? device_of(&scanner) : NULL;
        if (!device) {
            scanner_learn_marks(&parser->scanner, line);
        } else if (likeness_to_headphones(device) > best) {
            best = likeness_to_headphones(device);
            copy_device(parser->shared->device, sizeof parser->shared->device, device);
        }
    }
}

static int finish(struct parser *parser, uint32_t first_selected)
{
    parser->shared->has_settings |= parser->has_settings || parser->table.rows > 0;
    if (parser->conditions.depth > 0)
        return pinna_fail(parser->error, -EINVAL, "an If has no EndIf");
    int result = table_flush(&parser->table, parser->preset, parser->error);
    if (result < 0 || parser->table.rows == 0 || parser->has_preamp ||
        isnan(parser->prose_preamp_db))
        return result;
    pinna_preset_select(parser->preset, first_selected);
    return pinna_preset_add_gain(parser->preset, gain_from_db(parser->prose_preamp_db),
                                 parser->error);
}

static int read_lines(struct parser *parser, char *raw, char *tidy)
{
    struct pinna_preset *preset = parser->preset;
    uint32_t first_selected = preset->selected;
    scanner_tidy(tidy);
    survey(parser, tidy);
    for (int line = 1; (parser->raw = strsep(&raw, "\n")); line++, tidy += strlen(tidy) + 1) {
        snprintf(preset->place, sizeof preset->place, "%.120s%sline %d",
                 parser->includer ? basename(parser->path) : "", parser->includer ? ", " : "",
                 line);
        parser->scanner.at = tidy;
        int result = parse_line(parser);
        if (result < 0)
            return result;
    }
    return finish(parser, first_selected);
}

static int read_file(struct parser *parser, const char *text)
{
    char *raw = strdup(text), *tidy = strdup(text);
    parser->prose_preamp_db = NAN;
    int result = raw && tidy ? read_lines(parser, raw, tidy)
                             : pinna_fail(parser->error, -ENOMEM, "out of memory");
    free(parser->table.curve.points);
    free(raw);
    free(tidy);
    return result;
}

int apo_read(struct pinna_preset *preset, const char *text, struct pinna_error *error)
{
    struct shared shared = {0};
    struct parser parser = {preset, error, &shared, .path = preset->path};
    if (parser.path)
        stat(parser.path, &parser.identity);
    int result = read_file(&parser, text);
    if (result < 0 || shared.has_settings)
        return result;
    preset->place[0] = '\0';
    return pinna_fail(error, -EINVAL, "has no Preamp, Filter or GraphicEQ line, and no table");
}
