/* Peace's presets, which are INI files. It has no specification; the rules are those that its
 * presets show. Each loudspeaker group has sections of its own, with the group's number. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "dsp/filter/text/formats.h"
#include "dsp/filter/text/lines/band.h"
#include "dsp/filter/text/lines/channels.h"
#include "dsp/util/maths.h"

#define GROUPS 16
#define SLIDERS 64
#define DEFAULT_Q 1.41

enum list { FREQUENCIES, GAINS, QUALITIES, FILTERS, DISABLED, LISTS };
enum type { TYPE_PEAK = 0, TYPE_LOW_SHELF = 14, TYPE_HIGH_SHELF = 15 };

static const char *const list_names[LISTS][2] = {
    {"frequencies", "frequency"}, {"gains", "gain"},        {"qualities", "quality"},
    {"filters", "filter"},        {"disabled", "disabled"},
};

struct slider {
    double values[LISTS]; /* 0 where the file has none */
    int line;             /* the last that tells of it */
};

struct group {
    struct slider sliders[SLIDERS];
    double preamp_db;
    const char *targets;
    int line;
};

struct reader {
    struct pinna_preset *preset;
    struct pinna_error *error;
    struct scanner scanner;
    const char *section;
    int line;
    struct group groups[GROUPS];
};

bool peace_is_preset(const char *text)
{
    return strcasestr(text, "[frequencies") || strcasestr(text, "\nspeakertargets0");
}

static void go_to_line(struct reader *reader, int line)
{
    reader->line = line;
    snprintf(reader->preset->place, sizeof reader->preset->place, "line %d", line);
}

/* The number after a name, which is 0 if there is none, or -1 if it is not below `limit`. */
static int take_index(struct scanner *scanner, int limit)
{
    double number = 0;
    scanner_number(scanner, &number);
    return number >= 0 && number < limit ? (int)number : -1;
}

static int fail_index(struct reader *reader)
{
    return pinna_fail(reader->error, -E2BIG, "passes the limit of %d groups of %d sliders", GROUPS,
                      SLIDERS - 1);
}

static int read_slider(struct reader *reader, enum list list, int group)
{
    struct scanner *scanner = &reader->scanner;
    int index = scanner_word(scanner, list_names[list][1]) ? take_index(scanner, SLIDERS) : 0;
    if (group < 0 || index < 0)
        return fail_index(reader);
    struct slider *slider = &reader->groups[group].sliders[index];
    bool has_value = index > 0 && scanner_symbol(scanner, '=');
    if (has_value && scanner_at_end(scanner))
        return 0;
    if (!has_value || !scanner_number(scanner, &slider->values[list]) || !scanner_at_end(scanner))
        return pinna_fail(reader->error, -EINVAL, "is not a slider's name, = and a number");
    slider->line = reader->groups[group].line = reader->line;
    return 0;
}

static int read_general(struct reader *reader)
{
    struct scanner *scanner = &reader->scanner;
    if (scanner_word(scanner, "preamp")) {
        int group = take_index(scanner, GROUPS);
        if (group < 0)
            return fail_index(reader);
        scanner_symbol(scanner, '=');
        reader->groups[group].line = reader->line;
        return band_parse_gain(&reader->groups[group].preamp_db, scanner, reader->error);
    }
    const char *equals = strchr(scanner->at, '=');
    if (equals && equals[1 + strspn(equals + 1, " 0.,")] &&
        !scanner_word(scanner, "description|device|deviceguid|hotkey|icon|name"))
        pinna_preset_note(reader->preset, "this effect or setting of Peace is not played");
    return 0;
}

static int read_line(struct reader *reader)
{
    struct scanner *scanner = &reader->scanner;
    if (scanner_symbol(scanner, '['))
        reader->section = scanner->at;
    if (reader->section == scanner->at || scanner_at_end(scanner))
        return 0;

    struct scanner section = {.at = reader->section};
    for (enum list list = 0; list < LISTS; list++)
        if (scanner_word(&section, list_names[list][0]))
            return read_slider(reader, list, take_index(&section, GROUPS));
    if (scanner_word(&section, "general"))
        return read_general(reader);
    if (scanner_word(&section, "speakers") && scanner_word(scanner, "speakertargets")) {
        int group = take_index(scanner, GROUPS);
        if (group < 0)
            return fail_index(reader);
        scanner_symbol(scanner, '=');
        reader->groups[group].targets = scanner->at;
    } else if (scanner_word(&section, "commands")) {
        pinna_preset_note(reader->preset, "Peace's own Commands are not played");
        reader->section = "";
    }
    return 0;
}

static int add_slider(struct reader *reader, const struct slider *slider)
{
    const double *values = slider->values;
    if (values[DISABLED] != 0)
        return 0;
    go_to_line(reader, slider->line);
    if (values[FILTERS] != TYPE_PEAK && values[FILTERS] != TYPE_LOW_SHELF &&
        values[FILTERS] != TYPE_HIGH_SHELF)
        return pinna_fail(reader->error, -ENOTSUP,
                          "of Peace's filters, only the peak and the shelves with a Q (14 and 15) "
                          "are supported; use the peace.txt that it writes");
    if (values[GAINS] == 0)
        return 0;
    enum pinna_band_shape shape = values[FILTERS] == TYPE_PEAK        ? PINNA_BAND_PEAK
                                  : values[FILTERS] == TYPE_LOW_SHELF ? PINNA_BAND_LOW_SHELF
                                                                      : PINNA_BAND_HIGH_SHELF;
    return pinna_preset_add_band(reader->preset, shape, values[FREQUENCIES], values[GAINS],
                                 PINNA_WIDTH_Q, values[QUALITIES] ? values[QUALITIES] : DEFAULT_Q,
                                 reader->error);
}

static int add_group(struct reader *reader, int index)
{
    static const char *const usual_targets[] = {"all", "l", "r"};
    const struct group *group = &reader->groups[index];
    struct scanner targets = {group->targets ? group->targets
                              : index < 3    ? usual_targets[index]
                                             : "c"};
    go_to_line(reader, group->line);
    int result =
        channels_select(reader->preset, &(struct channel_names){0}, &targets, reader->error);
    if (result == 0 && group->preamp_db != 0)
        result =
            pinna_preset_add_gain(reader->preset, gain_from_db(group->preamp_db), reader->error);
    for (int i = 0; i < SLIDERS && result == 0; i++)
        result = add_slider(reader, &group->sliders[i]);
    return result;
}

int peace_read(struct pinna_preset *preset, const char *text, struct pinna_error *error)
{
    struct reader *reader = calloc(1, sizeof *reader);
    char *tidy = strdup(text), *rest = tidy;
    if (!reader || !tidy) {
        free(reader);
        free(tidy);
        return pinna_fail(error, -ENOMEM, "out of memory");
    }
    reader->preset = preset;
    reader->error = error;
    reader->section = "";
    scanner_tidy(tidy);
    int result = 0;
    while (result == 0 && (reader->scanner.at = strsep(&rest, "\n"))) {
        go_to_line(reader, reader->line + 1);
        result = read_line(reader);
    }
    for (int i = 0; i < GROUPS && result == 0; i++)
        result = reader->groups[i].line ? add_group(reader, i) : 0;
    free(tidy);
    free(reader);
    return result;
}
