/* Each source is mixed onto two sets of buses: its early reflections onto those of the speakers,
 * and itself onto those of the tails. All that costs more is then done once for all sources.
 *
 * A source's gain follows every span. Its place is taken up less often, at the start of each leg,
 * and what depends on that glides in the leg's course.
 */
#include "dsp/room/room.h"

#include "dsp/hrtf/table.h"
#include "dsp/room/mixer/reflections.h"
#include "dsp/room/mixer/speakers.h"
#include "dsp/room/mixer/tails.h"
#include "dsp/signal/convolver/convolver.h"
#include "dsp/signal/samples.h"
#include "dsp/util/alloc.h"
#include "dsp/util/maths.h"
#include "dsp/voice/voice.h"

/* Rounded up to a power of two in frames. */
#define LEG_SECONDS 0.02
/* Sources start their legs in turns, which evens the load. */
#define LEG_TURNS 4

struct room_mixer {
    _Alignas(VECTOR_ALIGNMENT) float input[TAP_MARGIN + VOICE_MAX_SPAN_FRAMES + TAP_MARGIN];
    float tail_buses[ROOM_MAX_DIRECTIONS][VOICE_MAX_SPAN_FRAMES];
    bool tail_fed[ROOM_MAX_DIRECTIONS];
    struct pinna_room *room;
    struct pinna_hrtf *hrtf;
    struct speakers *speakers; /* of a box only */
    struct convolver *tails;
    int tail_count;
    int leg_frames;
    unsigned wakings;

    struct pinna_vec position;
    struct pinna_quat orientation;
    int span_frames, done_frames;
};

/* How the room answers a source in one place. */
struct answer {
    float tail_gains[ROOM_MAX_DIRECTIONS];
    struct image images[WALL_COUNT]; /* in a box only */
};

struct room_send {
    struct pinna_vec position;
    float start_gain, end_gain; /* of the span */
    bool has_begun;
    int history_frames; /* before the last sound has left it; 0 while the send sleeps */
    float history[TAP_HISTORY_FRAMES];

    int age; /* of the leg, in frames */
    int tap_count;
    struct tap taps[REFLECTION_MAX_TAPS];
    struct ramp tail_gains[ROOM_MAX_DIRECTIONS];
    struct answer target;
};

struct room_mixer *room_mixer_new(struct pinna_room *room, struct pinna_hrtf *hrtf)
{
    struct room_mixer *mixer = alloc_aligned(1, sizeof *mixer);
    if (!mixer)
        return NULL;
    mixer->room = pinna_room_ref(room);
    mixer->hrtf = pinna_hrtf_ref(hrtf);
    int rate = hrtf->table.rate;
    if (room->kind == ROOM_BOX)
        mixer->speakers = speakers_new(hrtf, images_longest_frames(&room->box, rate));
    mixer->leg_frames = (int)next_power_of_two((size_t)(LEG_SECONDS * rate));
    mixer->tails = tails_convolver_new(room, hrtf);
    mixer->tail_count = room->tails.channels / 2;
    if (mixer->tails && (mixer->speakers || room->kind != ROOM_BOX))
        return mixer;
    room_mixer_free(mixer);
    return NULL;
}

void room_mixer_free(struct room_mixer *mixer)
{
    if (!mixer)
        return;
    speakers_free(mixer->speakers);
    convolver_free(mixer->tails);
    pinna_room_unref(mixer->room);
    pinna_hrtf_unref(mixer->hrtf);
    free(mixer);
}

struct room_send *room_send_new(const struct room_mixer *mixer)
{
    return alloc_aligned(1, sizeof(struct room_send));
}

void room_send_free(struct room_send *send)
{
    free(send);
}

void room_mixer_begin_span(struct room_mixer *mixer, struct pinna_vec position,
                           struct pinna_quat orientation, int span_frames)
{
    mixer->position = position;
    mixer->orientation = orientation;
    mixer->span_frames = span_frames;
    mixer->done_frames = 0;
    if (mixer->speakers)
        speakers_begin_span(mixer->speakers, orientation, span_frames);
}

void room_send_begin_span(struct room_mixer *mixer, struct room_send *send,
                          struct pinna_vec position, float gain)
{
    send->position = position;
    send->start_gain = send->has_begun ? send->end_gain : gain;
    send->end_gain = gain;
    send->has_begun = true;
}

/* Reverberation is as loud everywhere in a room, and outside it falls half as fast as the direct
 * sound. An echo keeps its place below the direct sound. */
