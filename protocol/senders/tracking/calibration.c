/* The turn to the left shows which way is up in the sensor, and looking up shows the front. That
 * gives a mounting for every choice of signs, and all of them fit the three poses: they differ only
 * in roll and in how turns combine. So the plainest explanation is taken, unless the fourth pose
 * decides. */
#include "protocol/senders/tracking/calibration.h"

#include <errno.h>
#include <string.h>

#include "protocol/numbers.h"

#define MIN_TURN_DEGREES 15
#define MIN_TILT_DEGREES 10
/* How far from the vertical the axis of a person's turn may be. */
#define WOBBLE_DEGREES 20

const char *const calibration_step_names[CALIBRATION_STEPS] = {"ahead", "left", "up", "tilt"};
static const struct pinna_vec upward = {0, 0, 1};

struct explanation {
    struct correction correction;
    double cost;
    bool has_gravity;
    double up_degrees;
    struct pinna_angles tilt;
};

int calibration_step(const char *name, struct pinna_error *error)
{
    for (int step = 0; step < CALIBRATION_STEPS; step++)
        if (!strcmp(name, calibration_step_names[step]))
            return step;
    return pinna_fail(error, -EINVAL, "step: must be ahead, left, up or tilt");
}

static double degrees_between(struct pinna_vec a, struct pinna_vec b)
{
    return pinna_degrees(atan2(pinna_vec_length(pinna_vec_cross(a, b)), pinna_vec_dot(a, b)));
}

static double degrees_of(struct pinna_quat turn)
{
    return pinna_degrees(pinna_vec_length(pinna_rotation_vector_from_quat(turn)));
}

/* The turn from the first pose to another, in the sensor's own frame. */
static struct pinna_quat turn_to(const struct calibration *calibration,
                                 const struct correction *correction, enum calibration_step step)
{
    return pinna_quat_multiply(
        pinna_quat_inverse(correction_sensor(correction, &calibration->reports[CALIBRATION_AHEAD])),
        correction_sensor(correction, &calibration->reports[step]));
}

/* The rotation that takes z to `up`, and x to the side of it that `ahead` is on. */
static struct pinna_quat frame_from(struct pinna_vec up, struct pinna_vec ahead)
{
    struct pinna_polar polar = pinna_polar_from_vec(up);
    struct pinna_quat tip =
        pinna_quat_from_angles((struct pinna_angles){polar.azimuth, polar.elevation - 90, 0});
    double twist = pinna_polar_from_vec(pinna_quat_rotate(pinna_quat_inverse(tip), ahead)).azimuth;
    return pinna_quat_multiply(tip, pinna_quat_from_angles((struct pinna_angles){.yaw = twist}));
}

static void fit(struct explanation *explanation, const struct calibration *calibration)
{
    struct correction *correction = &explanation->correction;
    struct pinna_quat first =
        correction_sensor(correction, &calibration->reports[CALIBRATION_AHEAD]);
    struct pinna_vec up =
        pinna_rotation_vector_from_quat(turn_to(calibration, correction, CALIBRATION_LEFT));
    struct pinna_vec gravity_up = pinna_quat_rotate(pinna_quat_inverse(first), upward);
    explanation->has_gravity = degrees_between(up, gravity_up) < WOBBLE_DEGREES;
    if (explanation->has_gravity && calibration->is_phone)
        up = gravity_up;

    /* Seen from a raised head, the vertical leans toward the nose, whatever the heading. */
    struct pinna_vec leaning =
        pinna_quat_rotate(pinna_quat_inverse(turn_to(calibration, correction, CALIBRATION_UP)), up);
    explanation->up_degrees = degrees_between(up, leaning);
    correction->mounting = frame_from(up, leaning);
    correction->reference = pinna_quat_multiply(first, correction->mounting);
    explanation->tilt = pinna_angles_from_quat(
        correction_apply(correction, &calibration->reports[CALIBRATION_TILT]));
}

/* Reversing everything is one slip, and the commonest, in whichever way suits the report's form. */
static double cost_of_slips(const struct calibration *calibration,
                            const struct correction *correction)
{
    bool is_angles = calibration->reports[CALIBRATION_AHEAD].is_angles;
    int reversed =
        (correction->signs[0] < 0) + (correction->signs[1] < 0) + (correction->signs[2] < 0);
    double cost = reversed == 3 && is_angles ? 0.4 : 0.5 * reversed;
    if (correction->inverse != calibration->usually_inverse)
        cost += 0.45;
    return calibration->is_phone ? 5 * cost : cost;
}

