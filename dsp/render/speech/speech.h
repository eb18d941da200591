/* Listens to a talker: whether they speak, and how loud their speech is. */
#pragma once

#include <stdbool.h>

/* Loudness is that of the last 3 s of speech, in blocks of 100 ms. */
#define SPEECH_BLOCKS 30

struct loudness;

struct speech {
    bool is_speaking;
    float lufs;     /* of speech, pauses left out; valid once block_count is above 0 */
    float level_db; /* now, whether speech or not */
    int block_count;

    int frame_length, frame_filled;
    float high_pass_weight, bass, energy, power, last_power;
    float lowest_db[2]; /* in this period and the last: the background noise */
    int period_frames, hangover_frames, block_frames, active_frames, block_index;
    float block_powers[SPEECH_BLOCKS];
};

void speech_init(struct speech *speech, int rate);

/* Without `loudness`, it only tells speech from pauses. */
void speech_listen(struct speech *speech, struct loudness *loudness, const float *samples,
                   int count);