static void find_answer(struct answer *answer, const struct room_mixer *mixer,
                        struct pinna_vec position)
{
    const struct pinna_room *room = mixer->room;
    if (room->kind == ROOM_BOX) {
        struct box_places places = box_places_find(&room->box, position, mixer->position);
        images_find(answer->images, &room->box, &places, mixer->hrtf->table.rate);
        answer->tail_gains[0] = sqrtf((float)places.nearness);
        return;
    }
    struct pinna_vec offset = pinna_vec_subtract(position, mixer->position);
    double metres = pinna_vec_length(offset);
    if (room->kind == ROOM_ECHO) {
        answer->tail_gains[0] = (float)(1 / fmax(metres, 1));
        return;
    }
    panning_among(answer->tail_gains, room->directions, mixer->tail_count,
                  pinna_quat_rotate(pinna_quat_inverse(mixer->orientation), offset));
    for (int i = 0; i < mixer->tail_count && metres > ROOM_MEASURED_METRES; i++)
        answer->tail_gains[i] *= (float)sqrt(ROOM_MEASURED_METRES / metres);
}

float room_mixer_power(const struct room_mixer *mixer, struct pinna_vec position)
{
    struct answer answer = {0};
    find_answer(&answer, mixer, position);
    float power = 0;
    for (int i = 0; i < mixer->tail_count; i++)
        power += answer.tail_gains[i] * answer.tail_gains[i] * (float)mixer->room->tail_power;
    for (int wall = 0; wall < WALL_COUNT; wall++) {
        float gain = 0;
        for (int i = 0; i < PAN_SPEAKERS; i++)
            gain += answer.images[wall].pan.gains[i];
        power += gain * gain;
    }
    return power;
}

static void start_leg(const struct room_mixer *mixer, struct room_send *send, bool in_place)
{
    struct answer last = send->target;
    find_answer(&send->target, mixer, send->position);
    const struct answer *from = in_place ? &send->target : &last;
    for (int i = 0; i < mixer->tail_count; i++)
        send->tail_gains[i] =
            ramp_between(from->tail_gains[i], send->target.tail_gains[i], mixer->leg_frames, 0);
    if (mixer->speakers)
        send->tap_count =
            images_glide(send->taps, from->images, send->target.images, mixer->leg_frames);
    send->age = 0;
}

static void wake(struct room_mixer *mixer, struct room_send *send)
{
    start_leg(mixer, send, true);
    send->age = (int)(mixer->wakings++ % LEG_TURNS) * (mixer->leg_frames / LEG_TURNS);
}

/* Plays a part of the input that lies within one leg. */
static void play_part(struct room_mixer *mixer, struct room_send *send, int offset, int frames)
{
    const float *input = mixer->input + TAP_MARGIN + offset;
    for (int i = 0; i < mixer->tail_count; i++) {
        struct ramp gain = ramp_from(send->tail_gains[i], send->age);
        if (ramp_is_zero(gain))
            continue;
        samples_add(mixer->tail_buses[i] + offset, input, gain, frames);
        mixer->tail_fed[i] = true;
    }
    if (mixer->speakers)
        speakers_feed(mixer->speakers, offset, send->taps, send->tap_count, send->age, input,
                      frames);
    send->age += frames;
}

void room_send_feed(struct room_mixer *mixer, struct room_send *send, const float *input,
                    int frames)
{
    float *admitted = mixer->input + TAP_MARGIN;
    struct ramp gain =
        ramp_between(send->start_gain, send->end_gain, mixer->span_frames, mixer->done_frames);
    if (input && !ramp_is_zero(gain) && samples_admit(admitted, input, gain, frames) > 0) {
        if (send->history_frames == 0)
            wake(mixer, send);
        send->history_frames = TAP_HISTORY_FRAMES;
    } else if (send->history_frames > 0) {
        memset(admitted, 0, frames * sizeof *admitted);
        send->history_frames = max_int(send->history_frames - frames, 0);
    } else {
        return;
    }

    memcpy(admitted - TAP_HISTORY_FRAMES, send->history, sizeof send->history);
    for (int done = 0, part; done < frames; done += part) {
        if (send->age == mixer->leg_frames)
            start_leg(mixer, send, false);
        part = min_int(frames - done, mixer->leg_frames - send->age);
        play_part(mixer, send, done, part);
    }
    memcpy(send->history, admitted + frames - TAP_HISTORY_FRAMES, sizeof send->history);
}

void room_mixer_render(struct room_mixer *mixer, float *left, float *right, int frames)
{
    const float *inputs[ROOM_MAX_DIRECTIONS];
    for (int i = 0; i < mixer->tail_count; i++)
        inputs[i] = mixer->tail_fed[i] ? mixer->tail_buses[i] : NULL;
    convolver_process(mixer->tails, inputs, (float *[]){left, right}, frames);
    for (int i = 0; i < mixer->tail_count; i++) {
        if (mixer->tail_fed[i])
            memset(mixer->tail_buses[i], 0, frames * sizeof(float));
        mixer->tail_fed[i] = false;
    }
    if (mixer->speakers)
        speakers_render(mixer->speakers, left, right, frames);
    mixer->done_frames += frames;
}

bool room_send_is_sounding(const struct room_send *send)
{
    return send->history_frames > 0;
}

bool room_mixer_is_sounding(const struct room_mixer *mixer)
{
    return convolver_is_sounding(mixer->tails) ||
           (mixer->speakers && speakers_are_sounding(mixer->speakers));
}
