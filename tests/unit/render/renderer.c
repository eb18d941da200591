/* What only a caller of the library can see. The sound itself is measured in tests/offline. */
#include <errno.h>
#include <float.h>
#include <string.h>

#include "dsp/render/control/predictor.h"
#include "dsp/render/denormals.h"
#include "dsp/util/maths.h"
#include "tests/unit/render/rig.h"

/* Mono, then every way that sound can take through a source. */
static const uint32_t variants[] = {0, 3, 6, 9, 260, 520, 1030, 2050, 4100, 4101, 8200};

static void test_bad_samples_neither_pass_nor_stick(void **state)
{
    static const float bad[] = {NAN, INFINITY, -INFINITY, FLT_MAX, -1e30F, 1e-42F};
    struct rig *rig = *state;
    rig_use_all_shared(rig);
    for (size_t variant = 0; variant < COUNT_OF(variants); variant++) {
        struct pinna_source source = rig_varied_source(rig, variants[variant]);
        rig_set(rig, 0, &source);
        rig_play(rig, 1, 0.05F, 0.5);
        float usual = rig_play(rig, 1, 0.05F, 0.1);
        for (int i = 0; i < BLOCK; i += 7)
            rig->input[i] = bad[i % COUNT_OF(bad)];
        float peak = rig_render(rig, 1, BLOCK);
        assert_true(fmaxf(peak, rig_play(rig, 1, 0.05F, 0.05)) < 2 * usual);
        assert_near(db_from_gain(rig_play(rig, 1, 0.05F, 0.1) / usual), 0, 4);
    }
}

static void assert_other_rate(int result, const struct pinna_error *error)
{
    assert_int_equal(result, -EINVAL);
    assert_non_null(strstr(error->message, "loaded for 16000 Hz"));
}

static void test_whatever_was_loaded_for_another_rate_is_refused(void **state)
{
    enum { OTHER_RATE = 16000 };
    struct rig *rig = *state;
    struct pinna_hrtf_settings model = pinna_hrtf_defaults();
    struct pinna_room_settings echo = pinna_room_defaults(PINNA_ROOM_ECHO);
    struct pinna_source plain = pinna_source_defaults(), filtered = plain, measured = plain;
    struct pinna_hrtf *hrtf;
    struct pinna_room *room;
    model.file = "model";
    assert_int_equal(pinna_hrtf_load(&hrtf, &model, OTHER_RATE, NULL), 0);
    assert_int_equal(pinna_room_load(&room, &echo, OTHER_RATE, NULL), 0);
    assert_int_equal(pinna_filter_parse(&filtered.filter, "Preamp: -1 dB", OTHER_RATE, NULL), 0);
    measured.brir = rig_load_brir(rig, OTHER_RATE);
    struct pinna_output output = {.filter = filtered.filter};
    struct pinna_source coloured = plain;
    coloured.colour = filtered.filter;

    struct pinna_error error;
    assert_other_rate(pinna_set_hrtf(rig->renderer, hrtf, &error), &error);
    assert_other_rate(pinna_set_room(rig->renderer, room, &error), &error);
    assert_other_rate(pinna_set_output(rig->renderer, &output, &error), &error);
    rig_set(rig, 0, &plain);
    for (int slot = 0; slot < 2; slot++) {
        assert_other_rate(pinna_set_source(rig->renderer, slot, &filtered, &error), &error);
        assert_other_rate(pinna_set_source(rig->renderer, slot, &coloured, &error), &error);
        assert_other_rate(pinna_set_source(rig->renderer, slot, &measured, &error), &error);
    }
    pinna_hrtf_unref(hrtf);
    pinna_room_unref(room);
    pinna_filter_unref(filtered.filter);
    pinna_brir_unref(measured.brir);
}

static void test_the_plain_mix_passes_stereo_unchanged(void **state)
{
    struct rig *rig = *state;
    struct pinna_source source = pinna_source_defaults();
    source.layout = PINNA_LAYOUT_STEREO;
    source.position = (struct pinna_vec){-1, 0, 0};
    pinna_set_room(rig->renderer, rig->rooms[0], NULL);
    rig_set(rig, 0, &source);
    rig_play(rig, 1, 0.1F, 0.1);
    pinna_set_output(rig->renderer, &(struct pinna_output){.plain = true, .bypass = true}, NULL);
    pinna_commit(rig->renderer);
    rig_play(rig, 1, 0.1F, 0.1);

    pinna_feed(rig->renderer, 0, (const float *[]){rig->input}, 1);
    pinna_render(rig->renderer, rig->left, rig->right, BLOCK);
    for (int i = 0, late = pinna_latency_frames(rig->renderer); i + late < BLOCK; i++) {
        assert_near(rig->left[i + late], rig->input[i], 1e-7);
        assert_near(rig->right[i + late], 0, 0);
    }
}

