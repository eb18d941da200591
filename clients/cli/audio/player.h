/* Plays an audio file into one sink, and never into another. */
#pragma once

#include "clients/cli/render/conductor.h"
#include "clients/cli/render/input.h"

struct player_target {
    char sink[64];
    enum pinna_layout layout;
    int first_object; /* if not 0, the channels feed the objects from this one on */
    bool unmixed;     /* the file keeps its channels, in place of being fitted to the layout */
    struct conductor *conductor; /* is told the time as the file plays; may be NULL */
};

/* Returns when the file has been heard to its end, or on SIGINT or SIGTERM. */
int player_run(struct input *input, const char *title, const struct player_target *target,
               struct pinna_error *error);
