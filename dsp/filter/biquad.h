/* Second-order filters from Robert Bristow-Johnson's Audio EQ Cookbook. All of it is safe on the
 * audio thread. Doubles keep a bass filter exact at 192 kHz, where floats are decibels out. */
#pragma once

#include <math.h>

enum biquad_shape {
    BIQUAD_PEAK,
    BIQUAD_LOW_SHELF,
    BIQUAD_HIGH_SHELF,
    BIQUAD_LOW_PASS,
    BIQUAD_HIGH_PASS,
    BIQUAD_BAND_PASS, /* 0 dB at its centre */
    BIQUAD_NOTCH,
    BIQUAD_ALL_PASS,
};

struct biquad {
    double b0, b1, b2, a1, a2;
};

/* Starts as zeros. */
struct biquad_state {
    double first, second;
};

/* The frequency must be below half the rate. Only peaks and shelves use the gain. */
struct biquad biquad_design(enum biquad_shape shape, double frequency_hz, double q, double gain_db,
                            double rate);

/* A section of the first order, from a gain of `low` at 0 Hz to one of `high` at half the rate.
 * Its pole is at `pole_ratio` times the frequency. */
struct biquad biquad_first_order(double low, double high, double frequency_hz, double pole_ratio,
                                 double rate);

double biquad_gain_db(const struct biquad *biquad, double frequency_hz, double rate);

/* How long it takes to ring down by `fall_db`. Infinite if it is unstable. */
double biquad_decay_frames(const struct biquad *biquad, double fall_db);

/* One sample, in transposed direct form II. */
static inline double biquad_step(const struct biquad *biquad, struct biquad_state *state, double in)
{
    double out = biquad->b0 * in + state->first;
    state->first = biquad->b1 * in + state->second - biquad->a1 * out;
    state->second = biquad->b2 * in - biquad->a2 * out;
    return out;
}

/* Call now and then, so that a dying tail ends in zeros rather than in slow denormals. */
static inline void biquad_settle(struct biquad_state *state)
{
    if (fabs(state->first) + fabs(state->second) < 1e-25)
        *state = (struct biquad_state){0};
}