static void test_everything_falls_silent(void **state)
{
    struct rig *rig = *state;
    rig_use_all_shared(rig);
    for (size_t variant = 0; variant < COUNT_OF(variants); variant++) {
        struct pinna_source source = rig_varied_source(rig, variants[variant]);
        rig_set(rig, 0, &source);
        rig_play(rig, 1, 0.5F, 0.2);
        for (int blocks = 0; pinna_is_sounding(rig->renderer); blocks++) {
            assert_true(blocks < 2 * RATE / BLOCK);
            rig_render(rig, 0, BLOCK);
        }
        assert_near(rig_play(rig, 0, 0, 0.2), 0, 1e-6);
        assert_false(pinna_source_meter(rig->renderer, 0).speaking);
    }
}

static void test_a_source_muted_during_a_stop_stays_silent(void **state)
{
    struct rig *rig = *state;
    for (size_t variant = 0; variant < COUNT_OF(variants); variant++) {
        struct pinna_source source = rig_varied_source(rig, variants[variant]);
        rig_set(rig, 0, &source);
        assert_true(rig_play(rig, 1, 0.5F, 0.2) > 1e-3);
        rig_render(rig, 1, 40);
        source.mute = true;
        rig_set(rig, 0, &source);
        pinna_resume(rig->renderer);
        assert_near(rig_play(rig, 1, 0.5F, 0.05), 0, 1e-9);
    }
}

static void test_a_resumed_renderer_starts_as_a_new_one_does(void **state)
{
    struct rig *rig = *state;
    struct pinna_source source = pinna_source_defaults();
    struct pinna_listener listener = {.orientation = {1, 0, 0, 1}};
    float outputs[2][BLOCK];
    rig_set(rig, 0, &source);
    rig_play(rig, 1, 0.3F, 0.05);
    source.position = (struct pinna_vec){0, 2, 1};
    for (int round = 0; round < 2; round++) {
        pinna_set_listener(rig->renderer, &listener, 0, NULL);
        pinna_set_hrtf(rig->renderer, rig->hrtfs[1], NULL);
        pinna_set_output(rig->renderer, &(struct pinna_output){-9}, NULL);
        rig_set(rig, 0, &source);
        rig_set(rig, 1, &source);
        pinna_resume(rig->renderer);
        assert_true(rig_render(rig, 2, BLOCK) > 0.01);
        memcpy(outputs[round], rig->left, sizeof rig->left);
        rig_stop(state);
        rig_start(state);
    }
    for (int i = 0; i < BLOCK; i++)
        assert_near(outputs[0][i], outputs[1][i], 1e-6);
}

static void test_a_room_that_was_cut_off_comes_back_without_a_pop(void **state)
{
    struct rig *rig = *state;
    struct pinna_source source = pinna_source_defaults();
    pinna_set_room(rig->renderer, rig->rooms[0], NULL);
    rig_set(rig, 0, &source);
    rig_play(rig, 1, 0.5F, 0.2);
    pinna_resume(rig->renderer);
    float start = rig_render(rig, 0, BLOCK);
    assert_true(start < 0.01 * rig_play(rig, 0, 0, 0.05));
}

static void test_prediction_survives_any_timing(void **state)
{
    struct predictor predictor = {0};
    uint32_t seed = 3;
    double seconds = 0;
    for (int i = 0; i < 20000; i++) {
        /* Bursts, long gaps, and a clock that now and then steps back. */
        seconds += i % 40 < 20 ? 0 : 0.07 + 0.08 * test_noise(&seed);
        struct head_report report = {
            .orientation = pinna_quat_from_angles(
                (struct pinna_angles){180 * test_noise(&seed), 90 * test_noise(&seed), 0}),
        };
        predictor_update(&predictor, &report, seconds, 0.1);
        assert_true(report.prediction_seconds < 0.5);
        if (report.prediction_seconds == 0)
            continue;
        struct pinna_quat lead =
            pinna_quat_multiply(pinna_quat_inverse(report.orientation), report.prediction);
        assert_true(pinna_degrees(pinna_vec_length(pinna_rotation_vector_from_quat(lead))) < 30.01);
    }
}

static void test_input_is_lent_for_one_block(void **state)
{
    struct rig *rig = *state;
    struct pinna_source source = pinna_source_defaults();
    source.layout = PINNA_LAYOUT_DIRECT;
    rig_set(rig, 0, &source);
    float impulse[BLOCK] = {0.5F};
    pinna_feed(rig->renderer, 0, (const float *[]){impulse}, 1);
    pinna_feed(rig->renderer, 1, (const float *[]){impulse}, 1);
    pinna_feed(rig->renderer, -1, NULL, 0);
    rig_render(rig, 0, BLOCK);
    int latency = pinna_latency_frames(rig->renderer);
    assert_near(rig->left[latency], 0.5, 0);
    assert_near(rig->right[latency], 0, 0);
    assert_near(rig_render(rig, 0, BLOCK), 0, 0);
}

