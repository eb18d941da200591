/* An input file, played into a source or into the objects as their sink would play it. */
#pragma once

#include "clients/cli/render/input.h"
#include "protocol/stage/stage.h"

struct feed {
    char id[SCENE_MAX_ID_LENGTH + 1];
    const char *path;
    struct input *input;
    int objects;     /* if not 0, that many channels each go to the source with their number */
    struct adm *adm; /* that moves those objects, or NULL */
    struct outlet *outlets;
};

/* Finds its sources by name. Call it again when the scene's sources have changed. */
void feed_connect(struct feed *feed, const struct stage *stage);

/* Lends the input's present block to the renderer. */
void feed_play(struct feed *feed, struct pinna_renderer *renderer, int frames);
void feed_clear(struct feed *feed);
