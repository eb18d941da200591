#include <stdlib.h>

#include "dsp/signal/convolver/convolver.h"
#include "dsp/util/maths.h"
#include "tests/unit/test.h"

enum { INPUTS = 3, OUTPUTS = 2, PATHS = INPUTS * OUTPUTS, BURST_FRAMES = 150 };

struct trial {
    size_t length, frames;
    float *responses[PATHS];
    float *in[INPUTS], *out[OUTPUTS];
    double *expected[OUTPUTS];
};

/* Path 1 is missing, path 2 starts late, and path 3 ends early. */
static void make_responses(struct trial *trial, uint32_t *seed)
{
    for (int path = 0; path < PATHS; path++) {
        if (path == 1)
            continue;
        trial->responses[path] = calloc(trial->length, sizeof(float));
        size_t begin = path == 2 ? trial->length / 2 : 0;
        size_t end = path == 3 ? trial->length / 3 : trial->length;
        for (size_t i = begin; i < end; i++)
            trial->responses[path][i] = test_noise(seed);
    }
}

static void add_burst(struct trial *trial, int input, size_t start, uint32_t *seed)
{
    for (size_t frame = start; frame < start + BURST_FRAMES; frame++) {
        float sample = trial->in[input][frame] = test_noise(seed);
        for (int output = 0; output < OUTPUTS; output++) {
            const float *response = trial->responses[input * OUTPUTS + output];
            for (size_t i = 0; response && i < trial->length; i++)
                trial->expected[output][frame + i] += (double)sample * response[i];
        }
    }
}

/* The inputs fall asleep between the bursts, at first one by one and then all together. */
static struct trial make_trial(size_t length)
{
    uint32_t seed = 1;
    size_t pause = length + 20000;
    struct trial trial = {.length = length, .frames = 4 * pause};
    make_responses(&trial, &seed);
    for (int output = 0; output < OUTPUTS; output++) {
        trial.out[output] = calloc(trial.frames, sizeof(float));
        trial.expected[output] = calloc(trial.frames, sizeof(double));
    }
    for (int input = 0; input < INPUTS; input++) {
        trial.in[input] = calloc(trial.frames, sizeof(float));
        add_burst(&trial, input, input * pause / 2, &seed);
        add_burst(&trial, input, 3 * pause + 1000 * (size_t)input, &seed);
    }
    return trial;
}

static void free_trial(struct trial *trial)
{
    for (int i = 0; i < PATHS; i++)
        free(trial->responses[i]);
    for (int i = 0; i < INPUTS; i++)
        free(trial->in[i]);
    for (int i = 0; i < OUTPUTS; i++) {
        free(trial->out[i]);
        free(trial->expected[i]);
    }
}

static double error_db(const struct trial *trial)
{
    double error = 0, energy = 0;
    for (int output = 0; output < OUTPUTS; output++) {
        for (size_t i = 0; i < trial->frames; i++) {
            error += pow(trial->out[output][i] - trial->expected[output][i], 2);
            energy += pow(trial->expected[output][i], 2);
        }
    }
    return db_from_gain(sqrt(error / energy));
}

static void equals_direct_convolution_in_blocks_of_any_size(void **state)
{
    const size_t lengths[] = {1, 17, 64, 65, 129, 1000, 8129, 50000};
    const int blocks[] = {1, 63, 64, 7, 256, 1000, 33, 8192, 128};
    for (size_t i = 0; i < COUNT_OF(lengths); i++) {
        struct trial trial = make_trial(lengths[i]);
        struct convolver *convolver =
            convolver_new(INPUTS, OUTPUTS, (const float *const *)trial.responses, trial.length);
        for (size_t done = 0, turn = 0; done < trial.frames; turn++) {
            int frames = min_int(blocks[turn % COUNT_OF(blocks)], (int)(trial.frames - done));
            const float *in[] = {trial.in[0] + done, trial.in[1] + done, trial.in[2] + done};
            float *out[] = {trial.out[0] + done, trial.out[1] + done};
            convolver_process(convolver, in, out, frames);
            done += frames;
        }
        assert_true(error_db(&trial) < -120);
        convolver_free(convolver);
        free_trial(&trial);
    }
}

static void sounds_until_the_last_sample_of_the_tail(void **state)
{
    const float response[700] = {[499] = 1};
    const float *responses[] = {response}, *impulse[] = {(float[]){1}}, *silence[] = {NULL};
    float sample = 0, *out[] = {&sample};
    struct convolver *convolver = convolver_new(1, 1, responses, COUNT_OF(response));
    assert_false(convolver_is_sounding(convolver));

    convolver_process(convolver, impulse, out, 1);
    int frames = 1;
    for (; convolver_is_sounding(convolver); frames++) {
        sample = 0;
        convolver_process(convolver, silence, out, 1);
    }
    assert_int_equal(frames, 500);
    assert_near(sample, 1, 1e-6);
    convolver_free(convolver);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(equals_direct_convolution_in_blocks_of_any_size),
        cmocka_unit_test(sounds_until_the_last_sample_of_the_tail),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
