/* Speech is what stands clear of the background, which is the lowest level of the last second or
 * two (minimum statistics; Martin, 2001). Frames here are 10 ms of samples. */
#include "dsp/render/speech/speech.h"

#include "dsp/render/speech/loudness.h"
#include "dsp/util/maths.h"

#define FRAMES_PER_SECOND 100
#define FRAMES_PER_BLOCK 10
#define FRAMES_PER_PERIOD 100
#define HANGOVER_FRAMES 30

/* Hum and rumble lie below, and would make the background uneven. */
#define HIGH_PASS_HZ 200

#define CLEARANCE_DB 10
#define QUIETEST_SPEECH_DB (-65)
/* No background is this loud, so a held note counts as speech. */
#define LOUDEST_BACKGROUND_DB (-32)
/* A muted microphone says nothing about the background. */
#define SILENCE_DB (-100)

void speech_init(struct speech *speech, int rate)
{
    *speech = (struct speech){
        .level_db = SILENCE_DB,
        .frame_length = rate / FRAMES_PER_SECOND,
        .high_pass_weight = (float)(1 - exp(-2 * M_PI * HIGH_PASS_HZ / rate)),
    };
}

static float decibels(float power)
{
    return (float)db_from_gain(sqrtf(power));
}

static float background_db(struct speech *speech, bool is_settled)
{
    float *lowest = speech->lowest_db;
    if (++speech->period_frames == FRAMES_PER_PERIOD) {
        speech->period_frames = 0;
        lowest[1] = lowest[0];
        lowest[0] = 0;
    }
    if (is_settled)
        lowest[0] = fminf(lowest[0], speech->level_db);
    return fminf(lowest[0], lowest[1]);
}

static void end_block(struct speech *speech, struct loudness *loudness)
{
    double lufs = loudness_lufs(loudness, 1000 * FRAMES_PER_BLOCK / FRAMES_PER_SECOND);
    if (!(lufs > SILENCE_DB))
        return;
    speech->block_powers[speech->block_index] = (float)gain_from_db(2 * lufs);
    speech->block_index = (speech->block_index + 1) % SPEECH_BLOCKS;
    speech->block_count = min_int(speech->block_count + 1, SPEECH_BLOCKS);
    float sum = 0;
    for (int i = 0; i < speech->block_count; i++)
        sum += speech->block_powers[i];
    speech->lufs = decibels(sum / (float)speech->block_count);
}

static void end_frame(struct speech *speech, struct loudness *loudness)
{
    float power = speech->energy / (float)speech->frame_length;
    speech->level_db = decibels((power + speech->power) / 2);
    /* Next to silence a frame may be only partly filled, and would pass for a low background. */
    bool is_settled = decibels(fminf(power, fminf(speech->power, speech->last_power))) > SILENCE_DB;
    speech->last_power = speech->power;
    speech->power = power;
    speech->energy = 0;
    speech->frame_filled = 0;

    float threshold = background_db(speech, is_settled) + CLEARANCE_DB;
    bool is_active = speech->level_db > clamp(threshold, QUIETEST_SPEECH_DB, LOUDEST_BACKGROUND_DB);
    speech->hangover_frames = is_active ? HANGOVER_FRAMES : max_int(speech->hangover_frames - 1, 0);
    speech->is_speaking = speech->hangover_frames > 0;

    speech->active_frames += is_active;
    if (++speech->block_frames < FRAMES_PER_BLOCK)
        return;
    if (loudness && 2 * speech->active_frames >= FRAMES_PER_BLOCK)
        end_block(speech, loudness);
    speech->block_frames = speech->active_frames = 0;
}

void speech_listen(struct speech *speech, struct loudness *loudness, const float *samples,
                   int count)
{
    while (count > 0) {
        int run = min_int(count, speech->frame_length - speech->frame_filled);
        if (loudness)
            loudness_add(loudness, samples, run);
        float bass = speech->bass;
        float energy = speech->energy;
        for (int i = 0; i < run; i++) {
            float rest = samples[i] - bass;
            bass += speech->high_pass_weight * rest;
            energy += rest * rest;
        }
        speech->bass = bass;
        speech->energy = energy;
        speech->frame_filled += run;
        if (speech->frame_filled == speech->frame_length)
            end_frame(speech, loudness);
        samples += run;
        count -= run;
    }
}
