/* The scene that is heard, and all that follows a change of it: the player, the listeners and the
 * state file. Only session.c and requests.c use this. */
#pragma once

#include "daemon/session.h"
#include "daemon/state/lasting.h"
#include "daemon/state/saver.h"
#include "protocol/stage/preparation.h"

struct live {
    cJSON *scene;
    struct lasting lasting;
    struct player *player;
    struct store *store;
    struct saver *saver;
    struct spa_hook_list listeners;
};

/* Clear it afterwards even if this fails. */
int live_init(struct live *live, struct pw_loop *loop, const char *state_path,
              struct pinna_error *error);
void live_clear(struct live *live);

/* Makes an edit that names no new file, and has it saved soon if it lasts. */
int live_change(struct live *live, const struct scene_edit *edit, enum change_origin origin,
                struct pinna_error *error);

/* Makes a planned change heard and known. Takes over `preparation`, which may be NULL. */
void live_commit(struct live *live, const cJSON *change, struct preparation *preparation);
