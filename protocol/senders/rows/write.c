#include "protocol/senders/rows/write.h"

#include <errno.h>

#include <pinna/file.h>

#include "protocol/numbers.h"
#include "protocol/scene/json.h"
#include "protocol/senders/rows/axes.h"

/* A quaternion that comes a number at a time is whole once it is about this near unit length. */
#define UNIT_LENGTH_TOLERANCE 0.02

static void clamp_fields(struct values *values, unsigned fields, double low, double high)
{
    for (enum field field = 0; field < FIELD_ID; field++)
        if (fields & FIELD(field))
            values->numbers[field] = clamp(values->numbers[field], low, high);
}

void write_clamp(const struct sender *sender, struct values *values)
{
    if (sender->flags & SENDER_PINNA) {
        clamp_fields(values, FIELD(FIELD_PITCH) | FIELD(FIELD_ELEVATION), -90, 90);
        clamp_fields(values, FIELD(FIELD_DISTANCE), 0, SCENE_MAX_METRES);
    } else if (sender->flags & SENDER_ADM) {
        clamp_fields(values, FIELDS_ANGLES | FIELD(FIELD_AZIMUTH), -180, 180);
        clamp_fields(values, FIELD(FIELD_ELEVATION), -90, 90);
        clamp_fields(values, FIELDS_POSITION, -1, 1);
        clamp_fields(values, FIELD(FIELD_DISTANCE) | FIELD(FIELD_MUTE), 0, 1);
    }
}

char *write_name(char name[ADM_NAME_SIZE], const char *text)
{
    char *end = pinna_text_printable(name, ADM_NAME_SIZE, text);
    for (int characters = 0; *end; end++) {
        bool continues_character = (*end & 0xC0) == 0x80;
        if (!continues_character && ++characters > ADM_MAX_NAME_CHARACTERS)
            break;
    }
    *end = '\0';
    return name;
}

static double given_or(const struct values *values, enum field field, double otherwise)
{
    return values->fields & FIELD(field) ? values->numbers[field] : otherwise;
}

/* Coordinates that the message leaves out stay as they are. */
static struct pinna_vec overlay_position(struct pinna_vec position, const char *axes,
                                         double length_unit, const struct values *values)
{
    struct pinna_vec own = axes_vec_from_pinna(axes, position);
    double *coordinates[] = {&own.x, &own.y, &own.z};
    for (enum field field = FIELD_X; field <= FIELD_Z; field++)
        if (values->fields & FIELD(field))
            *coordinates[field - FIELD_X] = values->numbers[field] * length_unit;
    return axes_vec_to_pinna(axes, own);
}

/* Returns 1 if the report is now a rotation, and 0 if more of it is to come. */
static int overlay_report(struct report *report, const char *axes, const struct values *values,
                          struct pinna_error *error)
{
    report->is_angles = values->fields & FIELDS_ANGLES;
    if (report->is_angles) {
        report->angles = (struct pinna_angles){
            given_or(values, FIELD_YAW, report->angles.yaw),
            given_or(values, FIELD_PITCH, report->angles.pitch),
            given_or(values, FIELD_ROLL, report->angles.roll),
        };
        return 1;
    }

    struct pinna_quat own = axes_quat_from_pinna(axes, report->quat);
    own = (struct pinna_quat){given_or(values, FIELD_QW, own.w), given_or(values, FIELD_QX, own.x),
                              given_or(values, FIELD_QY, own.y), given_or(values, FIELD_QZ, own.z)};
    double sine = pinna_vec_length((struct pinna_vec){own.x, own.y, own.z});
    unsigned given = values->fields & FIELDS_QUATERNION;
    if (given == FIELDS(FIELD_QX, FIELD_QZ))
        own.w = sqrt(fmax(0, 1 - sine * sine));
    report->quat = axes_quat_to_pinna(axes, own);

    double length = hypot(own.w, sine);
    if (given == FIELDS_QUATERNION && length < 1e-6)
        return pinna_fail(error, -EDOM, "a quaternion of zeros is no rotation");
    if (__builtin_popcount(given) < 3 && fabs(length - 1) > UNIT_LENGTH_TOLERANCE)
        return 0;
    report->angles = pinna_angles_from_quat(pinna_quat_normalize(report->quat));
    return 1;
}

