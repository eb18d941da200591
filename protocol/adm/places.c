#include <stdlib.h>
#include <string.h>

#include <pinna/geometry.h>

#include "protocol/adm/model.h"
#include "protocol/numbers.h"

#define SCREEN_DEGREES 25

/* clang-format off */
/* From AC_00010001 on. */
static const char *const common_labels[] = {
    "M+030", "M-030", "M+000", "LFE",   "M+110", "M-110", "M+022", "M-022", "M+180", "M+090",
    "M-090", "T+000", "U+030", "U+000", "U-030", "U+110", "U+180", "U-110", "U+090", "U-090",
    "B+000", "B+045", "B-045", "M+060", "M-060", "M+135", "M-135", "M+135", "M-135", "U+135",
    "U-135", "LFE",   "LFE",   "U+045", "U-045", "M+SC",  "M-SC",  "M+045", "M-045", "UH+180",
};
/* clang-format on */

bool adm_place_of_label(struct adm_place *place, const char *label)
{
    static const struct {
        const char *name;
        double elevation;
    } layers[] = {{"UH", 45}, {"M", 0}, {"U", 30}, {"T", 90}, {"B", -30}};
    const char *colon = strrchr(label, ':');
    label = colon ? colon + 1 : label;
    *place = (struct adm_place){.values = {0, 0, 1}};
    for (size_t i = 0; i < COUNT_OF(layers); i++) {
        size_t length = strlen(layers[i].name);
        if (strncmp(label, layers[i].name, length) != 0 || !strspn(label + length, "+-"))
            continue;
        const char *angle = label + length + 1;
        double degrees = strcmp(angle, "SC") ? (double)strtol(angle, NULL, 10) : SCREEN_DEGREES;
        place->values[0] = label[length] == '-' ? -degrees : degrees;
        place->values[1] = layers[i].elevation;
        return true;
    }
    return strstr(label, "LFE");
}

bool adm_place_of_common_channel(struct adm_place *place, const char *id)
{
    static const char prefix[] = "AC_0001";
    unsigned long number =
        strncmp(id, prefix, strlen(prefix)) ? 0 : strtoul(id + strlen(prefix), NULL, 16);
    return number >= 1 && number <= COUNT_OF(common_labels) &&
           adm_place_of_label(place, common_labels[number - 1]);
}

/* A Cartesian place is in a room whose corners are loudspeakers. Its walls are bent so that those
 * stand where Pinna's 7.1.4 has them. */
static struct adm_place to_polar(struct adm_place place)
{
    if (!place.is_cartesian)
        return place;
    double right = place.values[0], front = place.values[1], up = place.values[2];
    double reach = fmax(fabs(right), fabs(front)), degrees = 0;
    if (reach > 0) {
        double across = fabs(right) / reach, along = front / reach;
        degrees = along >= 1    ? 30 * across
                  : along <= -1 ? 180 - 45 * across
                  : along >= 0  ? 90 - 60 * along
                                : 90 - 45 * along;
    }
    return (struct adm_place){.values = {right > 0 ? -degrees : degrees,
                                         pinna_degrees(atan2(up, reach)), fmax(reach, fabs(up))}};
}

struct adm_place adm_place_between(struct adm_place from, struct adm_place to, double share)
{
    if (!from.is_cartesian || !to.is_cartesian) {
        from = to_polar(from);
        to = to_polar(to);
        from.values[0] = to.values[0] - remainder(to.values[0] - from.values[0], 360);
    }
    for (int i = 0; i < 3; i++)
        to.values[i] -= (1 - share) * (to.values[i] - from.values[i]);
    return to_polar(to);
}
