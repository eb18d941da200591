/* The spectra of windows two blocks long, by a right-angle transform (Crandall and Fagin, 1994).
 *
 * The older block is read as real and the newer as imaginary, so one complex transform of half the
 * length serves. FFTW runs that more than twice as fast as its real one.
 */
#pragma once

#include "dsp/signal/kernels/kernels.h"

/* Returns NULL when memory runs out. */
struct block_transform *block_transform_new(size_t block_frames);
void block_transform_free(struct block_transform *transform);

/* Stores a group of bins for each KERNEL_GROUP frames of a block, `stride` groups apart. */
void block_transform_forward(struct block_transform *transform, const float *older,
                             const float *newer, struct bin_group *bin_groups, size_t stride);

/* Returns the newer block, times the block's length. It lasts until the next call. */
const float *block_transform_inverse(struct block_transform *transform, float complex *spectrum);
