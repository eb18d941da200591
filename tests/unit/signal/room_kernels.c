/* Every build of the kernels that this machine runs, against the formulas in double precision. */
#include <string.h>

#include "dsp/signal/kernels/kernels.h"
#include "dsp/util/maths.h"
#include "tests/unit/test.h"

enum { FRAMES = 203, ROOM = 256, RING_FRAMES = 1024 };

static void fill(float *samples, size_t count, uint32_t seed)
{
    for (size_t i = 0; i < count; i++)
        samples[i] = test_noise(&seed);
}

static void multiplies_spectra(const struct kernels *kernels)
{
    enum { COUNT = 5 };
    float complex bins[2][COUNT][KERNEL_GROUP], result[KERNEL_GROUP];
    struct bin_group groups[2][COUNT], sum = {0};
    fill((float *)bins, sizeof bins / sizeof(float), 1);
    for (int i = 0; i < 2; i++)
        kernels->split(groups[i], 1, bins[i][0], COUNT);
    kernels->multiply_bins(&sum, groups[0], groups[1], 2);
    kernels->multiply_bins(&sum, groups[0] + 2, groups[1] + 2, COUNT - 2);
    kernels->join(result, &sum);

    for (int bin = 0; bin < KERNEL_GROUP; bin++) {
        double complex expected = 0;
        for (int i = 0; i < COUNT; i++)
            expected += (double complex)bins[0][i][bin] * bins[1][i][bin];
        assert_near(cabs(result[bin] - expected), 0, 1e-5);
    }
}

static void twists(const struct kernels *kernels)
{
    float in[2 * ROOM], twiddles[2 * ROOM], back[ROOM];
    float complex out[ROOM];
    fill(in, COUNT_OF(in), 6);
    for (int i = 0; i < ROOM; i++)
        sincosf((float)i, &twiddles[ROOM + i], &twiddles[i]);
    kernels->twist(out, in, in + ROOM, twiddles, ROOM);
    kernels->untwist(back, out, twiddles, ROOM);
    for (int i = 0; i < ROOM; i++) {
        assert_near(cabs(out[i] - (in[i] + I * in[ROOM + i]) * cexp(I * i)), 0, 1e-6);
        assert_near(back[i], in[ROOM + i], 1e-6);
    }
}

static void filters(const struct kernels *kernels)
{
    enum { TAPS = 37 };
    float in[TAPS + ROOM], taps[TAPS], out[ROOM] = {1};
    fill(in, COUNT_OF(in), 2);
    fill(taps, TAPS, 3);
    kernels->filter_add(out, in + TAPS, taps, TAPS, FRAMES);
    for (int i = 0; i < FRAMES; i++) {
        double expected = i == 0;
        for (int tap = 0; tap < TAPS; tap++)
            expected += (double)taps[tap] * in[TAPS + i - tap];
        assert_near(out[i], expected, 1e-5);
    }
}

static void adds(const struct kernels *kernels)
{
    const struct ramp gain = {0.5F, 0.01F};
    float in[FRAMES], out[FRAMES];
    fill(in, FRAMES, 4);
    memcpy(out, in, sizeof out);
    kernels->add(out, in, FRAMES, gain);
    for (int i = 0; i < FRAMES; i++)
        assert_near(out[i], in[i] * (1.5 + 0.01 * i), 1e-5);
}

/* A tone glides through one tap, in uneven parts and across the end of the rings. */
static void reflects(const struct kernels *kernels, double step)
{
    const double radians = 0.1, delay = 100.25;
    const size_t first_frame = RING_FRAMES - 157;
    const int parts[] = {1, 1, 30, 16, 100, 55};
    float in[TAP_MARGIN + ROOM + TAP_MARGIN], rings[TAP_BUSES][RING_FRAMES] = {0};
    struct future_buses buses = {rings[0], RING_FRAMES, RING_FRAMES};
    struct tap tap = {(int64_t)(delay * TAP_FRAME),
                      (int64_t)(step * TAP_FRAME),
                      (int64_t)(TAP_FRAME / (1 + step)),
                      {2, 0, 1},
                      {{1, 0}, {1, -0.001F}, {0, (float)step}}};

    for (int part = 0, age = 0; age < FRAMES; age += parts[part++]) {
        fill(in, COUNT_OF(in), 5);
        for (int i = -TAP_HISTORY_FRAMES; i < parts[part]; i++)
            in[TAP_MARGIN + i] = (float)cos(radians * (age + i));
        kernels->reflect(&buses, first_frame + age, &tap, 1, age, in + TAP_MARGIN, parts[part]);
    }
    for (int i = 0; i < TAP_BUSES * RING_FRAMES; i++) {
        int share = i / RING_FRAMES, frame = i % RING_FRAMES;
        double time = (frame - delay) / (1 + step);
        double gain = tap.gains[share].start + tap.gains[share].step * (frame - delay);
        double expected =
            time >= 0 && time < FRAMES ? gain * cos(radians * (time - TAP_LATENCY_FRAMES)) : 0;
        assert_near(rings[tap.buses[share]][(first_frame + frame) % RING_FRAMES], expected,
                    radians * radians / 6 * fmax(fabs(gain), 1));
    }
}

static void follow_their_formulas(void **state)
{
    for (int i = 0; kernels_supported(i); i++) {
        const struct kernels *kernels = kernels_supported(i);
        multiplies_spectra(kernels);
        twists(kernels);
        filters(kernels);
        adds(kernels);
        for (int way = -1; way <= 1; way++)
            reflects(kernels, way * TAP_MAX_DELAY_STEP);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(follow_their_formulas)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
