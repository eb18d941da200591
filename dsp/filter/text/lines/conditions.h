/* Equalizer APO's If, ElseIf, Else and EndIf, for conditions on the rate and the channel counts. */
#pragma once

#include "dsp/filter/preset/preset.h"
#include "dsp/filter/text/lines/scanner.h"

#define CONDITIONS_MAX_NESTING 8

enum condition_line { CONDITION_IF, CONDITION_ELSE_IF, CONDITION_ELSE, CONDITION_END };

/* The open ones. It starts as zeros. */
struct conditions {
    int depth;
    enum { BRANCH_SOUGHT, BRANCH_PLAYING, BRANCH_PASSED } branches[CONDITIONS_MAX_NESTING];
};

/* Takes one such line, from after its colon. */
int conditions_take(struct conditions *conditions, enum condition_line line,
                    struct pinna_preset *preset, struct scanner *scanner,
                    struct pinna_error *error);

/* Whether the present line is to be played. */
static inline bool conditions_hold(const struct conditions *conditions)
{
    return conditions->depth == 0 || conditions->branches[conditions->depth - 1] == BRANCH_PLAYING;
}
