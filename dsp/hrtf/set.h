/* Filters and delays by direction: a table while it is being built. */
#pragma once

#include <complex.h>

#include "dsp/hrtf/table.h"

enum hrtf_ear { HRTF_LEFT, HRTF_RIGHT, HRTF_EARS };

struct hrtf_set {
    int rate, taps, count;
    struct pinna_vec *directions; /* unit vectors */
    float *responses;             /* [count][ears][taps] */
    float *delay_frames;          /* [count][ears] */
};

static inline struct hrtf_set hrtf_set_empty(int rate)
{
    return (struct hrtf_set){.rate = rate, .taps = hrtf_taps(rate)};
}

/* Appends silent entries. */
int hrtf_set_grow(struct hrtf_set *set, int count);
void hrtf_set_clear(struct hrtf_set *set);

/* Appends silent entries on rings of elevation, from pole to pole. Neighbours are at most 90 /
 * `steps` degrees apart. */
int hrtf_set_add_grid(struct hrtf_set *set, int steps);

/* The right ear's filter follows the left's. */
static inline float *hrtf_set_response(const struct hrtf_set *set, int entry, int ear)
{
    return set->responses + ((size_t)entry * HRTF_EARS + ear) * set->taps;
}

static inline float *hrtf_set_delays(const struct hrtf_set *set, int entry)
{
    return set->delay_frames + (size_t)entry * HRTF_EARS;
}

/* Writes `taps` samples of one ear's mixed filter, and returns its mixed delay. */
float hrtf_set_mix(const struct hrtf_set *set, const struct hrtf_blend *blend, int ear, float *out);

static inline void hrtf_direction_to_floats(struct pinna_vec direction, float out[3])
{
    out[0] = (float)direction.x;
    out[1] = (float)direction.y;
    out[2] = (float)direction.z;
}

static inline double hrtf_energy(const float *samples, size_t count)
{
    double energy = 0;
    for (size_t i = 0; i < count; i++)
        energy += (double)samples[i] * samples[i];
    return energy;
}

static inline void hrtf_scale(float *samples, size_t count, float gain)
{
    for (size_t i = 0; i < count; i++)
        samples[i] *= gain;
}

static inline void hrtf_add_scaled(float *restrict sum, const float *restrict samples, int count,
                                   float gain)
{
    for (int i = 0; i < count; i++)
        sum[i] += gain * samples[i];
}

/* Ends a filter that was cut from a longer one with a raised cosine. */
void hrtf_fade_tail(float *response, int taps);
