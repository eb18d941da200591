/* The kernels that pass once over samples. */
#include "dsp/signal/kernels/loops/vector.h"

/* Magnitudes are compared as integers, which keeps their order and puts NaN above all. */
static float admit_unclean(float *output, const float *input, int frames, struct ramp gain,
                           float limit)
{
    const vector_bits limits = (vector_bits)broadcast(limit);
    vector_bits peaks = {0};
    int i = 0;
    for (vector numbers = lane_numbers(); i + LANES <= frames; i += LANES, numbers += LANES) {
        vector_bits samples = (vector_bits)load(input + i);
        samples &= (samples & INT32_MAX) <= limits;
        peaks = larger(peaks, samples & INT32_MAX);
        store(output + i, (vector)samples * ramp_vector(gain, numbers));
    }
    float peak = ((vector)(vector_bits){largest_lane(peaks)})[0];
    for (; i < frames; i++) {
        float sample = fabsf(input[i]) <= limit ? input[i] : 0;
        peak = fabsf(sample) > peak ? fabsf(sample) : peak;
        output[i] = sample * ramp_at(gain, i);
    }
    return peak;
}

/* Nearly all input is whole vectors with nothing to remove, which a scan finds out cheaply. */
float KERNEL(admit)(float *output, const float *input, int frames, struct ramp gain, float limit)
{
    vector_bits peaks[2] = {0};
    int scanned = 0;
    for (; scanned + 2 * LANES <= frames; scanned += 2 * LANES) {
        for (int i = 0; i < 2; i++)
            peaks[i] = larger(peaks[i], (vector_bits)load(input + scanned + i * LANES) & INT32_MAX);
    }
    float peak = ((vector)(vector_bits){largest_lane(larger(peaks[0], peaks[1]))})[0];
    if (scanned < frames || !(peak <= limit))
        return admit_unclean(output, input, frames, gain, limit);
    vector numbers = lane_numbers();
    for (int i = 0; i < frames; i += LANES, numbers += LANES)
        store(output + i, load(input + i) * ramp_vector(gain, numbers));
    return peak;
}

void KERNEL(add)(float *output, const float *input, int frames, struct ramp gain)
{
    int i = 0;
    for (vector numbers = lane_numbers(); i + LANES <= frames; i += LANES, numbers += LANES)
        AT(output + i) = multiply_add(AT(input + i), ramp_vector(gain, numbers), AT(output + i));
    for (; i < frames; i++)
        output[i] += input[i] * ramp_at(gain, i);
}
