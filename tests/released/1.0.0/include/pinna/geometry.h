/* Coordinates, as in SOFA (AES69): metres; x front, y left, z up. Angles are in degrees. */
#pragma once

#include <math.h>

#include <pinna/base.h>

PINNA_BEGIN_DECLS

struct pinna_vec {
    double x, y, z;
};

/* Azimuth is positive to the left, elevation upward. */
struct pinna_polar {
    double azimuth, elevation, distance;
};

/* A unit quaternion. As an orientation, it turns head coordinates into world coordinates. */
struct pinna_quat {
    double w, x, y, z;
};

/* Yaw (left), then pitch (nose up), then roll (right ear down), each about the head's own axes. */
struct pinna_angles {
    double yaw, pitch, roll;
};

struct pinna_vec pinna_vec_from_polar(struct pinna_polar polar);
struct pinna_polar pinna_polar_from_vec(struct pinna_vec vec);
struct pinna_quat pinna_quat_from_angles(struct pinna_angles angles);
/* With the nose straight up or down, roll is 0 and yaw takes the whole turn. */
struct pinna_angles pinna_angles_from_quat(struct pinna_quat quat);

/* A rotation vector points along the axis of a turn; its length is the angle in radians. */
struct pinna_quat pinna_quat_from_rotation_vector(struct pinna_vec rotation);
/* Gives the shorter way round. */
struct pinna_vec pinna_rotation_vector_from_quat(struct pinna_quat quat);

/* The turn by `second` within the frame that `first` leads to. */
struct pinna_quat pinna_quat_multiply(struct pinna_quat first, struct pinna_quat second);
/* Scales to unit length. A quaternion of no length becomes no turn. */
struct pinna_quat pinna_quat_normalize(struct pinna_quat quat);
/* The orientation `fraction` of the shorter way from one to the other. */
struct pinna_quat pinna_quat_slerp(struct pinna_quat from, struct pinna_quat to, double fraction);

/* The same angle, above -180 and up to 180. */
double pinna_wrap_degrees(double degrees);

static inline double pinna_radians(double degrees)
{
    return degrees * 0.017453292519943295;
}

static inline double pinna_degrees(double radians)
{
    return radians * 57.29577951308232;
}

static inline struct pinna_vec pinna_vec_add(struct pinna_vec a, struct pinna_vec b)
{
    struct pinna_vec sum = {a.x + b.x, a.y + b.y, a.z + b.z};
    return sum;
}

static inline struct pinna_vec pinna_vec_subtract(struct pinna_vec a, struct pinna_vec b)
{
    struct pinna_vec difference = {a.x - b.x, a.y - b.y, a.z - b.z};
    return difference;
}

static inline struct pinna_vec pinna_vec_scale(struct pinna_vec vec, double factor)
{
    struct pinna_vec scaled = {vec.x * factor, vec.y * factor, vec.z * factor};
    return scaled;
}

static inline double pinna_vec_dot(struct pinna_vec a, struct pinna_vec b)
{
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

static inline struct pinna_vec pinna_vec_cross(struct pinna_vec a, struct pinna_vec b)
{
    struct pinna_vec cross = {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
    return cross;
}

static inline double pinna_vec_length(struct pinna_vec vec)
{
    return sqrt(pinna_vec_dot(vec, vec));
}

static inline struct pinna_quat pinna_quat_inverse(struct pinna_quat quat)
{
    struct pinna_quat inverse = {quat.w, -quat.x, -quat.y, -quat.z};
    return inverse;
}

static inline struct pinna_vec pinna_quat_rotate(struct pinna_quat quat, struct pinna_vec vec)
{
    struct pinna_vec axis = {quat.x, quat.y, quat.z};
    struct pinna_vec twice = pinna_vec_scale(pinna_vec_cross(axis, vec), 2);
    return pinna_vec_add(pinna_vec_add(vec, pinna_vec_scale(twice, quat.w)),
                         pinna_vec_cross(axis, twice));
}

PINNA_END_DECLS
