#include "dsp/signal/convolver/partition_group.h"

#include "dsp/signal/convolver/transform.h"
#include "dsp/signal/samples.h"
#include "dsp/util/alloc.h"
#include "dsp/util/maths.h"

/* A transform takes about as long as multiplying this many partitions. */
#define TRANSFORM_COST 10
/* Filters larger than this come from the outer cache each time, which is this much slower. */
#define CACHED_BYTES (256 * 1024)
#define UNCACHED_COST 2
/* A transform cannot be spread over ticks. Up to this block, one is too short to matter. */
#define BRIEF_BLOCK_FRAMES 8192

/* The partitions of one path that are not silent. */
struct filter {
    int input, output;
    int first, count;
};

/* Spectra are stored by group of bins first, so that each task reads memory in one sweep. */
struct partition_group {
    const struct kernels *kernels;
    struct block_transform *transform;
    size_t block_frames;
    int inputs, outputs, bin_groups, partitions;

    struct filter *filters;
    int filter_count;
    int filter_partitions;            /* of all filters together */
    struct bin_group *filter_spectra; /* [bin_groups][filter_partitions] */
    struct bin_group *input_spectra; /* [bin_groups][inputs][partitions], rings that run backward */
    int newest;                      /* place in those rings */
    float complex *sums;             /* [outputs][block_frames] */

    /* A block's tasks are to transform each input, multiply each group, and return each output. */
    int next_task;
    size_t cost_done;
};

static size_t partitions_before(size_t frame, size_t block_frames)
{
    size_t start = partition_group_start(block_frames);
    return frame > start ? (frame - start + block_frames - 1) / block_frames : 0;
}

static struct filter filter_for(const struct convolver_path *path, size_t block_frames, size_t end)
{
    struct filter filter = {.input = path->input, .output = path->output};
    if (path->begin >= end)
        return filter;
    filter.first = max_int((int)partitions_before(path->begin + 1, block_frames) - 1, 0);
    filter.count =
        (int)partitions_before(path->end < end ? path->end : end, block_frames) - filter.first;
    return filter;
}

double partition_group_cost(const struct convolver_paths *paths, size_t block_frames, size_t end)
{
    double partitions = 0;
    for (int i = 0; i < paths->count; i++)
        partitions += filter_for(&paths->path[i], block_frames, end).count;
    if (partitions == 0)
        return 0;
    if (partitions * (double)block_frames * sizeof(float complex) > CACHED_BYTES)
        partitions *= UNCACHED_COST;
    double cost = partitions + TRANSFORM_COST * (paths->inputs + paths->outputs);
    bool is_even = block_frames <= BRIEF_BLOCK_FRAMES ||
                   TRANSFORM_COST * (double)block_frames <= 2 * TICK_FRAMES * cost;
    return is_even ? cost : INFINITY;
}

static bool store_filters(struct partition_group *group, const struct convolver_path *paths)
{
    size_t block = group->block_frames;
    float *window = alloc_aligned(2 * block, sizeof *window);
    if (!window)
        return false;
    struct bin_group *to = group->filter_spectra;
    for (int index = 0; index < group->filter_count; index++) {
        const struct filter *filter = &group->filters[index];
        const struct convolver_path *path = &paths[index];
        size_t frame = partition_group_start(block) + filter->first * block;
        for (int partition = 0; partition < filter->count; partition++) {
            for (size_t i = 0; i < block; i++, frame++)
                window[i] = frame < path->end ? path->response[frame] / (float)block : 0;
            block_transform_forward(group->transform, window, window + block, to++,
                                    group->filter_partitions);
        }
    }
    free(window);
    return true;
}

static bool allocate(struct partition_group *group)
{
    size_t bin_groups = group->bin_groups;
    group->transform = block_transform_new(group->block_frames);
    group->filter_spectra =
        alloc_aligned(bin_groups * group->filter_partitions, sizeof(struct bin_group));
    group->input_spectra =
        alloc_aligned(bin_groups * group->inputs * group->partitions, sizeof(struct bin_group));
    group->sums = alloc_aligned(group->outputs * group->block_frames, sizeof *group->sums);
    return group->transform && group->filter_spectra && group->input_spectra && group->sums;
}

