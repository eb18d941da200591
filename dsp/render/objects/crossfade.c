#include "dsp/render/objects/crossfade.h"

#define FADE_SECONDS 0.025F

void crossfade_offer(struct crossfade *crossfade, struct rt_object *object,
                     struct rt_object_bin *bin)
{
    if (crossfade->is_waiting && object == crossfade->waiting)
        return;
    rt_object_hand_back(bin, crossfade->waiting);
    crossfade->is_waiting = object != crossfade->current;
    crossfade->waiting = crossfade->is_waiting ? object : NULL;
}

static void end_fade(struct crossfade *crossfade, struct rt_object_bin *bin)
{
    rt_object_hand_back(bin, crossfade->old);
    crossfade->old = NULL;
    crossfade->is_fading = false;
}

static void begin_fade(struct crossfade *crossfade)
{
    *crossfade = (struct crossfade){
        .current = crossfade->waiting, .old = crossfade->current, .is_fading = true};
}

static void proceed(struct slope *progress, const struct span *span)
{
    float next = progress->to + span->seconds / FADE_SECONDS;
    /* A last step cut short would leave a kink, so the one before it is stretched instead. */
    slope_extend(progress, next + 0.5F * span->seconds / FADE_SECONDS < 1 ? next : 1);
}

void crossfade_advance(struct crossfade *crossfade, const struct span *span, bool old_rings,
                       struct rt_object_bin *bin)
{
    if (crossfade->is_fading && crossfade->ending.from == 1)
        end_fade(crossfade, bin);
    if (!crossfade->is_fading) {
        /* The first span stays at 0, as that is where a new object's gains have to start from. */
        if (crossfade->is_waiting)
            begin_fade(crossfade);
        return;
    }
    proceed(&crossfade->input, span);
    if (crossfade->input.from == 1 &&
        (!old_rings || crossfade->is_waiting || crossfade->ending.to > 0))
        proceed(&crossfade->ending, span);
}

void crossfade_finish(struct crossfade *crossfade, struct rt_object_bin *bin)
{
    end_fade(crossfade, bin);
    if (!crossfade->is_waiting)
        return;
    begin_fade(crossfade);
    end_fade(crossfade, bin);
}
