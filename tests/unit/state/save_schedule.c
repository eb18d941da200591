/* When changes that nobody waits for are saved, in simulated time. */
#include "tests/unit/test.h"

#include "daemon/state/save_schedule.h"

#define START_SECONDS 1000.0
#define STEP_SECONDS 0.125

/* Changes the scene at every step until a save is due, and returns how long that took. */
static double seconds_to_save(struct save_schedule *schedule, double *now, bool is_motion)
{
    double start = *now;
    do {
        save_schedule_note_change(schedule, is_motion, *now);
        *now += STEP_SECONDS;
    } while (*now < save_schedule_deadline(schedule));
    save_schedule_note_save(schedule);
    return *now - start;
}

static void settings_that_keep_changing_are_saved_within_3_s(void **state)
{
    struct save_schedule schedule = {0};
    double now = START_SECONDS;
    for (int save = 0; save < 5; save++)
        assert_true(seconds_to_save(&schedule, &now, false) <= 3);
}

static void motion_is_saved_after_3_s_and_then_down_to_once_a_minute(void **state)
{
    struct save_schedule schedule = {0};
    double now = START_SECONDS, wait = seconds_to_save(&schedule, &now, true);
    assert_near(wait, 3, 0);
    for (int save = 0; save < 10; save++) {
        double next = seconds_to_save(&schedule, &now, true);
        assert_true(next > wait || next == 60);
        wait = next;
    }
    assert_near(wait, 60, 0);

    save_schedule_note_change(&schedule, true, now);
    assert_near(save_schedule_deadline(&schedule), now + 1.5, 0);
    assert_true(seconds_to_save(&schedule, &now, false) <= 3);
    now += 2;
    assert_near(seconds_to_save(&schedule, &now, true), 3, 0);
}

static void only_places_and_poses_are_motion(void **state)
{
    static const struct {
        const char *change;
        bool is_motion;
    } cases[] = {
        {"{\"listener\": {\"yaw\": 1}}", true},
        {"{\"sources\": {\"a\": {\"azimuth\": 1, \"gain_db\": 0}}}", true},
        {"{\"sources\": {\"a\": {\"azimuth\": 1, \"gain_db\": 1}}}", false},
        {"{\"sources\": {\"a\": null}}", false},
        {"{\"sources\": {\"b\": {\"azimuth\": 0}}}", false},
        {"{\"listener\": {\"yaw\": 1}, \"output\": {}}", false},
    };
    cJSON *scene = cJSON_Parse("{\"sources\": {\"a\": {\"azimuth\": 0, \"gain_db\": 0}}}");
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        cJSON *change = cJSON_Parse(cases[i].change);
        assert_int_equal(save_schedule_is_motion(scene, change), cases[i].is_motion);
        cJSON_Delete(change);
    }
    cJSON_Delete(scene);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(settings_that_keep_changing_are_saved_within_3_s),
        cmocka_unit_test(motion_is_saved_after_3_s_and_then_down_to_once_a_minute),
        cmocka_unit_test(only_places_and_poses_are_motion),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
