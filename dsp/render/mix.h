/* What sources need of the renderer while they play. It belongs to the audio thread. */
#pragma once

#include "dsp/render/motion/head.h"
#include "dsp/render/motion/plain_share.h"
#include "dsp/render/objects/crossfade.h"
#include "dsp/render/objects/shared.h"
#include "dsp/util/maths.h"

typedef float span_samples[VOICE_MAX_SPAN_FRAMES];

struct mix {
    /* The ears; and sound for them that has yet to be delayed as much as the voices are. */
    _Alignas(64) span_samples ears[2];
    span_samples early[2];
    span_samples scratch[2];

    int rate;
    uint64_t block_number;
    struct span span;
    struct head head;
    struct plain_share plain;
    struct crossfade room;
    struct air *air;
    struct feeds_object *feeds;
    int feed_count;
    struct rt_object_bin *bin;
};
