/* The first tick of each response is convolved directly, and the rest by groups of growing size. */
#include "dsp/signal/convolver/convolver.h"

#include "dsp/signal/convolver/partition_group.h"
#include "dsp/signal/kernels/kernels.h"
#include "dsp/util/alloc.h"
#include "dsp/util/maths.h"

/* Blocks double from one tick up to 32,768 frames. */
#define BLOCK_SIZES 10

struct direct_taps {
    int input, output;
    int tap_count;
    float taps[TICK_FRAMES];
};

struct input {
    _Alignas(VECTOR_ALIGNMENT) float recent[2 * TICK_FRAMES + KERNEL_GROUP]; /* two ticks */
    size_t silent_frames;
    size_t tail_frames;
};

struct convolver {
    const struct kernels *kernels;
    int input_count, output_count;
    struct input *inputs;
    struct direct_taps *directs;
    int direct_count;
    struct partition_group *groups[BLOCK_SIZES];
    int group_count;
    struct convolver_rings rings;
    size_t flush_frames; /* of silence, after which an input has left only zeros behind */
    size_t length;
};

static size_t block_frames(int size)
{
    return (size_t)TICK_FRAMES << size;
}

/* Lists the responses that are not silent, in order of output. */
static void find_paths(struct convolver_paths *paths, const float *const *responses, size_t length)
{
    for (int output = 0; output < paths->outputs; output++) {
        for (int input = 0; input < paths->inputs; input++) {
            const float *response = responses[input * paths->outputs + output];
            size_t begin = 0, end = response ? length : 0;
            while (begin < end && response[begin] == 0)
                begin++;
            while (begin < end && response[end - 1] == 0)
                end--;
            if (begin < end)
                paths->path[paths->count++] =
                    (struct convolver_path){input, output, response, begin, end};
        }
    }
}

static void add_direct_taps(struct convolver *convolver, const struct convolver_paths *paths)
{
    for (const struct convolver_path *path = paths->path; path < paths->path + paths->count;
         path++) {
        struct input *input = &convolver->inputs[path->input];
        input->tail_frames = path->end > input->tail_frames ? path->end : input->tail_frames;
        convolver->length = path->end > convolver->length ? path->end : convolver->length;
        if (path->begin >= TICK_FRAMES)
            continue;
        struct direct_taps *direct = &convolver->directs[convolver->direct_count++];
        direct->input = path->input;
        direct->output = path->output;
        direct->tap_count = path->end < TICK_FRAMES ? (int)path->end : TICK_FRAMES;
        memcpy(direct->taps, path->response, direct->tap_count * sizeof *direct->taps);
    }
}

static size_t group_end(int next_size, size_t length)
{
    return next_size < BLOCK_SIZES ? partition_group_start(block_frames(next_size)) : length;
}

/* Finds the cheapest run of block sizes by dynamic programming (Garcia, 2002). */
static void plan_groups(const struct convolver_paths *paths, size_t length,
                        int next_size[BLOCK_SIZES])
{
    double cost_from[BLOCK_SIZES + 1] = {0};
    for (int size = BLOCK_SIZES - 1; size >= 0; size--) {
        cost_from[size] = INFINITY;
        next_size[size] = BLOCK_SIZES;
        for (int next = BLOCK_SIZES; next > size; next--) {
            double cost = cost_from[next] +
                          partition_group_cost(paths, block_frames(size), group_end(next, length));
            if (cost < cost_from[size]) {
                cost_from[size] = cost;
                next_size[size] = next;
            }
        }
    }
}

static bool add_groups(struct convolver *convolver, const struct convolver_paths *paths)
{
    int next_size[BLOCK_SIZES];
    plan_groups(paths, convolver->length, next_size);
    size_t largest = TICK_FRAMES;
    for (int size = 0; size < BLOCK_SIZES; size = next_size[size]) {
        size_t end = group_end(next_size[size], convolver->length);
        if (partition_group_cost(paths, block_frames(size), end) == 0)
            continue;
        largest = block_frames(size);
        struct partition_group *group = partition_group_new(paths, largest, end);
        if (!group)
            return false;
        convolver->groups[convolver->group_count++] = group;
    }
    convolver->rings.size = 4 * largest;
    convolver->flush_frames = convolver->length + convolver->rings.size;
    return true;
}

static bool add_rings(struct convolver *convolver)
{
    struct convolver_rings *rings = &convolver->rings;
    rings->inputs = alloc_aligned(convolver->input_count, rings->size * sizeof(float));
    rings->outputs = alloc_aligned(convolver->output_count, rings->size * sizeof(float));
    rings->asleep = alloc_aligned(convolver->input_count, sizeof(bool));
    if (!rings->inputs || !rings->outputs || !rings->asleep)
        return false;
    for (int input = 0; input < convolver->input_count; input++) {
        convolver->inputs[input].silent_frames = convolver->flush_frames;
        rings->asleep[input] = true;
    }
    return true;
}

