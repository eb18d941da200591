#include "daemon/meeting.h"

#include <spa/utils/dict.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/base/clock.h"
#include "daemon/base/log.h"
#include "daemon/player.h"
#include "protocol/memory.h"
#include "protocol/scene/json.h"
#include "protocol/scene/naming.h"

/* How long a seat waits for a stream that has ended to come back. */
#define LINGER_SECONDS 6.0

struct talker {
    struct spa_list link;
    char id[SCENE_MAX_ID_LENGTH + 1];
    char name[NAMING_LABEL_SIZE]; /* the stream's; the user may have changed the label */
    uint64_t serial;
    double leaves_at; /* 0 while the stream lasts */
};

struct meeting {
    struct pw_loop *loop;
    struct session *session;
    struct spa_hook session_hook, player_hook;
    struct spa_list talkers;
    struct spa_source *timer;
    struct pinna_error refusal; /* until a source goes */
    struct log_limit log_limit;
};

static const cJSON *scene_sources(const struct meeting *meeting)
{
    return json_get(session_scene(meeting->session), "sources");
}

/* Takes over `source`. */
static int patch_source(struct meeting *meeting, const char *id, cJSON *source,
                        struct pinna_error *error)
{
    cJSON *patch = cJSON_CreateObject();
    json_set(json_section(patch, "sources"), id, source);
    int result = session_patch(meeting->session, patch, error);
    cJSON_Delete(patch);
    return result;
}

static void forget(struct talker *talker)
{
    spa_list_remove(&talker->link);
    free(talker);
}

static struct talker *first_to_leave(const struct meeting *meeting)
{
    struct talker *talker, *first = NULL;
    spa_list_for_each(talker, &meeting->talkers, link)
        if (talker->leaves_at != 0 && (!first || talker->leaves_at < first->leaves_at))
            first = talker;
    return first;
}

static void dismiss(struct meeting *meeting, struct talker *talker)
{
    spa_list_remove(&talker->link);
    patch_source(meeting, talker->id, cJSON_CreateNull(), NULL);
    free(talker);
}

static void on_timer(void *data, uint64_t expirations)
{
    struct meeting *meeting = data;
    struct talker *talker;
    while ((talker = first_to_leave(meeting)) && talker->leaves_at <= clock_seconds())
        dismiss(meeting, talker);
    if (talker)
        timer_start(meeting->loop, meeting->timer, talker->leaves_at - clock_seconds());
}

static struct talker *seat(struct meeting *meeting, const char *name)
{
    struct talker *talker = must_calloc(1, sizeof *talker);
    naming_id(talker->id, name, scene_sources(meeting));
    memcpy(talker->name, name, strlen(name) + 1);
    cJSON *source = cJSON_CreateObject();
    cJSON_AddStringToObject(source, "label", name);
    cJSON_AddTrueToObject(source, "seat");
    cJSON_AddTrueToObject(source, "temporary");

    struct pinna_error error;
    if (patch_source(meeting, talker->id, source, &error) == 0) {
        spa_list_append(&meeting->talkers, &talker->link);
        return talker;
    }
    pinna_fail(&meeting->refusal, 0, "the stream '%s' plays unseated: %s", name, error.message);
    if (log_limit_allows(&meeting->log_limit))
        log_warning("%s", meeting->refusal.message);
    free(talker);
    return NULL;
}

static struct talker *find_returning(const struct meeting *meeting, const char *name,
                                     uint64_t serial)
{
    struct talker *talker, *waiting = NULL;
    spa_list_for_each(talker, &meeting->talkers, link) {
        if (talker->leaves_at == 0 && talker->serial == serial)
            return talker;
        if (talker->leaves_at != 0 && !waiting && !strcmp(talker->name, name))
            waiting = talker;
    }
    return waiting;
}

static void on_claim_stream(void *data, const struct graph_stream *stream, const cJSON *route,
                            const char **id)
{
    struct meeting *meeting = data;
    const char *chosen = spa_dict_lookup(stream->properties, json_text(route, "name_from"));
    const char *names[] = {spa_dict_lookup(stream->properties, "media.name"),
                           spa_dict_lookup(stream->properties, "application.name"),
                           spa_dict_lookup(stream->properties, "node.name")};
    char name[NAMING_LABEL_SIZE];
    naming_label(name, chosen ? &chosen : names, chosen ? 1 : (int)SPA_N_ELEMENTS(names));

    struct talker *talker = find_returning(meeting, name, stream->serial);
    talker = talker ? talker : seat(meeting, name);
    if (talker) {
        talker->serial = stream->serial;
        talker->leaves_at = 0;
        *id = talker->id;
    }
}

static void on_release_stream(void *data, uint64_t serial)
{
    struct meeting *meeting = data;
    struct talker *talker;
    spa_list_for_each(talker, &meeting->talkers, link)
        if (talker->leaves_at == 0 && talker->serial == serial)
            talker->leaves_at = clock_seconds() + LINGER_SECONDS;
    timer_start(meeting->loop, meeting->timer, 0);
}

/* A source that the user removes, or makes permanent, is no longer ours to manage. */
static void on_scene_changed(void *data, const cJSON *change)
{
    struct meeting *meeting = data;
    const cJSON *source;
    cJSON_ArrayForEach(source, json_get(change, "sources")) {
        if (cJSON_IsNull(source))
            meeting->refusal.message[0] = '\0';
        struct talker *talker, *next;
        spa_list_for_each_safe(talker, next, &meeting->talkers, link)
            if (!strcmp(talker->id, source->string) && !json_switch(source, "temporary"))
                forget(talker);
    }
}

struct meeting *meeting_new(struct pw_loop *loop, struct session *session)
{
    static const struct session_events session_events = {.changed = on_scene_changed};
    static const struct player_events player_events = {.claim_stream = on_claim_stream,
                                                       .release_stream = on_release_stream};
    struct meeting *meeting = must_malloc(sizeof *meeting);
    *meeting = (struct meeting){.loop = loop, .session = session};
    meeting->timer = pw_loop_add_timer(loop, on_timer, meeting);
    spa_list_init(&meeting->talkers);
    session_add_listener(session, &meeting->session_hook, &session_events, meeting);
    player_add_listener(session_player(session), &meeting->player_hook, &player_events, meeting);
    return meeting;
}

void meeting_free(struct meeting *meeting)
{
    if (!meeting)
        return;
    spa_hook_remove(&meeting->session_hook);
    spa_hook_remove(&meeting->player_hook);
    struct talker *talker, *next;
    spa_list_for_each_safe(talker, next, &meeting->talkers, link)
        free(talker);
    pw_loop_destroy_source(meeting->loop, meeting->timer);
    free(meeting);
}

void meeting_describe(const struct meeting *meeting, cJSON *status)
{
    if (meeting->refusal.message[0])
        cJSON_AddItemToArray(json_get(status, "problems"),
                             cJSON_CreateString(meeting->refusal.message));
}
