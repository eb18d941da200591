/* The voices' kernels in plain C: the reference that the others are checked against. */
#include <string.h>

#include "dsp/signal/kernels/loops/table.h"

void KERNEL(interpolate)(float *restrict output, const float *input, int frames,
                         const struct interpolator *interpolator, struct ramp share)
{
    for (int i = 0; i < frames; i++) {
        float sample = 0;
        float slope = 0;
        for (int k = 0; k < INTERPOLATOR_TAPS; k++) {
            sample += interpolator->taps[k] * input[i - k];
            slope += interpolator->slopes[k] * input[i - k];
        }
        output[i] = sample + ramp_at(share, i) * slope;
    }
}

static void forward(struct spectrum *restrict spectrum, const float *window,
                    const struct twiddles *twiddles)
{
    float *real = spectrum->real;
    float *imaginary = spectrum->imaginary;
    memcpy(real, window, sizeof spectrum->real);
    memcpy(imaginary, window + BLOCK_FRAMES, sizeof spectrum->imaginary);
#pragma GCC unroll 7
    for (int stage = 0; stage < TRANSFORM_STAGES; stage++) {
        int half = BUTTERFLIES >> stage;
        for (int first = 0; first < BLOCK_FRAMES; first += 2 * half) {
            float cosine = twiddles->real[stage][first / 2];
            float sine = twiddles->imaginary[stage][first / 2];
            for (int low = first, high = first + half; low < first + half; low++, high++) {
                float turned_real = real[high] * cosine - imaginary[high] * sine;
                float turned_imaginary = real[high] * sine + imaginary[high] * cosine;
                real[high] = real[low] - turned_real;
                imaginary[high] = imaginary[low] - turned_imaginary;
                real[low] += turned_real;
                imaginary[low] += turned_imaginary;
            }
        }
    }
}

static void blend(struct spectrum *restrict filter, const struct convolution *task, int edge)
{
    *filter = (struct spectrum){0};
    for (const struct term *term = task->terms; term < task->terms + task->count; term++) {
        const struct spectrum *part = &term->partitions[task->partition];
        for (int i = 0; i < BLOCK_FRAMES; i++) {
            filter->real[i] += term->weights[edge] * part->real[i];
            filter->imaginary[i] += term->weights[edge] * part->imaginary[i];
        }
    }
}

static void add_product(struct spectrum *restrict sum, const struct spectrum *a,
                        const struct spectrum *b)
{
    for (int i = 0; i < BLOCK_FRAMES; i++) {
        sum->real[i] += a->real[i] * b->real[i] - a->imaginary[i] * b->imaginary[i];
        sum->imaginary[i] += a->real[i] * b->imaginary[i] + a->imaginary[i] * b->real[i];
    }
}

void KERNEL(convolve)(struct spectrum sums[][MAX_BLOCKS], const struct convolution *task,
                      const struct twiddles *twiddles)
{
    struct spectrum spectra[MAX_BLOCKS];
    for (int block = 0; block < convolution_blocks(task); block++)
        forward(&spectra[block], task->window + block * BLOCK_FRAMES, twiddles);
    for (int edge = 0; edge < task->edges; edge++) {
        struct spectrum filter;
        blend(&filter, task, edge);
        for (int block = 0; block < convolution_blocks(task); block++)
            add_product(&sums[edge][block], &spectra[block], &filter);
    }
}

void KERNEL(play)(float *restrict output, int frames, struct spectrum *sum, struct ramp gain,
                  const struct twiddles *twiddles)
{
    float *real = sum->real;
    float *imaginary = sum->imaginary;
#pragma GCC unroll 7
    for (int stage = TRANSFORM_STAGES - 1; stage >= 0; stage--) {
        int half = BUTTERFLIES >> stage;
        for (int first = 0; first < BLOCK_FRAMES; first += 2 * half) {
            float cosine = twiddles->real[stage][first / 2];
            float sine = twiddles->imaginary[stage][first / 2];
            for (int low = first, high = first + half; low < first + half; low++, high++) {
                float turned_real = real[low] - real[high];
                float turned_imaginary = imaginary[low] - imaginary[high];
                real[low] += real[high];
                imaginary[low] += imaginary[high];
                real[high] = turned_real * cosine + turned_imaginary * sine;
                imaginary[high] = turned_imaginary * cosine - turned_real * sine;
            }
        }
    }
    for (int i = 0; i < frames; i++)
        output[i] += imaginary[i] * ramp_at(gain, i);
    *sum = (struct spectrum){0};
}
