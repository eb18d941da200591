/* A voice whose delays glide from sample to sample, ahead of its filters. */
#include <string.h>

#include "dsp/voice/pass.h"

static void delay_ear(struct pass *pass, struct voice *voice, int ear)
{
    float *delayed = pass_delayed(pass);
    float *history = voice->history + voice->line_frames + ear * pass->taps;
    struct delay at_start = {voice->start_ticks[ear], 0};
    /* Folded filters heard all of the past with their latest delay. */
    if (voice->was_folded)
        delay_run(&at_start, pass->kernels, &pass->delay_table, delayed - pass->taps,
                  pass_input(pass) - pass->taps, pass->taps);
    else
        memcpy(delayed - pass->taps, history, pass->taps * sizeof *history);
    delay_run(voice->method == DELAY_HANDING_OVER ? &at_start : &voice->delays[ear], pass->kernels,
              &pass->delay_table, delayed, pass_input(pass), pass->frames);
    memcpy(history, delayed + pass->frames - pass->taps, pass->taps * sizeof *history);
}

static void filter_ear(struct pass *pass, const struct voice *voice, int ear, int partition)
{
    struct ear_sums *sums = &pass->sums[ear];
    int edges = voice->still || voice->method == DELAY_HANDING_OVER ? 1 : EDGE_COUNT;
    pass_transform(pass, pass_delayed(pass) - partition * BLOCK_FRAMES, SHORT_BINS);
    for (int edge = 0; edge < edges; edge++) {
        const struct term_list *list = ear_filters_terms(&voice->filters, edge, ear);
        struct recipe recipe = {.terms = list->terms, .count = list->count, .partition = partition};
        pass->kernels->add_mixed(voice->still ? sums->still : sums->moving[edge], &pass->blocks,
                                 &recipe);
    }
}

void pass_add_gliding(struct pass *pass, struct voice *voice)
{
    for (int ear = 0; ear < 2; ear++) {
        delay_ear(pass, voice, ear);
        for (int partition = 0; partition * BLOCK_FRAMES < pass->taps; partition++)
            filter_ear(pass, voice, ear, partition);
    }
    voice->was_folded = false;
}
