/* ADM: two entries of chna, and then the XML. What is taken must give patches that a scene takes.
 */
#include "protocol/adm/adm.h"
#include "protocol/scene/scene.h"
#include "tests/fuzz/fuzz.h"

#define CHNA_BYTES 84
#define TRACKS 2

static void commit(cJSON *scene, cJSON *patch)
{
    cJSON *change;
    struct pinna_error error;
    fuzz_require(scene_plan(&change, scene, &(struct scene_edit){patch}, &error) == 0,
                 error.message);
    scene_commit(scene, change);
    cJSON_Delete(change);
    cJSON_Delete(patch);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    struct adm *adm;
    if (size < CHNA_BYTES || adm_parse(&adm, bytes, CHNA_BYTES, (const char *)bytes + CHNA_BYTES,
                                       size - CHNA_BYTES, NULL) < 0)
        return 0;
    cJSON *scene = scene_new(), *objects = cJSON_CreateObject();
    cJSON_AddNumberToObject(objects, "objects", TRACKS);
    commit(scene, objects);
    for (int step = 0; step < 8; step++) {
        cJSON *patch = adm_patch(adm, 0.07 * step, TRACKS);
        if (patch)
            commit(scene, patch);
    }
    cJSON_Delete(scene);
    adm_free(adm);
    return 0;
}
