/* From what a tracker reports to how the head is turned. */
#pragma once

#include <cJSON.h>
#include <pinna/geometry.h>

/* A rotation in Pinna's axes, in the form that it came in, which decides what a sign reverses. */
struct report {
    bool is_angles;
    struct pinna_angles angles;
    struct pinna_quat quat;
};

/* The head is inverse(reference) * sensor * mounting, where the sensor is the report with its signs
 * applied, and then inverted if `inverse`. */
struct correction {
    double signs[3]; /* of yaw, pitch and roll; 1 or -1 */
    bool inverse;
    struct pinna_quat mounting, reference;
};

struct pinna_quat correction_sensor(const struct correction *correction,
                                    const struct report *report);
struct pinna_quat correction_apply(const struct correction *correction,
                                   const struct report *report);

/* As the keys of a member of `tracker.senders`. `settings` may be NULL when reading. */
struct correction correction_read(const cJSON *settings, bool inverse_unless_set);
void correction_write(cJSON *settings, const struct correction *correction);

/* A quaternion as the array w, x, y, z. One that is missing reads as no turn. */
struct pinna_quat quat_read(const cJSON *section, const char *name);
void quat_write(cJSON *section, const char *name, struct pinna_quat quat);
