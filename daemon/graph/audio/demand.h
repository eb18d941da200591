/* How much of a processor the rendering needs. Unlike the load, it goes past 1, and it leaves out
 * the time that other programs take. */
#pragma once

#include <stdatomic.h>
#include <stdbool.h>

/* Above this, too little of a cycle is left for the rest of the graph. */
#define DEMAND_LIMIT 0.8

/* The least of a few windows counts, so that one stall of the machine does not. */
#define DEMAND_WINDOWS 3

struct demand {
    /* For any thread to read. Times are in seconds of sound rendered. */
    _Atomic double share;
    _Atomic double since_seconds; /* when the oldest window began */
    _Atomic double now_seconds;

    /* The audio thread's. */
    double busy_seconds, window_seconds;
    double shares[DEMAND_WINDOWS], starts[DEMAND_WINDOWS];
    int window;
};

/* The calling thread's processor time. */
double demand_clock(void);

/* Returns whether the share has just passed DEMAND_LIMIT. */
bool demand_note(struct demand *demand, double busy_seconds, double block_seconds);
void demand_reset(struct demand *demand);
