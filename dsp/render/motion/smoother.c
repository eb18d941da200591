#include "dsp/render/motion/smoother.h"

/* Three such lags cover 90% of a jump in 18.6 ms. */
#define LAG_SECONDS 0.0035F
/* By then less than a millionth is left. */
#define SETTLING_TIME_CONSTANTS 20

/* A stride this many times the last is a jump. Late and lost packets stay below it. */
#define JUMP_RATIO 4.0F
#define INTERVAL_WEIGHT 0.2F

struct span smoother_span(double start_seconds, int frames, int rate)
{
    float seconds = (float)frames / (float)rate;
    return (struct span){frames, seconds, start_seconds, seconds / LAG_SECONDS,
                         expf(-seconds / LAG_SECONDS)};
}

struct span smoother_slowed(const struct span *span, float slowness)
{
    struct span slowed = *span;
    slowed.time_constants /= slowness;
    slowed.decay = expf(-slowed.time_constants);
    return slowed;
}

void smoother_set_target(struct smoother *smoother, const struct lanes *target,
                         const struct span *span, float longest_line_seconds)
{
    float stride_squared = 0;
    for (int i = 0; i < 4; i++) {
        float stride = target->lane[i] - smoother->target.lane[i];
        stride_squared += stride * stride;
    }
    smoother->target = *target;
    smoother->settling = SETTLING_TIME_CONSTANTS;
    if (stride_squared == 0)
        return;

    float gap = (float)(span->start_seconds - smoother->moved_seconds);
    float interval = smoother->interval_seconds > 0 ? smoother->interval_seconds : gap;
    interval = gap < STREAM_GAP_SECONDS ? interval + INTERVAL_WEIGHT * (gap - interval) : 0;
    bool jumps = stride_squared > JUMP_RATIO * JUMP_RATIO * smoother->stride_squared;
    smoother->line_seconds = jumps                             ? 0
                             : interval < longest_line_seconds ? interval
                                                               : longest_line_seconds;
    smoother->interval_seconds = interval;
    smoother->stride_squared = stride_squared;
    smoother->moved_seconds = span->start_seconds;
}

void smoother_finish(struct smoother *smoother)
{
    smoother->line = smoother->target;
    for (int lag = 0; lag < SMOOTHER_LAGS; lag++)
        smoother->lags[lag] = smoother->target;
    smoother->line_seconds = smoother->settling = 0;
}

void smoother_advance(struct smoother *smoother, const struct span *span)
{
    float left = 0; /* of the line, at the span's end */
    if (smoother->line_seconds > span->seconds) {
        left = 1 - span->seconds / smoother->line_seconds;
        smoother->line_seconds -= span->seconds;
    } else {
        smoother->line_seconds = 0;
        smoother->settling -= span->time_constants;
        if (smoother->settling <= 0) {
            smoother_finish(smoother);
            return;
        }
    }

    /* The exact response of the lags to an input held for the span, whatever its length. */
    float own = span->decay;
    float next = own * span->time_constants;
    float after_next = next * span->time_constants / 2;
    for (int i = 0; i < SMOOTHER_LANES; i++) {
        float target = smoother->target.lane[i];
        float input = target + left * (smoother->line.lane[i] - target);
        float first = smoother->lags[0].lane[i] - input;
        float second = smoother->lags[1].lane[i] - input;
        float third = smoother->lags[2].lane[i] - input;
        smoother->line.lane[i] = input;
        smoother->lags[0].lane[i] = input + own * first;
        smoother->lags[1].lane[i] = input + (own * second + next * first);
        smoother->lags[2].lane[i] = input + (own * third + next * second + after_next * first);
    }
}

void smoother_shift(struct smoother *smoother, int lane, float amount)
{
    smoother->target.lane[lane] += amount;
    smoother->line.lane[lane] += amount;
    for (int lag = 0; lag < SMOOTHER_LAGS; lag++)
        smoother->lags[lag].lane[lane] += amount;
}

static void turn_vector(float *lane, struct pinna_quat rotation)
{
    struct pinna_vec turned = pinna_quat_rotate(rotation, lanes_vec(lane));
    lane[0] = (float)turned.x;
    lane[1] = (float)turned.y;
    lane[2] = (float)turned.z;
}

static void turn_orientation(float *lane, struct pinna_quat rotation)
{
    struct pinna_quat turned =
        pinna_quat_multiply(rotation, (struct pinna_quat){lane[0], lane[1], lane[2], lane[3]});
    lane[0] = (float)turned.w;
    lane[1] = (float)turned.x;
    lane[2] = (float)turned.y;
    lane[3] = (float)turned.z;
}

static void turn_history(struct smoother *smoother, struct pinna_quat rotation,
                         void (*turn)(float *lane, struct pinna_quat rotation))
{
    turn(smoother->target.lane, rotation);
    turn(smoother->line.lane, rotation);
    for (int lag = 0; lag < SMOOTHER_LAGS; lag++)
        turn(smoother->lags[lag].lane, rotation);
}

void smoother_turn(struct smoother *smoother, struct pinna_quat rotation)
{
    turn_history(smoother, rotation, turn_vector);
}

void smoother_turn_orientation(struct smoother *smoother, struct pinna_quat rotation)
{
    turn_history(smoother, rotation, turn_orientation);
}

void smoother_set_orientation(struct smoother *smoother, struct pinna_quat target,
                              const struct span *span, float longest_line_seconds)
{
    /* A quaternion and its negative are one orientation; the nearer is the shorter way round. */
    const float *last = smoother->target.lane;
    double agreement =
        target.w * last[0] + target.x * last[1] + target.y * last[2] + target.z * last[3];
    double sign = agreement < 0 ? -1 : 1;
    struct lanes lanes = {{sign * target.w, sign * target.x, sign * target.y, sign * target.z}};
    smoother_set_target(smoother, &lanes, span, longest_line_seconds);
}

struct pinna_quat smoother_orientation(const struct smoother *smoother)
{
    const float *lane = smoother_value(smoother);
    return pinna_quat_normalize((struct pinna_quat){lane[0], lane[1], lane[2], lane[3]});
}
