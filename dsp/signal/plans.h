/* All of the library's dealings with FFTW's planner, which the host program may be using too.
 *
 * Plans belong to the call or object that needs them, and none is cached: the host's
 * fftw_cleanup() would leave it undefined. */
#pragma once

#include <complex.h>
#include <fftw3.h>

enum plans_kind { PLANS_REAL, PLANS_COMPLEX, PLANS_REAL_DOUBLE };

/* Of fftw_plan for PLANS_REAL_DOUBLE, else of fftwf_plan. */
struct plans {
    enum plans_kind kind;
    void *forward, *inverse;
};

/* Plans between two buffers from alloc_aligned(), without touching them. Not for the audio thread,
 * which may execute the plans. */
struct plans plans_make(enum plans_kind kind, size_t size, void *time, void *bins);

/* Accepts plans that are all zeros. */
void plans_destroy(struct plans plans);