static void test_denormals_are_flushed_and_the_mode_restored(void **state)
{
    struct rig *rig = *state;
    struct pinna_source source = pinna_source_defaults();
    source.layout = PINNA_LAYOUT_DIRECT;
    rig_set(rig, 0, &source);
    float peak = rig_play(rig, 1, 1e-40F, 0.02);
    assert_true(peak == 0 || FLOAT_MODE_FLUSH == 0);
    assert_int_equal(float_mode_get() & FLOAT_MODE_FLUSH, 0);
}

static void test_meters_show_level_speech_and_spin(void **state)
{
    struct rig *rig = *state;
    struct pinna_source source = pinna_source_defaults();
    source.gain_db = -6;
    source.spin = 90;
    source.talker = true;
    rig_set(rig, 0, &source);
    rig_play(rig, 1, 0.1F, 1);
    struct pinna_meter meter = pinna_source_meter(rig->renderer, 0);
    assert_near(meter.level_db, -26, 0.3);
    assert_near(pinna_polar_from_vec(meter.position).azimuth, 90, 1);
    assert_true(meter.speaking);
    double levels_db[2];
    pinna_output_levels(rig->renderer, levels_db);
    assert_true(levels_db[0] > levels_db[1] + 3);

    rig_play(rig, 1, 1e-4F, 0.5);
    meter = pinna_source_meter(rig->renderer, 0);
    assert_near(meter.level_db, -26 - 14.5, 1);
    assert_false(meter.speaking);
    assert_near(pinna_source_meter(rig->renderer, 5).level_db, -120, 0);
}

static void assert_refused(int result, int code, const struct pinna_error *error, const char *word)
{
    assert_int_equal(result, code);
    if (!strstr(error->message, word))
        fail_msg("'%s' does not name '%s'", error->message, word);
}

static void test_bad_settings_are_refused_by_name(void **state)
{
    struct rig *rig = *state;
    struct pinna_renderer *renderer = rig->renderer;
    struct pinna_error error;
    const struct pinna_source good = pinna_source_defaults();
    struct pinna_source source = good;
    rig_set(rig, 0, &good);
    assert_refused(pinna_set_source(renderer, PINNA_SOURCE_SLOTS, &good, &error), -ERANGE, &error,
                   "slot");
    source.position.y = NAN;
    assert_refused(pinna_set_source(renderer, 0, &source, &error), -EINVAL, &error, "position");
    source = good;
    source.width = 2;
    assert_refused(pinna_set_source(renderer, 0, &source, &error), -EINVAL, &error, "width");
    assert_refused(pinna_set_listener(renderer, &(struct pinna_listener){0}, 0, &error), -EINVAL,
                   &error, "orientation");

    struct pinna_output output = {0};
    assert_int_equal(pinna_filter_parse(&output.filter, "Preamp: -3 dB", 44100, NULL), 0);
    assert_refused(pinna_set_output(renderer, &output, &error), -EINVAL, &error, "44100");
    pinna_filter_unref(output.filter);

    pinna_commit(renderer);
    assert_near(db_from_gain(rig_play(rig, 1, 0.1F, 0.1)), -18, 6);
}

static void test_channels_are_limited(void **state)
{
    struct rig *rig = *state;
    struct pinna_error error;
    struct pinna_source source = pinna_source_defaults();
    source.layout = PINNA_LAYOUT_QUAD;
    int slots = PINNA_MAX_CHANNELS / 4;
    for (int slot = 0; slot < slots; slot++)
        rig_set(rig, slot, &source);
    assert_refused(pinna_set_source(rig->renderer, slots, &source, &error), -ENOSPC, &error,
                   "1024");
    assert_true(rig_play(rig, slots, 0.001F, 0.01) > 0.1);
    pinna_remove_source(rig->renderer, 0);
    rig_set(rig, slots, &source);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        rig_test(test_bad_samples_neither_pass_nor_stick),
        rig_test(test_whatever_was_loaded_for_another_rate_is_refused),
        rig_test(test_the_plain_mix_passes_stereo_unchanged),
        rig_test(test_everything_falls_silent),
        rig_test(test_a_source_muted_during_a_stop_stays_silent),
        rig_test(test_a_resumed_renderer_starts_as_a_new_one_does),
        rig_test(test_a_room_that_was_cut_off_comes_back_without_a_pop),
        cmocka_unit_test(test_prediction_survives_any_timing),
        rig_test(test_input_is_lent_for_one_block),
        rig_test(test_denormals_are_flushed_and_the_mode_restored),
        rig_test(test_meters_show_level_speech_and_spin),
        rig_test(test_bad_settings_are_refused_by_name),
        rig_test(test_channels_are_limited),
    };
    return cmocka_run_group_tests(tests, rig_load, rig_unload);
}
