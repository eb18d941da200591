#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include <pinna.h>

#include "dsp/signal/fft.h"
#include "dsp/util/alloc.h"
#include "dsp/util/parallel.h"
#include "tests/unit/test.h"

static void turning_left_moves_sources_right(void **state)
{
    struct pinna_quat head = pinna_quat_from_angles((struct pinna_angles){30, 0, 0});
    struct pinna_vec source = pinna_vec_from_polar((struct pinna_polar){90, 0, 1});
    struct pinna_vec heard = pinna_quat_rotate(pinna_quat_inverse(head), source);
    assert_near(pinna_polar_from_vec(heard).azimuth, 60, 1e-9);
}

static void pitch_lifts_the_nose_and_roll_the_left_ear(void **state)
{
    struct pinna_quat pitched = pinna_quat_from_angles((struct pinna_angles){0, 30, 0});
    struct pinna_quat rolled = pinna_quat_from_angles((struct pinna_angles){0, 0, 30});
    assert_near(pinna_quat_rotate(pitched, (struct pinna_vec){1, 0, 0}).z, 0.5, 1e-9);
    assert_near(pinna_quat_rotate(rolled, (struct pinna_vec){0, 1, 0}).z, 0.5, 1e-9);
}

static void poses_convert_both_ways_also_at_the_poles(void **state)
{
    uint32_t seed = 1;
    for (int i = 0; i < 10000; i++) {
        struct pinna_angles angles = {180 * test_noise(&seed), 90 * test_noise(&seed),
                                      180 * test_noise(&seed)};
        if (i % 10 == 0)
            angles.pitch = i % 20 ? 90 : -90;
        struct pinna_quat pose = pinna_quat_from_angles(angles);
        struct pinna_quat again = pinna_quat_from_angles(pinna_angles_from_quat(pose));
        struct pinna_quat between = pinna_quat_multiply(pinna_quat_inverse(pose), again);
        assert_near(pinna_vec_length(pinna_rotation_vector_from_quat(between)), 0, 1e-6);
    }
}

static void assert_decodes(const char *bytes, size_t size, const char *expected)
{
    char *text = NULL;
    assert_int_equal(pinna_text_decode(&text, bytes, size, NULL), 0);
    assert_string_equal(text, expected);
    free(text);
}

static void text_reads_the_same_in_every_encoding(void **state)
{
    assert_decodes("\xef\xbb\xbfz\xc3\xa9\r\n", 8, "z\xc3\xa9\n");
    assert_decodes("\xff\xfez\0\xe9\0\r\0", 8, "z\xc3\xa9\n");
    assert_decodes("\0z\0\xe9\0\n", 6, "z\xc3\xa9\n");
    assert_decodes("z\xe9\n", 3, "z\xc3\xa9\n");
    assert_decodes("", 0, "");
    char *text;
    assert_int_equal(pinna_text_decode(&text, "ab\0cd", 5, NULL), -EILSEQ);
}

static void printable_text_has_no_controls_and_no_half_characters(void **state)
{
    char out[8];
    assert_string_equal(pinna_text_printable(out, sizeof out, "a\x1b\xc2\x9b\xff\n"), "a????");
    assert_string_equal(pinna_text_printable(out, sizeof out, "123456\xc3\xa9"), "123456");
}

static void minimum_phase_reflects_a_zero_inward(void **state)
{
    struct fft *fft = fft_new(256);
    float *signal = fft->signal;
    float complex *spectrum = fft->spectrum;
    signal[3] = 0.5F;
    signal[4] = 1;
    fft_forward(fft, signal, spectrum);
    fft_minimum_phase(fft, spectrum, signal);
    fft_inverse(fft, spectrum, signal);
    assert_near(signal[0] / 256, 1, 1e-5);
    assert_near(signal[1] / 256, 0.5, 1e-5);
    assert_near(signal[2] / 256, 0, 1e-5);
    fft_free(fft);
}

static int count_visits(void *context, int begin, int end)
{
    for (int i = begin; i < end; i++)
        ((int *)context)[i]++;
    return end == 101 ? -EIO : 0;
}

static void parallel_work_visits_each_item_once_and_reports_failure(void **state)
{
    int visits[101] = {0};
    assert_int_equal(parallel_for(101, count_visits, visits), -EIO);
    for (int i = 0; i < 101; i++)
        assert_int_equal(visits[i], 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(turning_left_moves_sources_right),
        cmocka_unit_test(pitch_lifts_the_nose_and_roll_the_left_ear),
        cmocka_unit_test(poses_convert_both_ways_also_at_the_poles),
        cmocka_unit_test(text_reads_the_same_in_every_encoding),
        cmocka_unit_test(printable_text_has_no_controls_and_no_half_characters),
        cmocka_unit_test(minimum_phase_reflects_a_zero_inward),
        cmocka_unit_test(parallel_work_visits_each_item_once_and_reports_failure),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
