#include "dsp/render/engine.h"

#include "dsp/render/cues/air.h"
#include "dsp/render/denormals.h"
#include "dsp/room/room.h"
#include "dsp/signal/samples.h"
#include "dsp/util/alloc.h"

/* Enough of the longest spans to empty the voices and the limiter. */
#define DRAINING_SPANS 3

struct engine *engine_new(struct handover *handover, int rate)
{
    struct engine *engine = alloc_aligned(1, sizeof *engine);
    if (!engine)
        return NULL;
    engine->handover = handover;
    engine->starts_afresh = true;
    engine->mix.rate = rate;
    engine->mix.block_number = 1;
    engine->mix.bin = &handover->bin;
    engine->mix.air = air_new(rate);
    engine->voices = voice_mixer_new(rate);
    output_init(&engine->output, rate);
    if (engine->mix.air && engine->voices)
        return engine;
    engine_free(engine);
    return NULL;
}

void engine_free(struct engine *engine)
{
    if (!engine)
        return;
    air_free(engine->mix.air);
    voice_mixer_free(engine->voices);
    free(engine);
}

static void adopt_globals(struct engine *engine, const struct globals *globals)
{
    struct mix *mix = &engine->mix;
    engine->head_report = globals->head;
    engine->talkers.settings = globals->talkers;
    engine->output_gain = globals->output_gain;
    engine->plain = globals->plain;
    crossfade_offer(&engine->hrtf, globals->hrtf, mix->bin);
    crossfade_offer(&mix->room, globals->room, mix->bin);
    crossfade_offer(&engine->output.filter, globals->output_filter, mix->bin);
    if (globals->feeds != (struct rt_object *)mix->feeds) {
        rt_object_hand_back(mix->bin, (struct rt_object *)mix->feeds);
        mix->feeds = (struct feeds_object *)globals->feeds;
    }
}

void engine_take_commits(struct engine *engine)
{
    const struct batch *batch = handover_take(engine->handover);
    if (!batch)
        return;
    adopt_globals(engine, &batch->globals);
    for (int i = 0; i < batch->move_count; i++) {
        const struct move *move = &batch->moves[i];
        struct source *source = move->source;
        if (move->change) {
            source_change(source, move->change, &engine->mix);
            engine->talkers.is_needed |= move->change->settings.talker;
            if (!source->is_listed)
                engine->sources[engine->source_count++] = source;
            source->is_listed = true;
        }
        source_move(source, move->position);
    }
}

static bool is_sounding(const struct engine *engine)
{
    const struct room_mixer *room = room_mixer_of(engine->mix.room.current);
    const struct room_mixer *old_room = room_mixer_of(engine->mix.room.old);
    if (engine->output.ringing_frames > 0 || (room && room_mixer_is_sounding(room)) ||
        (old_room && room_mixer_is_sounding(old_room)))
        return true;
    for (int i = 0; i < engine->source_count; i++)
        if (source_is_sounding(engine->sources[i]))
            return true;
    return false;
}

/* Spans end where blocks do, so that a commit is heard from the next block, and so that the voices
 * are rendered in as few pieces as can be. */
static int span_frames(int rate, int left_in_block, int block_frames)
{
    int unit = voice_span_unit_frames(rate);
    if (left_in_block >= unit) {
        int spans = (left_in_block + 2 * unit - 1) / (2 * unit);
        /* The voices work in whole units, so those come first where what is left is long enough. */
        return spans > 1 && left_in_block >= 3 * unit ? 2 * unit : spans > 1 ? unit : left_in_block;
    }
    int blocks = (unit - left_in_block + block_frames - 1) / block_frames;
    return min_int(left_in_block + blocks * block_frames, 2 * unit);
}

static void advance_crossfade(struct crossfade *crossfade, struct mix *mix, bool at_once)
{
    if (at_once)
        crossfade_finish(crossfade, mix->bin);
    else
        crossfade_advance(crossfade, &mix->span, false, mix->bin);
}

static void begin_room(const struct rt_object *room, const struct mix *mix)
{
    if (room)
        room_mixer_begin_span(room_mixer_of(room), mix->head.position, mix->head.orientation,
                              mix->span.frames);
}

static void begin_sources(struct engine *engine, const struct chunk *whole)
{
    struct mix *mix = &engine->mix;
    int kept = 0;
    mix->feed_count = 0;
    for (int i = 0; i < engine->source_count; i++) {
        struct source *source = engine->sources[i];
        source->is_listed = source_begin_span(source, mix, engine->starts_afresh, whole);
        if (source->is_listed)
            engine->sources[kept++] = source;
    }
    engine->source_count = kept;

    struct voice_span span = {
        .frames = mix->span.frames,
        .hrtf = hrtf_of(engine->hrtf.current),
        .old_hrtf = hrtf_of(engine->hrtf.old),
        .old_share = fade_curve(1 - crossfade_current_input(&engine->hrtf).to),
    };
    voice_mixer_begin_span(engine->voices, &span, mix->feeds->feeds, mix->feed_count);
}

