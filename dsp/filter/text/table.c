#include "dsp/filter/text/table.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "dsp/filter/text/lines/band.h"
#include "dsp/util/maths.h"

#define MAX_CELLS 32
#define CELL_SIZE 64

struct row {
    char cells[MAX_CELLS][CELL_SIZE]; /* tidy, and without spaces at their ends */
    int count;
};

static const char *const headings[COLUMN_KINDS] = {
    [COLUMN_FREQUENCY] = "frequency|freq|fc|f|hz|center frequency|centre frequency",
    [COLUMN_GAIN] = "gain|db",
    [COLUMN_Q] = "q|quality",
    [COLUMN_OCTAVES] = "bw oct|bw (oct|bandwidth (oct|bandwidth(oct|octaves",
    [COLUMN_TYPE] = "type|filter type",
    [COLUMN_ENABLED] = "enabled|on|active",
    [COLUMN_EQUALIZATION] = "equalization|equalisation",
    [COLUMN_MEASUREMENT] = "raw|spl",
};

/* Columns that only count the rows, or repeat what others say. */
#define IDLE_HEADINGS "number|no|nr|band|filter|index|control|bandwidth|bw|targett|t|comment|notes"

static bool starts_with_number(const char *cell)
{
    double number;
    return scanner_number(&(struct scanner){.at = cell}, &number);
}

/* Where only spaces part the cells, a unit belongs to the one before. */
static bool is_unit(const char *cell)
{
    return cell[0] == '(' || scanner_is(cell, "hz|khz|db");
}

static const char *read_cell(char *cell, const char *at, char separator)
{
    size_t used = 0;
    for (bool quoted = false; *at && (quoted || *at != separator); at++) {
        quoted ^= *at == '"';
        if (!strchr("\"*`", *at) && used < CELL_SIZE - 1)
            cell[used++] = *at;
    }
    cell[used] = '\0';
    scanner_tidy(cell);
    for (used = strlen(cell); used > 0 && cell[used - 1] == ' ';)
        cell[--used] = '\0';
    return *at ? at + 1 : NULL;
}

static void split(struct row *row, const char *line, char separator)
{
    row->count = 0;
    for (const char *at = line; at && row->count < MAX_CELLS;) {
        if (separator == ' ' && !*(at += strspn(at, " ")))
            break;
        char *cell = row->cells[row->count];
        at = read_cell(cell, at, separator);
        if (separator != ' ' || row->count == 0 || !is_unit(cell)) {
            row->count++;
            continue;
        }
        char *last = row->cells[row->count - 1];
        size_t used = strlen(last), length = strlen(cell);
        if (used + length < CELL_SIZE)
            memcpy(last + used, cell, length + 1);
    }
}

static const char *cell_of(const struct table *table, const struct row *row, enum column column)
{
    int index = table->columns[column];
    return index >= 0 && index < row->count ? row->cells[index] : "";
}

static bool has(const struct table *table, enum column column)
{
    return table->columns[column] >= 0;
}

static bool lists_filters(const struct table *table)
{
    return has(table, COLUMN_TYPE) || has(table, COLUMN_Q) || has(table, COLUMN_OCTAVES);
}

/* Returns whether the row is a header, and counts the headings that it does not know. */
static bool read_header(struct table *table, const struct row *row, int *unknown)
{
    for (int column = 0; column < COLUMN_KINDS; column++)
        table->columns[column] = -1;
    *unknown = 0;
    for (int i = 0; i < row->count; i++) {
        struct scanner cell = {.at = row->cells[i]};
        if (starts_with_number(cell.at) || strchr(cell.at, ':'))
            return false;
        int column = 0;
        while (column < COLUMN_KINDS && !scanner_word(&cell, headings[column]))
            column++;
        if (column < COLUMN_KINDS && !has(table, column))
            table->columns[column] = i;
        else
            *unknown += row->cells[i][0] && !scanner_word(&cell, IDLE_HEADINGS);
    }
    table->in_kilohertz = strstr(cell_of(table, row, COLUMN_FREQUENCY), "khz");
    /* A sentence may happen to have the words. */
    if (table->separator == ' ' && *unknown > 0 && !has(table, COLUMN_EQUALIZATION))
        return false;
    if (has(table, COLUMN_TYPE))
        return has(table, COLUMN_FREQUENCY) || has(table, COLUMN_ENABLED);
    return has(table, COLUMN_FREQUENCY) &&
           (has(table, COLUMN_GAIN) || has(table, COLUMN_EQUALIZATION) ||
            has(table, COLUMN_MEASUREMENT));
}

static int take_header(struct table *table, struct pinna_preset *preset, const char *line,
                       struct pinna_error *error)
{
    struct table next = {.rows = table->rows, .is_alternative = table->is_alternative};
    const char *separator = "|\t;, ";
    while (separator[1] && !strchr(line, *separator))
        separator++;
    next.separator = *separator;
    struct row row;
    int unknown;
    split(&row, line, next.separator);
    if (!read_header(&next, &row, &unknown))
        return 0;

