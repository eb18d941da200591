/* Checks each instruction set's kernels against the plain C ones, and all of them against direct
 * convolution. It needs only the C library, so that it can be cross-compiled and emulated. */
#include "dsp/signal/kernels/kernels.h"

#include <complex.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#define MAX_FRAMES (MAX_BLOCKS * BLOCK_FRAMES)
#define TERMS 5

/* -100 dB of full scale. */
#define TOLERANCE 1e-5

static struct twiddles twiddles;

static void fill_with_noise(float *samples, int count)
{
    for (int i = 0; i < count; i++)
        samples[i] = (float)(2 * drand48() - 1);
}

static bool same(const float *actual, const float *expected, int count)
{
    for (int i = 0; i < count; i++) {
        if (!(fabsf(actual[i] - expected[i]) <= TOLERANCE * (1 + fabsf(expected[i]))))
            return false;
    }
    return true;
}

static bool check_admit(const struct kernels *kernels)
{
    static const float odd_samples[] = {0.5F, -3, NAN, -NAN, INFINITY, -INFINITY, -3e38F};
    struct ramp gain = {0.5F, 0.001F};
    bool passed = true;
    for (int frames = 1; frames <= MAX_FRAMES; frames++) {
        /* Of the exact size, so that a sanitizer sees any read past the end. */
        float *input = malloc(frames * sizeof *input);
        if (!input)
            return false;
        fill_with_noise(input, frames);
        input[lrand48() % frames] = odd_samples[frames % 7];
        float actual[MAX_FRAMES] = {0};
        float expected[MAX_FRAMES] = {0};
        float peak = 0;
        for (int i = 0; i < frames; i++) {
            float sample = isfinite(input[i]) && fabsf(input[i]) < 10 ? input[i] : 0;
            expected[i] = sample * ramp_at(gain, i);
            peak = fmaxf(peak, fabsf(sample));
        }
        passed &= kernels->admit(actual, input, frames, gain, MAX_SAMPLE) == peak;
        passed &= kernels->admit(input, input, frames, gain, MAX_SAMPLE) == peak;
        passed &= same(actual, expected, MAX_FRAMES) && same(input, expected, frames);
        free(input);
    }
    return passed;
}

static bool check_interpolate(const struct kernels *kernels)
{
    bool passed = true;
    for (int frames = 1; frames <= MAX_FRAMES; frames++) {
        float input[INTERPOLATOR_TAPS + MAX_FRAMES + SPARE_FRAMES];
        fill_with_noise(input, INTERPOLATOR_TAPS + MAX_FRAMES + SPARE_FRAMES);
        struct interpolator interpolator;
        fill_with_noise(interpolator.taps, INTERPOLATOR_TAPS);
        fill_with_noise(interpolator.slopes, INTERPOLATOR_TAPS);
        struct ramp share = {0.3F, (float)(frames % 3 - 1) * 0.001F};
        float actual[MAX_FRAMES + SPARE_FRAMES] = {0};
        float expected[MAX_FRAMES] = {0};
        kernels->interpolate(actual, input + INTERPOLATOR_TAPS, frames, &interpolator, share);
        kernels_c.interpolate(expected, input + INTERPOLATOR_TAPS, frames, &interpolator, share);
        passed &= same(actual, expected, frames);
    }
    return passed;
}

static void transform_by_definition(const struct kernels *kernels, struct spectrum *spectrum,
                                    const float *response)
{
    for (int bin = 0; bin < BLOCK_FRAMES; bin++) {
        double complex phase =
            cexp(I * M_PI * spectrum_bin_phase(kernels->lanes, bin) / (2 * BLOCK_FRAMES));
        double complex sum = 0;
        for (int n = BLOCK_FRAMES - 1; n >= 0; n--)
            sum = sum * phase + response[n];
        spectrum->real[bin] = (float)creal(sum) / BLOCK_FRAMES;
        spectrum->imaginary[bin] = (float)cimag(sum) / BLOCK_FRAMES;
    }
}

