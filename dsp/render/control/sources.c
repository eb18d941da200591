/* Setting sources, and committing them. */
#include <errno.h>

#include "dsp/render/control/check.h"
#include "dsp/render/control/control.h"
#include "dsp/render/source/chain.h"
#include "dsp/util/alloc.h"
#include "dsp/util/sized.h"

#define FEWEST_FEEDS 64

int control_fail(struct pinna_error *error, int code)
{
    return pinna_fail(error, code, code == -ENOMEM ? "out of memory" : "it has to be rehearsed");
}

int control_reserve_voices(struct pinna_renderer *renderer, int count)
{
    const struct feeds_object *feeds = (struct feeds_object *)renderer->globals.feeds;
    int needed = renderer->handover.voice_count + count;
    if (feeds && needed <= feeds->capacity)
        return 0;
    struct rt_object *larger = feeds_object_new(max_int(2 * needed, FEWEST_FEEDS));
    if (!larger)
        return -ENOMEM;
    handover_replace(&renderer->handover, &renderer->globals.feeds, larger);
    return 0;
}

static void mark(struct pinna_renderer *renderer, struct slot *slot, enum staleness staleness)
{
    if (slot->staleness == SLOT_CURRENT)
        renderer->stale[renderer->stale_count++] = slot;
    if (staleness > slot->staleness)
        slot->staleness = staleness;
}

static int channels_in(const struct slot *slot)
{
    return slot && slot->now.chain ? pinna_layout_channels(slot->now.settings.layout) : 0;
}

static bool has_shape(const struct slot *slot, const struct shape *shape)
{
    return slot->now.chain && shape_equals(&chain_of(slot->now.chain)->shape, shape);
}

static bool differs_only_in_position(const struct pinna_source *a, const struct pinna_source *b)
{
    return a->layout == b->layout && a->anchor == b->anchor && a->spin == b->spin &&
           a->gain_db == b->gain_db && a->mute == b->mute && a->signal == b->signal &&
           a->stereo_angle == b->stereo_angle && a->reference_distance == b->reference_distance &&
           a->near_distance == b->near_distance && a->rolloff == b->rolloff &&
           a->air_absorption == b->air_absorption && a->doppler == b->doppler &&
           a->directivity == b->directivity && vec_equals(a->facing, b->facing) &&
           a->width == b->width && a->occlusion == b->occlusion && a->send_db == b->send_db &&
           a->talker == b->talker && a->focused == b->focused && a->filter == b->filter &&
           a->brir == b->brir && a->colour == b->colour;
}

static int fit_chain(struct pinna_renderer *renderer, struct slot *slot, int number,
                     const struct pinna_source *source)
{
    const struct globals *globals = &renderer->globals;
    struct shape shape =
        shape_for(source, &globals->talkers, hrtf_of(globals->hrtf), globals->room);
    if (has_shape(slot, &shape))
        return 0;
    struct rt_object *chain = NULL;
    int result = control_get_chain(renderer, &chain, &shape, globals->room, number);
    if (result == 0)
        result = control_reserve_voices(renderer, chain->voice_count);
    if (result < 0) {
        handover_discard(&renderer->handover, chain);
        return result;
    }
    slot->now.tenancy += !slot->now.chain;
    handover_replace(&renderer->handover, &slot->now.chain, chain);
    return 0;
}

static int change_source(struct pinna_renderer *renderer, int number,
                         const struct pinna_source *source, struct pinna_error *error)
{
    if (number < 0 || number >= PINNA_SOURCE_SLOTS)
        return pinna_fail(error, -ERANGE, "a source's slot must be from 0 to %d, not %d",
                          PINNA_SOURCE_SLOTS - 1, number);
    int result = check_source(source, renderer->rate, error);
    if (result < 0)
        return result;
    struct slot *slot = control_slot(renderer, number);
    int channels =
        renderer->channel_count - channels_in(slot) + pinna_layout_channels(source->layout);
    if (channels > PINNA_MAX_CHANNELS)
        return pinna_fail(error, -ENOSPC, "%d channels are past the limit of %d rendered channels",
                          channels, PINNA_MAX_CHANNELS);
    if (!slot) {
        slot = alloc_aligned(1, sizeof *slot);
        atomic_store_explicit(&renderer->slots[number], slot, memory_order_release);
    }
    result = slot ? fit_chain(renderer, slot, number, source) : -ENOMEM;
    if (result < 0)
        return control_fail(error, result);

    renderer->channel_count = channels;
    slot->now.settings = *source;
    slot->now.gain = source->mute ? 0 : (float)gain_from_db(source->gain_db);
    slot->now.send_gain = (float)gain_from_db(source->send_db);
    mark(renderer, slot, SLOT_CHANGED);
    return 0;
}

