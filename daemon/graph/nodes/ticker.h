/* Two nodes that carry no sound, and keep the cycles going when no application does.
 *
 * The ticker runs in every cycle, so that the device never waits in vain for our output. While a
 * tail rings or a built-in signal plays it is linked to the waker, because a graph with an ordinary
 * link does not go idle. In PipeWire 0.3.65, node.always-process does not have that effect.
 */
#pragma once

#include "daemon/graph/nodes/cycle_runner.h"

struct ticker {
    struct cycle_runner *runner;
    bool running;
    struct node_input input;
    struct pw_filter *filter, *waker;
    struct pw_proxy *link;
    struct spa_hook listener;
};

void ticker_open(struct ticker *ticker, struct pw_core *core);
void ticker_close(struct ticker *ticker);
void ticker_keep_awake(struct ticker *ticker, bool awake);
