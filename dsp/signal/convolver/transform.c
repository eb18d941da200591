#include "dsp/signal/convolver/transform.h"

#include <math.h>

#include "dsp/signal/plans.h"
#include "dsp/util/alloc.h"

struct block_transform {
    const struct kernels *kernels;
    size_t frames;
    struct plans plans;
    float complex *twisted, *spectrum;
    float *twiddles;
};

struct block_transform *block_transform_new(size_t block_frames)
{
    struct block_transform *transform = malloc(sizeof *transform);
    if (!transform)
        return NULL;
    *transform = (struct block_transform){
        .kernels = kernels_chosen(),
        .frames = block_frames,
        .twisted = alloc_aligned(block_frames, sizeof(float complex)),
        .spectrum = alloc_aligned(block_frames, sizeof(float complex)),
        .twiddles = alloc_aligned(2 * block_frames, sizeof(float)),
    };
    if (!transform->twisted || !transform->spectrum || !transform->twiddles) {
        block_transform_free(transform);
        return NULL;
    }
    transform->plans =
        plans_make(PLANS_COMPLEX, block_frames, transform->twisted, transform->spectrum);
    for (size_t i = 0; i < block_frames; i++) {
        double angle = M_PI_2 * (double)i / (double)block_frames;
        transform->twiddles[i] = (float)cos(angle);
        transform->twiddles[block_frames + i] = (float)sin(angle);
    }
    return transform;
}

void block_transform_free(struct block_transform *transform)
{
    if (!transform)
        return;
    plans_destroy(transform->plans);
    free(transform->twisted);
    free(transform->spectrum);
    free(transform->twiddles);
    free(transform);
}

void block_transform_forward(struct block_transform *transform, const float *older,
                             const float *newer, struct bin_group *bin_groups, size_t stride)
{
    size_t frames = transform->frames;
    transform->kernels->twist(transform->twisted, older, newer, transform->twiddles, frames);
    fftwf_execute(transform->plans.forward);
    transform->kernels->split(bin_groups, stride, transform->spectrum, frames / KERNEL_GROUP);
}

const float *block_transform_inverse(struct block_transform *transform, float complex *spectrum)
{
    float *newer = (float *)transform->spectrum;
    fftwf_execute_dft(transform->plans.inverse, spectrum, transform->twisted);
    transform->kernels->untwist(newer, transform->twisted, transform->twiddles, transform->frames);
    return newer;
}
