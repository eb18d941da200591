/* A volume and a mute switch, as PipeWire's Props parameter holds them. */
#pragma once

#include <spa/pod/builder.h>

#define FADER_MAX_CHANNELS 64

struct fader {
    int channels;                     /* 0 if there is no such control */
    float levels[FADER_MAX_CHANNELS]; /* amplitudes: mixers show their cube roots */
    bool mute;
};

/* Unmuted, with one level for all channels. */
struct fader fader_even(int channels, float level);

/* Takes what the parameter sets, and returns whether that was anything. */
bool fader_read(struct fader *fader, const struct spa_pod *props);
struct spa_pod *fader_build(const struct fader *fader, struct spa_pod_builder *builder);

/* The loudest channel's, which mixers show as the volume. Without channels, 1. */
float fader_level(const struct fader *fader);
/* Keeps the balance between the channels. */
void fader_set_level(struct fader *fader, float level);
/* As in PipeWire, another number of channels each get the mean. */
void fader_set_channels(struct fader *fader, int channels);

/* Each forgives rounding. */
bool fader_levels_equal(float a, float b);
bool fader_equal(const struct fader *a, const struct fader *b);
