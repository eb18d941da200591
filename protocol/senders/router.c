#include "protocol/senders/router.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "protocol/scene/json.h"
#include "protocol/scene/scene.h"
#include "protocol/senders/patch/keys.h"
#include "protocol/senders/rows/query.h"

/* One message on its way through the rows. */
struct delivery {
    struct router *router;
    const struct osc_message *message;
    struct osc_path path;
    const struct row *row;
    struct values values;
    bool is_query;
    char reason[128]; /* why it has matched nothing, if there is more to say than that */
};

static bool is_answering(const struct router *router)
{
    return router->update.answer != NULL;
}

static bool ends_in_pattern(const struct osc_path *path)
{
    return path->has_pattern && osc_is_pattern(osc_path_part(path, path->count - 1));
}

static bool row_matches(struct delivery *delivery, const struct row *row)
{
    const struct osc_path *path = &delivery->path;
    if (row->path.count != path->count)
        return false;
    for (int i = 0; i < path->count; i++) {
        const char *part = osc_path_part(path, i), *name = osc_path_part(&row->path, i);
        bool is_open = i > 0 && (i == row->source_part || *name == '*');
        if (!is_open && (path->has_pattern ? !update_matches(&delivery->router->update, part, name)
                                           : strcmp(part, name) != 0))
            return false;
    }
    /* Asking for all of a source's keys must not remove it. */
    if (row->action != ROW_SET && ends_in_pattern(path))
        return false;
    return signature_selects(&row->signature, delivery->message);
}

static int add_source(struct delivery *delivery, const char *name, struct pinna_error *error)
{
    struct update *update = &delivery->router->update;
    char id[SCENE_MAX_ID_LENGTH + 1];
    if (scene_fold_id(id, name, error) < 0)
        return -EINVAL;
    if (cJSON_GetArraySize(json_get(update->patch, "sources")) >= 2 * SCENE_MAX_SINKS)
        return pinna_fail(error, -EINVAL, "more than the limit of %d sinks", SCENE_MAX_SINKS);
    bool is_new = !update_has_source(update, id);
    bool has_layout = delivery->values.fields & FIELD(FIELD_LAYOUT);
    const char *layout = cJSON_GetStringValue(update_source_value(update, id, "layout"));
    if (!is_new && (!has_layout || (layout && !strcmp(layout, delivery->values.text))))
        return 1;

    update_add_source(update, id);
    if (is_new && (delivery->row->sender->flags & SENDER_TEMPORARY))
        update_set(update_source(update, id), "temporary", cJSON_CreateTrue());
    if (has_layout)
        update_set(update_source(update, id), "layout", cJSON_CreateString(delivery->values.text));
    return 1;
}

/* A button sends 1 and then 0, and only the first is to count. */
static bool is_released(const struct values *values)
{
    return (values->fields & FIELD(FIELD_PRESS)) && values->numbers[FIELD_PRESS] == 0;
}

static int deliver_query(struct delivery *delivery, const char *id)
{
    struct router *router = delivery->router;
    if (is_answering(router))
        query_answer(&router->update, delivery->row, id, router->scene_name);
    router->has_queries = true;
    return 1;
}

static int deliver_to_source(void *data, const char *id, struct pinna_error *error)
{
    struct delivery *delivery = data;
    const struct row *row = delivery->row;
    struct update *update = &delivery->router->update;
    bool wants_number = !strcmp(osc_path_part(&row->path, row->source_part), "{n}");
    if (wants_number && id[strspn(id, "0123456789")])
        return 0;
    if (delivery->is_query)
        return deliver_query(delivery, id);

    if (row->action == ROW_REMOVE) {
        if (!is_released(&delivery->values))
            update_remove_source(update, id);
    } else if (row->action == ROW_CLEAR) {
        update_set_vec(update_source(update, id), "position", (struct pinna_vec){1, 0, 0});
        update_set(update_source(update, id), "width", cJSON_CreateNumber(0));
    } else {
        int result = write_source(update, row->sender, id, &delivery->values, error);
        return result < 0 ? result : 1;
    }
    return 1;
}

static int deliver_to_listener(struct delivery *delivery, struct pinna_error *error)
{
    struct router *router = delivery->router;
    if (delivery->is_query)
        return deliver_query(delivery, "");

    if (delivery->row->action == ROW_RECENTER) {
        router->recenters |= !is_released(&delivery->values);
    } else if (delivery->row->action == ROW_SWITCH_SCENE) {
        router->switches_scene = true;
        write_name(router->next_scene, delivery->values.text);
    } else {
        int result = write_head(&router->head, &router->update, delivery->row->sender,
                                &delivery->values, error);
        return result < 0 ? result : 1;
    }
    return 1;
}

static int read_arguments(struct delivery *delivery, struct pinna_error *error)
{
    const struct row *row = delivery->row;
    const struct osc_message *message = delivery->message;
    bool answers = row->sender->flags & SENDER_ANSWERS;
    delivery->is_query = answers && message->count == 0 && row->signature.required > 0;
    delivery->values.id[0] = '\0';
    if (delivery->is_query)
        return 0;
    if (answers && message->count > row->signature.count)
        return pinna_fail(error, -EINVAL, "takes %d argument%s, not %d", row->signature.count,
                          row->signature.count == 1 ? "" : "s", message->count);
    int result =
        signature_read(&delivery->values, &row->signature, row->angle_unit, message, error);
    write_clamp(row->sender, &delivery->values);
    return result;
}

