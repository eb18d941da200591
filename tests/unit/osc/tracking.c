/* Streams, silence, recentring and drift, in simulated time. */
#include "protocol/senders/patch/update.h"
#include "tests/unit/osc/rig.h"

static double yaw_in(const cJSON *scene)
{
    return json_number(json_get(scene, "listener"), "yaw");
}

static double x_in(const cJSON *scene)
{
    return update_read_vec(json_get(scene, "listener"), "position").x;
}

static void stream(struct rig *rig, const char *address, double yaw, double rate_hz, double seconds)
{
    for (int i = 0; i < rate_hz * seconds; i++) {
        rig_wait(rig, 1 / rate_hz);
        rig_send(rig, address, yaw, 0, 0);
    }
}

static void a_pose_set_once_stays_and_is_saved(void **state)
{
    struct rig *rig = *state;
    for (int i = 1; i <= 20; i++) {
        rig_send(rig, "/yaw", i);
        rig_send(rig, "/pitch", 0);
        rig_send(rig, "/roll", 0);
        rig_send(rig, "/pinna/listener/xyz", i, 0, 0);
        rig_wait(rig, 0.5);
    }
    rig_wait(rig, 3600);
    assert_near(yaw_in(rig->scene), 20, 1e-6);
    assert_near(yaw_in(rig->saved), 20, 1e-6);
    assert_near(x_in(rig->saved), 20, 0);
    assert_true(isinf(receiver_deadline(rig->receiver)));
}

static void a_stream_is_not_saved_and_eases_back(void **state)
{
    struct rig *rig = *state;
    const double rates_hz[] = {5, 25, 1000};
    for (int i = 0; i < 3; i++) {
        stream(rig, "/ypr", 90, rates_hz[i], 2);
        rig_wait(rig, 1.99);
        assert_near(yaw_in(rig->scene), 90, 1e-6);
        for (int step = 0; step < 60; step++) {
            double before = yaw_in(rig->scene);
            rig_wait(rig, 0.02);
            assert_near(before - yaw_in(rig->scene), 1.4, 1.4);
        }
        assert_near(yaw_in(rig->scene), 0, 0);
        assert_near(yaw_in(rig->saved), 0, 0);
        assert_true(isinf(receiver_deadline(rig->receiver)));
    }
}

static void a_stream_is_eight_poses_less_than_0_3_s_apart(void **state)
{
    static const struct {
        int poses;
        double gap_seconds;
        bool stays;
    } cases[] = {{7, 0.02, true}, {8, 0.02, false}, {8, 0.29, false}, {8, 0.31, true}};
    struct rig *rig = *state;
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        for (int pose = 0; pose < cases[i].poses; pose++) {
            rig_send(rig, "/ypr", 50, 0, 0);
            rig_wait(rig, cases[i].gap_seconds);
        }
        rig_wait(rig, 10);
        assert_near(yaw_in(rig->scene), cases[i].stays ? 50 : 0, 1e-6);
    }
}

static void the_return_takes_a_second(void **state)
{
    struct rig *rig = *state;
    stream(rig, "/ypr", 90, 50, 1);
    rig_wait(rig, 2.51);
    assert_near(yaw_in(rig->scene), 45, 3);
    rig_wait(rig, 0.52);
    assert_near(yaw_in(rig->scene), 0, 0);
}

static void a_straggler_belongs_to_its_stream(void **state)
{
    struct rig *rig = *state;
    stream(rig, "/ypr", 40, 50, 1);
    stream(rig, "/ypr", 41, 1, 1);
    rig_wait(rig, 10);
    assert_near(yaw_in(rig->scene), 0, 0);
    assert_near(yaw_in(rig->saved), 0, 0);
}

