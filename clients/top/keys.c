#include "clients/top/keys.h"

#include <curses.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <pinna/geometry.h>

#include "protocol/memory.h"
#include "protocol/scene/json.h"
#include "protocol/scene/schema.h"

#define NEAREST_METRES 0.1

const struct key_help keys_help[] = {
    {"Up/Down", "select"},   {"Left/Right", "turn"}, {"u/d", "up, down"},
    {"n/f", "near, far"},    {"[/]", "spin"},        {"-/+", "gain"},
    {"m", "mute"},           {"t", "test signal"},   {"h", "HRTF or model"},
    {"1-4", "model stages"}, {"r", "room"},          {"c", "recentre"},
    {"b", "bypass"},         {"q", "quit"},          {0},
};

enum section { SOURCE, MODEL, ROOM, OUTPUT };

/* A number moves by `step`, a switch flips, and a choice goes to the next. */
static const struct binding {
    int key;
    enum section section;
    const char *name;
    double step;
} bindings[] = {
    {KEY_LEFT, SOURCE, "azimuth", 5},
    {KEY_RIGHT, SOURCE, "azimuth", -5},
    {'u', SOURCE, "elevation", 5},
    {KEY_PPAGE, SOURCE, "elevation", 5},
    {'d', SOURCE, "elevation", -5},
    {KEY_NPAGE, SOURCE, "elevation", -5},
    {'n', SOURCE, "distance", -0.1},
    {'f', SOURCE, "distance", 0.1},
    {'[', SOURCE, "spin", 30},
    {']', SOURCE, "spin", -30},
    {'-', SOURCE, "gain_db", -1},
    {'+', SOURCE, "gain_db", 1},
    {'=', SOURCE, "gain_db", 1},
    {'m', SOURCE, "mute"},
    {'t', SOURCE, "signal"},
    {'1', MODEL, "time_difference"},
    {'2', MODEL, "head_shadow"},
    {'3', MODEL, "shoulder"},
    {'4', MODEL, "pinna"},
    {'r', ROOM, "preset"},
    {'b', OUTPUT, "bypass"},
    {0},
};

static double stepped(const struct schema_key *key, double value, double step)
{
    double next = round((value + step) * 100) / 100 + 0.0;
    if (key->flags & SCHEMA_WRAPS)
        return pinna_wrap_degrees(next);
    /* At no distance, a source would have no direction. */
    double lowest = strcmp(key->name, "distance") != 0 ? key->min : fmin(value, NEAREST_METRES);
    return fmin(fmax(next, lowest), key->max);
}

static cJSON *next_value(const struct schema_key *key, const cJSON *section, double step)
{
    if (key->type == SCHEMA_SWITCH)
        return cJSON_CreateBool(!json_switch(section, key->name));
    if (key->type == SCHEMA_NUMBER)
        return cJSON_CreateNumber(stepped(key, json_number(section, key->name), step));
    /* Unset is the first choice. */
    int present = schema_choice(key, json_text(section, key->name));
    const char *next = key->choices[present < 0 ? 1 : present + 1];
    return cJSON_CreateString(next ? next : key->choices[0]);
}

static void advance(struct model *model, struct link *link, const struct binding *binding)
{
    static const char *const sections[] = {"sources.*", "hrtf.model", "room", "output"};
    const struct schema_key *key =
        schema_child(schema_at(sections[binding->section]), binding->name);
    const cJSON *source = model_selected(model), *hrtf = model_part(model, "hrtf");
    if (binding->section == MODEL) {
        link_set(link, "hrtf/model", key->name, next_value(key, json_get(hrtf, "model"), 0));
    } else if (binding->section == ROOM) {
        link_set(link, "room", key->name, next_value(key, model_part(model, "room"), 0));
        /* A measured room would be heard in place of any preset. */
        link_set(link, "room", "file", cJSON_CreateNull());
    } else if (binding->section == OUTPUT) {
        link_set(link, "output", key->name, next_value(key, model_part(model, "output"), 0));
    } else if (source) {
        char *path = must_format("sources/%s", source->string);
        link_set(link, path, key->name, next_value(key, source, binding->step));
        free(path);
    }
}

static void switch_hrtf(struct model *model, struct link *link)
{
    const char *file = json_text(model_part(model, "hrtf"), "file"), *next = "model";
    if (!strcmp(file, "model")) {
        next = model->file_before_model ? model->file_before_model : "default";
    } else {
        free(model->file_before_model);
        model->file_before_model = must_strdup(file);
    }
    link_set(link, "hrtf", "file", cJSON_CreateString(next));
}

/* In cJSON's lists, the first's `prev` is the last. */
static void select_neighbour(struct model *model, bool forward)
{
    const cJSON *source = model_selected(model);
    if (!source)
        return;
    source = !forward       ? source->prev
             : source->next ? source->next
                            : model_part(model, "sources")->child;
    snprintf(model->selection, sizeof model->selection, "%s", source->string);
}

void keys_press(struct model *model, struct link *link, int key)
{
    if (!model->connected)
        return;
    model->message.message[0] = '\0';
    if (key == KEY_DOWN || key == '\t' || key == 'j')
        select_neighbour(model, true);
    else if (key == KEY_UP || key == KEY_BTAB || key == 'k')
        select_neighbour(model, false);
    else if (key == 'h')
        switch_hrtf(model, link);
    else if (key == 'c')
        link_recenter(link);
    for (const struct binding *binding = bindings; binding->key; binding++)
        if (binding->key == key)
            advance(model, link, binding);
}
