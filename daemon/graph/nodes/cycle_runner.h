/* The audio thread's work: it gathers each input's block, and renders once the last is in.
 *
 * PipeWire runs our inputs in any order, each when its own applications have finished, and knows
 * nothing of their leading to our output. So the output is set off by hand, within the same cycle.
 */
#pragma once

#include <pipewire/pipewire.h>
#include <stdatomic.h>

#include "daemon/graph/agenda.h"
#include "daemon/graph/audio/demand.h"
#include "daemon/graph/audio/remix.h"
#include "daemon/graph/audio/renderers.h"
#include "daemon/graph/audio/thread.h"
#include "daemon/graph/nodes/volume.h"
#include "protocol/scene/schema.h"

/* One node's way into the renderer. */
struct node_input {
    int channels;
    bool objects;                 /* each channel feeds a slot of its own */
    int slots[SCENE_MAX_OBJECTS]; /* a first one of -1 is none */
    struct node_input *host;      /* another that it is mixed into as well, or NULL */
    struct remix remix;           /* for that, unless they are objects */
    float *samples;               /* PINNA_MAX_BLOCK_FRAMES for each channel */
    struct volume volume;
    atomic_bool muted;
    bool running; /* the control thread's */

    /* The audio thread's. */
    struct spa_list link;
    int64_t stamp; /* of the last cycle in which it ran */
    bool awaited;
};

/* One cycle of the graph. */
struct cycle {
    int64_t stamp; /* when it began, in nanoseconds */
    int frames;
    int rate;
};

struct cycle_runner {
    /* For any thread to read. */
    atomic_int rate, quantum; /* 0 until the first cycle; the rate also after a rest */
    _Atomic float load;
    struct demand demand;
    atomic_uint missed_cycles;
    atomic_bool sounding; /* now, or within the last moments */

    atomic_bool hushed; /* the control thread sets it to fade the output out */

    /* The control thread's. */
    int running_inputs;
    double gap_asked_seconds; /* since when it has waited for the end of a cycle, or 0 */
    double gap_seconds;       /* the time of the last pass that came at one */
    atomic_bool gap_wanted;   /* the audio thread clears it, and signals */

    struct pw_loop *control_loop;
    struct spa_source *changed; /* signalled for `rate`, `sounding` and too high a demand */
    struct audio_thread thread;

    /* The audio thread's. */
    struct renderers renderers;
    struct pw_stream *output; /* NULL unless it is running */
    struct spa_list inputs;
    struct cycle cycle;
    struct spa_source *deadline;
    bool deadline_set;
    int awaited_inputs;
    bool rendered;
    bool steady;      /* this cycle is as long as the last */
    bool resuming;    /* the graph has been idle */
    bool interrupted; /* sound was lost, so what follows must fade in */
    int starting_cycles;
    int silent_frames;
    float left[PINNA_MAX_BLOCK_FRAMES], right[PINNA_MAX_BLOCK_FRAMES];
};

/* ---- The control thread. A change is in effect when its call returns. ---- */

int cycle_runner_init(struct cycle_runner *runner, struct pw_context *context,
                      struct spa_source *changed);
void cycle_runner_clear(struct cycle_runner *runner);
/* The one before fades out, until this is called again. */
void cycle_runner_set_renderer(struct cycle_runner *runner, struct pinna_renderer *renderer);
void cycle_runner_set_output(struct cycle_runner *runner, struct pw_stream *output);

/* An input takes part for as long as its node is running. */
void cycle_runner_set_running(struct cycle_runner *runner, struct node_input *input, bool running);
void cycle_runner_set_slots(struct cycle_runner *runner, struct node_input *input,
                            const int slots[SCENE_MAX_OBJECTS]);

void cycle_runner_set_host(struct cycle_runner *runner, struct node_input *input,
                           struct node_input *host, const struct remix *remix);

bool cycle_runner_is_running(const struct cycle_runner *runner);

/* Whether now is a good time to take a node out of the graph. PipeWire 0.3.65 waits in vain for one
 * that leaves as a cycle begins. If it is not, there will be a pass when it is. */
bool cycle_runner_is_between_cycles(struct cycle_runner *runner, struct agenda *agenda);

/* ---- The audio thread ---- */

/* Takes an input's block. A channel that is NULL is silent. */
void cycle_runner_deliver(struct cycle_runner *runner, struct node_input *input,
                          const struct cycle *cycle, const float *const *channels);
