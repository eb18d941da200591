/* Checks each instruction set's kernels against the plain C ones, and all of them against direct
 * convolution. It needs only the C library, so that it can be cross-compiled and emulated. */
#include "dsp/signal/kernels/kernels.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MAX_FRAMES (MAX_BLOCKS * BLOCK_FRAMES)
#define MAX_TERMS 7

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

/* A signal, and the ingredients of a filter for it as taps and as spectra. */
struct example {
    const struct kernels *kernels;
    int block_frames, whole_frames;
    float input[WINDOW_FRAMES + MAX_FRAMES];
    float responses[MAX_TERMS][BLOCK_FRAMES];
    struct interpolator interpolator;
    struct blocks blocks;
    struct spectrum partitions[MAX_TERMS][2], delays[2];
    struct term terms[MAX_TERMS];
    struct recipe recipe;
};

static void transform_taps(const struct example *example, struct spectrum *spectrum,
                           const float *taps, int count, int delay_frames)
{
    float window[WINDOW_FRAMES] = {0};
    memcpy(window + delay_frames, taps, count * sizeof *taps);
    example->kernels->transform(spectrum, window, BINS, &twiddles);
}

static void make_recipe(struct example *example, int count)
{
    for (int i = 0; i < count; i++) {
        fill_with_noise(example->responses[i], BLOCK_FRAMES);
        transform_taps(example, &example->partitions[i][1], example->responses[i], BLOCK_FRAMES, 0);
        example->terms[i] = (struct term){example->partitions[i], (float)(0.01 + 0.02 * drand48())};
    }
    struct interpolator *interpolator = &example->interpolator;
    fill_with_noise(interpolator->taps, INTERPOLATOR_TAPS);
    fill_with_noise(interpolator->slopes, INTERPOLATOR_TAPS);
    float ends[INTERPOLATOR_TAPS];
    for (int k = 0; k < INTERPOLATOR_TAPS; k++)
        ends[k] = interpolator->taps[k] + interpolator->slopes[k];
    for (int i = 0; i < 2; i++)
        transform_taps(example, &example->delays[i], i ? ends : interpolator->taps,
                       INTERPOLATOR_TAPS, example->whole_frames);
    example->recipe = (struct recipe){example->terms, count, 1, example->delays, (float)drand48()};
}

/* Each round has another count of terms and of blocks. The delay is the longest that fits. */
static void make_example(struct example *example, const struct kernels *kernels, int round,
                         bool has_delay)
{
    int block_frames = round % 3 ? BLOCK_FRAMES : SHORT_FRAMES;
    *example = (struct example){
        .kernels = kernels,
        .block_frames = block_frames,
        .whole_frames = WINDOW_PAST_FRAMES - (BLOCK_FRAMES - 1) - (INTERPOLATOR_TAPS - 1),
        .blocks.count = round % 3 == 2 ? 2 : 1,
        .blocks.bins = has_delay && block_frames > SHORT_FRAMES ? BINS : SHORT_BINS,
    };
    fill_with_noise(example->input, WINDOW_FRAMES + MAX_FRAMES);
    for (int i = 0; i < example->blocks.count; i++)
        kernels->transform(&example->blocks.spectra[i], example->input + (i + 1) * block_frames,
                           example->blocks.bins, &twiddles);
    make_recipe(example, 1 + round % MAX_TERMS);
}

static void convolve_directly(const struct example *example, bool has_delay, float *output)
{
    float delayed[BLOCK_FRAMES + MAX_FRAMES];
    const float *input = example->input + WINDOW_FRAMES - (BLOCK_FRAMES - 1);
    if (has_delay)
        kernels_c.interpolate(delayed, input - example->whole_frames, BLOCK_FRAMES - 1 + MAX_FRAMES,
                              &example->interpolator, (struct ramp){example->recipe.share, 0});
    for (int n = 0; n < MAX_FRAMES; n++) {
        double sum = 0;
        for (int i = 0; i < example->recipe.count; i++)
            for (int k = 0; k < BLOCK_FRAMES; k++)
                sum += (double)example->terms[i].weight * example->responses[i][k] *
                       (has_delay ? delayed : input)[BLOCK_FRAMES - 1 + n - k];
        output[n] = (float)sum;
    }
}

/* Also clears the sums, so any that stay show in the next check. */
static bool sounds_as(const struct example *example, struct spectrum *sums, const float *expected,
                      int times_added)
{
    bool passed = true;
    for (int i = 0; i < example->blocks.count; i++) {
        float newer[BINS];
        example->kernels->transform_back(newer, &sums[i], &twiddles);
        for (int n = 0; n < BINS; n++)
            newer[n] /= (float)(BINS * times_added);
        passed &= same(newer + BINS - example->block_frames, expected + i * example->block_frames,
                       example->block_frames);
    }
    return passed;
}

static bool check_convolution(const struct kernels *kernels)
{
    static struct example example;
    struct spectrum sums[MAX_BLOCKS] = {0};
    bool passed = true;
    for (int round = 0; round < 3 * MAX_TERMS; round++) {
        float expected[MAX_FRAMES];
        make_example(&example, kernels, round, false);
        convolve_directly(&example, false, expected);
        kernels->add_mixed(sums, &example.blocks, &example.recipe);
        kernels->add_mixed(sums, &example.blocks, &example.recipe);
        passed &= sounds_as(&example, sums, expected, 2);
    }
    return passed;
}

static bool check_folding(const struct kernels *kernels)
{
    static struct example example;
    struct spectrum sums[2][MAX_BLOCKS] = {0}, filters[2];
    bool passed = true;
    for (int round = 0; round < 3 * MAX_TERMS; round++) {
        float old[MAX_FRAMES], new[MAX_FRAMES];
        make_example(&example, kernels, round, true);
        convolve_directly(&example, true, old);
        kernels->make_filter(&filters[0], &example.recipe, example.blocks.bins);
        kernels->add_filtered(sums[0], &example.blocks, &filters[0]);

        make_recipe(&example, example.recipe.count);
        convolve_directly(&example, true, new);
        kernels->add_changing(sums, &example.blocks, &filters[0], &filters[round % 2],
                              &example.recipe);
        kernels->add_filtered(sums[1], &example.blocks, &filters[round % 2]);
        passed &= sounds_as(&example, sums[0], old, 2) && sounds_as(&example, sums[1], new, 2);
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
        {"folding", check_folding},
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
