/* A measurement's spectra on the bins that filters are designed on, whatever the file's rate. */
#pragma once

#include "dsp/hrtf/measured/steps.h"

struct spectra {
    int bins;
    double bin_hz;
    float *power[HRTF_EARS];
    float complex *cross; /* left times the conjugate of right */

    const struct selection *selection;
    struct fft *fft;
    int size;
    float complex *measured[HRTF_EARS];
};

/* Call spectra_clear() after a failure too. */
int spectra_init(struct spectra *spectra, const struct selection *selection, int bins, int rate);
void spectra_clear(struct spectra *spectra);

/* Fills `power` and `cross`. */
void spectra_take(struct spectra *spectra, const struct measurement *measurement);
