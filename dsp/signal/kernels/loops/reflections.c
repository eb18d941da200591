/* The kernel of a room's reflections. */
#include "dsp/signal/kernels/loops/vector.h"

typedef uint32_t phases __attribute__((vector_size(4 * LANES)));

/* A tap's way along the buses, one aligned vector at a time. */
struct sweep {
    vector gains[TAP_BUSES], gain_steps[TAP_BUSES];
    phases phase;  /* the fraction of `place`, less one half: only signed lanes convert fast */
    vector offset; /* from there to each lane's own fraction */
    int64_t place, stride; /* in the input, with the drift at the vector's middle */
    float *buses[TAP_BUSES];
    int bus_count;
};

/* Interpolation is linear, and all lanes keep to the pair of samples that suits the middle. */
INLINE void sweep_vector(struct sweep *sweep, const float *in, size_t index, vector_bits kept)
{
    const float *at = in + (sweep->place >> 32);
    vector fraction =
        __builtin_convertvector((vector_bits)sweep->phase, vector) * (1.0F / TAP_FRAME) +
        sweep->offset;
    vector delayed = (vector)((vector_bits)(AT(at) + fraction * (AT(at + 1) - AT(at))) & kept);
    for (int i = 0; i < sweep->bus_count; i++) {
        AT(sweep->buses[i] + index) += sweep->gains[i] * delayed;
        sweep->gains[i] += sweep->gain_steps[i];
    }
    sweep->place += sweep->stride;
    sweep->phase += (uint32_t)sweep->stride;
}

/* The leads are the times to the sweep's first lane from when two frames are heard: the first of
 * this input, and the first that the tap took. */
INLINE void sweep_start(struct sweep *sweep, const struct future_buses *buses,
                        const struct tap *tap, int64_t lead, int64_t tap_lead)
{
    int64_t middle = lead + TAP_FRAME * (LANES - 1) / 2;
    sweep->place =
        lead + ((middle >> 16) * (tap->pace - TAP_FRAME) >> 16) - TAP_LATENCY_FRAMES * TAP_FRAME;
    sweep->stride = tap->pace * LANES;
    sweep->phase = (phases){0} + ((uint32_t)sweep->place + (1U << 31));
    float drift = (float)(tap->pace - TAP_FRAME) * (1.0F / TAP_FRAME);
    sweep->offset = (lane_numbers() - (LANES - 1) / 2.0F) * drift + 0.5F;
    vector ages = lane_numbers() + (float)tap_lead * (1.0F / TAP_FRAME);
    for (int i = 0; i < sweep->bus_count; i++) {
        sweep->buses[i] = buses->samples + tap->buses[i] * buses->stride;
        sweep->gains[i] = tap->gains[i].start + tap->gains[i].step * ages;
        sweep->gain_steps[i] = tap->gains[i].step * ((vector){0} + LANES);
    }
}

INLINE void reflect_tap(const struct future_buses *buses, size_t frame, const struct tap *tap,
                        int bus_count, int age, const float *in, int frames)
{
    const vector_bits all = ~(vector_bits){0},
                      lanes = __builtin_convertvector(lane_numbers(), vector_bits);
    int64_t size = (int64_t)buses->size;
    /* The input fills the whole frames from `begin` up to `end`. */
    int64_t tap_heard = ((int64_t)(frame & (buses->size - 1)) - age) * TAP_FRAME + tap->delay;
    int64_t heard = tap_heard + (TAP_FRAME + tap->delay_step) * age;
    int64_t begin = (heard + TAP_FRAME - 1) >> 32;
    int64_t end = (heard + (TAP_FRAME + tap->delay_step) * frames + TAP_FRAME - 1) >> 32;
    int64_t i = begin & -LANES;

    struct sweep sweep = {.bus_count = bus_count};
    sweep_start(&sweep, buses, tap, i * TAP_FRAME - heard, i * TAP_FRAME - tap_heard);
    sweep_vector(&sweep, in, i & (size - 1),
                 (lanes >= (int)(begin - i)) & (lanes < (int)(end - i)));
    for (i += LANES; i + LANES < end;) {
        int64_t lap = i & -size, stop = end - LANES - lap < size ? end - LANES - lap : size;
        for (i -= lap; i < stop; i += LANES)
            sweep_vector(&sweep, in, i, all);
        i += lap;
    }
    if (i < end)
        sweep_vector(&sweep, in, i & (size - 1), lanes < (int)(end - i));
}

void KERNEL(reflect)(const struct future_buses *buses, size_t frame, const struct tap *taps,
                     int tap_count, int age, const float *in, int frames)
{
    for (const struct tap *tap = taps; tap < taps + tap_count; tap++) {
        if (ramp_is_zero(tap->gains[TAP_BUSES - 1]))
            reflect_tap(buses, frame, tap, TAP_BUSES - 1, age, in, frames);
        else
            reflect_tap(buses, frame, tap, TAP_BUSES, age, in, frames);
    }
}
