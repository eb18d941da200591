#include "daemon/live.h"

#include <errno.h>

#include "daemon/base/hooks.h"
#include "daemon/base/log.h"
#include "daemon/player.h"
#include "daemon/state/library.h"
#include "daemon/state/save_schedule.h"
#include "protocol/scene/json.h"

void live_commit(struct live *live, const cJSON *change, struct preparation *preparation)
{
    player_commit(live->player, change, preparation);
    if (change->child)
        hooks_emit(&live->listeners, struct session_events, changed, change);
}

int live_change(struct live *live, const struct scene_edit *edit, enum change_origin origin,
                struct pinna_error *error)
{
    cJSON *change;
    if (scene_plan(&change, live->scene, edit, error) < 0)
        return -EINVAL;
    if (lasting_note(&live->lasting, live->scene, edit, change, origin))
        saver_note_change(live->saver, save_schedule_is_motion(live->scene, change));
    live_commit(live, change, NULL);
    cJSON_Delete(change);
    return 0;
}

static cJSON *document_to_save(void *data)
{
    const struct live *live = data;
    return lasting_scene(&live->lasting, live->scene);
}

static cJSON *starter_scene(void)
{
    cJSON *scene = scene_new(), *document = NULL;
    struct scene_edit starter = {0};
    struct pinna_error error;
    if (library_read(&document, LIBRARY_STARTER, &error) < 0 ||
        library_switch(&starter, document, scene, LIBRARY_STARTER, &error) < 0 ||
        scene_apply(scene, &starter, &error) < 0)
        log_warning("starting with no sources: %s", error.message);
    json_set(json_get(scene, "tracker"), "headphones", cJSON_CreateTrue());
    cJSON_Delete((cJSON *)starter.patch);
    cJSON_Delete(document);
    return scene;
}

int live_init(struct live *live, struct pw_loop *loop, const char *state_path,
              struct pinna_error *error)
{
    *live = (struct live){0};
    spa_hook_list_init(&live->listeners);
    int result = store_open(&live->store, &live->scene, loop, state_path, error);
    if (result < 0)
        return result;
    live->saver = saver_new(loop, live->store, document_to_save, live);
    if (!live->saver)
        return pinna_fail(error, -EAGAIN, "cannot start a timer");
    if (!live->scene) {
        live->scene = starter_scene();
        saver_note_change(live->saver, false);
    }
    lasting_init(&live->lasting, live->scene);
    return player_new(&live->player, loop, live->scene, error);
}

void live_clear(struct live *live)
{
    player_free(live->player);
    store_close(live->store);
    saver_free(live->saver);
    lasting_clear(&live->lasting);
    cJSON_Delete(live->scene);
}
