#include "protocol/senders/rows/query.h"

#include <stdio.h>
#include <string.h>

#include "protocol/numbers.h"
#include "protocol/scene/json.h"
#include "protocol/senders/rows/axes.h"
#include "protocol/senders/rows/write.h"

static void read_pose(struct values *values, const struct sender *sender, double length_unit,
                      struct pinna_vec position, struct pinna_angles angles)
{
    position = pinna_vec_scale(axes_vec_from_pinna(sender->axes, position), 1 / length_unit);
    struct pinna_quat quat = axes_quat_from_pinna(sender->axes, pinna_quat_from_angles(angles));
    memcpy(&values->numbers[FIELD_X], &position, sizeof position);
    memcpy(&values->numbers[FIELD_YAW], &angles, sizeof angles);
    memcpy(&values->numbers[FIELD_QW], &quat, sizeof quat);
}

static void read_listener(struct values *values, const struct sender *sender, const cJSON *listener)
{
    struct pinna_angles angles = {json_number(listener, "yaw"), json_number(listener, "pitch"),
                                  json_number(listener, "roll")};
    read_pose(values, sender, sender->length_unit > 0 ? sender->length_unit : 1,
              update_read_vec(listener, "position"), angles);
}

static void read_source(struct values *values, const struct sender *sender, double length_unit,
                        const cJSON *source)
{
    struct pinna_polar facing = pinna_polar_from_vec(update_read_vec(source, "facing"));
    read_pose(values, sender, length_unit, update_read_vec(source, "position"),
              (struct pinna_angles){facing.azimuth, facing.elevation, 0});

    /* These fields have the names of their keys. */
    double *numbers = values->numbers;
    for (enum field field = 0; field < FIELD_ID; field++)
        if (FIELD(field) & (FIELDS_POLAR | FIELDS(FIELD_WIDTH, FIELD_DREF)))
            numbers[field] = json_number(source, field_name(field));
    numbers[FIELD_DISTANCE] /= length_unit;
    if (isnan(numbers[FIELD_DREF]))
        numbers[FIELD_DREF] = 1;

    double gain_db = json_number(source, "gain_db");
    numbers[FIELD_GAIN] = gain_db > schema_at("sources.*.gain_db")->min ? gain_from_db(gain_db) : 0;
    numbers[FIELD_MUTE] = json_switch(source, "mute");
    values->text = json_text(source, "label");
}

void query_answer(const struct update *update, const struct row *row, const char *id,
                  const char *scene_name)
{
    const struct sender *sender = row->sender;
    const cJSON *source = json_get(json_get(update->scene, "sources"), id);
    struct values values = {.text = scene_name};
    if (source) {
        double length_unit = write_length_unit(update, sender, id);
        read_source(&values, sender, length_unit > 0 ? length_unit : 1, source);
    } else {
        read_listener(&values, sender, json_get(update->scene, "listener"));
    }
    write_clamp(sender, &values);

    char address[OSC_MAX_ADDRESS_LENGTH + 1] = "";
    for (int i = 1; i < row->path.count; i++) {
        size_t used = strlen(address);
        snprintf(address + used, sizeof address - used, "/%s",
                 i == row->source_part ? id : osc_path_part(&row->path, i));
    }
    struct osc_message answer = {.address = address};
    signature_write(&answer, &row->signature, row->angle_unit, &values);
    update->answer(update->data, &answer, sender->flags & SENDER_ADM ? ADM_ANSWER_PORT : 0);
}
