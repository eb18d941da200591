#include "dsp/signal/plans.h"

#include <pthread.h>

/* Measured plans would slow the start, and vary from run to run. */
#define EFFORT FFTW_ESTIMATE

static const struct planner {
    void (*make_thread_safe)(void);
    int (*threads)(void);
    void (*set_threads)(int count);
} single = {fftwf_make_planner_thread_safe, fftwf_planner_nthreads, fftwf_plan_with_nthreads},
  precise = {fftw_make_planner_thread_safe, fftw_planner_nthreads, fftw_plan_with_nthreads};

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

struct plans plans_make(enum plans_kind kind, size_t size, void *time, void *bins)
{
    const struct planner *planner = kind == PLANS_REAL_DOUBLE ? &precise : &single;
    struct plans plans = {kind};
    pthread_mutex_lock(&lock);
    planner->make_thread_safe();
    /* A plan for the host's number of threads would make the audio thread wait for them. */
    int host_threads = planner->threads();
    if (host_threads > 1)
        planner->set_threads(1);

    if (kind == PLANS_REAL) {
        plans.forward = fftwf_plan_dft_r2c_1d((int)size, time, bins, EFFORT);
        plans.inverse = fftwf_plan_dft_c2r_1d((int)size, bins, time, EFFORT);
    } else if (kind == PLANS_COMPLEX) {
        plans.forward = fftwf_plan_dft_1d((int)size, time, bins, FFTW_FORWARD, EFFORT);
        plans.inverse = fftwf_plan_dft_1d((int)size, bins, time, FFTW_BACKWARD, EFFORT);
    } else {
        plans.forward = fftw_plan_dft_r2c_1d((int)size, time, bins, EFFORT);
        plans.inverse = fftw_plan_dft_c2r_1d((int)size, bins, time, EFFORT);
    }

    if (host_threads > 1)
        planner->set_threads(host_threads);
    pthread_mutex_unlock(&lock);
    return plans;
}

void plans_destroy(struct plans plans)
{
    if (plans.kind == PLANS_REAL_DOUBLE) {
        fftw_destroy_plan(plans.forward);
        fftw_destroy_plan(plans.inverse);
    } else {
        fftwf_destroy_plan(plans.forward);
        fftwf_destroy_plan(plans.inverse);
    }
}
