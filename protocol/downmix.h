/* How a layout takes channels that are meant for other loudspeakers, as its live sink would. */
#pragma once

#include <pinna/layout.h>

/* The gain from one of `count` named channels to each of the layout's, which must be mono or have
 * loudspeakers. The names are PipeWire's, such as "FL", or "W" and "Y" of a sound field. */
void downmix_channel(float gains[PINNA_MAX_LAYOUT_CHANNELS], const char *const *names, int count,
                     int channel, enum pinna_layout layout);

/* -1 if the layout has no such channel. */
int downmix_find_channel(enum pinna_layout layout, const char *name);
