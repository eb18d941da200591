/* A renderer with one of everything that it can be given. */
#pragma once

#include <pinna.h>

#include "tests/unit/test.h"

#define RATE 48000
#define BLOCK 256

struct rig {
    struct pinna_hrtf *hrtfs[2];
    struct pinna_room *rooms[2];
    struct pinna_filter *filters[2];
    struct pinna_brir *brir;

    struct pinna_renderer *renderer;
    float input[BLOCK], left[BLOCK], right[BLOCK];
    uint32_t seed;
};

/* For cmocka: the first pair around a group, the second around each test. */
int rig_load(void **state);
int rig_unload(void **state);
int rig_start(void **state);
int rig_stop(void **state);

#define rig_test(test) cmocka_unit_test_setup_teardown(test, rig_start, rig_stop)

struct pinna_brir *rig_load_brir(struct rig *rig, int rate);

/* Sets a source and commits. */
void rig_set(struct rig *rig, int slot, const struct pinna_source *source);

/* Sets levelling, a room and an output filter, for the next commit. */
void rig_use_all_shared(struct rig *rig);

/* Feeds the rig's input to every channel of the first slots, renders, and returns the peak, which
 * is infinite if any sample is not finite. */
float rig_render(struct rig *rig, int slots, int frames);

/* The same for whole blocks of noise, or with no input at all for an amplitude of 0. */
float rig_play(struct rig *rig, int slots, float amplitude, double seconds);

/* A source with each feature on or off by the bits of a number. */
struct pinna_source rig_varied_source(const struct rig *rig, uint32_t bits);

/* Changes one thing, chosen by the seed, and commits. */
void rig_meddle(struct rig *rig, uint32_t *seed, int slots);
