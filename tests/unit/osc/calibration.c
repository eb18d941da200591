/* Calibration of many simulated trackers. */
#include "protocol/senders/tracking/calibration.h"
#include "dsp/util/maths.h"
#include "tests/unit/test.h"

#define ROUNDS 500

struct device {
    struct pinna_quat world, worn;
    bool is_angles, inverse;
    unsigned reversed; /* a bit for each of yaw, pitch and roll */
};

static struct pinna_quat random_turn(uint32_t *seed)
{
    double w = test_noise(seed), x = test_noise(seed), y = test_noise(seed), z = test_noise(seed);
    return pinna_quat_normalize((struct pinna_quat){w, x, y, z});
}

static struct pinna_quat random_heading(uint32_t *seed)
{
    return pinna_quat_from_angles((struct pinna_angles){.yaw = 180 * test_noise(seed)});
}

static struct report report_of(const struct device *device, struct pinna_angles head)
{
    struct pinna_quat quat = pinna_quat_multiply(
        pinna_quat_multiply(device->world, pinna_quat_from_angles(head)), device->worn);
    quat = device->inverse ? pinna_quat_inverse(quat) : quat;
    struct pinna_angles angles = pinna_angles_from_quat(quat);
    double yaw = device->reversed & 1 ? -1 : 1, pitch = device->reversed & 2 ? -1 : 1,
           roll = device->reversed & 4 ? -1 : 1;
    return (struct report){device->is_angles,
                           {angles.yaw * yaw, angles.pitch * pitch, angles.roll * roll},
                           {quat.w, quat.x * roll, quat.y * pitch, quat.z * yaw}};
}

/* The worst error in degrees afterwards, for a user who misses each pose by up to `slop`. */
static double calibrate(const struct device *device, bool is_phone, int steps, double slop,
                        uint32_t *seed)
{
    static const struct pinna_angles poses[] = {{0, 0, 0}, {60, 0, 0}, {0, 40, 0}, {60, 0, 30}};
    struct calibration calibration = {.is_phone = is_phone};
    struct correction correction;
    for (int step = 0; step < steps; step++) {
        struct pinna_angles pose = poses[step];
        pose.yaw += step ? 4 * slop * test_noise(seed) : 0;
        pose.pitch += step ? slop * test_noise(seed) : 0;
        pose.roll += step ? slop * test_noise(seed) : 0;
        struct report report = report_of(device, pose);
        assert_int_equal(calibration_take(&calibration, step, &report, &correction, NULL),
                         step >= CALIBRATION_UP);
    }

    double worst = 0;
    for (int i = 0; i < 20; i++) {
        struct pinna_quat head = random_turn(seed);
        struct report report = report_of(device, pinna_angles_from_quat(head));
        struct pinna_quat miss =
            pinna_quat_multiply(pinna_quat_inverse(head), correction_apply(&correction, &report));
        worst = fmax(worst, pinna_vec_length(pinna_rotation_vector_from_quat(miss)));
    }
    return pinna_degrees(worst);
}

static void three_poses_mend_a_phone_worn_any_way_up(void **state)
{
    uint32_t seed = 1;
    for (int round = 0; round < ROUNDS; round++) {
        struct device device = {random_heading(&seed), random_turn(&seed)};
        assert_near(calibrate(&device, true, 3, 0, &seed), 0, 1e-3);
        assert_near(calibrate(&device, true, 3, 5, &seed), 0, 20);
    }
}

static void three_poses_mend_an_inverted_sender(void **state)
{
    uint32_t seed = 2;
    for (int round = 0; round < ROUNDS; round++) {
        struct device device = {
            round ? random_heading(&seed) : (struct pinna_quat){1}, {1}, .inverse = true};
        assert_near(calibrate(&device, false, 3, 0, &seed), 0, 1e-3);
        assert_near(calibrate(&device, true, 3, 0, &seed), 0, 1e-3);
    }
}

/* Roll is never shown, so it is taken to be right unless yaw and pitch are both reversed. */
static void three_poses_mend_reversed_signs(void **state)
{
    static const unsigned mended[] = {0, 1, 2, 7};
    uint32_t seed = 3;
    for (int round = 0; round < ROUNDS; round++) {
        struct device device = {round < 8 ? (struct pinna_quat){1} : random_heading(&seed),
                                {1},
                                .is_angles = round & 4,
                                .reversed = mended[round % COUNT_OF(mended)]};
        /* Facing backwards, a wrong sign looks like a sensor that is worn back to front. */
        if (fabs(pinna_angles_from_quat(device.world).yaw) < 120)
            assert_near(calibrate(&device, false, 3, 0, &seed), 0, 1e-3);
    }
}

static void four_poses_mend_everything_at_once(void **state)
{
    uint32_t seed = 4;
    for (unsigned round = 0; round < ROUNDS; round++) {
        struct device device = {random_heading(&seed),
                                round & 32 ? random_turn(&seed) : (struct pinna_quat){1},
                                round & 16, round & 8, round & 7};
        assert_near(calibrate(&device, false, 4, 0, &seed), 0, 1e-3);
    }
}

/* A sensor that was zeroed on the head has a world that is as crooked as its mounting. */
static void four_poses_mend_a_zeroed_sensor(void **state)
{
    uint32_t seed = 5;
    for (unsigned round = 0; round < ROUNDS; round++) {
        struct pinna_quat worn = random_turn(&seed);
        struct device device = {pinna_quat_inverse(worn), worn, .inverse = round & 1};
        assert_near(calibrate(&device, false, 4, 0, &seed), 0, 1e-3);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(three_poses_mend_a_phone_worn_any_way_up),
        cmocka_unit_test(three_poses_mend_an_inverted_sender),
        cmocka_unit_test(three_poses_mend_reversed_signs),
        cmocka_unit_test(four_poses_mend_everything_at_once),
        cmocka_unit_test(four_poses_mend_a_zeroed_sensor),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
