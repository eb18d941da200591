/* Follows a target that changes in steps, with a smooth curve that never overshoots.
 *
 * Targets that come as a stream are joined by straight lines, each as long as the mean interval. A
 * target that breaks the pattern is a jump, and skips that. Three equal lags then round the
 * corners.
 */
#pragma once

#include "dsp/render/span.h"

/* All lanes move alike. The first four say what counts as a stream. */
#define SMOOTHER_LANES 8
#define SMOOTHER_LAGS 3

/* Updates further apart than this are not a stream. */
#define STREAM_GAP_SECONDS 0.1F
#define SMOOTHER_LONGEST_LINE_SECONDS 0.05F

struct lanes {
    _Alignas(16) float lane[SMOOTHER_LANES];
};

struct smoother {
    struct lanes target, line, lags[SMOOTHER_LAGS];
    double moved_seconds; /* when the first four lanes of the target last changed */
    float interval_seconds, stride_squared;
    float line_seconds, settling; /* left to go; the second in time constants */
};

struct span smoother_span(double start_seconds, int frames, int rate);

/* The same span, for lags that are `slowness` times as long. */
struct span smoother_slowed(const struct span *span, float slowness);

void smoother_set_target(struct smoother *smoother, const struct lanes *target,
                         const struct span *span, float longest_line_seconds);

/* Arrives at the target at once. */
void smoother_finish(struct smoother *smoother);

/* Moves to the end of the span. */
void smoother_advance(struct smoother *smoother, const struct span *span);

static inline bool smoother_is_moving(const struct smoother *smoother)
{
    return smoother->settling > 0;
}

static inline const float *smoother_value(const struct smoother *smoother)
{
    return smoother->lags[SMOOTHER_LAGS - 1].lane;
}

/* Adds to one lane, with all its history. */
void smoother_shift(struct smoother *smoother, int lane, float amount);

/* Turns the vector in the first three lanes, with all its history, into other coordinates. */
void smoother_turn(struct smoother *smoother, struct pinna_quat rotation);

/* For a smoother whose first four lanes are an orientation. */
void smoother_set_orientation(struct smoother *smoother, struct pinna_quat target,
                              const struct span *span, float longest_line_seconds);
void smoother_turn_orientation(struct smoother *smoother, struct pinna_quat rotation);
struct pinna_quat smoother_orientation(const struct smoother *smoother);

static inline bool vec_equals(struct pinna_vec a, struct pinna_vec b)
{
    return a.x == b.x && a.y == b.y && a.z == b.z;
}

static inline struct pinna_vec lanes_vec(const float *lane)
{
    return (struct pinna_vec){lane[0], lane[1], lane[2]};
}