/* A filter that fades from its start to its end, or stays at its start. */
struct example {
    float responses[TERMS][BLOCK_FRAMES];
    float weights[TERMS][EDGE_COUNT];
    float input[BLOCK_FRAMES + MAX_FRAMES];
    int count, edges, frames;
};

static const struct ramp edge_gains[EDGE_COUNT] = {{1, -0.003F}, {0, 0.003F}};

static void convolve_directly(const struct example *example, float *output)
{
    for (int edge = 0; edge < example->edges; edge++) {
        for (int i = 0; i < example->count; i++) {
            for (int n = 0; n < example->frames; n++) {
                float sum = 0;
                for (int k = 0; k < BLOCK_FRAMES; k++)
                    sum += example->responses[i][k] * example->input[BLOCK_FRAMES + n - k];
                output[n] += sum * example->weights[i][edge] * ramp_at(edge_gains[edge], n);
            }
        }
    }
}

/* Twice, so that sums which are not cleared show. */
static void convolve(const struct kernels *kernels, const struct example *example, float *output)
{
    struct spectrum partitions[TERMS][2] = {0};
    struct term terms[TERMS];
    for (int i = 0; i < example->count; i++) {
        transform_by_definition(kernels, &partitions[i][1], example->responses[i]);
        const float *weights = example->weights[i];
        terms[i] = (struct term){partitions[i], {weights[0] / 2, weights[1] / 2}};
    }
    struct convolution task = {example->input, example->frames, terms, example->count, 1,
                               example->edges};
    struct spectrum sums[EDGE_COUNT][MAX_BLOCKS] = {0};
    for (int round = 0; round < 2; round++) {
        kernels->convolve(sums, &task, &twiddles);
        for (int edge = 0; edge < EDGE_COUNT; edge++) {
            for (int done = 0; done < example->frames; done += BLOCK_FRAMES) {
                int left = example->frames - done;
                kernels->play(output + done, left < BLOCK_FRAMES ? left : BLOCK_FRAMES,
                              &sums[edge][done / BLOCK_FRAMES], ramp_from(edge_gains[edge], done),
                              &twiddles);
            }
        }
    }
}

static bool check_convolution(const struct kernels *kernels)
{
    static const int frame_counts[] = {1, 64, 65, 128, 129, 200, 256};
    bool passed = true;
    for (int round = 0; round < 14; round++) {
        struct example example = {
            .count = 1 + round % TERMS,
            .edges = 1 + round % EDGE_COUNT,
            .frames = frame_counts[round % 7],
        };
        fill_with_noise(example.input, BLOCK_FRAMES + MAX_FRAMES);
        for (int i = 0; i < TERMS; i++) {
            fill_with_noise(example.responses[i], BLOCK_FRAMES);
            for (int edge = 0; edge < EDGE_COUNT; edge++)
                example.weights[i][edge] = (float)(0.02 + 0.1 * drand48());
        }
        float actual[MAX_FRAMES] = {0};
        float plain[MAX_FRAMES] = {0};
        float direct[MAX_FRAMES] = {0};
        convolve(kernels, &example, actual);
        convolve(&kernels_c, &example, plain);
        convolve_directly(&example, direct);
        passed &= same(actual, plain, MAX_FRAMES) && same(actual, direct, MAX_FRAMES);
    }
    return passed;
}

int main(void)
{
    static const struct {
        const char *name;
        bool (*passes)(const struct kernels *kernels);
    } checks[] = {
        {"admit", check_admit},
        {"interpolate", check_interpolate},
        {"convolution", check_convolution},
    };
    twiddles_init(&twiddles);
    int status = EXIT_SUCCESS;
    for (int set = 0; kernels_supported(set); set++) {
        for (size_t i = 0; i < sizeof checks / sizeof *checks; i++) {
            const struct kernels *kernels = kernels_supported(set);
            bool passed = checks[i].passes(kernels);
            printf("%s %s: %s\n", kernels->name, checks[i].name, passed ? "ok" : "FAILED");
            if (!passed)
                status = EXIT_FAILURE;
        }
    }
    return status;
}
