#include "dsp/render/layout.h"

#include "dsp/util/maths.h"

struct speaker {
    const char *name;
    double azimuth, elevation;
};

/* Angles as in ITU-R BS.775 and BS.2051. Quad is a square. */
static const struct speaker mono[] = {{"MONO", 0, 0}};
static const struct speaker quad[] = {
    {"FL", 45, 0}, {"FR", -45, 0}, {"RL", 135, 0}, {"RR", -135, 0}};
static const struct speaker surround_5[] = {{"FL", 30, 0}, {"FR", -30, 0}, {"FC", 0, 0},
                                            {"LFE", 0, 0}, {"RL", 110, 0}, {"RR", -110, 0}};
static const struct speaker surround_7[] = {
    {"FL", 30, 0},   {"FR", -30, 0},   {"FC", 0, 0},     {"LFE", 0, 0},
    {"RL", 135, 0},  {"RR", -135, 0},  {"SL", 90, 0},    {"SR", -90, 0},
    {"TFL", 45, 45}, {"TFR", -45, 45}, {"TRL", 135, 45}, {"TRR", -135, 45},
};

static const char *const field_names[PINNA_MAX_LAYOUT_CHANNELS] = {
    "AUX0", "AUX1", "AUX2",  "AUX3",  "AUX4",  "AUX5",  "AUX6",  "AUX7",
    "AUX8", "AUX9", "AUX10", "AUX11", "AUX12", "AUX13", "AUX14", "AUX15",
};

static const struct {
    const struct speaker *speakers; /* NULL for a sound field */
    int channels;
    bool has_lfe;
} layouts[] = {
    [PINNA_LAYOUT_MONO] = {mono, 1, false},     [PINNA_LAYOUT_STEREO] = {surround_5, 2, false},
    [PINNA_LAYOUT_QUAD] = {quad, 4, false},     [PINNA_LAYOUT_5_1] = {surround_5, 6, true},
    [PINNA_LAYOUT_7_1] = {surround_7, 8, true}, [PINNA_LAYOUT_7_1_4] = {surround_7, 12, true},
    [PINNA_LAYOUT_AMBIX1] = {NULL, 4, false},   [PINNA_LAYOUT_AMBIX2] = {NULL, 9, false},
    [PINNA_LAYOUT_AMBIX3] = {NULL, 16, false},  [PINNA_LAYOUT_DIRECT] = {surround_5, 2, false},
};

#define LFE_CHANNEL 3
/* A sound at the side is then as much louder than one ahead as it is through a head. */
#define FIELD_SIDE_GAIN 0.4

int pinna_layout_channels(enum pinna_layout layout)
{
    return (size_t)layout < COUNT_OF(layouts) ? layouts[layout].channels : 0;
}

const char *pinna_layout_channel_name(enum pinna_layout layout, int channel)
{
    if (channel < 0 || channel >= pinna_layout_channels(layout))
        return NULL;
    return layouts[layout].speakers ? layouts[layout].speakers[channel].name : field_names[channel];
}

int layout_field_order(enum pinna_layout layout)
{
    return layouts[layout].speakers ? 0 : (int)(layout - PINNA_LAYOUT_AMBIX1) + 1;
}

bool layout_has_speakers(enum pinna_layout layout)
{
    return layouts[layout].speakers && layout != PINNA_LAYOUT_DIRECT;
}

bool layout_is_lfe(enum pinna_layout layout, int channel)
{
    return layouts[layout].has_lfe && channel == LFE_CHANNEL;
}

double layout_headroom_gain(enum pinna_layout layout)
{
    if (!layout_has_speakers(layout))
        return 1;
    return 1 / sqrt(layouts[layout].channels - layouts[layout].has_lfe);
}

struct pinna_vec layout_direction(enum pinna_layout layout, int channel, double stereo_angle)
{
    struct speaker speaker = layouts[layout].speakers[channel];
    if (layout == PINNA_LAYOUT_STEREO)
        speaker.azimuth = channel == 0 ? stereo_angle : -stereo_angle;
    return pinna_vec_from_polar((struct pinna_polar){speaker.azimuth, speaker.elevation, 1});
}

void layout_downmix(float sides[2], enum pinna_layout layout, int channel)
{
    if (!layouts[layout].speakers) {
        /* Two microphones, facing left and right. */
        sides[0] = channel == 0 ? M_SQRT1_2 : channel == 1 ? FIELD_SIDE_GAIN : 0;
        sides[1] = channel == 0 ? sides[0] : -sides[0];
        return;
    }
    /* After ITU-R BS.775, and so scaled that stereo passes unchanged. */
    double azimuth = layouts[layout].speakers[channel].azimuth;
    float gain = layout == PINNA_LAYOUT_MONO ? M_SQRT1_2 : channel < 2 ? M_SQRT2 : 1;
    sides[0] = azimuth >= 0 ? gain : 0;
    sides[1] = azimuth <= 0 ? gain : 0;
}

float layout_share_of_mono(enum pinna_layout layout, int channel)
{
    /* The spherical harmonics straight ahead, in ACN order with SN3D. */
    static const float ahead[PINNA_MAX_LAYOUT_CHANNELS] = {
        [0] = 1, [3] = 1, [6] = -0.5F, [8] = 0.8660254F, [13] = -0.6123724F, [15] = 0.7905694F};
    if (!layouts[layout].speakers)
        return ahead[channel];
    return layout_is_lfe(layout, channel) ? 0 : 1;
}
