/* Turns each measurement into two short minimum-phase filters and the delay between them. Working
 * on spectra changes the rate on the way, and minimum phase removes each onset. */
#include <errno.h>

#include "dsp/hrtf/diffuse.h"
#include "dsp/hrtf/measured/lead.h"
#include "dsp/hrtf/measured/refit.h"
#include "dsp/hrtf/measured/spectra.h"
#include "dsp/signal/fft.h"
#include "dsp/util/alloc.h"
#include "dsp/util/maths.h"
#include "dsp/util/parallel.h"

/* Measuring loudspeakers give little bass, and a head hardly changes it. */
#define FLAT_BELOW_HZ 150
#define MEASURED_ABOVE_HZ 350

struct job {
    struct hrtf_set *set;
    struct selection *selection;
    struct fft *fft;
    int size, bins;
    float *equalizer;            /* gain in power for each bin, or NULL */
    float flat_power[HRTF_EARS]; /* of the bass, which follows each ear's own sensitivity */
    struct refit *refit;         /* without an equaliser, which smooths the bass by itself */
};

/* One thread's buffers. */
struct workspace {
    struct spectra spectra;
    float *signal;
    float complex *filter[HRTF_EARS];
};

static double bass_power(const float *power, double bin_hz)
{
    double sum = 0;
    for (int bin = (int)(FLAT_BELOW_HZ / bin_hz); bin * bin_hz < MEASURED_ABOVE_HZ; bin++)
        sum += power[bin];
    return sum;
}

static int design_equalizer(struct job *job)
{
    struct spectra spectra;
    int result = spectra_init(&spectra, job->selection, job->bins, job->set->rate);
    job->equalizer = calloc(job->bins, sizeof *job->equalizer);
    if (!job->equalizer)
        result = -ENOMEM;
    int entries[DIFFUSE_PROBES];
    int count = diffuse_pick_entries(job->set, entries);
    double bass[HRTF_EARS] = {1e-20, 1e-20};
    for (int i = 0; i < count && result == 0; i++) {
        if (i == 0 || entries[i] != entries[i - 1])
            spectra_take(&spectra, &job->selection->measurements[entries[i]]);
        for (int ear = 0; ear < HRTF_EARS; ear++) {
            hrtf_add_scaled(job->equalizer, spectra.power[ear], job->bins,
                            1 / (float)(count * HRTF_EARS));
            bass[ear] += bass_power(spectra.power[ear], spectra.bin_hz);
        }
    }
    spectra_clear(&spectra);
    for (int ear = 0; ear < HRTF_EARS; ear++)
        job->flat_power[ear] = (float)(2 * bass[ear] / (bass[HRTF_LEFT] + bass[HRTF_RIGHT]));
    return result < 0 ? result : diffuse_invert(job->equalizer, job->bins, job->set->rate);
}

static void apply_equalizer(const struct job *job, int ear, float *power, double bin_hz)
{
    float flat = job->flat_power[ear];
    for (int bin = 0; bin < job->bins; bin++)
        power[bin] *= job->equalizer[bin];
    for (int bin = 0; bin * bin_hz < MEASURED_ABOVE_HZ; bin++) {
        double share = (bin * bin_hz - FLAT_BELOW_HZ) / (MEASURED_ABOVE_HZ - FLAT_BELOW_HZ);
        power[bin] = share > 0 ? flat * powf(power[bin] / flat, (float)share) : flat;
    }
}

/* Leaves the filter in `signal`, and its spectrum in `filter`. */
static void make_filter(const struct job *job, const float *power, float *signal,
                        float complex *filter)
{
    int taps = job->set->taps;
    for (int bin = 0; bin < job->bins; bin++)
        filter[bin] = sqrtf(power[bin]);
    fft_minimum_phase(job->fft, filter, signal);
    fft_inverse(job->fft, filter, signal);
    hrtf_scale(signal, taps, 1 / (float)job->size);
    hrtf_fade_tail(signal, taps);
    memset(signal + taps, 0, (job->size - taps) * sizeof *signal);
    fft_forward(job->fft, signal, filter);
    if (job->refit) {
        refit_filter(job->refit, power, filter, signal);
        fft_forward(job->fft, signal, filter);
    }
}

static void design_entry(const struct job *job, struct workspace *space, int entry)
{
    struct measurement *measurement = &job->selection->measurements[entry];
    spectra_take(&space->spectra, measurement);
    for (int ear = 0; ear < HRTF_EARS; ear++) {
        if (job->equalizer)
            apply_equalizer(job, ear, space->spectra.power[ear], space->spectra.bin_hz);
        make_filter(job, space->spectra.power[ear], space->signal, space->filter[ear]);
        memcpy(hrtf_set_response(job->set, entry, ear), space->signal,
               job->set->taps * sizeof *space->signal);
    }
    lead_find(measurement, &space->spectra, space->filter, job->fft, space->signal);
}

static int design_entries(void *context, int begin, int end)
{
    const struct job *job = context;
    struct workspace space = {
        .signal = alloc_aligned(job->size, sizeof(float)),
        .filter = {alloc_aligned(job->bins, sizeof(float complex)),
                   alloc_aligned(job->bins, sizeof(float complex))},
    };
    int result = spectra_init(&space.spectra, job->selection, job->bins, job->set->rate);
    if (!space.signal || !space.filter[HRTF_LEFT] || !space.filter[HRTF_RIGHT])
        result = -ENOMEM;
    for (int entry = begin; entry < end && result == 0; entry++)
        design_entry(job, &space, entry);
    spectra_clear(&space.spectra);
    free(space.signal);
    free(space.filter[HRTF_LEFT]);
    free(space.filter[HRTF_RIGHT]);
    return result;
}

int measured_design(struct hrtf_set *set, struct selection *selection, bool equalize)
{
    int size = DESIGN_OVERSAMPLING * set->taps;
    struct job job = {set, selection, fft_new(size), size, size / 2 + 1};
    int result = job.fft ? hrtf_set_grow(set, selection->count) : -ENOMEM;
    for (int entry = 0; entry < set->count; entry++)
        set->directions[entry] = selection->measurements[entry].direction;
    if (result == 0 && equalize)
        result = design_equalizer(&job);
    if (result == 0 && !equalize) {
        job.refit = refit_new(job.fft, set->taps, (double)set->rate / size);
        result = job.refit ? 0 : -ENOMEM;
    }
    if (result == 0)
        result = parallel_for(set->count, design_entries, &job);
    free(job.equalizer);
    free(job.refit);
    fft_free(job.fft);
    return result;
}
