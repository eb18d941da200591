#include "daemon/graph/server/fader.h"

#include <math.h>
#include <spa/param/props.h>
#include <spa/pod/iter.h>

#define TOLERANCE 1e-4f

struct fader fader_even(int channels, float level)
{
    struct fader fader = {.channels = channels};
    for (int i = 0; i < channels; i++)
        fader.levels[i] = level;
    return fader;
}

/* A node that has never run may list no levels yet, and then plays at full volume. */
static bool read_levels(struct fader *fader, const struct spa_pod *array)
{
    struct fader read = {.mute = fader->mute};
    read.channels = (int)spa_pod_copy_array(array, SPA_TYPE_Float, read.levels, FADER_MAX_CHANNELS);
    for (int i = 0; i < read.channels; i++)
        if (!isfinite(read.levels[i]) || read.levels[i] < 0)
            return false;
    if (read.channels > 0)
        *fader = read;
    else if (fader->channels == 0)
        fader_set_channels(fader, 1);
    return read.channels > 0;
}

bool fader_read(struct fader *fader, const struct spa_pod *props)
{
    if (!props || !spa_pod_is_object(props))
        return false;
    bool found = false;
    const struct spa_pod_prop *property;
    SPA_POD_OBJECT_FOREACH((const struct spa_pod_object *)props, property) {
        if (property->key == SPA_PROP_mute)
            found |= spa_pod_get_bool(&property->value, &fader->mute) == 0;
        else if (property->key == SPA_PROP_channelVolumes)
            found |= read_levels(fader, &property->value);
    }
    return found;
}

struct spa_pod *fader_build(const struct fader *fader, struct spa_pod_builder *builder)
{
    return spa_pod_builder_add_object(
        builder, SPA_TYPE_OBJECT_Props, SPA_PARAM_Props, SPA_PROP_channelVolumes,
        SPA_POD_Array(sizeof(float), SPA_TYPE_Float, fader->channels, fader->levels), SPA_PROP_mute,
        SPA_POD_Bool(fader->mute));
}

float fader_level(const struct fader *fader)
{
    float level = fader->channels ? 0 : 1;
    for (int i = 0; i < fader->channels; i++)
        level = fmaxf(level, fader->levels[i]);
    return level;
}

void fader_set_level(struct fader *fader, float level)
{
    float before = fader_level(fader);
    for (int i = 0; i < fader->channels; i++)
        fader->levels[i] = before > 0 ? fader->levels[i] / before * level : level;
}

void fader_set_channels(struct fader *fader, int channels)
{
    if (channels == fader->channels)
        return;
    float mean = fader->channels ? 0 : 1;
    for (int i = 0; i < fader->channels; i++)
        mean += fader->levels[i] / (float)fader->channels;
    fader->channels = SPA_MIN(channels, FADER_MAX_CHANNELS);
    for (int i = 0; i < fader->channels; i++)
        fader->levels[i] = mean;
}

bool fader_levels_equal(float a, float b)
{
    return fabsf(a - b) <= TOLERANCE * fmaxf(a, b);
}

bool fader_equal(const struct fader *a, const struct fader *b)
{
    bool equal = a->channels == b->channels && a->mute == b->mute;
    for (int i = 0; equal && i < a->channels; i++)
        equal = fader_levels_equal(a->levels[i], b->levels[i]);
    return equal;
}
