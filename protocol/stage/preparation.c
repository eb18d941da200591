#include "protocol/stage/preparation.h"

#include <errno.h>
#include <stdlib.h>

#include "protocol/memory.h"

struct preparation {
    cJSON *scene;
    struct assets *batch;
    struct assets *pool; /* shares the real pool's assets, and later the batch's */
    struct stage *stage; /* NULL if memory ran out */
};

struct preparation *preparation_new(const struct stage *stage, const struct assets *pool,
                                    cJSON *scene, struct assets *batch)
{
    struct preparation *made = must_malloc(sizeof *made);
    *made = (struct preparation){scene, batch, assets_share(pool)};
    made->stage = stage_rehearsal_new(stage, scene, made->pool);
    return made;
}

int preparation_run(struct preparation *preparation, struct pinna_error *error)
{
    if (preparation->batch) {
        int result = assets_load(preparation->batch, error);
        if (result < 0)
            return result;
        assets_adopt(preparation->pool, assets_share(preparation->batch));
    }
    /* Whatever else goes wrong will go wrong again on the real stage, and is reported there. */
    if (!preparation->stage || stage_update(preparation->stage, NULL, 0, error) == -ENOMEM)
        return pinna_fail(error, -ENOMEM, "out of memory");
    return 0;
}

struct assets *preparation_take_batch(struct preparation *preparation)
{
    struct assets *batch = preparation->batch;
    preparation->batch = NULL;
    return batch;
}

struct pinna_renderer *preparation_rehearsal(const struct preparation *preparation)
{
    return preparation->stage ? stage_renderer(preparation->stage) : NULL;
}

void preparation_free(struct preparation *preparation)
{
    stage_free(preparation->stage);
    assets_free(preparation->pool);
    assets_free(preparation->batch);
    cJSON_Delete(preparation->scene);
    free(preparation);
}
