#include "dsp/render/cues/spread.h"

#include "dsp/util/alloc.h"
#include "dsp/util/maths.h"

/* Each copy passes a chain of Schroeder all-pass filters, which keep its spectrum. */
#define SECTIONS 3
#define FEEDBACK 0.5F
#define MAX_SECTION_FRAMES 1024

static const struct {
    double turns; /* from the source, at full width */
    double delays_ms[SECTIONS];
    float sign;
} copies[SPREAD_VOICES] = {
    {0.2, {0.7, 1.9, 4.3}, 1},
    {-0.2, {1.1, 2.3, 3.7}, -1},
    {0.4, {0.9, 2.9, 4.7}, -1},
    {-0.4, {1.3, 3.1, 5.3}, 1},
};

struct section {
    int frames, index;
    float past[MAX_SECTION_FRAMES];
};

struct spread {
    struct voice *voices[SPREAD_VOICES];
    struct section sections[SPREAD_VOICES][SECTIONS];
    float outputs[SPREAD_VOICES][VOICE_MAX_SPAN_FRAMES];
};

struct spread *spread_new(int rate)
{
    struct spread *spread = alloc_aligned(1, sizeof *spread);
    for (int copy = 0; spread && copy < SPREAD_VOICES; copy++) {
        for (int i = 0; i < SECTIONS; i++)
            spread->sections[copy][i].frames = (int)(copies[copy].delays_ms[i] * rate / 1000);
        spread->voices[copy] = voice_new(rate);
        if (!spread->voices[copy]) {
            spread_free(spread);
            return NULL;
        }
    }
    return spread;
}

void spread_free(struct spread *spread)
{
    for (int copy = 0; spread && copy < SPREAD_VOICES; copy++)
        voice_free(spread->voices[copy]);
    free(spread);
}

void spread_begin_span(const struct spread *spread, struct voice_feed *feeds, float width)
{
    const float *centre = feeds[0].position;
    float across = sqrtf(centre[0] * centre[0] + centre[1] * centre[1]);
    float distance = sqrtf(across * across + centre[2] * centre[2]);
    float aside[3] = {0, distance, 0};
    if (across > 0) {
        aside[0] = -centre[1] / across * distance;
        aside[1] = centre[0] / across * distance;
    }

    float share = width / sqrtf(SPREAD_VOICES + 1);
    for (int copy = 0; copy < SPREAD_VOICES; copy++) {
        struct voice_feed *feed = &feeds[1 + copy];
        float angle = (float)(2 * M_PI * copies[copy].turns) * width;
        feed->voice = spread->voices[copy];
        feed->gain = feeds[0].gain * share;
        for (int axis = 0; axis < 3; axis++)
            feed->position[axis] = centre[axis] * cosf(angle) + aside[axis] * sinf(angle);
    }
    feeds[0].gain *= sqrtf(1 - SPREAD_VOICES * share * share);
}

static void pass_section(struct section *section, float *samples, int frames)
{
    while (frames > 0) {
        int run = min_int(frames, section->frames - section->index);
        float *past = section->past + section->index;
        for (int i = 0; i < run; i++) {
            float inner = samples[i] + FEEDBACK * past[i];
            samples[i] = past[i] - FEEDBACK * inner;
            past[i] = inner;
        }
        section->index = (section->index + run) % section->frames;
        samples += run;
        frames -= run;
    }
}

void spread_process(struct spread *spread, struct voice_feed *feeds, int frames)
{
    const float *input = feeds[0].input;
    for (int copy = 0; copy < SPREAD_VOICES; copy++) {
        float *output = spread->outputs[copy];
        feeds[1 + copy].input = input ? output : NULL;
        if (!input)
            continue;
        for (int i = 0; i < frames; i++)
            output[i] = copies[copy].sign * input[i];
        for (int i = 0; i < SECTIONS; i++)
            pass_section(&spread->sections[copy][i], output, frames);
    }
}
