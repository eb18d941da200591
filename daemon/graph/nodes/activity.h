/* Which of our nodes run. Waking a node costs more than rendering its sound, and an inactive node
 * is the only kind that every version of PipeWire leaves alone.
 *
 * A sink is active while something is linked to it, and the output while there is anything to play.
 * Three nodes that carry no sound do the rest:
 *
 * - The device waits for an active output, which only an input sets off. The ticker is an input for
 *   when there is no other.
 * - PipeWire stops the graph with the last application, which would cut off the tail. It goes on
 *   for an ordinary link, so while there is sound a waker is linked from a node that runs anyway,
 *   the anchor. In PipeWire 0.3.65, node.always-process does not have this effect.
 * - A second waker asks for a quantum.
 */
#pragma once

#include "daemon/graph/nodes/output.h"
#include "daemon/graph/nodes/quantum.h"
#include "daemon/graph/nodes/source_node.h"
#include "daemon/graph/nodes/waker.h"

struct activity {
    struct cycle_runner *runner;
    struct source_nodes *sources;
    struct output *output;
    bool self_playing; /* a built-in signal needs cycles with no application */
    struct quantum quantum;

    struct stream ticker;
    const struct spa_io_position *_Atomic position; /* the ticker's view of the clock */
    struct node_input ticks;
    struct waker tail_waker, quantum_waker;
};

void activity_update(struct activity *activity, struct pw_core *core, struct agenda *agenda);

/* Ends its own nodes. The next update makes them anew. */
void activity_close(struct activity *activity);