struct convolver *convolver_new(int inputs, int outputs, const float *const *responses,
                                size_t length)
{
    struct convolver *convolver = calloc(1, sizeof *convolver);
    if (!convolver)
        return NULL;
    convolver->kernels = kernels_chosen();
    convolver->input_count = inputs;
    convolver->output_count = outputs;
    convolver->inputs = alloc_aligned(inputs, sizeof *convolver->inputs);
    convolver->directs = alloc_aligned((size_t)inputs * outputs, sizeof *convolver->directs);
    struct convolver_paths paths = {.inputs = inputs, .outputs = outputs};
    paths.path = alloc_aligned((size_t)inputs * outputs, sizeof *paths.path);

    bool made = convolver->inputs && convolver->directs && paths.path;
    if (made) {
        find_paths(&paths, responses, length);
        add_direct_taps(convolver, &paths);
        made = add_groups(convolver, &paths) && add_rings(convolver);
    }
    free(paths.path);
    if (made)
        return convolver;
    convolver_free(convolver);
    return NULL;
}

void convolver_free(struct convolver *convolver)
{
    if (!convolver)
        return;
    for (int i = 0; i < convolver->group_count; i++)
        partition_group_free(convolver->groups[i]);
    free(convolver->rings.inputs);
    free(convolver->rings.outputs);
    free(convolver->rings.asleep);
    free(convolver->inputs);
    free(convolver->directs);
    free(convolver);
}

/* Returns whether the input is awake. */
static bool take_input(struct convolver *convolver, int index, const float *samples, int frames)
{
    struct convolver_rings *rings = &convolver->rings;
    struct input *input = &convolver->inputs[index];
    int sounding = samples && input->tail_frames > 0 ? frames : 0;
    while (sounding > 0 && samples[sounding - 1] == 0)
        sounding--;
    if (sounding == 0 && rings->asleep[index])
        return false;
    input->silent_frames = (sounding > 0 ? 0 : input->silent_frames) + frames - sounding;
    rings->asleep[index] = input->silent_frames >= convolver->flush_frames;

    size_t offset = rings->frame % TICK_FRAMES;
    float *tick = input->recent + TICK_FRAMES;
    if (offset == 0)
        memcpy(input->recent, tick, TICK_FRAMES * sizeof *tick);
    if (samples)
        memcpy(tick + offset, samples, frames * sizeof *tick);
    else
        memset(tick + offset, 0, frames * sizeof *tick);
    if (offset + frames == TICK_FRAMES)
        memcpy(rings->inputs + index * rings->size + ((rings->frame - offset) & (rings->size - 1)),
               tick, TICK_FRAMES * sizeof *tick);
    return true;
}

static void give_output(struct convolver *convolver, int output, float *restrict out, int frames)
{
    const struct convolver_rings *rings = &convolver->rings;
    _Alignas(VECTOR_ALIGNMENT) float sum[TICK_FRAMES] = {0};
    for (int i = 0; i < convolver->direct_count; i++) {
        const struct direct_taps *direct = &convolver->directs[i];
        const float *now =
            convolver->inputs[direct->input].recent + TICK_FRAMES + rings->frame % TICK_FRAMES;
        if (direct->output == output && !rings->asleep[direct->input])
            convolver->kernels->filter_add(sum, now, direct->taps, direct->tap_count, frames);
    }
    float *restrict partitioned =
        rings->outputs + output * rings->size + (rings->frame & (rings->size - 1));
    for (int i = 0; i < frames; i++) {
        out[i] += sum[i] + partitioned[i];
        partitioned[i] = 0;
    }
}

void convolver_process(struct convolver *convolver, const float *const *in, float *const *out,
                       int frames)
{
    struct convolver_rings *rings = &convolver->rings;
    for (int done = 0, count; done < frames; done += count) {
        count = min_int(frames - done, TICK_FRAMES - (int)(rings->frame % TICK_FRAMES));
        bool awake = false;
        for (int input = 0; input < convolver->input_count; input++)
            awake |= take_input(convolver, input, in[input] ? in[input] + done : NULL, count);
        /* With only zeros inside, time may as well stand still. */
        if (!awake)
            continue;

        for (int output = 0; output < convolver->output_count; output++)
            give_output(convolver, output, out[output] + done, count);
        rings->frame += count;
        for (int i = 0; i < convolver->group_count && rings->frame % TICK_FRAMES == 0; i++)
            partition_group_tick(convolver->groups[i], rings);
    }
}

bool convolver_is_sounding(const struct convolver *convolver)
{
    for (int i = 0; i < convolver->input_count; i++) {
        if (convolver->inputs[i].silent_frames + 1 < convolver->inputs[i].tail_frames)
            return true;
    }
    return false;
}
