/* The mixer's contract, with the structural model as its HRTF. */
#include "tests/unit/test.h"

#include <float.h>
#include <string.h>

#include "dsp/util/maths.h"
#include "dsp/voice/state.h"

#define RATE 48000
#define SPAN 256
#define CALM_SPANS (VOICE_CALM_FRAMES / SPAN)
#define SPANS (2 * CALM_SPANS + 16)
#define FRAMES (SPAN * SPANS)

struct rig {
    struct voice_mixer *mixer;
    struct voice_feed feed;
    float input[FRAMES];
    float ears[2][FRAMES];
};

static struct pinna_hrtf *load_model(bool head_shadow)
{
    struct pinna_hrtf_settings settings = pinna_hrtf_defaults();
    settings.file = "model";
    settings.model.head_shadow = head_shadow;
    struct pinna_hrtf *hrtf = NULL;
    assert_int_equal(pinna_hrtf_load(&hrtf, &settings, RATE, NULL), 0);
    return hrtf;
}

static void rig_open(struct rig *rig)
{
    *rig = (struct rig){
        .mixer = voice_mixer_new(RATE),
        .feed = {.voice = voice_new(RATE), .position = {1, 2, 0}, .gain = 1},
    };
    assert_true(rig->mixer && rig->feed.voice);
    uint32_t seed = 1;
    for (int i = 0; i < FRAMES; i++)
        rig->input[i] = test_noise(&seed);
}

static void rig_close(struct rig *rig)
{
    voice_free(rig->feed.voice);
    voice_mixer_free(rig->mixer);
}

static void play_span(struct rig *rig, const struct pinna_hrtf *hrtf, int span, int chunk_frames)
{
    voice_mixer_begin_span(rig->mixer, &(struct voice_span){.frames = SPAN, .hrtf = hrtf},
                           &rig->feed, 1);
    int end = (span + 1) * SPAN;
    for (int at = span * SPAN; at < end; at += chunk_frames) {
        rig->feed.input = rig->input + at;
        voice_mixer_render(rig->mixer, &rig->feed, 1, rig->ears[0] + at, rig->ears[1] + at,
                           min_int(chunk_frames, end - at));
    }
}

static void assert_same_sound(const struct rig *actual, const struct rig *expected, int from)
{
    for (int ear = 0; ear < 2; ear++) {
        for (int i = from; i < FRAMES; i++)
            assert_near(actual->ears[ear][i], expected->ears[ear][i], 1e-5);
    }
}

/* Still, slow, fast, slow, fast again as soon as it has been handed over, and then still. */
static void play_in_motion(struct rig *rig, const struct pinna_hrtf *hrtf, int chunk_frames)
{
    float angle = 0;
    int handovers = 0;
    for (int span = 0; span < SPANS; span++) {
        const struct voice *voice = rig->feed.voice;
        bool is_fast =
            span == 6 || span == 7 || (voice->method == DELAY_HANDING_OVER && handovers < 2);
        angle += is_fast                              ? 0.016F
                 : span < 2 || span > CALM_SPANS + 12 ? 0
                 : span % 8 < 4                       ? -0.008F
                                                      : 0.008F;
        rig->feed.position[0] = 2 * cosf(angle);
        rig->feed.position[1] = 2 * sinf(angle);
        play_span(rig, hrtf, span, chunk_frames);
        assert_true(voice->method == DELAY_GLIDING || !is_fast);
        assert_true(voice->method == DELAY_FOLDED || span >= 6);
        handovers += voice->method == DELAY_HANDING_OVER;
    }
    assert_int_equal(handovers, 2);
    rig_close(rig);
}

static void play_near_and_far(struct rig *rig, const struct pinna_hrtf *hrtf, int chunk_frames)
{
    for (int span = 0; span < SPANS; span++) {
        rig->feed.position[0] = span < CALM_SPANS + 12 ? 1 : 0.2F;
        rig->feed.position[1] = span < 5 ? 2 - 0.1F * (float)span : -0.3F;
        rig->feed.gain = span % 3 ? 1 : 0.5F;
        play_span(rig, hrtf, span, chunk_frames);
    }
    rig_close(rig);
}

static void test_motion_is_the_same_however_a_span_is_cut(void **state)
{
    static const int chunk_sizes[] = {17, 64, 129, 255};
    static struct rig whole, cut;
    for (int way = 0; way < 2; way++) {
        void (*play)(struct rig *, const struct pinna_hrtf *, int) =
            way ? play_in_motion : play_near_and_far;
        rig_open(&whole);
        play(&whole, *state, SPAN);
        assert_true(fabsf(whole.ears[0][FRAMES - 1]) > 1e-3F);
        for (size_t i = 0; i < COUNT_OF(chunk_sizes); i++) {
            rig_open(&cut);
            play(&cut, *state, chunk_sizes[i]);
            assert_same_sound(&cut, &whole, 0);
        }
    }
}

