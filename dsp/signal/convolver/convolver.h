/* Long convolution with no latency and an even load, from several inputs to several outputs. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* `responses[input * outputs + output]` has `length` samples, or is NULL for no path; all are
 * copied. Returns NULL when memory runs out. */
struct convolver *convolver_new(int inputs, int outputs, const float *const *responses,
                                size_t length);
void convolver_free(struct convolver *convolver);

/* Adds to `out`, for any number of finite frames. A NULL input is silence. */
void convolver_process(struct convolver *convolver, const float *const *in, float *const *out,
                       int frames);

/* Whether a tail is still to come. */
bool convolver_is_sounding(const struct convolver *convolver);
