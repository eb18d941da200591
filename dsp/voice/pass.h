/* A pass takes every voice through the same frames, and sums their spectra for each ear.
 *
 * An ear's delay is applied in one of two ways. Folded into its filter, it costs little, and both
 * ears share a transform. But it then moves by a cross-fade, which is clean only over a small part
 * of a frame. A delay that moves faster glides from sample to sample, before its own transform.
 */
#pragma once

#include "dsp/voice/state.h"

#define PASS_FRAMES (MAX_BLOCKS * BLOCK_FRAMES)

struct ear_sums {
    struct spectrum moving[EDGE_COUNT][MAX_BLOCKS];
    struct spectrum still[MAX_BLOCKS];
};

/* Voices take turns in the same buffers, which so stay in the nearest cache. */
struct pass {
    const struct kernels *kernels;
    int taps;
    int frames;
    int block_frames; /* SHORT_FRAMES or BLOCK_FRAMES; the last block is padded to it */
    bool is_whole_span;
    struct blocks blocks;
    struct ear_sums sums[2];
    struct twiddles twiddles;
    /* A voice's input, and one ear's delayed signal. Each follows its past. */
    _Alignas(64) float line[VOICE_MAX_LINE_FRAMES + PASS_FRAMES + SPARE_FRAMES];
    _Alignas(64) float delayed[WINDOW_FRAMES + HRTF_MAX_TAPS + PASS_FRAMES + SPARE_FRAMES];
    struct delay_table delay_table;
    struct delay_spectra delay_spectra;
};

static inline float *pass_input(struct pass *pass)
{
    return pass->line + VOICE_MAX_LINE_FRAMES;
}

static inline float *pass_delayed(struct pass *pass)
{
    return pass->delayed + WINDOW_FRAMES + HRTF_MAX_TAPS;
}

/* Fills `blocks` from a signal that follows its past. */
static inline void pass_transform(struct pass *pass, const float *signal, int bins)
{
    pass->blocks.bins = bins;
    for (int i = 0; i < pass->blocks.count; i++)
        pass->kernels->transform(&pass->blocks.spectra[i],
                                 signal + (i + 1) * pass->block_frames - WINDOW_FRAMES, bins,
                                 &pass->twiddles);
}

/* Each adds a voice, whose input is in the line, to the sums. */
void pass_add_folded(struct pass *pass, struct voice *voice);
void pass_add_gliding(struct pass *pass, struct voice *voice);
