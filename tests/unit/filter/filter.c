#include "tests/unit/test.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <pinna/filter.h>

#include "dsp/util/maths.h"

#define RATE 48000

static struct pinna_filter *parse(const char *text)
{
    struct pinna_filter *filter;
    struct pinna_error error;
    if (pinna_filter_parse(&filter, text, RATE, &error) < 0)
        fail_msg("%s: %s", text, error.message);
    return filter;
}

static void bad_lines_are_refused_with_their_cause(void **state)
{
    static const char *const cases[][2] = {
        {"Filter 1: ON XY Fc 100 Hz", "type"},
        {"Filter 1: PK Fc 100 Hz Gain 3 dB Q 1", "ON or OFF"},
        {"Filter 1: ON PK Gain 3 dB Q 1", "needs Fc"},
        {"Filter 1: ON PK Fc 100 Hz Q 1", "needs Gain"},
        {"Filter 1: ON PK Fc 100 Hz Gain 3 dB", "needs Q"},
        {"Filter 1: ON PK Fc 100 Hz Gain nan dB Q 1", "not a number"},
        {"Filter 1: ON PK Fc 100 Hz Gain 1e999 dB Q 1", "not a number"},
        {"Filter 1: ON PK Fc 100 Hz Gain 3.1.4 dB Q 1", "not a number"},
        {"Filter 1: ON PK Fc 1O0 Hz Gain 3 dB Q 1", "other than"},
        {"Filter 1: ON PK Fc 100 Hz Gain 3 dB Q 1 Q 2", "twice"},
        {"Filter 1: ON PK Fc 100 Hz Gain 3 dB Q 1 BW Oct 1", "only one"},
        {"Filter 1: ON PK Fc 100 Hz Gain 3 dB Q 0", "Q is outside"},
        {"Filter 1: ON PK Fc -5 Hz Gain 3 dB Q 1", "Fc is outside"},
        {"Filter 1: ON HP Fc 20.000 Hz", "thousands"},
        {"Filter 1: ON LP 24 dB Fc 900 Hz", "only a shelf"},
        {"Filter 1: ON LP Fc 900 Hz Gain 6 dB", "only a peak or shelf"},
        {"Filter 1: ON LSC 96 dB Fc 90 Hz Gain 24 dB", "no shelf"},
        {"Filter 1: ON IIR Order 1 Coefficients 1 0 1 0", "type"},
        {"Filter 1: ON HP Fc 90 Hz; Filter 2: ON LP Fc 900 Hz", "other than"},
        {"Filter 1: ON PK Fc 1000 Hz Gain 65 dB Q 900", "limit of 30 dB"},
        {"Preamp: 600 dB", "limit"},
        {"Preamp: -6 dB -3 dB", "nothing more"},
        {"Preamp:", "missing"},
        {"GraphicEQ: 20 1; 40; 80 2", "point 2"},
        {"GraphicEQ: 20 1 40 2", "semicolon"},
        {"GraphicEQ: 20 0; 1000 50; 1001 0", "limit of 30 dB"},
        {"Channel: X", "Channel takes"},
        {"Include: other.txt", "only an equaliser in a file"},
        {"Convolution: room.wav", "only an equaliser in a file"},
        {"Delay: 5", "ms or of samples"},
        {"Delay: -5 ms", "limit"},
        {"Copy: L=X", "sums of channels"},
        {"Copy: L=0.5", "sums of channels"},
        {"Copy: L", "= and a sum"},
        {"Copy: L=20*L+20*R", "limit of 30 dB"},
        {"If: deviceName == 1", "conditions"},
        {"Else:", "no If"},
        {"Eval: a=1", "Eval"},
        {"1 True Auto PK 1000 -5.0 1.5", "looks like a setting"},
        {"| 1 | Peaking | 1000 Hz | 1.5 | -5 dB |", "looks like a setting"},
        {"frequency,raw", "is a measurement"},
        {"Fliter 1: ON PK Fc 100 Hz Gain 3 dB Q 1", "looks like a setting"},
        {"ON PK Fc 100 Hz Gain 3 dB Q 1", "looks like a setting"},
        {"Preamb: -6 dB", "looks like a setting"},
        {"Pramp -6 dB", "looks like a setting"},
        {"Bass 100 Hz +3 dB", "looks like a setting"},
        {"GraphicQE: 20 -1; 40 -2", "looks like a setting"},
        {"40 -2; 80 -3", "looks like a setting"},
    };
    /* Neither as a file's first line, where a title may stand, nor later. */
    for (size_t i = 0; i < 2 * COUNT_OF(cases); i++) {
        char text[200];
        const char *const *bad = cases[i / 2];
        snprintf(text, sizeof text, "%s\n%s\nPreamp: -1 dB", i % 2 ? "Preamp: 0" : "", bad[0]);
        struct pinna_filter *filter;
        struct pinna_error error = {""};
        if (pinna_filter_parse(&filter, text, RATE, &error) >= 0 ||
            strncmp(error.message, "line 2: ", 8) != 0 || !strstr(error.message, bad[1]))
            fail_msg("%s gave '%s'", bad[0], error.message);
    }
}

