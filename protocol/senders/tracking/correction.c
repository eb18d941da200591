#include "protocol/senders/tracking/correction.h"

#include "protocol/scene/json.h"

struct pinna_quat correction_sensor(const struct correction *correction,
                                    const struct report *report)
{
    const double *signs = correction->signs;
    struct pinna_angles angles = report->angles;
    struct pinna_quat quat = report->quat;
    if (report->is_angles)
        quat = pinna_quat_from_angles((struct pinna_angles){
            angles.yaw * signs[0], angles.pitch * signs[1], angles.roll * signs[2]});
    else
        quat = pinna_quat_normalize(
            (struct pinna_quat){quat.w, quat.x * signs[2], quat.y * signs[1], quat.z * signs[0]});
    return correction->inverse ? pinna_quat_inverse(quat) : quat;
}

struct pinna_quat correction_apply(const struct correction *correction, const struct report *report)
{
    struct pinna_quat worn =
        pinna_quat_multiply(correction_sensor(correction, report), correction->mounting);
    return pinna_quat_multiply(pinna_quat_inverse(correction->reference), worn);
}

struct correction correction_read(const cJSON *settings, bool inverse_unless_set)
{
    const cJSON *inverse = json_get(settings, "inverse");
    struct correction correction = {
        .inverse = cJSON_IsBool(inverse) ? cJSON_IsTrue(inverse) : inverse_unless_set,
        .mounting = quat_read(settings, "mounting"),
        .reference = quat_read(settings, "reference"),
    };
    json_numbers(settings, "signs", correction.signs, 3);
    for (int i = 0; i < 3; i++)
        correction.signs[i] = correction.signs[i] < 0 ? -1 : 1;
    return correction;
}

void correction_write(cJSON *settings, const struct correction *correction)
{
    json_set(settings, "signs", cJSON_CreateDoubleArray(correction->signs, 3));
    json_set(settings, "inverse", cJSON_CreateBool(correction->inverse));
    quat_write(settings, "mounting", correction->mounting);
    quat_write(settings, "reference", correction->reference);
}

struct pinna_quat quat_read(const cJSON *section, const char *name)
{
    double parts[4] = {0};
    json_numbers(section, name, parts, 4);
    return pinna_quat_normalize((struct pinna_quat){parts[0], parts[1], parts[2], parts[3]});
}

void quat_write(cJSON *section, const char *name, struct pinna_quat quat)
{
    /* Rounded, so that no part shows as -0 or passes 1 by its last bit. */
    double parts[] = {quat.w, quat.x, quat.y, quat.z};
    for (int i = 0; i < 4; i++)
        parts[i] = round(parts[i] * 1e12) / 1e12 + 0.0;
    json_set(section, name, cJSON_CreateDoubleArray(parts, 4));
}