    int result = table_flush(table, preset, error);
    *table = next;
    if (result < 0)
        return result;
    if (table->is_alternative)
        pinna_preset_note(preset, "this table is another version of the one above, and is not "
                                  "played");
    else if (lists_filters(table) && unknown > 0)
        pinna_preset_note(preset, "the table has a column that is not known, and is not played");
    else if (!lists_filters(table) && !has(table, COLUMN_GAIN) && !has(table, COLUMN_EQUALIZATION))
        return pinna_fail(error, -EINVAL,
                          "the table is a measurement: it has no column Gain or equalization");
    return 1;
}

static bool is_row(const struct table *table, const struct row *row)
{
    int numbers = 0;
    for (int i = 0; i < row->count; i++)
        numbers += starts_with_number(row->cells[i]);
    if (table->separator == ' ')
        return starts_with_number(cell_of(table, row, COLUMN_FREQUENCY)) ||
               (numbers > 0 && starts_with_number(row->cells[0]));
    return numbers > 0 && row->count >= 2;
}

/* What to write after a frequency. With a unit, a space in it can be seen to mark thousands. */
static const char *missing_unit(const struct table *table, const char *cell)
{
    return strpbrk(cell, "kz") ? "" : table->in_kilohertz ? " khz" : " hz";
}

/* Spells the row as a Filter line. */
static int add_filter(const struct table *table, const struct row *row, struct pinna_preset *preset,
                      struct pinna_error *error)
{
    const char *enabled = cell_of(table, row, COLUMN_ENABLED);
    if (scanner_is(enabled, "false|off|no|0"))
        return 0;
    if (*enabled && !scanner_is(enabled, "true|on|yes|1"))
        return pinna_fail(error, -EINVAL, "Enabled must be True or False");

    char line[8 * CELL_SIZE] = "on ";
    size_t used = strlen(line);
    for (const char *type = has(table, COLUMN_TYPE) ? cell_of(table, row, COLUMN_TYPE) : "pk";
         *type; type++)
        if (!strchr(" _-", *type))
            line[used++] = *type;
    static const char *const keys[] = {[COLUMN_FREQUENCY] = "fc",
                                       [COLUMN_GAIN] = "gain",
                                       [COLUMN_Q] = "q",
                                       [COLUMN_OCTAVES] = "bw oct"};
    for (enum column column = 0; column < COUNT_OF(keys); column++) {
        const char *cell = cell_of(table, row, column);
        bool repeats_q = column == COLUMN_OCTAVES && *cell_of(table, row, COLUMN_Q);
        if (*cell && strcmp(cell, "-") != 0 && !repeats_q)
            used +=
                (size_t)snprintf(line + used, sizeof line - used, " %s %s%s", keys[column], cell,
                                 column == COLUMN_FREQUENCY ? missing_unit(table, cell) : "");
    }
    struct scanner scanner = table->marks;
    scanner.at = line;
    return band_parse(preset, &scanner, error);
}

static int add_point(struct table *table, const struct row *row, struct pinna_error *error)
{
    char text[2 * CELL_SIZE];
    const char *cell = cell_of(table, row, COLUMN_FREQUENCY);
    snprintf(text, sizeof text, "%s%s", cell, missing_unit(table, cell));
    struct scanner frequency = table->marks;
    struct scanner gain = {
        cell_of(table, row, has(table, COLUMN_EQUALIZATION) ? COLUMN_EQUALIZATION : COLUMN_GAIN)};
    frequency.at = text;
    double frequency_hz = 0, gain_db = 0;
    int result = scanner_frequency(&frequency, &frequency_hz, error);
    if (result == 0)
        result = band_parse_gain(&gain_db, &gain, error);
    if (result < 0)
        return result;
    if (!scanner_at_end(&frequency) || !scanner_at_end(&gain))
        return pinna_fail(error, -EINVAL, "a cell holds more than a number and its unit");
    return preset_curve_append(&table->curve, frequency_hz, gain_db, error);
}

int table_take(struct table *table, struct pinna_preset *preset, const char *line,
               struct pinna_error *error)
{
    /* AutoEq's pages give the same correction again, for equalisers with fixed bands. */
    table->is_alternative |= table->rows > 0 && strcasestr(line, "fixed band");
    int result = take_header(table, preset, line, error);
    if (result != 0 || !table->separator)
        return result;

    struct row row;
    split(&row, line, table->separator);
    if (!is_row(table, &row))
        return 0;
    if (table->is_alternative)
        return 1;
    for (int i = 0; i < row.count; i++)
        scanner_learn_marks(&table->marks, row.cells[i]);
    table->rows++;
    result = lists_filters(table) ? add_filter(table, &row, preset, error)
                                  : add_point(table, &row, error);
    return result < 0 ? result : 1;
}

int table_flush(struct table *table, struct pinna_preset *preset, struct pinna_error *error)
{
    struct preset_curve curve = table->curve;
    table->curve = (struct preset_curve){0};
    return curve.count > 0 ? preset_add_curve(preset, curve, error) : 0;
}
