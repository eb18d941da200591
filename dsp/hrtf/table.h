/* The HRTF as the audio thread sees it: short filters without their onset, and the delays apart. */
#pragma once

#include <stdatomic.h>

#include <pinna/hrtf.h>

#define HRTF_MAX_BLEND 4
#define HRTF_MAX_TAPS 512
/* No delay in a table is longer. */
#define HRTF_MAX_DELAY_SECONDS 0.002

struct hrtf_lookup;
struct hrtf_report;
struct hrtf_bank;

struct hrtf_table {
    int rate;
    int taps;            /* hrtf_taps(rate) */
    int count;           /* entries */
    float *responses;    /* [count][2 ears][taps] */
    float *delay_frames; /* [count][2 ears], from 0 up */
    float head_radius;   /* metres, as set or as the delays imply */
    float distance;      /* metres at which the set was measured; infinite for the model */
    bool no_head_shadow; /* switched off in the model, and nearness must not bring it back */
    struct hrtf_lookup *lookup;
};

struct pinna_hrtf {
    atomic_int references;
    struct hrtf_table table;
    struct hrtf_bank *bank; /* the table in the form that the kernels read */
    struct hrtf_report *report;
};

/* Entries to mix for one direction. The weights sum to 1. */
struct hrtf_blend {
    int count;
    int entry[HRTF_MAX_BLEND];
    float weight[HRTF_MAX_BLEND];
};

/* Filters last at least 2.67 ms at every rate. */
static inline int hrtf_taps(int rate)
{
    return rate <= 48000 ? 128 : rate <= 96000 ? 256 : HRTF_MAX_TAPS;
}

/* Finds the blend for a unit vector in head coordinates. `hint` is the caller's memory of the last
 * search, which makes a nearby one fast; any value is safe, also one left by another table. */
void hrtf_table_find(const struct hrtf_table *table, const float direction[3], int *hint,
                     struct hrtf_blend *blend);
