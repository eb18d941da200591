/* Where a layout's channels stand, and how loud they play. */
#pragma once

#include <pinna/geometry.h>
#include <pinna/layout.h>

/* 1 to 3 for Ambisonics, else 0. */
int layout_field_order(enum pinna_layout layout);

/* True of mono and the loudspeaker layouts. */
bool layout_has_speakers(enum pinna_layout layout);

bool layout_is_lfe(enum pinna_layout layout, int channel);

/* Makes a full mix as loud as one mono source. */
double layout_headroom_gain(enum pinna_layout layout);

/* A loudspeaker's unit vector, with the group straight ahead. */
struct pinna_vec layout_direction(enum pinna_layout layout, int channel, double stereo_angle);

/* A channel's gain to each side of a stereo mix, which comes on top of the headroom gain. */
void layout_downmix(float sides[2], enum pinna_layout layout, int channel);

/* How much of a built-in signal a channel carries. */
float layout_share_of_mono(enum pinna_layout layout, int channel);