static void begin_span(struct engine *engine, int frames, const struct chunk *whole)
{
    struct mix *mix = &engine->mix;
    /* What cannot be heard has no need to glide. */
    bool at_once = engine->starts_afresh || !is_sounding(engine);
    for (int i = 0; i < engine->source_count; i++)
        source_review(engine->sources[i], mix->span.seconds);
    mix->span = smoother_span((double)engine->clock_frames / mix->rate, frames, mix->rate);
    engine->span_played_frames = 0;

    engine_take_commits(engine);
    head_advance(&mix->head, &engine->head_report, &mix->span, at_once);
    plain_share_advance(&mix->plain, engine->plain, &mix->span, at_once);
    advance_crossfade(&engine->hrtf, mix, at_once);
    advance_crossfade(&mix->room, mix, at_once);
    begin_room(mix->room.current, mix);
    begin_room(mix->room.old, mix);
    output_begin_span(&engine->output, engine->output_gain, mix, at_once);
    talkers_advance(&engine->talkers, engine->sources, engine->source_count, mix,
                    engine->starts_afresh);
    begin_sources(engine, whole);
    engine->starts_afresh = false;
}

static void clear(span_samples *ears, int frames)
{
    for (int ear = 0; ear < 2; ear++)
        memset(ears[ear], 0, frames * sizeof(float));
}

static void play_voices(struct engine *engine, int frames)
{
    struct mix *mix = &engine->mix;
    struct feeds_object *list = mix->feeds;
    voice_mixer_render(engine->voices, list->feeds, mix->feed_count, mix->ears[0], mix->ears[1],
                       frames);
    for (int i = 0; i < mix->feed_count; i++) {
        float peak = list->feeds[i].peak;
        *list->peaks[i] = peak > *list->peaks[i] ? peak : *list->peaks[i];
    }
}

/* `progress` is that of the room's fade-out. The plain mix does without its tail, too. */
static void play_room(const struct rt_object *room, struct slope progress, struct mix *mix,
                      const struct chunk *chunk)
{
    if (!room)
        return;
    if (progress.to == 1 && slope_is_zero(mix->plain.share)) {
        room_mixer_render(room_mixer_of(room), mix->ears[0], mix->ears[1], chunk->frames);
        return;
    }
    struct slope binaural = {1 - mix->plain.share.from, 1 - mix->plain.share.to};
    clear(mix->scratch, chunk->frames);
    room_mixer_render(room_mixer_of(room), mix->scratch[0], mix->scratch[1], chunk->frames);
    for (int ear = 0; ear < 2; ear++) {
        samples_fade(mix->scratch[ear], slope_across(progress, chunk), chunk->frames);
        samples_add(mix->ears[ear], mix->scratch[ear], slope_across(binaural, chunk),
                    chunk->frames);
    }
}

static void play_chunk(struct engine *engine, const struct chunk *chunk, float *const out[2])
{
    struct mix *mix = &engine->mix;
    clear(mix->ears, chunk->frames);
    clear(mix->early, chunk->frames);
    for (int i = 0; i < engine->source_count; i++)
        source_play(engine->sources[i], mix, chunk);
    play_voices(engine, chunk->frames);
    play_room(mix->room.current, (struct slope){1, 1}, mix, chunk);
    play_room(mix->room.old, crossfade_old_output(&mix->room), mix, chunk);
    output_play(&engine->output, mix, chunk, out);
    engine->span_played_frames += chunk->frames;
    engine->clock_frames += chunk->frames;
}

static void play_block(struct engine *engine, float *left, float *right, int frames)
{
    struct mix *mix = &engine->mix;
    uint64_t mode = float_mode_get();
    float_mode_set(mode | FLOAT_MODE_FLUSH);
    for (int done = 0; done < frames;) {
        if (engine->starts_afresh || engine->span_played_frames == mix->span.frames) {
            int length = span_frames(mix->rate, frames - done, frames);
            struct chunk whole = {.frames = length, .block_offset = done, .span_frames = length};
            begin_span(engine, length, length <= frames - done ? &whole : NULL);
        }
        struct chunk chunk = {
            .frames = min_int(frames - done, mix->span.frames - engine->span_played_frames),
            .block_offset = done,
            .span_offset = engine->span_played_frames,
            .span_frames = mix->span.frames,
        };
        play_chunk(engine, &chunk, (float *[]){left + done, right + done});
        done += chunk.frames;
    }
    float_mode_set(mode);
}

void engine_render(struct engine *engine, float *left, float *right, int frames)
{
    play_block(engine, left, right, frames);
    engine->mix.block_number++;
    atomic_store_explicit(&engine->is_sounding, is_sounding(engine), memory_order_relaxed);
}

void engine_resume(struct engine *engine)
{
    struct mix *mix = &engine->mix;
    engine->starts_afresh = true;
    if (!is_sounding(engine))
        return;
    /* No source has been fed for a block of this number. */
    uint64_t block_number = mix->block_number;
    mix->block_number = 0;
    for (int i = 0; i < DRAINING_SPANS; i++) {
        engine->output.skips_span = true;
        play_block(engine, mix->scratch[0], mix->scratch[1], 2 * voice_span_unit_frames(mix->rate));
    }
    mix->block_number = block_number;
    /* What still sounds, such as a room, must not come back with a pop. */
    engine->output.skips_span = is_sounding(engine);
    engine->starts_afresh = true;
}