int pinna_set_source_sized(struct pinna_renderer *renderer, int slot,
                           const struct pinna_source *source, size_t size,
                           struct pinna_error *error)
{
    source = SIZED_READ(struct pinna_source, source, size, error);
    if (!source)
        return -E2BIG;
    struct slot *found = control_slot(renderer, slot);
    if (!found || !found->now.chain || !differs_only_in_position(&found->now.settings, source) ||
        !is_within_reach(source->position))
        return change_source(renderer, slot, source, error);
    if (!vec_equals(found->now.settings.position, source->position)) {
        found->now.settings.position = source->position;
        mark(renderer, found, SLOT_MOVED);
    }
    return 0;
}

void pinna_remove_source(struct pinna_renderer *renderer, int slot)
{
    struct slot *found = control_slot(renderer, slot);
    if (!found || !found->now.chain)
        return;
    renderer->channel_count -= channels_in(found);
    handover_replace(&renderer->handover, &found->now.chain, NULL);
    /* Its fade may have to wait for another to end; its gain need not. */
    found->now.gain = 0;
    mark(renderer, found, SLOT_CHANGED);
}

int control_reshape(struct pinna_renderer *renderer, const struct pinna_talkers *talkers,
                    struct pinna_hrtf *hrtf, const struct rt_object *room)
{
    struct rt_object *chains[PINNA_SOURCE_SLOTS] = {0};
    int voice_count = 0;
    int result = 0;
    for (int i = 0; i < PINNA_SOURCE_SLOTS && result == 0; i++) {
        const struct slot *slot = control_slot(renderer, i);
        if (!slot || !slot->now.chain)
            continue;
        struct shape shape = shape_for(&slot->now.settings, talkers, hrtf, room);
        if (has_shape(slot, &shape))
            continue;
        result = control_get_chain(renderer, &chains[i], &shape, room, i);
        if (result == 0)
            voice_count += chains[i]->voice_count;
    }
    if (result == 0)
        result = control_reserve_voices(renderer, voice_count);

    for (int i = 0; i < PINNA_SOURCE_SLOTS; i++) {
        if (result < 0 || !chains[i]) {
            handover_discard(&renderer->handover, chains[i]);
            continue;
        }
        struct slot *slot = control_slot(renderer, i);
        handover_replace(&renderer->handover, &slot->now.chain, chains[i]);
        mark(renderer, slot, SLOT_CHANGED);
    }
    return result;
}

static void enclose_slot(struct batch *batch, struct slot *slot)
{
    if (slot->batch_number != batch->number) {
        slot->batch_number = batch->number;
        slot->move_index = batch->move_count++;
        batch->moves[slot->move_index].change = NULL;
    }
    struct move *move = &batch->moves[slot->move_index];
    move->source = &slot->source;
    move->position = slot->now.settings.position;
    if (slot->staleness == SLOT_CHANGED) {
        batch->changes[slot->move_index] = slot->now;
        move->change = &batch->changes[slot->move_index];
        handover_enclose(batch, slot->now.chain);
    }
    slot->staleness = SLOT_CURRENT;
}

void pinna_commit(struct pinna_renderer *renderer)
{
    if (!renderer->engine)
        return;
    const struct globals *globals = &renderer->globals;
    struct batch *batch = handover_open(&renderer->handover);
    batch->globals = *globals;
    struct rt_object *objects[] = {globals->hrtf, globals->room, globals->output_filter,
                                   globals->feeds};
    for (size_t i = 0; i < COUNT_OF(objects); i++)
        handover_enclose(batch, objects[i]);
    for (int i = 0; i < renderer->stale_count; i++)
        enclose_slot(batch, renderer->stale[i]);
    renderer->stale_count = 0;
    handover_publish(&renderer->handover, batch);
    handover_collect(&renderer->handover);
}

bool pinna_collect(struct pinna_renderer *renderer)
{
    return handover_collect(&renderer->handover);
}