int write_head(struct tracking_update *head, const struct update *update, struct sender *sender,
               const struct values *values, struct pinna_error *error)
{
    const cJSON *listener = json_get(update->scene, "listener");
    struct tracker *tracker = &sender->tracker;
    bool turns = values->fields & (FIELDS_ANGLES | FIELDS_QUATERNION);
    if ((values->fields & FIELDS_POSITION) && sender->length_unit > 0) {
        const cJSON *pending = json_get(update->pending, "listener");
        if (!head->mover)
            head->position =
                update_read_vec(json_get(pending, "position") ? pending : listener, "position");
        head->position =
            overlay_position(head->position, sender->axes, sender->length_unit, values);
        head->mover = tracker;
        head->is_relative = turns;
    }
    if (!turns)
        return 0;

    if (head->turner != tracker) {
        head->turner = tracker;
        head->report = tracker->report;
        /* One angle on its own leaves the other two as the scene has them. */
        if ((sender->flags & (SENDER_PINNA | SENDER_ADM)) && !tracker->holds_head)
            head->report.angles = (struct pinna_angles){
                json_number(listener, "yaw") + pinna_angles_from_quat(tracker->front).yaw,
                json_number(listener, "pitch"),
                json_number(listener, "roll"),
            };
    }
    int result = overlay_report(&head->report, sender->axes, values, error);
    head->is_whole = result > 0;
    return min_int(result, 0);
}

double write_length_unit(const struct update *update, const struct sender *sender, const char *id)
{
    const cJSON *dmax = sender->flags & SENDER_ADM ? update_source_value(update, id, "dmax") : NULL;
    return sender->length_unit * (dmax ? dmax->valuedouble : 1);
}

static void write_polar(struct update *update, const char *id, double length_unit,
                        const struct values *values)
{
    cJSON *source = update_source(update, id);
    const double *numbers = values->numbers;
    struct pinna_polar polar = {numbers[FIELD_AZIMUTH], numbers[FIELD_ELEVATION],
                                numbers[FIELD_DISTANCE] * length_unit};
    bool is_whole = (values->fields & FIELDS_POLAR) == FIELDS_POLAR;
    if (is_whole && (polar.distance < 0 || fabs(polar.elevation) > 90)) {
        update_set_vec(source, "position", pinna_vec_from_polar(polar));
        return;
    }
    const double parts[] = {polar.azimuth, polar.elevation, polar.distance};
    for (enum field field = FIELD_AZIMUTH; field <= FIELD_DISTANCE; field++)
        if (values->fields & FIELD(field))
            update_set(source, field_name(field),
                       cJSON_CreateNumber(parts[field - FIELD_AZIMUTH] + 0.0));
}

/* The object keeps its normalised place, so the order of `dmax` and `dist` does not matter. */
static void write_dmax(struct update *update, const struct sender *sender, const char *id,
                       double dmax)
{
    const struct schema_key *key = schema_at("sources.*.dmax");
    double before = write_length_unit(update, sender, id);
    double distance = update_source_polar(update, id).distance;
    cJSON *source = update_source(update, id);
    update_set(source, "dmax", cJSON_CreateNumber(clamp(dmax, key->min, key->max)));
    double after = write_length_unit(update, sender, id);
    if (after != before)
        update_set(source, "distance", cJSON_CreateNumber(distance / before * after));
}

static int write_facing(cJSON *source, const struct sender *sender, const struct values *values,
                        struct pinna_error *error)
{
    struct report report = {.quat.w = 1};
    int result = overlay_report(&report, sender->axes, values, error);
    if (result <= 0)
        return result;
    struct pinna_quat turn = correction_apply(&sender->tracker.correction, &report);
    update_set_vec(source, "facing", pinna_quat_rotate(turn, (struct pinna_vec){1, 0, 0}));
    return 0;
}

int write_source(struct update *update, const struct sender *sender, const char *id,
                 const struct values *values, struct pinna_error *error)
{
    cJSON *source = update_source(update, id);
    const double *numbers = values->numbers;
    unsigned fields = values->fields;
    double length_unit = write_length_unit(update, sender, id);
    char name[ADM_NAME_SIZE];

    if (fields & FIELDS_POLAR)
        write_polar(update, id, length_unit, values);
    if (fields & FIELDS_POSITION) {
        bool is_whole = (fields & FIELDS_POSITION) == FIELDS_POSITION;
        struct pinna_vec before =
            is_whole ? (struct pinna_vec){0} : update_source_position(update, id);
        update_set_vec(source, "position",
                       overlay_position(before, sender->axes, length_unit, values));
    }
    if (fields & FIELD(FIELD_DMAX))
        write_dmax(update, sender, id, numbers[FIELD_DMAX]);
    if (fields & FIELD(FIELD_DREF))
        update_set(source, "dref", cJSON_CreateNumber(numbers[FIELD_DREF]));
    if (fields & FIELD(FIELD_WIDTH))
        update_set(source, "width", cJSON_CreateNumber(numbers[FIELD_WIDTH]));
    if (fields & FIELD(FIELD_GAIN))
        update_set(source, "gain_db", cJSON_CreateNumber(db_from_gain(numbers[FIELD_GAIN])));
    if (fields & FIELD(FIELD_MUTE))
        update_set(source, "mute", cJSON_CreateBool(numbers[FIELD_MUTE] != 0));
    if (fields & FIELD(FIELD_LABEL))
        update_set(source, "label", cJSON_CreateString(write_name(name, values->text)));
    if (fields & (FIELDS_ANGLES | FIELDS_QUATERNION))
        return write_facing(source, sender, values, error);
    return 0;
}
