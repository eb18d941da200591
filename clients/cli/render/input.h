/* An audio file, read a block at a time at the renderer's rate. */
#pragma once

#include "clients/cli/render/channels.h"
#include "protocol/adm/adm.h"

struct input;

/* With a `rate` of 0, the file keeps its own. */
int input_open(struct input **input, const char *path, int rate, struct pinna_error *error);
void input_close(struct input *input);

/* Reads the file's ADM, if it has any, and warns of what will not be rendered. With a NULL `adm`,
 * for a file that does not feed the objects, that is all of it. */
int input_read_adm(const struct input *input, struct adm **adm, struct pinna_error *error);

int input_rate(const struct input *input);
int input_channels(const struct input *input);
/* How much has been read, from 0 to 1. */
double input_progress(const struct input *input);

/* Reads many blocks at once, which saves system calls. All must then be of one size. */
void input_read_ahead(struct input *input);

/* Reads the next block, and returns how many of its frames the file had; the rest is silent. */
int input_read(struct input *input, int frames, struct pinna_error *error);

/* One of the block's channels, as it is in the file. */
const float *input_channel(const struct input *input, int channel);

/* The block, mixed to a layout's channels. Each layout's mix lasts until the next read. */
void input_mix(struct input *input, enum pinna_layout layout, const float **channels);