static bool is_usable_tilt(struct pinna_angles tilt)
{
    return tilt.roll >= MIN_TILT_DEGREES && tilt.yaw >= MIN_TURN_DEGREES;
}

/* A person keeps the nose level far better than they judge the two angles that were asked for. */
static double cost_of_tilt(struct pinna_angles tilt)
{
    return fabs(tilt.pitch) + (is_usable_tilt(tilt) ? 0 : 180) +
           0.1 * (fabs(tilt.yaw - 60) + fabs(tilt.roll - 30));
}

static double cost_of(const struct explanation *explanation, const struct calibration *calibration)
{
    const struct correction *correction = &explanation->correction;
    /* A camera sees the head itself, but from wherever it stands. */
    bool is_plausible =
        explanation->has_gravity ||
        (!calibration->is_phone && degrees_of(correction->mounting) < WOBBLE_DEGREES);
    double cost = cost_of_slips(calibration, correction) + (is_plausible ? 0 : 5) +
                  fmin(degrees_of(correction->mounting) / 60, 1) +
                  fmin(degrees_of(correction->reference) / 60, 1);
    if (calibration->count > CALIBRATION_TILT)
        cost += cost_of_tilt(explanation->tilt);
    return cost;
}

static struct explanation explain(const struct calibration *calibration)
{
    struct explanation best = {.cost = INFINITY};
    for (unsigned choice = 0; choice < 16; choice++) {
        struct explanation next = {.correction.inverse = choice & 8};
        for (int i = 0; i < 3; i++)
            next.correction.signs[i] = (choice >> i) & 1 ? -1 : 1;
        fit(&next, calibration);
        next.cost = cost_of(&next, calibration);
        if (next.cost < best.cost)
            best = next;
    }
    return best;
}

/* Near half a circle, left could as well be right. */
static bool is_usable_turn(double degrees)
{
    return degrees >= MIN_TURN_DEGREES && degrees <= 180 - MIN_TURN_DEGREES;
}

static int check_left(const struct calibration *calibration, struct pinna_error *error)
{
    /* With reversed angles a turn has another size, and the signs are not known yet. */
    struct correction plain = {{1, 1, 1}}, reversed = {{-1, -1, -1}};
    double degrees = degrees_of(turn_to(calibration, &plain, CALIBRATION_LEFT));
    if (!is_usable_turn(degrees) &&
        !is_usable_turn(degrees_of(turn_to(calibration, &reversed, CALIBRATION_LEFT))))
        return pinna_fail(error, -EINVAL,
                          "the tracker turned by %.0f degrees; turn about 60 degrees to the left",
                          degrees);
    return 0;
}

static int conclude(const struct calibration *calibration, struct correction *result,
                    struct pinna_error *error)
{
    struct explanation best = explain(calibration);
    if (best.up_degrees < MIN_TILT_DEGREES)
        return pinna_fail(error, -EINVAL,
                          "the tracker tilted by %.0f degrees; look about 40 degrees up",
                          best.up_degrees);
    if (calibration->count > CALIBRATION_TILT && !is_usable_tilt(best.tilt))
        return pinna_fail(
            error, -EINVAL,
            "turn about 60 degrees to the left, and lower your right ear by about 30");
    *result = best.correction;
    return 1;
}

int calibration_take(struct calibration *calibration, enum calibration_step step,
                     const struct report *report, struct correction *result,
                     struct pinna_error *error)
{
    if ((int)step > calibration->count)
        return pinna_fail(error, -EINVAL, "the step \"%s\" must come first",
                          calibration_step_names[calibration->count]);
    struct calibration next = *calibration;
    next.reports[step] = *report;
    next.count = (int)step + 1;
    int outcome = 0;
    if (step == CALIBRATION_LEFT)
        outcome = check_left(&next, error);
    else if (step >= CALIBRATION_UP)
        outcome = conclude(&next, result, error);
    if (outcome >= 0)
        *calibration = next;
    return outcome;
}
