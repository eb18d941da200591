/* The audio thread's side of the renderer. */
#pragma once

#include "dsp/render/handover/handover.h"
#include "dsp/render/output/output.h"
#include "dsp/render/talkers/talkers.h"

struct engine {
    struct mix mix;
    struct output output;
    struct handover *handover;
    struct voice_mixer *voices;
    struct crossfade hrtf;
    struct head_report head_report;
    struct talkers talkers;
    float output_gain;
    struct plain_settings plain;

    bool starts_afresh;
    uint64_t clock_frames;
    int span_played_frames;
    atomic_bool is_sounding;

    int source_count;
    struct source *sources[PINNA_SOURCE_SLOTS];
};

/* Returns NULL when memory runs out. */
struct engine *engine_new(struct handover *handover, int rate);
void engine_free(struct engine *engine);

/* Each span does this. It must also have found a commit once before the first is rendered. */
void engine_take_commits(struct engine *engine);

void engine_render(struct engine *engine, float *left, float *right, int frames);
void engine_resume(struct engine *engine);
