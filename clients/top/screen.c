#include "clients/top/screen.h"

#include <math.h>
#include <string.h>

#include "clients/top/keys.h"
#include "clients/top/map.h"
#include "clients/top/text.h"
#include "protocol/scene/json.h"

#define FACT_ROWS 9
#define FACT_NAME_COLUMNS 9
#define FACT_COLUMNS 52
#define MIN_MAP_RADIUS 4
#define MAX_MAP_RADIUS 9
#define MIN_TABLE_ROWS 4

#define NAME_COLUMN 4
#define METER_COLUMNS 10
#define SETTINGS_COLUMNS 40
#define QUIETEST_DB (-60.0)

static int clamp(int value, int low, int high)
{
    return value < low ? low : value > high ? high : value;
}

/* Without a minus sign before zero. */
static double whole(double value)
{
    return round(value) + 0.0;
}

static const char *text_or(const cJSON *object, const char *name, const char *fallback)
{
    return json_text(object, name)[0] ? json_text(object, name) : fallback;
}

static const char *file_name(const char *path)
{
    return strrchr(path, '/') ? strrchr(path, '/') + 1 : path;
}

static void draw_stages(const cJSON *hrtf, int row, int column)
{
    static const char *const stages[][2] = {
        {"time_difference", "delay"}, {"head_shadow", "shadow"}, {"shoulder", "shoulder"}};
    const cJSON *settings = json_get(hrtf, "model");
    attr_t style = strcmp(json_text(hrtf, "file"), "model") != 0 ? A_DIM : A_NORMAL;
    for (int i = 0, at = column; i < 3; i++)
        at = text_put(row, at, COLS, style, "%d %s %s  ", i + 1, stages[i][1],
                      json_switch(settings, stages[i][0]) ? "on" : "off");
    text_put(row + 1, column, COLS, style, "4 pinna %s%s", json_text(settings, "pinna"),
             style == A_DIM ? "  (not in use: press h)" : "");
}

static void draw_facts(const struct model *model, int top, int left)
{
    static const char *const names[FACT_ROWS] = {"Audio", "Load", "Device", "Head", "Tracker",
                                                 "Room",  "HRTF", "Model",  ""};
    for (int i = 0; i < FACT_ROWS; i++)
        text_put(top + i, left, COLS, A_BOLD, "%s", names[i]);

    const cJSON *status = model->status, *tracker = json_get(status, "tracker");
    const cJSON *head = model_part(model, "listener"), *room = model_part(model, "room");
    const cJSON *hrtf = model_part(model, "hrtf");
    int column = left + FACT_NAME_COLUMNS;
    if (!json_switch(json_get(status, "pipewire"), "connected"))
        text_put(top, column, COLS, COLOR_PAIR(TEXT_PROBLEM), "waiting for PipeWire");
    else if (json_switch(status, "running"))
        text_put(top, column, COLS, A_NORMAL, "%g Hz, quantum %g", json_number(status, "rate"),
                 json_number(status, "quantum"));
    else
        text_put(top, column, COLS, A_NORMAL, "idle");
    text_put(top + 1, column, COLS, A_NORMAL, "%.1f%%, missed cycles %.0f",
             100 * json_number(status, "load"), json_number(status, "missed_cycles"));
    text_put(top + 2, column, COLS, A_NORMAL, "%s", text_or(status, "device", "none"));
    text_put(top + 3, column, COLS, A_NORMAL, "yaw %g, pitch %g, roll %g",
             whole(json_number(head, "yaw")), whole(json_number(head, "pitch")),
             whole(json_number(head, "roll")));
    text_put(top + 4, column, COLS, A_NORMAL, "%s%s%s", json_text(tracker, "state"),
             json_text(tracker, "sender")[0] ? ": " : "", json_text(tracker, "sender"));
    text_put(top + 5, column, COLS, A_NORMAL, "%s",
             file_name(text_or(room, "file", json_text(room, "preset"))));
    text_put(top + 6, column, COLS, A_NORMAL, "%s", file_name(json_text(hrtf, "file")));
    draw_stages(hrtf, top + 7, column);
}

static void draw_level(const struct model *model, const cJSON *source, int row, int column,
                       attr_t colour)
{
    double level_db = model_level_db(model, source);
    if (json_switch(source, "mute")) {
        text_put(row, column, COLS, A_DIM, "muted");
    } else if (level_db > QUIETEST_DB) {
        int lit = (int)ceil(METER_COLUMNS * (1 - fmin(level_db, 0) / QUIETEST_DB));
        text_put(row, column, COLS, colour, "%-*.*s %3g", METER_COLUMNS, lit, "||||||||||",
                 whole(level_db));
    }
}

