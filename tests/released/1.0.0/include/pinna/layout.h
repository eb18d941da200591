/* How a source's channels are arranged. */
#pragma once

#include <pinna/base.h>

PINNA_BEGIN_DECLS

#define PINNA_MAX_LAYOUT_CHANNELS 16

/* Loudspeaker channels come in WAV's order. Ambisonics is ACN with SN3D. */
enum pinna_layout {
    PINNA_LAYOUT_MONO,   /* MONO */
    PINNA_LAYOUT_STEREO, /* FL FR */
    PINNA_LAYOUT_QUAD,   /* FL FR RL RR */
    PINNA_LAYOUT_5_1,    /* FL FR FC LFE RL RR */
    PINNA_LAYOUT_7_1,    /* FL FR FC LFE RL RR SL SR */
    PINNA_LAYOUT_7_1_4,  /* FL FR FC LFE RL RR SL SR TFL TFR TRL TRR */
    PINNA_LAYOUT_AMBIX1, /* AUX0 to AUX3 */
    PINNA_LAYOUT_AMBIX2, /* AUX0 to AUX8 */
    PINNA_LAYOUT_AMBIX3, /* AUX0 to AUX15 */
    PINNA_LAYOUT_DIRECT, /* FL FR, already binaural */
};

int pinna_layout_channels(enum pinna_layout layout);

/* A channel's name as above, which is also PipeWire's. */
const char *pinna_layout_channel_name(enum pinna_layout layout, int channel);

PINNA_END_DECLS