static void frequencies_are_read_as_they_were_meant(void **state)
{
    static const struct {
        const char *frequency, *gain;
        double hz;
    } cases[] = {
        {"1,250 Hz", "6.0", 1250},     {"1.250 Hz", "6,0", 1250},   {"1,250 Hz", "6", 1250},
        {"12,500.5 Hz", "6", 12500.5}, {"1 250 Hz", "6,0", 1250},   {"1,25 kHz", "6", 1250},
        {"1.250 kHz", "6.0", 1250},    {"31.250 Hz", "6.0", 31.25}, {"20.000 Hz", "6.000", 20},
        {"105,000 Hz", "6,0", 105},    {"1.25e3", "+6", 1250},      {"5.5 Hz", "6", 5.5},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        char text[200];
        snprintf(text, sizeof text, "Preamp: 0\nFilter: ON PK Fc %s Gain %s dB Q 50",
                 cases[i].frequency, cases[i].gain);
        struct pinna_filter *filter = parse(text);
        assert_near(pinna_filter_gain_db(filter, 0, cases[i].hz), 6, 1e-3);
        pinna_filter_unref(filter);
    }
}

static void boosts_add_up_towards_the_limit(void **state)
{
    struct pinna_filter *filter;
    pinna_filter_unref(parse("Preamp: -20 dB\nFilter: ON PK Fc 50 Hz Gain 45 dB Q 1"));
    assert_true(pinna_filter_parse(&filter, "Preamp: 20 dB\nPreamp: 20 dB", RATE, NULL) < 0);
    assert_true(pinna_filter_parse(&filter, "Filter: ON HPQ Fc 77 Hz Q 500", RATE, NULL) < 0);
}

static void block_sizes_do_not_matter(void **state)
{
    enum { FRAMES = 20000 };
    static float whole[FRAMES], pieces[FRAMES];
    struct pinna_filter *filter = parse("Filter: ON HP Fc 50 Hz\nGraphicEQ: 100 3; 5000 -6");
    struct pinna_filter_state *first, *second;
    assert_int_equal(pinna_filter_state_new(&first, filter, 1, NULL), 0);
    assert_int_equal(pinna_filter_state_new(&second, filter, 1, NULL), 0);
    pinna_filter_unref(filter);
    uint32_t seed = 1;
    for (int i = 0; i < FRAMES; i++)
        whole[i] = pieces[i] = test_noise(&seed);

    pinna_filter_process(first, (float *[]){whole}, FRAMES);
    for (int done = 0, size = 1; done < FRAMES; done += size, size = size * 7 % 601)
        pinna_filter_process(second, (float *[]){pieces + done}, min_int(size, FRAMES - done));
    for (int i = 0; i < FRAMES; i++)
        assert_near(pieces[i], whole[i], 1e-5);
    pinna_filter_state_free(first);
    pinna_filter_state_free(second);
}

static void damaged_text_is_refused_or_safe(void **state)
{
    static const char clean[] =
        "Preamp: -6,1 dB\nChannel: L 2\nFilter 1: ON LS 6dB Fc 1,050 Hz Gain "
        "6.4 dB\nFilter: ON PK Fc 88 Hz Gain 5 dB BW Oct 1e0 # x";
    static const char typed[] = "0123456789 .,;:-e#\nk\xe2\x88";
    uint32_t seed = 1;
    int accepted = 0;
    for (int round = 0; round < 2000; round++) {
        char *text = strdup(clean);
        assert_non_null(text);
        for (int i = 0; i < 2; i++)
            text[(size_t)(fabsf(test_noise(&seed)) * (sizeof clean - 2))] =
                typed[(size_t)(fabsf(test_noise(&seed)) * sizeof typed) % sizeof typed];
        struct pinna_filter *filter;
        if (pinna_filter_parse(&filter, text, RATE, NULL) == 0) {
            accepted++;
            assert_true(pinna_filter_gain_db(filter, 0, 88) <= PINNA_FILTER_MAX_BOOST_DB + 0.1);
            pinna_filter_unref(filter);
        }
        free(text);
    }
    assert_in_range(accepted, 10, 1990);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bad_lines_are_refused_with_their_cause),
        cmocka_unit_test(frequencies_are_read_as_they_were_meant),
        cmocka_unit_test(boosts_add_up_towards_the_limit),
        cmocka_unit_test(block_sizes_do_not_matter),
        cmocka_unit_test(damaged_text_is_refused_or_safe),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
