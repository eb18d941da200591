#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <pinna/file.h>

#include "dsp/hrtf/sofa/internal.h"

#define MIN_FILE_RATE 1000
#define MAX_FILE_RATE 1000000
/* What netCDF gives for a value that was never written. */
#define UNWRITTEN 9.9692099683868690e36F

static int check_values(struct sofa *sofa, struct pinna_error *error)
{
    for (int variable = 0; variable < SOFA_VARIABLE_COUNT; variable++) {
        float *values = sofa->values[variable];
        bool is_needed = variable <= SOFA_SOURCE_POSITION;
        for (size_t i = 0; i < sofa->contents.arrays[variable].count; i++) {
            if (!isfinite(values[i]) && is_needed)
                return pinna_fail(error, -EINVAL, "is damaged: %s holds NaN or infinity",
                                  sofa_variable_name(variable));
            if (!isfinite(values[i]) || values[i] == UNWRITTEN)
                values[i] = 0;
        }
    }
    return 0;
}

static int move_emitters_before_frames(struct sofa *sofa, struct pinna_error *error)
{
    size_t emitters = sofa->emitters, frames = sofa->frames, size = emitters * frames;
    float *copy = calloc(size, sizeof *copy);
    if (!copy)
        return pinna_fail(error, -ENOMEM, "out of memory");
    for (int i = 0; i < sofa->measurements * sofa->receivers; i++) {
        float *block = sofa->values[SOFA_RESPONSES] + i * size;
        memcpy(copy, block, size * sizeof *copy);
        for (size_t at = 0; at < size; at++)
            block[at % emitters * frames + at / emitters] = copy[at];
    }
    free(copy);
    return 0;
}

/* Data.IR is MRN, or MREN in SOFA 1, or MRNE in SOFA 2. */
static int read_dimensions(struct sofa *sofa, struct pinna_error *error)
{
    const struct sofa_array *array = &sofa->contents.arrays[SOFA_RESPONSES];
    const uint64_t *shape = array->shape;
    if (array->count == 0)
        return pinna_fail(error, -EINVAL,
                          "holds no impulse responses: Data.IR is missing or empty");
    if (array->rank < 3)
        return pinna_fail(error, -EINVAL,
                          "Data.IR lacks one of the dimensions measurement, receiver and sample");
    sofa->measurements = (int)shape[0];
    sofa->receivers = (int)shape[1];
    sofa->emitters = array->rank == 4 ? (int)shape[2] : 1;
    sofa->frames = (int)shape[array->rank - 1];

    uint64_t listed = sofa->contents.arrays[SOFA_EMITTER_POSITION].shape[0];
    bool frames_first =
        array->rank == 4 && shape[2] != listed && (shape[3] == listed || shape[3] < shape[2]);
    if (!frames_first)
        return 0;
    sofa->frames = (int)shape[2];
    sofa->emitters = (int)shape[3];
    return move_emitters_before_frames(sofa, error);
}

static int read_rate(struct sofa *sofa, struct pinna_error *error)
{
    const struct sofa_array *array = &sofa->contents.arrays[SOFA_RATE];
    const float *rates = sofa->values[SOFA_RATE];
    if (array->count == 0)
        return pinna_fail(error, -EINVAL, "has no Data.SamplingRate");
    for (size_t i = 1; i < array->count; i++)
        if (rates[i] != rates[0])
            return pinna_fail(error, -EINVAL, "its measurements differ in Data.SamplingRate");
    bool in_kilohertz = strcasestr(array->units, "khz") || strcasestr(array->units, "kilo");
    sofa->rate = in_kilohertz ? round(rates[0] * 1000.0) : rates[0];
    if (sofa->rate < MIN_FILE_RATE || sofa->rate > MAX_FILE_RATE)
        return pinna_fail(error, -ERANGE, "its sampling rate is outside the limit of %d to %d Hz",
                          MIN_FILE_RATE, MAX_FILE_RATE);
    if (sofa->frames > PINNA_MAX_RESPONSE_SECONDS * sofa->rate)
        return pinna_fail(error, -EFBIG, "its responses are longer than the limit of %d s",
                          PINNA_MAX_RESPONSE_SECONDS);
    return 0;
}

