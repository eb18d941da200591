#include "protocol/downmix.h"

#include <math.h>
#include <stdbool.h>
#include <string.h>

#define HALF_POWER ((float)M_SQRT1_2)

/* Where a channel goes that the layout lacks: the first row whose first target the layout has.
 * These are the gains measured from PipeWire 0.3.65. */
static const struct fold {
    const char *from;
    struct {
        const char *name;
        float gain;
    } to[2];
    const char *unless_there_is;
} folds[] = {
    {"MONO", {{"FL", 1}, {"FR", 1}}},
    {"FC", {{"FL", HALF_POWER}, {"FR", HALF_POWER}}},
    {"LFE", {{"FL", HALF_POWER / 2}, {"FR", HALF_POWER / 2}}},
    {"RC", {{"RL", HALF_POWER}, {"RR", HALF_POWER}}},
    {"RC", {{"FL", 0.5F}, {"FR", 0.5F}}},
    {"SL", {{"RL", 1}}, "RL"},
    {"SR", {{"RR", 1}}, "RR"},
    {"SL", {{"RL", HALF_POWER}}},
    {"SR", {{"RR", HALF_POWER}}},
    {"SL", {{"FL", HALF_POWER}}},
    {"SR", {{"FR", HALF_POWER}}},
    {"RL", {{"FL", HALF_POWER}}},
    {"RR", {{"FR", HALF_POWER}}},
    {"FLC", {{"FL", 1}}},
    {"FRC", {{"FR", 1}}},
    /* A sound field, as two cardioids that face left and right. */
    {"W", {{"FL", HALF_POWER}, {"FR", HALF_POWER}}},
    {"Y", {{"FL", 0.5F}, {"FR", -0.5F}}},
};

/* PipeWire drops a top channel that the layout lacks. Here the loudspeaker below takes it. */
static const char *below(const char *name)
{
    return !strcmp(name, "TC") ? "FC" : name[0] == 'T' && name[1] ? name + 1 : name;
}

int downmix_find_channel(enum pinna_layout layout, const char *name)
{
    for (int i = 0; name && i < pinna_layout_channels(layout); i++)
        if (!strcmp(pinna_layout_channel_name(layout, i), name))
            return i;
    return -1;
}

static bool has_name(const char *const *names, int count, const char *name)
{
    while (name && count > 0 && strcmp(names[count - 1], name) != 0)
        count--;
    return name && count > 0;
}

static void place(float *gains, const char *const *names, int count, int channel,
                  enum pinna_layout layout)
{
    const char *name =
        downmix_find_channel(layout, names[channel]) >= 0 ? names[channel] : below(names[channel]);
    int own = downmix_find_channel(layout, name);
    if (own >= 0) {
        gains[own] = 1;
        return;
    }
    for (const struct fold *fold = folds; fold < folds + sizeof folds / sizeof *folds; fold++) {
        if (strcmp(fold->from, name) != 0 || downmix_find_channel(layout, fold->to[0].name) < 0 ||
            has_name(names, count, fold->unless_there_is))
            continue;
        for (int i = 0; i < 2 && fold->to[i].name; i++)
            gains[downmix_find_channel(layout, fold->to[i].name)] = fold->to[i].gain;
        return;
    }
}

void downmix_channel(float gains[PINNA_MAX_LAYOUT_CHANNELS], const char *const *names, int count,
                     int channel, enum pinna_layout layout)
{
    memset(gains, 0, PINNA_MAX_LAYOUT_CHANNELS * sizeof *gains);
    bool to_mono = layout == PINNA_LAYOUT_MONO && count > 1;
    place(gains, names, count, channel, to_mono ? PINNA_LAYOUT_STEREO : layout);
    if (to_mono) {
        gains[0] = HALF_POWER * (gains[0] + gains[1]);
        gains[1] = 0;
    }
}
