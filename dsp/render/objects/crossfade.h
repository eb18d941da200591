/* Replaces one object with another without a click. NULL stands for none, and fades like any
 * object.
 *
 * First the input passes from the old object to the new; the two shares sum to 1, so an object
 * replaced by its like is not heard. Then whatever still rings in the old one is faded out. An
 * object offered in the meantime waits its turn, and only the newest is kept.
 */
#pragma once

#include "dsp/render/objects/rt_object.h"
#include "dsp/render/span.h"

struct crossfade {
    struct rt_object *current, *old, *waiting;
    bool is_fading, is_waiting;
    struct slope input;  /* the progress from old to current, from 0 to 1 */
    struct slope ending; /* the progress of the old object's fade-out */
};

void crossfade_offer(struct crossfade *crossfade, struct rt_object *object,
                     struct rt_object_bin *bin);

/* Moves on by one span. While `old_rings`, the fade-out is put off unless an object is waiting. */
void crossfade_advance(struct crossfade *crossfade, const struct span *span, bool old_rings,
                       struct rt_object_bin *bin);

/* Goes straight to the newest object. */
void crossfade_finish(struct crossfade *crossfade, struct rt_object_bin *bin);

static inline bool crossfade_is_busy(const struct crossfade *crossfade)
{
    return crossfade->is_fading || crossfade->is_waiting;
}

/* How much of the input goes to each object, for samples_fade(). */
static inline struct slope crossfade_current_input(const struct crossfade *crossfade)
{
    return crossfade->is_fading ? crossfade->input : (struct slope){1, 1};
}

static inline struct slope crossfade_old_input(const struct crossfade *crossfade)
{
    return (struct slope){1 - crossfade->input.from, 1 - crossfade->input.to};
}

/* How much of the old object's output is heard. */
static inline struct slope crossfade_old_output(const struct crossfade *crossfade)
{
    return (struct slope){1 - crossfade->ending.from, 1 - crossfade->ending.to};
}
