/* One stretch of a convolver's responses, in partitions of one size (overlap-save).
 *
 * A group spreads the work for each block of input over the time that the next takes to arrive,
 * one share at each tick (after Gardner, 1995).
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#define TICK_FRAMES 64

/* The earliest sample of a response that a group can serve in time. */
static inline size_t partition_group_start(size_t block_frames)
{
    return 2 * block_frames - TICK_FRAMES;
}

/* A response, which is zero before `begin` and from `end` on. */
struct convolver_path {
    int input, output;
    const float *response;
    size_t begin, end;
};

struct convolver_paths {
    int inputs, outputs, count;
    struct convolver_path *path;
};

/* What the groups share: a ring of past samples for each input, and one of sums for each output. */
struct convolver_rings {
    size_t size;  /* a power of two, of at least four blocks */
    size_t frame; /* of the present, counting for ever */
    float *inputs, *outputs;
    bool *asleep; /* inputs that have left nothing but zeros in any group */
};

/* Serves the responses from partition_group_start() up to `end`. NULL when memory runs out. */
struct partition_group *partition_group_new(const struct convolver_paths *paths,
                                            size_t block_frames, size_t end);
void partition_group_free(struct partition_group *group);

/* Called whenever the present frame is a multiple of TICK_FRAMES. */
void partition_group_tick(struct partition_group *group, const struct convolver_rings *rings);

/* The time that a group would take for each frame, in units that only compare. It is infinite
 * where the load would be uneven. */
double partition_group_cost(const struct convolver_paths *paths, size_t block_frames, size_t end);
