#include "protocol/senders/patch/keys.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "protocol/numbers.h"
#include "protocol/scene/json.h"
#include "protocol/scene/schema.h"

/* The parts "" and "pinna" come before the first key. */
#define FIRST_KEY 2

struct walk {
    struct update *update;
    const struct osc_path *path;
    const struct osc_message *message;
    const char *names[OSC_MAX_PARTS]; /* of the keys on the way down, one for each part */
};

/* Text, which covers files and devices, is out of OSC's reach. A choice can only be read. */
static bool is_reachable(const struct schema_key *key, bool is_query)
{
    return key->type == SCHEMA_NUMBER || key->type == SCHEMA_INTEGER ||
           key->type == SCHEMA_SWITCH || key->type == SCHEMA_VECTOR ||
           (key->type == SCHEMA_CHOICE && is_query);
}

static void add_value(struct osc_message *answer, const struct schema_key *key, const cJSON *value)
{
    const cJSON *item;
    if (cJSON_IsArray(value))
        cJSON_ArrayForEach(item, value)
            osc_add_number(answer, OSC_NUMBER, item->valuedouble);
    else if (cJSON_IsNumber(value))
        osc_add_number(answer, key->type == SCHEMA_INTEGER ? OSC_INTEGER : OSC_NUMBER,
                       value->valuedouble);
    else if (cJSON_IsBool(value))
        osc_add_number(answer, OSC_INTEGER, cJSON_IsTrue(value));
    else if (cJSON_IsString(value))
        osc_add_text(answer, value->valuestring);
    else
        osc_add_number(answer, OSC_NIL, 0);
}

static void answer_key(const struct walk *walk, const struct schema_key *key)
{
    char address[OSC_MAX_ADDRESS_LENGTH + 1] = "/pinna";
    const cJSON *value = walk->update->scene;
    for (int i = FIRST_KEY; i < walk->path->count; i++) {
        size_t used = strlen(address);
        snprintf(address + used, sizeof address - used, "/%s", walk->names[i]);
        value = json_get(value, walk->names[i]);
    }
    struct osc_message answer = {.address = address};
    add_value(&answer, key, value);
    walk->update->answer(walk->update->data, &answer, 0);
}

static int read_value(cJSON **value, const struct schema_key *key,
                      const struct osc_message *message, struct pinna_error *error)
{
    bool may_be_unset = key->fallback && !strcmp(key->fallback, "null");
    if (may_be_unset && message->count == 1 && message->arguments[0].kind == OSC_NIL) {
        *value = cJSON_CreateNull();
        return 0;
    }

    int count = key->type == SCHEMA_VECTOR ? key->length : 1;
    if (message->count != count)
        return pinna_fail(error, -EINVAL, "takes %d argument%s, not %d", count,
                          count == 1 ? "" : "s", message->count);
    double numbers[OSC_MAX_ARGUMENTS] = {0};
    for (int i = 0; i < count; i++) {
        int result = osc_read_number(&numbers[i], message, i, error);
        if (result < 0)
            return result;
        if (key->type != SCHEMA_SWITCH && !(key->flags & SCHEMA_WRAPS))
            numbers[i] = clamp(numbers[i], key->min, key->max);
    }

    if (key->type == SCHEMA_VECTOR)
        *value = cJSON_CreateDoubleArray(numbers, count);
    else if (key->type == SCHEMA_SWITCH)
        *value = cJSON_CreateBool(numbers[0] != 0);
    else
        *value = cJSON_CreateNumber(key->type == SCHEMA_INTEGER ? round(numbers[0]) : numbers[0]);
    return 0;
}

static int set_key(const struct walk *walk, const struct schema_key *key, struct pinna_error *error)
{
    cJSON *value = NULL;
    int result = read_value(&value, key, walk->message, error);
    if (result < 0)
        return result;
    cJSON *section = walk->update->patch;
    for (int i = FIRST_KEY; i < walk->path->count - 1; i++)
        section = json_section(section, walk->names[i]);
    update_set(section, key->name, value);
    walk->update->is_urgent |= !strcmp(key->name, "objects");
    return 0;
}

static int take_key(const struct walk *walk, const struct schema_key *key,
                    struct pinna_error *error)
{
    bool is_query = walk->message->count == 0;
    int result = 0;
    if (!is_reachable(key, is_query))
        result = pinna_fail(error, -EINVAL, "OSC reaches only numbers and switches; use HTTP");
    else if (!is_query)
        result = set_key(walk, key, error);
    else if (walk->update->answer)
        answer_key(walk, key);

    /* A pattern passes over the keys that the arguments do not suit. */
    if (result == -EINVAL && osc_is_pattern(osc_path_part(walk->path, walk->path->count - 1)))
        return 0;
    return result < 0 ? result : 1;
}

static int descend(struct walk *walk, const struct schema_key *key, const cJSON *value, int part,
                   struct pinna_error *error);

static int enter(struct walk *walk, const struct schema_key *key, const cJSON *parent, int part,
                 const char *name, struct pinna_error *error)
{
    if (!update_matches(walk->update, osc_path_part(walk->path, part), name))
        return 0;
    walk->names[part] = name;
    return descend(walk, key, json_get(parent, name), part + 1, error);
}

static int enter_source(void *data, const char *id, struct pinna_error *error)
{
    struct walk *walk = data;
    walk->names[FIRST_KEY + 1] = id;
    return descend(walk, schema_at("sources.*"), NULL, FIRST_KEY + 2, error);
}

static int descend(struct walk *walk, const struct schema_key *key, const cJSON *value, int part,
                   struct pinna_error *error)
{
    /* The head's keys are rows among the senders, so that recentring applies to them. */
    if (part == FIRST_KEY + 1 && !strcmp(key->name, "listener"))
        return 0;
    if (part == walk->path->count)
        return take_key(walk, key, error);
    if (part == FIRST_KEY + 1 && !strcmp(key->name, "sources"))
        return update_each_source(walk->update, osc_path_part(walk->path, part), enter_source, walk,
                                  error);

    int total = 0, result = 0;
    const cJSON *member;
    if (key->type == SCHEMA_SECTION) {
        schema_for_each(child, key) {
            if ((result = enter(walk, child, value, part, child->name, error)) < 0)
                return result;
            total += result;
        }
    } else if (key->type == SCHEMA_MAP) {
        cJSON_ArrayForEach(member, value) {
            if ((result = enter(walk, key->children, value, part, member->string, error)) < 0)
                return result;
            total += result;
        }
    }
    return total;
}

int osc_keys_take(struct update *update, const struct osc_path *path,
                  const struct osc_message *message, struct pinna_error *error)
{
    if (path->count <= FIRST_KEY || !update_matches(update, osc_path_part(path, 1), "pinna"))
        return 0;
    struct walk walk = {.update = update, .path = path, .message = message};
    return descend(&walk, &schema_scene, update->scene, FIRST_KEY, error);
}