static void draw_table(const struct model *model, int top, int rows)
{
    const cJSON *sources = model_part(model, "sources"), *selected = model_selected(model), *source;
    int name_columns = clamp(COLS - NAME_COLUMN - SETTINGS_COLUMNS - METER_COLUMNS - 6, 8, 32);
    int settings = NAME_COLUMN + name_columns, meter = settings + SETTINGS_COLUMNS;
    text_put(top, 0, COLS, A_REVERSE, "%*s%-*s%5s %5s %6s %6s %5s  %-6s%-*s", NAME_COLUMN, "",
             name_columns, "SOURCE", "AZIM", "ELEV", "DIST", "GAIN", "SPIN", "TEST", COLS,
             " LEVEL");
    if (!selected)
        text_put(top + 1, NAME_COLUMN, COLS, A_DIM, "No sources. Add one with 'pinna add NAME'.");

    int count = cJSON_GetArraySize(sources), selected_index = 0, index = 0;
    for (source = cJSON_GetArrayItem(sources, 0); source != selected; source = source->next)
        selected_index++;
    int first = clamp(selected_index - rows / 2, 0, count > rows ? count - rows : 0);
    cJSON_ArrayForEach(source, sources) {
        int row = top + 1 + index - first;
        attr_t style = source == selected ? A_BOLD : A_NORMAL, colour = text_source_colour(index);
        char symbol = text_source_symbol(index++);
        if (row <= top || row > top + rows)
            continue;
        const char *signal = text_or(source, "signal", "none");
        text_put(row, 0, COLS, colour | A_BOLD, "%c %c", source == selected ? '>' : ' ', symbol);
        text_put(row, NAME_COLUMN, name_columns, style, "%s", json_text(source, "label"));
        text_put(row, settings, SETTINGS_COLUMNS, style, "%5g %5g %6.1f %6.1f %5g  %s",
                 whole(model_azimuth(model, source)), whole(json_number(source, "elevation")),
                 json_number(source, "distance"), json_number(source, "gain_db"),
                 whole(json_number(source, "spin")), strcmp(signal, "none") != 0 ? signal : "-");
        draw_level(model, source, row, meter, colour);
    }
}

/* Wraps between the items, and returns how many rows they take. From the row LINES, it only counts.
 */
static int draw_help(int top)
{
    int row = 0, column = 0;
    for (const struct key_help *help = keys_help; help->keys; help++) {
        int width = (int)(strlen(help->keys) + 1 + strlen(help->effect));
        if (column > 0 && column + width > COLS) {
            row++;
            column = 0;
        }
        text_put(top + row, text_put(top + row, column, COLS, A_BOLD, "%s", help->keys), COLS,
                 A_DIM, " %s", help->effect);
        column += width + 2;
    }
    return row + 1;
}

static void draw_title(const struct model *model)
{
    int column = text_put(0, 0, COLS, A_BOLD, "Pinna  ");
    if (json_switch(model_part(model, "output"), "bypass"))
        column = text_put(0, column, COLS, A_REVERSE, " BYPASS: plain stereo ") + 2;
    const char *problem = model->message.message;
    if (!problem[0])
        problem = cJSON_GetStringValue(cJSON_GetArrayItem(json_get(model->status, "problems"), 0));
    if (problem)
        text_put(0, column, COLS, COLOR_PAIR(TEXT_PROBLEM), "%s", problem);
    else
        text_put(0, column, COLS, A_DIM, "%s", json_text(model->status, "version"));
}

/* As the terminal shrinks, first the map goes, then the help, then the facts. */
static void draw_body(const struct model *model)
{
    int help_rows = draw_help(LINES), spare = LINES - 2 - MIN_TABLE_ROWS, row = 1;
    if (spare - help_rows >= FACT_ROWS)
        draw_help(LINES - help_rows);
    else
        help_rows = 0;
    spare -= help_rows;

    int radius = clamp(LINES / 4 - 1, MIN_MAP_RADIUS, MAX_MAP_RADIUS);
    while (radius >= MIN_MAP_RADIUS &&
           (MAP_COLUMNS(radius) + 4 + FACT_COLUMNS > COLS || MAP_ROWS(radius) + 2 > spare))
        radius--;
    if (radius >= MIN_MAP_RADIUS) {
        map_draw(model, row + 1, 1, radius);
        draw_facts(model, row + 1 + (MAP_ROWS(radius) - FACT_ROWS) / 2, MAP_COLUMNS(radius) + 6);
        row += MAP_ROWS(radius) + 2;
    } else if (spare >= FACT_ROWS) {
        draw_facts(model, row, 0);
        row += FACT_ROWS;
    }
    draw_table(model, row, LINES - help_rows - row - 1);
}

void screen_draw(const struct model *model)
{
    erase();
    if (model->connected && model->status) {
        draw_title(model);
        draw_body(model);
    } else {
        text_put(0, 0, COLS, A_BOLD, "Waiting for pinnad. Press q to quit.");
        text_put(1, 0, COLS, COLOR_PAIR(TEXT_PROBLEM), "%s", model->message.message);
    }
    refresh();
}
