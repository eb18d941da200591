/* Makes the scene heard: it loads what the scene needs, and keeps the renderer and the graph in
 * step with it. */
#pragma once

#include <spa/utils/hook.h>

#include "daemon/graph/graph.h"
#include "protocol/stage/preparation.h"

struct player;

/* It borrows the scene. A file that fails to load here is a problem to report, not an error. */
int player_new(struct player **player, struct pw_loop *loop, cJSON *scene,
               struct pinna_error *error);
void player_free(struct player *player);

struct graph *player_graph(const struct player *player);
const struct stage *player_stage(const struct player *player);

/* Takes over `preparation`, which must go to player_commit() or player_abandon(). */
typedef void player_prepared(void *data, struct preparation *preparation, int result,
                             const struct pinna_error *error);

/* Loads and builds, in the background, what is needed to play `scene`, and takes that over. It
 * fails if a file that `patch` names does. */
void player_prepare(struct player *player, cJSON *scene, const cJSON *patch, player_prepared *done,
                    void *data);
void player_abandon(struct player *player, struct preparation *preparation);

/* Commits a change to the scene and follows it. `preparation` may be NULL; whatever is slow and
 * has not been prepared follows in the background. */
void player_commit(struct player *player, const cJSON *change, struct preparation *preparation);

/* Each may be NULL. The last two are as in struct graph_events. */
struct player_events {
    void (*status_changed)(void *data);
    void (*claim_stream)(void *data, const struct graph_stream *stream, const cJSON *route,
                         const char **id);
    void (*release_stream)(void *data, uint64_t serial);
};

void player_add_listener(struct player *player, struct spa_hook *hook,
                         const struct player_events *events, void *data);

/* Adds the graph's, the renderer's and the HRTF's part of the status, and any "problems". */
void player_describe(const struct player *player, cJSON *status);
