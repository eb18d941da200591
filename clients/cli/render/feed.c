#include "clients/cli/render/feed.h"

#include <stdio.h>
#include <stdlib.h>

#include "protocol/memory.h"

/* The way into one slot. It outlasts its source, which needs input while it fades. */
struct outlet {
    struct outlet *next;
    struct stage_source source;
    int channel; /* that an object takes, or -1 for the whole file */
    bool has_source;
    int frames_left; /* once the source is gone */
};

static void keep_open(struct feed *feed, const struct stage *stage, const char *id, int channel)
{
    const struct stage_source *source = stage_source(stage, id);
    if (!source)
        return;
    struct outlet *outlet = feed->outlets;
    while (outlet && outlet->source.slot != source->slot)
        outlet = outlet->next;
    if (!outlet) {
        outlet = must_malloc(sizeof *outlet);
        *outlet = (struct outlet){feed->outlets, *source, channel};
        feed->outlets = outlet;
    }
    outlet->has_source = true;
}

void feed_connect(struct feed *feed, const struct stage *stage)
{
    for (struct outlet *outlet = feed->outlets; outlet; outlet = outlet->next)
        outlet->has_source = false;
    if (!feed->objects)
        keep_open(feed, stage, feed->id, -1);
    for (int channel = 0; channel < feed->objects && channel < input_channels(feed->input);
         channel++) {
        char id[16];
        snprintf(id, sizeof id, "%d", channel + 1);
        keep_open(feed, stage, id, channel);
    }
}

static void pour(const struct outlet *outlet, struct input *input, struct pinna_renderer *renderer)
{
    const float *channels[PINNA_MAX_LAYOUT_CHANNELS] = {0};
    if (outlet->channel >= 0)
        channels[0] = input_channel(input, outlet->channel);
    else
        input_mix(input, outlet->source.layout, channels);
    pinna_feed(renderer, outlet->source.slot, channels,
               pinna_layout_channels(outlet->source.layout));
}

void feed_play(struct feed *feed, struct pinna_renderer *renderer, int frames)
{
    /* A removal may come just after this block, and be heard a block later. */
    int fade_frames = 2 * frames + (int)(PINNA_FADE_SECONDS * input_rate(feed->input));
    for (struct outlet **link = &feed->outlets, *outlet; (outlet = *link);) {
        if (outlet->has_source)
            outlet->frames_left = fade_frames;
        if (outlet->frames_left > 0) {
            pour(outlet, feed->input, renderer);
            outlet->frames_left -= frames;
            link = &outlet->next;
        } else {
            *link = outlet->next;
            free(outlet);
        }
    }
}

void feed_clear(struct feed *feed)
{
    for (struct outlet *outlet; (outlet = feed->outlets); free(outlet))
        feed->outlets = outlet->next;
    adm_free(feed->adm);
    input_close(feed->input);
}
