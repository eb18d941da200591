/* Notices angles that are taken as degrees, but move as radians or as 0 to 1 would. */
#pragma once

#include <pinna/geometry.h>

/* Starts zeroed. */
struct unit_guess {
    int count;
    struct pinna_angles lowest, highest;
};

void unit_guess_note(struct unit_guess *guess, struct pinna_angles angles);

/* The `angle_unit` that the angles seem to have, or NULL if it may well be degrees. */
const char *unit_guess_name(const struct unit_guess *guess);