/* Returns how many sources or other targets the row reached. */
static int deliver(struct delivery *delivery, struct pinna_error *error)
{
    const struct row *row = delivery->row;
    int result = read_arguments(delivery, error);
    if (result < 0)
        return result == -EINVAL && ends_in_pattern(&delivery->path) ? 0 : result;
    if (is_answering(delivery->router) && !delivery->is_query)
        return 0;

    const char *source = delivery->values.id[0] ? delivery->values.id : row->sender->source;
    if (row->source_part)
        source = osc_path_part(&delivery->path, row->source_part);
    else if (!source[0])
        return deliver_to_listener(delivery, error);
    if (row->action == ROW_ADD)
        return add_source(delivery, source, error);

    result =
        update_each_source(&delivery->router->update, source, deliver_to_source, delivery, error);
    /* A game may remove what is not there, to start afresh. */
    if (result == 0 && row->action == ROW_REMOVE)
        return 1;
    if (result == 0)
        snprintf(delivery->reason, sizeof delivery->reason, "there is no source \"%.40s\"", source);
    return result;
}

static void note_sender(const struct delivery *delivery, const struct sender *sender)
{
    struct router *router = delivery->router;
    if (!is_answering(router))
        traffic_note_sender(router->traffic, router->origin, sender->name,
                            delivery->message->address);
}

/* A plain address goes to the first row that has it, and a pattern to all. */
static int try_rows(struct delivery *delivery, struct pinna_error *error)
{
    const struct senders *senders = delivery->router->senders;
    int total = 0;
    for (int i = 0; i < senders->row_count; i++) {
        const struct row *row = delivery->row = &senders->rows[i];
        if (!row_matches(delivery, row))
            continue;
        if (!row->sender->enabled) {
            snprintf(delivery->reason, sizeof delivery->reason, "the sender %s is not enabled",
                     row->sender->name);
            continue;
        }
        int result = deliver(delivery, error);
        if (result > 0)
            note_sender(delivery, row->sender);
        if (result < 0 || !delivery->path.has_pattern)
            return result;
        total += result;
    }
    return total;
}

static int try_keys(struct delivery *delivery, struct pinna_error *error)
{
    struct router *router = delivery->router;
    const struct sender *pinna = senders_find(router->senders, "pinna");
    if (!pinna->enabled)
        return 0;
    int result = osc_keys_take(&router->update, &delivery->path, delivery->message, error);
    if (result > 0) {
        note_sender(delivery, pinna);
        router->has_queries |= delivery->message->count == 0;
    }
    return result;
}

static int route(struct delivery *delivery, struct pinna_error *error)
{
    int rows = try_rows(delivery, error);
    if (rows < 0 || (rows > 0 && !delivery->path.has_pattern))
        return rows;
    int keys = try_keys(delivery, error);
    if (delivery->router->update.comparisons > UPDATE_MAX_COMPARISONS)
        return pinna_fail(error, -E2BIG,
                          "a packet's patterns need more than the limit of %d comparisons",
                          UPDATE_MAX_COMPARISONS);
    return keys < 0 ? keys : rows + keys;
}

/* Phones and consoles bundle much that is not meant for Pinna, which is passed over. Under /pinna,
 * a plain address that names nothing is a mistake. */
static int explain_miss(struct delivery *delivery, struct pinna_error *error)
{
    const struct osc_path *path = &delivery->path;
    bool is_ours = !strncmp(delivery->message->address, "/pinna/", strlen("/pinna/"));
    char id[SCENE_MAX_ID_LENGTH + 1];
    if (delivery->reason[0])
        pinna_fail(error, 0, "%s", delivery->reason);
    else if (path->has_pattern)
        pinna_fail(error, 0, "the pattern matches nothing that takes these arguments");
    else if (is_ours && path->count > 4 && !strcmp(osc_path_part(path, 2), "sources") &&
             (scene_fold_id(id, osc_path_part(path, 3), NULL) < 0 ||
              !update_has_source(&delivery->router->update, id)))
        pinna_fail(error, 0, "there is no source \"%.40s\"", osc_path_part(path, 3));
    else
        pinna_fail(error, 0, is_ours ? "unknown key" : "no sender has this address");
    return is_ours && !path->has_pattern ? -ENOENT : 0;
}

int router_take(void *data, const struct osc_message *message, struct pinna_error *error)
{
    struct router *router = data;
    if (is_answering(router) && message->count > 0)
        return 0;
    struct delivery delivery = {.router = router, .message = message};
    osc_path_split(&delivery.path, message->address);
    int result = route(&delivery, error);
    if (result > 0 || is_answering(router))
        return 0;

    if (result == 0)
        result = explain_miss(&delivery, error);
    traffic_note_unmatched(router->traffic, router->origin, message->address, error->message);
    return result < 0 ? pinna_fail_within(error, result, "%s", message->address) : 0;
}
