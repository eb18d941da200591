/* The renderer's life, its defaults, and the calls that only pass between its two sides. */
#include <errno.h>

#include "dsp/hrtf/table.h"
#include "dsp/render/control/check.h"
#include "dsp/render/control/control.h"
#include "dsp/render/engine.h"
#include "dsp/util/alloc.h"
#include "dsp/util/sized.h"

void pinna_source_defaults_sized(struct pinna_source *settings, size_t size)
{
    const struct pinna_source defaults = {
        .position = {1, 0, 0},
        .stereo_angle = 30,
        .reference_distance = 1,
        .near_distance = 0.25,
        .rolloff = 1,
        .air_absorption = true,
        .facing = {-1, 0, 0},
    };
    sized_write(settings, size, &defaults, sizeof defaults);
}

void pinna_listener_defaults_sized(struct pinna_listener *settings, size_t size)
{
    const struct pinna_listener defaults = {.orientation = {1, 0, 0, 0}};
    sized_write(settings, size, &defaults, sizeof defaults);
}

void pinna_talkers_defaults_sized(struct pinna_talkers *settings, size_t size)
{
    const struct pinna_talkers defaults = {.target_lufs = -23, .focus_db = -12};
    sized_write(settings, size, &defaults, sizeof defaults);
}

void pinna_output_defaults_sized(struct pinna_output *settings, size_t size)
{
    const struct pinna_output defaults = {0};
    sized_write(settings, size, &defaults, sizeof defaults);
}

int pinna_renderer_new(struct pinna_renderer **renderer, struct pinna_hrtf *hrtf,
                       struct pinna_error *error)
{
    *renderer = NULL;
    if (!hrtf)
        return check_hrtf(NULL, 0, error);
    /* Most of it is batches, whose pages are touched only as far as there are sources. */
    struct pinna_renderer *made = calloc(1, sizeof *made);
    if (!made)
        return control_fail(error, -ENOMEM);
    made->rate = hrtf->table.rate;
    made->globals.head.orientation = pinna_listener_defaults().orientation;
    made->globals.head.turn_number = 1;
    made->globals.talkers = pinna_talkers_defaults();
    made->globals.output_gain = 1;
    made->globals.plain.is_matched = true;
    made->engine = engine_new(&made->handover, made->rate);
    if (!made->engine || pinna_set_hrtf(made, hrtf, NULL) < 0) {
        pinna_renderer_free(made);
        return control_fail(error, -ENOMEM);
    }
    pinna_commit(made);
    /* Left in the mailbox, it could be taken back for merging just as the first block needs it. */
    engine_take_commits(made->engine);
    *renderer = made;
    return 0;
}

void pinna_renderer_free(struct pinna_renderer *renderer)
{
    if (!renderer)
        return;
    renderer->handover.dispose = NULL;
    handover_clear(&renderer->handover);
    for (struct rt_object *spare; (spare = renderer->spares); rt_object_destroy(spare))
        renderer->spares = spare->next;
    engine_free(renderer->engine);
    for (int i = 0; i < PINNA_SOURCE_SLOTS; i++)
        free(control_slot(renderer, i));
    free(renderer);
}

/* The audio thread may stop once all is silent, and its meters would then stay where they were. */
static double level_db_of(const struct pinna_renderer *renderer, const struct meter *meter)
{
    return pinna_is_sounding(renderer) ? meter_db(meter) : METER_FLOOR_DB;
}

static struct pinna_meter meter_of(const struct pinna_renderer *renderer, int slot)
{
    const struct slot *found = control_slot(renderer, slot);
    if (!found || !found->now.chain)
        return (struct pinna_meter){.level_db = METER_FLOOR_DB};
    const struct source *source = &found->source;
    const struct pinna_source *settings = &found->now.settings;
    float spun_degrees = atomic_load_explicit(&source->shown_spun_degrees, memory_order_relaxed);
    return (struct pinna_meter){
        .level_db = level_db_of(renderer, &source->meter),
        .speaking = atomic_load_explicit(&source->shown_speaking, memory_order_relaxed),
        .position = source_spun(settings->position, settings->spin != 0 ? spun_degrees : 0),
    };
}

void pinna_source_meter_sized(struct pinna_meter *meter, size_t size,
                              const struct pinna_renderer *renderer, int slot)
{
    struct pinna_meter ours = meter_of(renderer, slot);
    sized_write(meter, size, &ours, sizeof ours);
}

void pinna_output_levels(const struct pinna_renderer *renderer, double level_db[2])
{
    for (int ear = 0; ear < 2; ear++)
        level_db[ear] = level_db_of(renderer, &renderer->engine->output.meters[ear]);
}

void pinna_resume(struct pinna_renderer *renderer)
{
    engine_resume(renderer->engine);
}

void pinna_feed(struct pinna_renderer *renderer, int slot, const float *const *channels,
                int channel_count)
{
    struct slot *found = control_slot(renderer, slot);
    if (!found)
        return;
    struct source *source = &found->source;
    source->fed_block_number = renderer->engine->mix.block_number;
    source->input_count = channels ? min_int(channel_count, PINNA_MAX_LAYOUT_CHANNELS) : 0;
    for (int i = 0; i < source->input_count; i++)
        source->inputs[i] = channels[i];
}

void pinna_render(struct pinna_renderer *renderer, float *left, float *right, int frames)
{
    engine_render(renderer->engine, left, right, frames);
}

int pinna_renderer_rate(const struct pinna_renderer *renderer)
{
    return renderer->rate;
}

int pinna_latency_frames(const struct pinna_renderer *renderer)
{
    return renderer->engine->output.latency_frames;
}

bool pinna_is_sounding(const struct pinna_renderer *renderer)
{
    return atomic_load_explicit(&renderer->engine->is_sounding, memory_order_relaxed);
}
