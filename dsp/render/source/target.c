#include "dsp/render/source/target.h"

#include "dsp/render/cues/air.h"
#include "dsp/render/layout.h"

#define NEAREST_METRES 1e-3
#define MAX_GAIN 1e4

/* Air takes under 2 dB from 16 kHz over the first distance, so it is left out there, and is phased
 * in until the second. */
#define AIR_FROM_METRES 5.0
#define AIR_FULL_METRES 10.0

/* A wall lowers everything, and dulls it as much as this much air. */
#define WALL_LOSS_DB 12
#define WALL_AIR_METRES 1000

/* In each ear. LFE is mixed low, to be played 10 dB above the other channels; 6 dB leaves room for
 * them. The rest is the 3 dB that a voice loses on its way to one ear. */
#define BASS_GAIN (2 * M_SQRT1_2)

static double distance_gain(const struct pinna_source *settings, double distance)
{
    double nearest =
        settings->near_distance > NEAREST_METRES ? settings->near_distance : NEAREST_METRES;
    double ratio = settings->reference_distance / (distance > nearest ? distance : nearest);
    return settings->rolloff == 1 ? ratio : pow(ratio, settings->rolloff);
}

/* A first-order pattern. Inside the head it gives way to its mean, so that passing through
 * is no sudden turn from front to back. */
static double directivity_gain(const struct pinna_source *settings, struct pinna_vec place,
                               double distance)
{
    double scale = pinna_vec_length(settings->facing) * fmax(distance, DEFAULT_HEAD_RADIUS);
    if (scale == 0)
        return 1;
    double cosine = -pinna_vec_dot(settings->facing, place) / scale;
    return 1 - settings->directivity * (1 - cosine) / 2;
}

static double air_metres(const struct pinna_source *settings, double distance)
{
    double metres = WALL_AIR_METRES * settings->occlusion * settings->occlusion;
    if (!settings->air_absorption || distance <= AIR_FROM_METRES)
        return metres;
    double share = fmin((distance - AIR_FROM_METRES) / (AIR_FULL_METRES - AIR_FROM_METRES), 1);
    return metres + distance * share * share;
}

static float capped(double gain)
{
    return (float)(gain < MAX_GAIN ? gain : MAX_GAIN);
}

static inline struct lanes target_at(const struct source_change *now, const struct channel *channel,
                                     struct pinna_vec place, double gain)
{
    const struct pinna_source *settings = &now->settings;
    double distance = pinna_vec_length(place);
    double metres = air_metres(settings, distance);
    if (settings->occlusion > 0)
        gain *= gain_from_db(-WALL_LOSS_DB * settings->occlusion);
    double send = channel->send ? gain * now->send_gain * distance_gain(settings, 1) : 0;
    gain *= distance_gain(settings, distance);
    if (settings->directivity > 0) {
        gain *= directivity_gain(settings, place, distance);
        /* A room is filled by the pattern's mean power. */
        double half = settings->directivity / 2;
        send *= sqrt((1 - half) * (1 - half) + half * half / 3);
    }
    return (struct lanes){{
        [PARAMETER_X] = place.x,
        [PARAMETER_Y] = place.y,
        [PARAMETER_Z] = place.z,
        [PARAMETER_DISTANCE] = distance,
        [PARAMETER_GAIN] = capped(gain),
        [PARAMETER_SEND] = capped(send),
        [PARAMETER_DEPTH] = metres > 0 ? air_depth(metres) : 0,
        [PARAMETER_WIDTH] = settings->width,
    }};
}

static void set_group(struct chain *chain, const struct source_change *now,
                      struct pinna_vec position, struct pinna_vec listener, const struct span *span)
{
    enum pinna_layout layout = chain->shape.layout;
    struct pinna_polar polar = pinna_polar_from_vec(position);
    struct pinna_quat turn =
        pinna_quat_from_angles((struct pinna_angles){polar.azimuth, polar.elevation, 0});
    if (chain->decoder)
        smoother_set_orientation(&chain->turn, turn, span, SMOOTHER_LONGEST_LINE_SECONDS);

    double gain = now->gain * layout_headroom_gain(layout);
    for (int i = 0; i < chain->channel_count; i++) {
        struct channel *channel = &chain->channels[i];
        struct lanes target = {{[PARAMETER_GAIN] = now->gain}};
        if (channel->route == ROUTE_VOICE) {
            struct pinna_vec direction = layout_direction(layout, i, now->settings.stereo_angle);
            struct pinna_vec place =
                pinna_vec_scale(pinna_quat_rotate(turn, direction), polar.distance);
            target = target_at(now, channel, pinna_vec_subtract(place, listener), gain);
        } else if (channel->route != ROUTE_DIRECT) {
            /* These surround the listener, who cannot walk up to them. */
            target = target_at(now, channel, position,
                               channel->route == ROUTE_BASS ? gain * BASS_GAIN : gain);
        }
        smoother_set_target(&channel->smoother, &target, span, SMOOTHER_LONGEST_LINE_SECONDS);
    }
}

void targets_set(struct chain *chain, const struct source *source, const struct mix *mix)
{
    const struct source_change *now = &source->now;
    struct pinna_vec position = source->position;
    struct pinna_vec listener = {0, 0, 0};
    if (source->anchor == PINNA_ANCHOR_WORLD)
        listener = mix->head.report.position;

    struct channel *first = chain->channels;
    if (chain->channel_count > 1 || first->route != ROUTE_VOICE) {
        set_group(chain, now, position, listener, &mix->span);
        return;
    }
    struct lanes target = target_at(now, first, pinna_vec_subtract(position, listener), now->gain);
    smoother_set_target(&first->smoother, &target, &mix->span, SMOOTHER_LONGEST_LINE_SECONDS);
}