/* Brings Data.Delay to three dimensions, each of which is whole or 1. */
static int shape_delays(struct sofa *sofa, struct pinna_error *error)
{
    struct sofa_array *array = &sofa->contents.arrays[SOFA_DELAY];
    const uint64_t whole[3] = {sofa->measurements, sofa->receivers, sofa->emitters};
    if (array->count <= 1 || (array->rank == 1 && array->count == whole[1])) {
        array->shape[0] = 1;
        array->shape[1] = array->count > 1 ? array->count : 1;
        array->rank = 2;
    }
    for (int axis = 0; axis < SOFA_MAX_RANK; axis++) {
        if (axis >= array->rank)
            array->shape[axis] = 1;
        if (array->shape[axis] != 1 && (axis >= 3 || array->shape[axis] != whole[axis]))
            return pinna_fail(error, -EINVAL, "Data.Delay does not fit the shape of Data.IR");
    }
    return 0;
}

static int read_open_file(struct sofa *sofa, int fd, struct pinna_error *error)
{
    char magic[6];
    if (pread(fd, magic, sizeof magic, 0) == sizeof magic && !memcmp(magic, "MinPHR", sizeof magic))
        return pinna_fail(error, -EINVAL,
                          "is an HRTF in OpenAL Soft's own format (.mhr), which is not read; the "
                          "SOFA file that it was made from will work");
    int result = sofa_run_reader(sofa, fd, error);
    if (result == 0)
        result = check_values(sofa, error);
    const struct sofa_array *arrays = sofa->contents.arrays;
    if (result == 0 && !arrays[SOFA_RESPONSES].count && arrays[SOFA_REAL_PARTS].count)
        result = sofa_transform_to_responses(sofa, error);
    if (result == 0)
        result = read_dimensions(sofa, error);
    if (result == 0)
        result = read_rate(sofa, error);
    if (result == 0)
        result = shape_delays(sofa, error);
    return result < 0 ? result : sofa_read_points(sofa, error);
}

int sofa_read(struct sofa **sofa, const char *path, struct pinna_error *error)
{
    *sofa = NULL;
    int fd = pinna_file_open(path, SOFA_MAX_FILE_BYTES, error);
    if (fd < 0)
        return fd;
    struct sofa *read = calloc(1, sizeof *read);
    int result =
        read ? read_open_file(read, fd, error) : pinna_fail(error, -ENOMEM, "out of memory");
    close(fd);
    if (result < 0) {
        sofa_free(read);
        pinna_fail_within(error, result, "%s", path);
        return result;
    }
    *sofa = read;
    return 0;
}

void sofa_free(struct sofa *sofa)
{
    if (!sofa)
        return;
    for (int i = 0; i < SOFA_VARIABLE_COUNT; i++)
        free(sofa->values[i]);
    free(sofa->source.points);
    free(sofa->emitter.points);
    free(sofa->receiver.points);
    free(sofa->listener.points);
    free(sofa->view.points);
    free(sofa->up.points);
    free(sofa);
}

const float *sofa_response(const struct sofa *sofa, int measurement, int receiver, int emitter)
{
    size_t index = ((size_t)measurement * sofa->receivers + receiver) * sofa->emitters + emitter;
    return sofa->values[SOFA_RESPONSES] + index * sofa->frames;
}

double sofa_delay_frames(const struct sofa *sofa, int measurement, int receiver, int emitter)
{
    const uint64_t *shape = sofa->contents.arrays[SOFA_DELAY].shape;
    size_t row = measurement % shape[0] * shape[1] + receiver % shape[1];
    return sofa->values[SOFA_DELAY][row * shape[2] + emitter % shape[2]];
}