static void a_pose_set_after_a_stream_stays(void **state)
{
    struct rig *rig = *state;
    stream(rig, "/ypr", 40, 50, 1);
    rig_patch(rig, "{\"listener\": {\"yaw\": 10}}");
    rig_wait(rig, 10);
    assert_near(yaw_in(rig->scene), 10, 0);

    stream(rig, "/pinna/listener/ypr", 40, 50, 1);
    rig->origin.port++;
    rig_send(rig, "/pinna/listener/ypr", 20, 0, 0);
    rig_wait(rig, 10);
    assert_near(yaw_in(rig->scene), 20, 1e-6);
    assert_near(yaw_in(rig->saved), 20, 1e-6);
}

static void with_no_timeout_the_pose_holds_unsaved(void **state)
{
    struct rig *rig = *state;
    rig_patch(rig, "{\"tracker\": {\"timeout_seconds\": 0}}");
    stream(rig, "/ypr", 40, 50, 1);
    rig_wait(rig, 100);
    receiver_finish(rig->receiver);
    assert_near(yaw_in(rig->scene), 40, 1e-6);
    assert_near(yaw_in(rig->saved), 0, 0);
}

static void a_streamed_position_goes_home(void **state)
{
    struct rig *rig = *state;
    rig_patch(rig, "{\"listener\": {\"position\": [2, 0, 0]}}");
    for (int i = 0; i < 60; i++) {
        rig_send(rig, "/unreal/listener/xyz", 5000, 0, 0);
        rig_send(rig, "/unreal/listener/quat", 0, 0, 0, 1);
        rig_wait(rig, 1.0 / 60);
    }
    assert_near(x_in(rig->scene), 50, 1e-9);
    rig_wait(rig, 10);
    assert_near(x_in(rig->scene), 2, 1e-9);
    assert_near(x_in(rig->saved), 2, 1e-9);
}

static void recentring_outlasts_a_change_of_settings(void **state)
{
    struct rig *rig = *state;
    stream(rig, "/ypr", 170, 50, 1);
    assert_int_equal(receiver_recenter(rig->receiver, NULL), 0);
    assert_near(yaw_in(rig->scene), 0, 0);
    rig_patch(rig, "{\"tracker\": {\"senders\": {\"vmc\": {\"enabled\": false}}}}");
    stream(rig, "/ypr", -160, 50, 1);
    assert_near(yaw_in(rig->scene), 30, 1e-6);
    rig_wait(rig, 10);
    assert_near(yaw_in(rig->scene), 0, 0);
}

static void drift_has_its_time_constant_at_any_rate(void **state)
{
    struct rig *rig = *state;
    rig_patch(rig, "{\"tracker\": {\"drift_seconds\": 10}}");
    stream(rig, "/ypr", 30, 25, 10);
    assert_near(yaw_in(rig->scene), 30 / M_E, 0.4);
    stream(rig, "/SceneRotator/ypr", 30, 500, 10);
    assert_near(yaw_in(rig->scene), 30 / M_E, 0.4);
}

static void one_angle_leaves_the_others(void **state)
{
    struct rig *rig = *state;
    rig_send(rig, "/pinna/listener/ypr", 1, 2, 3);
    rig_patch(rig, "{\"listener\": {\"pitch\": 25}}");
    rig_send(rig, "/pinna/listener/yaw", 70);
    const cJSON *listener = json_get(rig->scene, "listener");
    assert_near(json_number(listener, "yaw"), 70, 0);
    assert_near(json_number(listener, "pitch"), 25, 0);
    assert_near(json_number(listener, "roll"), 3, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        rig_test(a_pose_set_once_stays_and_is_saved),
        rig_test(a_stream_is_not_saved_and_eases_back),
        rig_test(a_stream_is_eight_poses_less_than_0_3_s_apart),
        rig_test(the_return_takes_a_second),
        rig_test(a_straggler_belongs_to_its_stream),
        rig_test(a_pose_set_after_a_stream_stays),
        rig_test(with_no_timeout_the_pose_holds_unsaved),
        rig_test(a_streamed_position_goes_home),
        rig_test(recentring_outlasts_a_change_of_settings),
        rig_test(drift_has_its_time_constant_at_any_rate),
        rig_test(one_angle_leaves_the_others),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