/* A tone's next sample follows from the last two, and a step shows as a departure from that. */
static void test_changing_the_method_of_delay_does_not_click(void **state)
{
    static struct rig rig;
    const double step = 2 * M_PI * 1000 / RATE;
    rig_open(&rig);
    for (int i = 0; i < FRAMES; i++)
        rig.input[i] = (float)sin(step * i);
    play_in_motion(&rig, *state, SPAN);
    for (int ear = 0; ear < 2; ear++) {
        const float *out = rig.ears[ear];
        for (int i = SPAN; i < FRAMES; i++)
            assert_near(out[i], 2 * cos(step) * out[i - 1] - out[i - 2], gain_from_db(-76));
    }
}

static void play_with_sample(struct rig *rig, const struct pinna_hrtf *hrtf, float sample)
{
    rig_open(rig);
    for (int i = 100; i < 140; i++)
        rig->input[i] = sample;
    for (int span = 0; span < SPANS; span++)
        play_span(rig, hrtf, span, SPAN);
    rig_close(rig);
}

static void test_nan_and_huge_samples_count_as_zero(void **state)
{
    static const float samples[] = {NAN, INFINITY, -INFINITY, FLT_MAX, -2e4F};
    static struct rig clean, spoilt;
    play_with_sample(&clean, *state, 0);
    for (size_t i = 0; i < COUNT_OF(samples); i++) {
        play_with_sample(&spoilt, *state, samples[i]);
        assert_same_sound(&spoilt, &clean, 0);
    }
}

static void test_a_voice_sleeps_after_its_tail_and_wakes_as_new(void **state)
{
    static struct rig woken, fresh;
    rig_open(&woken);
    rig_open(&fresh);
    memset(woken.input + SPAN, 0, 3 * SPAN * sizeof(float));
    for (int span = 0; span < 4; span++) {
        play_span(&woken, *state, span, SPAN);
        assert_int_equal(voice_is_sounding(woken.feed.voice), span < 2);
        assert_int_equal(woken.feed.peak > 0.9F, span == 0);
    }
    woken.feed.position[1] = fresh.feed.position[1] = -2;
    woken.feed.gain = fresh.feed.gain = 0.1F;
    for (int span = 4; span < SPANS; span++) {
        play_span(&woken, *state, span, SPAN);
        play_span(&fresh, *state, span, SPAN);
    }
    assert_same_sound(&woken, &fresh, 3 * SPAN);
    rig_close(&woken);
    rig_close(&fresh);
}

static void test_a_muted_voice_sleeps_and_fades_in_again(void **state)
{
    static struct rig rig;
    rig_open(&rig);
    rig.feed.gain = 0;
    play_span(&rig, *state, 0, SPAN);
    assert_false(voice_is_sounding(rig.feed.voice));
    assert_true(rig.feed.peak > 0.9F);
    rig.feed.gain = 1;
    play_span(&rig, *state, 1, SPAN);
    for (int i = 0; i < SPAN; i++)
        assert_true(fabsf(rig.ears[0][SPAN + i]) <= 1e-5F + 4.0F * (float)i / SPAN);
    assert_true(voice_is_sounding(rig.feed.voice));
    rig_close(&rig);
}

static void test_an_hrtf_may_be_freed_once_no_span_names_it(void **state)
{
    static struct rig swapped, steady;
    rig_open(&swapped);
    rig_open(&steady);
    struct pinna_hrtf *first = load_model(false);
    play_span(&swapped, first, 0, SPAN);
    pinna_hrtf_unref(first);
    for (int span = 1; span < SPANS; span++) {
        play_span(&swapped, *state, span, SPAN);
        play_span(&steady, *state, span, SPAN);
    }
    assert_same_sound(&swapped, &steady, 2 * SPAN);
    rig_close(&swapped);
    rig_close(&steady);
}

static void test_any_position_gives_bounded_sound(void **state)
{
    static const float sides[SPANS] = {0, 1e-30F, 0.0875F, -0.0875F, NAN, 1e30F, INFINITY, 0.1F};
    static struct rig rig;
    rig_open(&rig);
    rig.feed.position[0] = 0;
    for (int span = 0; span < SPANS; span++) {
        rig.feed.position[1] = sides[span];
        play_span(&rig, *state, span, SPAN);
    }
    for (int i = 0; i < FRAMES; i++)
        assert_true(fabsf(rig.ears[0][i]) < 8 && fabsf(rig.ears[1][i]) < 8);
    rig_close(&rig);
}

static int set_up(void **state)
{
    *state = load_model(true);
    return 0;
}

static int tear_down(void **state)
{
    pinna_hrtf_unref(*state);
    return 0;
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_motion_is_the_same_however_a_span_is_cut),
        cmocka_unit_test(test_changing_the_method_of_delay_does_not_click),
        cmocka_unit_test(test_nan_and_huge_samples_count_as_zero),
        cmocka_unit_test(test_a_voice_sleeps_after_its_tail_and_wakes_as_new),
        cmocka_unit_test(test_a_muted_voice_sleeps_and_fades_in_again),
        cmocka_unit_test(test_an_hrtf_may_be_freed_once_no_span_names_it),
        cmocka_unit_test(test_any_position_gives_bounded_sound),
    };
    return cmocka_run_group_tests(tests, set_up, tear_down);
}
