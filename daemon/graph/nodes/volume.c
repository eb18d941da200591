#include "daemon/graph/nodes/volume.h"

#include <math.h>
#include <spa/param/props.h>

#define STAGE_SECONDS 0.003
#define SETTLED 1e-6

void volume_open(struct volume *volume, struct volumes *volumes, const char *sink, int channels,
                 struct stream *stream, struct pw_properties *properties)
{
    volume_close(volume);
    spa_list_append(&volumes->list, &volume->link);
    volume->sink = sink;
    volume->stream = stream;
    volume->moved = volume->is_announced = volume->is_default = false;
    volume->own = fader_even(channels, 1);
    volume->is_recalled = sink && volumes->recall(volumes->data, sink, &volume->own);
    fader_set_channels(&volume->own, channels);
    volume->shown = volume->own;
    /* WirePlumber would restore what the sink last showed, which may have been the device's volume
     * or another layout's. It leaves alone a node that says it has a card's routes. */
    if (volume->is_recalled && properties)
        pw_properties_set(properties, "device.routes", "1");
}

void volume_close(struct volume *volume)
{
    if (volume->link.next)
        spa_list_remove(&volume->link);
    volume->link.next = NULL;
}

/* Until a stream has run, PipeWire learns of its controls, and of a change to them, only when its
 * parameters change in some other way. */
static void stir(struct pw_stream *handle)
{
    uint8_t buffer[64];
    struct spa_pod_builder builder = SPA_POD_BUILDER_INIT(buffer, sizeof buffer);
    const struct spa_pod *nothing =
        spa_pod_builder_add_object(&builder, SPA_TYPE_OBJECT_Props, SPA_PARAM_Props,
                                   SPA_PROP_params, SPA_POD_PodStruct(&SPA_POD_INIT_Struct(0).pod));
    pw_stream_update_params(handle, &nothing, 1);
}

/* The "soft" controls are what is applied, and the others what mixers show. This is how PipeWire
 * serves a sound card that sets its own volume. */
static void announce(struct volume *volume)
{
    struct pw_stream *handle = volume->stream->handle;
    if (handle && !volume->is_announced)
        stir(handle);
    volume->is_announced = handle && pw_stream_get_control(handle, SPA_PROP_softVolumes);
    if (!volume->is_announced)
        return;
    struct fader *shown = &volume->shown, unity = fader_even(shown->channels, 1);
    float mute = shown->mute, unmuted = 0;
    uint32_t count = (uint32_t)shown->channels;
    volume->overriding = true;
    pw_stream_set_control(handle, SPA_PROP_softVolumes, count, unity.levels, SPA_PROP_softMute, 1,
                          &unmuted, SPA_PROP_channelVolumes, count, shown->levels, SPA_PROP_mute, 1,
                          &mute, 0);
    stir(handle);
    volume->overriding = false;
}

bool volume_take(struct volume *volume, const struct spa_pod *props)
{
    if (volume->overriding || !fader_read(&volume->shown, props))
        return false;
    fader_set_channels(&volume->shown, volume->own.channels);
    volume->moved = true;
    announce(volume);
    return true;
}

void volume_update(struct volume *volume, const struct fader *shown, float gain)
{
    for (int i = 0; i < volume->own.channels; i++)
        volume->targets[i] = volume->own.mute ? 0 : gain * volume->own.levels[i];
    /* Until a stream has announced a volume, PulseAudio clients see it at 0%. */
    if (!volume->is_announced || !fader_equal(&volume->shown, shown)) {
        volume->shown = *shown;
        announce(volume);
    }
}

void volume_settle(struct volume *volume)
{
    for (int i = 0; i < volume->own.channels; i++)
        volume->stages[i][0] = volume->stages[i][1] = volume->targets[i];
}

void volume_apply(struct volume *volume, int channel, bool silenced, float *out, const float *in,
                  int frames, int rate)
{
    float target = silenced ? 0 : volume->targets[channel];
    double *stages = volume->stages[channel];
    bool settled = fabs(stages[0] - target) + fabs(stages[1] - target) < SETTLED;
    if (settled || !in)
        stages[0] = stages[1] = target;

    if (!in || (settled && target == 0)) {
        memset(out, 0, (size_t)frames * sizeof *out);
    } else if (settled && target == 1) {
        memcpy(out, in, (size_t)frames * sizeof *out);
    } else if (settled) {
        for (int i = 0; i < frames; i++)
            out[i] = target * in[i];
    } else {
        double step = 1 / (STAGE_SECONDS * rate);
        for (int i = 0; i < frames; i++) {
            stages[0] += step * (target - stages[0]);
            stages[1] += step * (stages[0] - stages[1]);
            out[i] = (float)stages[1] * in[i];
        }
    }
}
