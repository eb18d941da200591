/* One source's early reflections: its mirror image in each wall of a box (Allen and Berkley, 1979).
 */
#pragma once

#include "dsp/room/mixer/panning.h"
#include "dsp/room/model/model.h"
#include "dsp/signal/kernels/kernels.h"

#define WALL_COUNT 6

/* A source and the listener, as near to their places as the box allows. */
struct box_places {
    struct pinna_vec source, listener;
    double nearness; /* 1 if both are inside, and falling with the way outside */
};

struct box_places box_places_find(const struct room_box *box, struct pinna_vec source,
                                  struct pinna_vec listener);

struct image {
    int64_t delay;  /* after the direct sound, as a tap counts it */
    struct pan pan; /* with the image's gain */
};

void images_find(struct image images[WALL_COUNT], const struct room_box *box,
                 const struct box_places *places, int rate);

/* No image in the box comes later. */
size_t images_longest_frames(const struct room_box *box, int rate);

#define REFLECTION_MAX_TAPS (2 * WALL_COUNT)

/* Sets taps that lead from one set of images to another, and returns their count. `frames` is a
 * power of two. */
int images_glide(struct tap *taps, const struct image from[WALL_COUNT],
                 const struct image to[WALL_COUNT], int frames);
