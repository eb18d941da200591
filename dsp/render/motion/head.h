/* The listener's head, as the audio thread follows it. */
#pragma once

#include "dsp/render/motion/smoother.h"

struct head_report {
    struct pinna_vec position;
    uint64_t turn_number; /* counts changes of orientation */
    struct pinna_quat orientation;
    /* Where the head will be. It holds for so long, and then gives way to the above. */
    struct pinna_quat prediction;
    float prediction_seconds;
};

struct head {
    struct head_report report;
    struct smoother place, turn;
    float prediction_seconds; /* left */
    bool has_moved;           /* the reported position changed for this span */

    /* At the end of the span. */
    struct pinna_vec position;
    struct pinna_quat orientation;
    float axes[3][3]; /* its front, left and up, in the world */
};

/* Moves on by one span; straight to the report if `at_once`. */
void head_advance(struct head *head, const struct head_report *report, const struct span *span,
                  bool at_once);

static inline void head_from_world(const struct head *head, float out[3], const float world[3])
{
    for (int i = 0; i < 3; i++) {
        const float *axis = head->axes[i];
        out[i] = axis[0] * world[0] + axis[1] * world[1] + axis[2] * world[2];
    }
}
