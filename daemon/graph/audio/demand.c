#include "daemon/graph/audio/demand.h"

#include <math.h>
#include <string.h>
#include <time.h>

/* Of sound or of work, whichever is first. */
#define WINDOW_SECONDS 0.1

double demand_clock(void)
{
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

bool demand_note(struct demand *demand, double busy_seconds, double block_seconds)
{
    demand->now_seconds = demand->now_seconds + block_seconds;
    demand->busy_seconds += busy_seconds;
    demand->window_seconds += block_seconds;
    if (fmax(demand->busy_seconds, demand->window_seconds) < WINDOW_SECONDS)
        return false;
    demand->shares[demand->window] = demand->busy_seconds / demand->window_seconds;
    demand->starts[demand->window] = demand->now_seconds - demand->window_seconds;
    demand->window = (demand->window + 1) % DEMAND_WINDOWS;
    demand->busy_seconds = demand->window_seconds = 0;

    double share = INFINITY;
    for (int i = 0; i < DEMAND_WINDOWS; i++)
        share = fmin(share, demand->shares[i]);
    double before = atomic_exchange(&demand->share, share);
    demand->since_seconds = demand->starts[demand->window];
    return share > DEMAND_LIMIT && before <= DEMAND_LIMIT;
}

void demand_reset(struct demand *demand)
{
    memset(demand->shares, 0, sizeof demand->shares);
    demand->busy_seconds = demand->window_seconds = 0;
    demand->share = 0;
}
