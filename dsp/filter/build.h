/* From a preset's steps to the gains, biquads and taps that play them. */
#pragma once

#include "dsp/filter/filter.h"

/* Fills a new filter. */
int filter_build(struct pinna_filter *filter, const struct pinna_preset *preset,
                 struct pinna_error *error);

/* Brings the paths to one length, and gives each ear the sum of the two that reach it. */
int filter_join_paths(struct pinna_filter *filter, struct pinna_error *error);
