#include "dsp/render/motion/seat.h"

/* A smoother slowed so much has made 90% of its way in 0.26 s. */
#define SLOWNESS 14
/* The way round the back is taken only if it is clearly the shorter. */
#define LONGEST_WAY_DEGREES 181

enum { AZIMUTH, ELEVATION, DISTANCE };

void seat_set_target(struct smoother *seat, struct pinna_vec position)
{
    struct pinna_polar polar = pinna_polar_from_vec(position);
    struct lanes target = {{polar.azimuth, polar.elevation, polar.distance}};
    if (vec_equals(lanes_vec(target.lane), lanes_vec(seat->target.lane)))
        return;
    float way = target.lane[AZIMUTH] - smoother_value(seat)[AZIMUTH];
    if (fabsf(way) > LONGEST_WAY_DEGREES)
        smoother_shift(seat, AZIMUTH, 360 * roundf(way / 360));
    smoother_set_target(seat, &target, &(struct span){0}, 0);
}

struct pinna_vec seat_advance(struct smoother *seat, const struct span *span)
{
    struct span slowed = smoother_slowed(span, SLOWNESS);
    smoother_advance(seat, &slowed);
    const float *now = smoother_value(seat);
    return pinna_vec_from_polar((struct pinna_polar){now[AZIMUTH], now[ELEVATION], now[DISTANCE]});
}
