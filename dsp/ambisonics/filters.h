/* The filters from each Ambisonic channel to each ear. */
#pragma once

#include <pinna/hrtf.h>

/* Returns NULL when memory runs out. */
struct convolver *ambisonic_filters_new(const struct pinna_hrtf *hrtf, int order);
