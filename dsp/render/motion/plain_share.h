/* The way between the binaural mix and the plain one. */
#pragma once

#include "dsp/render/motion/smoother.h"

struct plain_settings {
    bool is_on;
    bool is_matched; /* in loudness to the binaural mix */
};

/* Both values go from 0 to 1. */
struct plain_share {
    struct slope share;
    float match;
    struct smoother smoother;
};

static inline void plain_share_advance(struct plain_share *plain, struct plain_settings settings,
                                       const struct span *span, bool at_once)
{
    struct smoother *smoother = &plain->smoother;
    struct lanes target = {{settings.is_on, settings.is_matched}};
    if (!vec_equals(lanes_vec(target.lane), lanes_vec(smoother->target.lane)))
        smoother_set_target(smoother, &target, span, 0);
    if (at_once) {
        smoother_finish(smoother);
        plain->share.to = settings.is_on;
    } else if (smoother_is_moving(smoother)) {
        smoother_advance(smoother, span);
    }
    slope_extend(&plain->share, smoother_value(smoother)[0]);
    plain->match = smoother_value(smoother)[1];
}
