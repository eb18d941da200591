#include "dsp/render/control/check.h"

#include <errno.h>
#include <float.h>

#include "dsp/filter/filter.h"
#include "dsp/hrtf/table.h"
#include "dsp/room/brir.h"
#include "dsp/room/model/model.h"
#include "dsp/util/maths.h"

#define MAX_GAIN_DB 80

struct range {
    const char *name;
    double value, low, high;
};

static int check_ranges(const struct range *ranges, size_t count, struct pinna_error *error)
{
    for (const struct range *range = ranges; range < ranges + count; range++)
        if (!(range->value >= range->low && range->value <= range->high))
            return pinna_fail(error, -EINVAL, "%s must be from %g to %g, not %g", range->name,
                              range->low, range->high, range->value);
    return 0;
}

static int check_vec(const char *name, struct pinna_vec vec, struct pinna_error *error)
{
    if (is_within_reach(vec))
        return 0;
    return pinna_fail(error, -EINVAL, "%s must be finite, and within %g m", name, MAX_METRES);
}

static int check_rate(const char *name, int own_rate, int rate, struct pinna_error *error)
{
    if (own_rate == rate)
        return 0;
    return pinna_fail(error, -EINVAL, "%s was loaded for %d Hz, and the renderer works at %d Hz",
                      name, own_rate, rate);
}

static int check_filter(const struct pinna_filter *filter, int rate, struct pinna_error *error)
{
    return filter ? check_rate("the filter", filter->rate, rate, error) : 0;
}

int check_source(const struct pinna_source *source, int rate, struct pinna_error *error)
{
    const struct range ranges[] = {
        {"layout", source->layout, PINNA_LAYOUT_MONO, PINNA_LAYOUT_DIRECT},
        {"anchor", source->anchor, PINNA_ANCHOR_WORLD, PINNA_ANCHOR_HEAD},
        {"signal", source->signal, PINNA_SIGNAL_NONE, PINNA_SIGNAL_TONE},
        {"spin", source->spin, -1e6, 1e6},
        {"gain_db", source->gain_db, -INFINITY, MAX_GAIN_DB},
        {"stereo_angle", source->stereo_angle, -180, 180},
        {"reference_distance", source->reference_distance, 0, MAX_METRES},
        {"near_distance", source->near_distance, 0, MAX_METRES},
        {"rolloff", source->rolloff, 0, 16},
        {"directivity", source->directivity, 0, 1},
        {"width", source->width, 0, 1},
        {"occlusion", source->occlusion, 0, 1},
        {"send_db", source->send_db, -INFINITY, MAX_GAIN_DB},
    };
    int result = check_ranges(ranges, COUNT_OF(ranges), error);
    if (result == 0)
        result = check_vec("position", source->position, error);
    if (result == 0)
        result = check_vec("facing", source->facing, error);
    if (result == 0)
        result = check_filter(source->colour, rate, error);
    if (result == 0 && source->brir)
        result = check_rate("the BRIR", source->brir->audio.rate, rate, error);
    return result < 0 ? result : check_filter(source->filter, rate, error);
}

int check_listener(const struct pinna_listener *listener, double time_seconds,
                   struct pinna_error *error)
{
    struct pinna_quat quat = listener->orientation;
    const struct range ranges[] = {
        {"the orientation's length",
         sqrt(quat.w * quat.w + quat.x * quat.x + quat.y * quat.y + quat.z * quat.z), 1e-9, 1e9},
        {"predict_ms", listener->predict_ms, 0, 1e4},
        {"time_seconds", time_seconds, -FLT_MAX, FLT_MAX},
    };
    int result = check_ranges(ranges, COUNT_OF(ranges), error);
    return result < 0 ? result : check_vec("position", listener->position, error);
}

int check_talkers(const struct pinna_talkers *talkers, struct pinna_error *error)
{
    const struct range ranges[] = {
        {"target_lufs", talkers->target_lufs, -100, 0},
        {"focus_db", talkers->focus_db, -200, 0},
        {"duck_db", talkers->duck_db, -200, 0},
    };
    return check_ranges(ranges, COUNT_OF(ranges), error);
}

int check_output(const struct pinna_output *output, int rate, struct pinna_error *error)
{
    const struct range gain = {"gain_db", output->gain_db, -INFINITY, MAX_GAIN_DB};
    int result = check_ranges(&gain, 1, error);
    return result < 0 ? result : check_filter(output->filter, rate, error);
}

int check_room(const struct pinna_room *room, int rate, struct pinna_error *error)
{
    return room ? check_rate("the room", room->tails.rate, rate, error) : 0;
}

int check_hrtf(const struct pinna_hrtf *hrtf, int rate, struct pinna_error *error)
{
    if (!hrtf)
        return pinna_fail(error, -EINVAL, "the renderer needs an HRTF");
    return check_rate("the HRTF", hrtf->table.rate, rate, error);
}
