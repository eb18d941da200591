#include "dsp/voice/delay.h"

#include <math.h>
#include <string.h>

#include "dsp/util/solve.h"

#define TAPS INTERPOLATOR_TAPS

/* The band that is fitted, in radians a frame: up to 18.7 kHz at 48 kHz. */
#define PASSBAND (0.78 * M_PI)
#define FIT_FREQUENCIES 64

/* The weighted sum of cos(frequency * lag) over the band. Low frequencies count most. */
static double correlation(double lag)
{
    double sum = 0;
    for (int i = 0; i < FIT_FREQUENCIES; i++) {
        double frequency = PASSBAND * i / (FIT_FREQUENCIES - 1);
        sum += cos(frequency * lag) / ((frequency + 0.1) * (frequency + 0.1));
    }
    return sum;
}

/* The least-squares fractional delay (Laakso et al., 1996). */
static void design(double fraction, float taps[TAPS])
{
    double rows[TAPS][TAPS + 1];
    for (int row = 0; row < TAPS; row++) {
        for (int column = 0; column < TAPS; column++)
            rows[row][column] =
                row && column ? rows[row - 1][column - 1] : correlation(row - column);
        int lag = row - DELAY_LATENCY_FRAMES;
        rows[row][TAPS] = correlation(lag - fraction);
    }
    solve_in_place(rows, TAPS);
    for (int k = 0; k < TAPS; k++)
        taps[k] = (float)rows[k][TAPS];
}

void delay_table_init(struct delay_table *table)
{
    float next[TAPS];
    design(0, next);
    for (int phase = 0; phase < DELAY_PHASES; phase++) {
        struct interpolator *interpolator = &table->phases[phase];
        for (int k = 0; k < TAPS; k++)
            interpolator->taps[k] = next[k];
        design((phase + 1.0) / DELAY_PHASES, next);
        for (int k = 0; k < TAPS; k++)
            interpolator->slopes[k] = next[k] - interpolator->taps[k];
    }
}

void delay_spectra_init(struct delay_spectra *spectra, const struct delay_table *table,
                        const struct kernels *kernels, const struct twiddles *twiddles)
{
    for (size_t border = 0; border < COUNT_OF(spectra->borders); border++) {
        float window[WINDOW_FRAMES] = {0};
        memcpy(window + border / DELAY_PHASES, table->phases[border % DELAY_PHASES].taps,
               sizeof table->phases->taps);
        kernels->transform(&spectra->borders[border], window, BINS, twiddles);
    }
}

/* How many of the next frames stay within the phase, `ticks` into which the delay now is. */
static int frames_in_phase(int32_t ticks, int32_t step_ticks, int frames)
{
    int32_t last = ticks + step_ticks * (frames - 1);
    if (last >= 0 && last < DELAY_PHASE_TICKS)
        return frames;
    return 1 + ((step_ticks > 0 ? DELAY_PHASE_TICKS - 1 : 0) - ticks) / step_ticks;
}

void delay_run(struct delay *delay, const struct kernels *kernels, const struct delay_table *table,
               float *output, const float *input, int frames)
{
    for (int done = 0; done < frames;) {
        uint32_t phase = (uint32_t)delay->ticks / DELAY_PHASE_TICKS;
        int32_t ticks = delay->ticks & (DELAY_PHASE_TICKS - 1);
        int run = frames_in_phase(ticks, delay->step_ticks, frames - done);
        struct ramp share = {(float)ticks / DELAY_PHASE_TICKS,
                             (float)delay->step_ticks / DELAY_PHASE_TICKS};
        kernels->interpolate(output + done, input + done - phase / DELAY_PHASES, run,
                             &table->phases[phase % DELAY_PHASES], share);
        delay->ticks += run * delay->step_ticks;
        done += run;
    }
}
