#include "protocol/stage/colour.h"

#include "protocol/scene/json.h"
#include "protocol/scene/schema.h"

/* A source's place is not among them, so that a move never waits for a design. */
static const char *const design_keys[] = {"layout", "stereo_angle", "reference_distance", "send_db",
                                          NULL};

cJSON *colour_settings(const cJSON *scene, const cJSON *source)
{
    if (!json_switch(source, "correct_colour"))
        return NULL;
    cJSON *settings = cJSON_CreateObject();
    cJSON_AddItemReferenceToObject(settings, "hrtf", json_get(scene, "hrtf"));
    cJSON_AddItemReferenceToObject(settings, "room", json_get(scene, "room"));
    for (const char *const *key = design_keys; *key; key++)
        cJSON_AddItemReferenceToObject(settings, *key, json_get(source, *key));
    return settings;
}

bool colour_affected(const cJSON *before, const cJSON *after)
{
    bool is_on = json_switch(after, "correct_colour");
    bool differs = is_on != json_switch(before, "correct_colour");
    for (const char *const *key = design_keys; is_on && *key; key++)
        differs |= !json_equal(json_get(before, *key), json_get(after, *key));
    return differs;
}

int colour_design(struct pinna_filter **colour, const cJSON *settings, struct pinna_hrtf *hrtf,
                  struct pinna_room *room, struct pinna_error *error)
{
    struct pinna_source source = pinna_source_defaults();
    schema_read(schema_at("sources.*"), settings, &source);
    return pinna_colour_design(colour, &source, hrtf, room, error);
}