struct partition_group *partition_group_new(const struct convolver_paths *paths,
                                            size_t block_frames, size_t end)
{
    struct partition_group *group = malloc(sizeof *group);
    if (!group)
        return NULL;
    *group = (struct partition_group){
        .kernels = kernels_chosen(),
        .block_frames = block_frames,
        .inputs = paths->inputs,
        .outputs = paths->outputs,
        .bin_groups = (int)(block_frames / KERNEL_GROUP),
        .partitions = 1,
        .filters = alloc_aligned(paths->count, sizeof(struct filter)),
        .filter_count = paths->count,
    };
    for (int i = 0; group->filters && i < paths->count; i++) {
        struct filter filter = filter_for(&paths->path[i], block_frames, end);
        group->filters[i] = filter;
        group->filter_partitions += filter.count;
        group->partitions = max_int(group->partitions, filter.first + filter.count);
    }
    if (group->filters && allocate(group) && store_filters(group, paths->path))
        return group;
    partition_group_free(group);
    return NULL;
}

void partition_group_free(struct partition_group *group)
{
    if (!group)
        return;
    free(group->filters);
    free(group->filter_spectra);
    free(group->input_spectra);
    free(group->sums);
    block_transform_free(group->transform);
    free(group);
}

static void transform_input(struct partition_group *group, const struct convolver_rings *rings,
                            int input, size_t block_end)
{
    if (rings->asleep[input])
        return;
    size_t block = group->block_frames;
    const float *ring = rings->inputs + input * rings->size;
    block_transform_forward(
        group->transform, ring + ((block_end - 2 * block) & (rings->size - 1)),
        ring + ((block_end - block) & (rings->size - 1)),
        &group->input_spectra[(size_t)input * group->partitions + group->newest],
        (size_t)group->inputs * group->partitions);
}

static void multiply_bins(struct partition_group *group, const bool *asleep, size_t bin_group)
{
    const struct bin_group *inputs =
        group->input_spectra + bin_group * group->inputs * group->partitions;
    const struct bin_group *spectra = group->filter_spectra + bin_group * group->filter_partitions;
    const struct filter *filter = group->filters, *end = filter + group->filter_count;

    for (int output = 0; output < group->outputs; output++) {
        _Alignas(VECTOR_ALIGNMENT) struct bin_group sum = {0};
        for (; filter < end && filter->output == output; spectra += filter->count, filter++) {
            if (asleep[filter->input])
                continue;
            const struct bin_group *ring = inputs + (size_t)filter->input * group->partitions;
            int place = group->newest + filter->first;
            place -= place >= group->partitions ? group->partitions : 0;
            int unwrapped = min_int(filter->count, group->partitions - place);
            group->kernels->multiply_bins(&sum, ring + place, spectra, unwrapped);
            if (unwrapped < filter->count)
                group->kernels->multiply_bins(&sum, ring, spectra + unwrapped,
                                              filter->count - unwrapped);
        }
        group->kernels->join(
            &group->sums[((size_t)output * group->bin_groups + bin_group) * KERNEL_GROUP], &sum);
    }
}

static void return_output(struct partition_group *group, const struct convolver_rings *rings,
                          int output, size_t block_end)
{
    size_t block = group->block_frames;
    const float *from = block_transform_inverse(group->transform, group->sums + output * block);
    float *ring = rings->outputs + output * rings->size;
    size_t start = (block_end - block + partition_group_start(block)) & (rings->size - 1);
    int unwrapped = min_int((int)block, (int)(rings->size - start));
    samples_add(ring + start, from, RAMP_UNITY, unwrapped);
    samples_add(ring, from + unwrapped, RAMP_UNITY, (int)block - unwrapped);
}

void partition_group_tick(struct partition_group *group, const struct convolver_rings *rings)
{
    size_t elapsed = rings->frame & (group->block_frames - 1);
    size_t block_end = rings->frame - elapsed;
    if (elapsed == 0) {
        group->newest = (group->newest > 0 ? group->newest : group->partitions) - 1;
        group->next_task = 0;
        group->cost_done = 0;
    }

    size_t transform_cost = (size_t)TRANSFORM_COST * group->bin_groups;
    size_t cost = transform_cost * (group->inputs + group->outputs) +
                  (size_t)group->filter_partitions * group->bin_groups;
    size_t due = cost * (elapsed + TICK_FRAMES) / group->block_frames;
    while (group->cost_done < due) {
        int task = group->next_task++;
        int bin_group = task - group->inputs;
        bool multiplies = bin_group >= 0 && bin_group < group->bin_groups;
        if (multiplies)
            multiply_bins(group, rings->asleep, bin_group);
        else if (bin_group < 0)
            transform_input(group, rings, task, block_end);
        else
            return_output(group, rings, bin_group - group->bin_groups, block_end);
        group->cost_done += multiplies ? (size_t)group->filter_partitions : transform_cost;
    }
}
