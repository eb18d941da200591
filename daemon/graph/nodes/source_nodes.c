#include "daemon/graph/nodes/source_nodes.h"

#include <spa/utils/string.h>

#include "daemon/base/clock.h"
#include "daemon/base/log.h"

/* How long a sink waits for the one that replaces it, so that its streams can go straight there. */
#define HANDOVER_SECONDS 1.0
/* After this, a stream that has not left it is taken to be staying. */
#define LEAVING_SECONDS 0.5

static struct source_node *find_source(const struct source_nodes *sources, const char *id)
{
    struct source_node *source;
    spa_list_for_each(source, &sources->list, link)
        if (!source->retired_seconds && spa_streq(source_of_name(source->name), id))
            return source;
    return NULL;
}

/* The sink that replaces a retired one, or NULL. */
static struct source_node *find_heir(const struct source_node *source)
{
    struct source_node *heir = find_source(source->sources, source_of_name(source->name));
    return heir && !heir->capture && !source->capture &&
                   heir->input.objects == source->input.objects
               ? heir
               : NULL;
}

/* What still plays into a retired sink is heard through its heir. */
static void lodge_with_heir(struct source_node *source)
{
    struct source_node *heir = find_heir(source);
    struct node_input *host = heir ? &heir->input : NULL;
    if (host == source->input.host)
        return;
    struct remix remix = {0};
    if (heir && !heir->input.objects)
        remix_init(&remix, source->format.layout, heir->format.layout);
    cycle_runner_set_host(source->sources->runner, &source->input, host, &remix);
}

static bool fits(const struct source_node *source, const struct graph_input *wanted)
{
    return source->format.layout == wanted->layout && source->format.objects == wanted->objects &&
           spa_streq(source->capture, wanted->capture);
}

void source_nodes_init(struct source_nodes *sources, struct cycle_runner *runner,
                       struct registry *registry, struct volumes *volumes)
{
    *sources = (struct source_nodes){.runner = runner, .registry = registry, .volumes = volumes};
    spa_list_init(&sources->list);
}

bool source_nodes_set(struct source_nodes *sources, const struct graph_input *wanted, int count)
{
    bool changed = false;
    struct source_node *source, *next;
    spa_list_for_each(source, &sources->list, link)
        source->listed = false;

    for (int i = 0; i < count; i++) {
        source = find_source(sources, wanted[i].id);
        if (!source || !fits(source, &wanted[i])) {
            source = source_node_add(sources, &wanted[i]);
            changed = true;
        }
        if (!source) {
            log_error("out of memory for the source %s", wanted[i].id);
            continue;
        }
        source->listed = true;
        source_node_relabel(source, wanted[i].label);
        size_t size = (size_t)SPA_MAX(wanted[i].objects, 1) * sizeof(int);
        if (memcmp(source->input.slots, wanted[i].slots, size) != 0)
            cycle_runner_set_slots(sources->runner, &source->input, wanted[i].slots);
    }

    spa_list_for_each(source, &sources->list, link) {
        if (source->listed || source->retired_seconds)
            continue;
        changed = true;
        source->retired_seconds = clock_seconds();
    }
    /* No host is freed before its guests have moved on. */
    spa_list_for_each(source, &sources->list, link)
        if (source->retired_seconds)
            lodge_with_heir(source);
    spa_list_for_each_safe(source, next, &sources->list, link)
        if (source->retired_seconds && !source->stream.handle)
            source_node_free(source);
    return changed;
}

static bool has_streams(const struct source_node *source)
{
    const struct node *node = source_node_find(source);
    const struct node_link *link;
    pw_array_for_each(link, &source->sources->registry->links)
        if (link->to == node)
            return true;
    return false;
}

/* Returns whether there is nothing more to wait for. A sink that is replaced stays for as long as
 * it has streams: some cannot be moved, and would end with it. */
static bool retire(struct source_node *source, struct agenda *agenda)
{
    if (!agenda_is_due(agenda, source->retired_seconds + PINNA_FADE_SECONDS))
        return false;
    if (source->input.slots[0] >= 0)
        cycle_runner_set_slots(source->sources->runner, &source->input,
                               (const int[SCENE_MAX_OBJECTS]){-1});
    const struct source_node *heir = find_heir(source);
    if (heir && !heir->ready && !agenda_is_due(agenda, source->retired_seconds + HANDOVER_SECONDS))
        return false;
    if (!heir || !has_streams(source)) {
        source_node_free(source);
        return true;
    }
    if (!agenda_is_due(agenda, source->retired_seconds + LEAVING_SECONDS))
        return false;
    if (heir->ready)
        source_node_step_aside(source);
    return true;
}

bool source_nodes_update(struct source_nodes *sources, struct pw_core *core, struct agenda *agenda)
{
    bool settled = true;
    struct source_node *source, *next;
    spa_list_for_each(source, &sources->list, link)
        source_node_update(source, core, agenda);
    spa_list_for_each_safe(source, next, &sources->list, link)
        settled &=
            source->retired_seconds ? retire(source, agenda) : source->ready || source->is_taken;
    return settled;
}

void source_nodes_close(struct source_nodes *sources)
{
    struct source_node *source, *next;
    spa_list_for_each_safe(source, next, &sources->list, link) {
        source_node_close(source);
        source->stream.retry_seconds = 0;
        source->is_taken = false;
        if (source->retired_seconds)
            source_node_free(source);
    }
}

void source_nodes_set_latency(struct source_nodes *sources, struct spa_latency_info latency)
{
    if (spa_latency_info_compare(&sources->latency, &latency) == 0)
        return;
    sources->latency = latency;
    struct source_node *source;
    spa_list_for_each(source, &sources->list, link)
        source_node_report_latency(source);
}

bool source_nodes_have_sink(const struct source_nodes *sources, const char *id)
{
    const struct source_node *source = find_source(sources, id);
    return source && !source->capture && !source->is_taken;
}

const struct node *source_nodes_find_heir(const struct source_nodes *sources,
                                          const struct node *sink)
{
    const struct source_node *source;
    spa_list_for_each(source, &sources->list, link) {
        if (!sink || !source->retired_seconds || stream_node_id(&source->stream) != sink->id)
            continue;
        const struct source_node *heir = find_heir(source);
        return heir && heir->ready ? source_node_find(heir) : NULL;
    }
    return NULL;
}

bool source_nodes_are_replacing(const struct source_nodes *sources, const char *sink)
{
    const struct source_node *source;
    spa_list_for_each(source, &sources->list, link)
        if (source->retired_seconds && spa_streq(source->name, sink))
            return true;
    return false;
}

void source_nodes_describe(const struct source_nodes *sources, cJSON *problems)
{
    const struct source_node *source, *first = NULL;
    int count = 0;
    spa_list_for_each(source, &sources->list, link)
        if (source->is_taken && count++ == 0)
            first = source;
    if (!first)
        return;
    char others[32] = "", text[INPUT_NAME_SIZE + sizeof others + sizeof TAKEN_REASON + 32];
    if (count > 1)
        snprintf(others, sizeof others, " or %d more", count - 1);
    snprintf(text, sizeof text, "not making %s%s, " TAKEN_REASON, first->name, others);
    cJSON_AddItemToArray(problems, cJSON_CreateString(text));
}
