/* SOFA files (AES69) of impulse responses or transfer functions, whatever their convention.
 *
 * A separate program reads the file, so one that crashes or hangs a library is only refused.
 */
#pragma once

#include <pinna/geometry.h>

#include "dsp/hrtf/sofa/contents.h"

#define SOFA_MAX_FILE_BYTES ((size_t)1 << 30)

/* A list of places or directions in Cartesian metres, of which each measurement has one row. */
struct sofa_points {
    struct pinna_vec *points; /* [rows][count] */
    int rows;                 /* 1 if all measurements share it */
    int count;
};

struct sofa {
    int measurements, receivers, emitters, frames;
    double rate;
    bool is_conjugated; /* its transfer functions took a delay for a rising phase */
    struct sofa_points source, emitter, receiver, listener, view, up;
    struct sofa_contents contents; /* as in the file */
    float *values[SOFA_VARIABLE_COUNT];
};

/* Every value that it gives is finite. Errors name the path. Returns -EMEDIUMTYPE if the file is
 * not SOFA at all. */
int sofa_read(struct sofa **sofa, const char *path, struct pinna_error *error);
void sofa_free(struct sofa *sofa);

/* `frames` samples. What the file left unwritten is silent. */
const float *sofa_response(const struct sofa *sofa, int measurement, int receiver, int emitter);

/* The delay that comes before that response, at the file's rate. */
double sofa_delay_frames(const struct sofa *sofa, int measurement, int receiver, int emitter);

/* Where an emitter was, in the coordinates of the listener's head. A direction that the file gives
 * no distance is at 1 m. */
struct pinna_vec sofa_emitter_in_head(const struct sofa *sofa, int measurement, int emitter);

/* Printable text; empty if the file has none. */
static inline const char *sofa_attribute(const struct sofa *sofa, enum sofa_attribute attribute)
{
    return sofa->contents.attributes[attribute];
}
