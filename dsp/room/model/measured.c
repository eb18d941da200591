/* A measured room. The direct sound always comes through the HRTF, so only what follows it is kept.
 */
#include <errno.h>
#include <stdlib.h>

#include "dsp/hrtf/sofa/sofa.h"
#include "dsp/room/model/model.h"
#include "dsp/signal/response.h"
#include "dsp/util/maths.h"

/* The direct sound starts at this share of the peak (ISO 3382-1), and then gives way to the room.
 */
#define ONSET_SHARE 0.1F
#define LEAD_SECONDS 0.0005
#define DIRECT_SECONDS 0.002
#define HANDOVER_SECONDS 0.001

/* Long responses get fewer directions, to bound the work. */
#define MAX_TOTAL_SECONDS 32
#define MIN_DIRECTIONS 4
/* Chords: directions nearer than the first are the same, and a turned head adds only those that
 * are further than the second from all others. */
#define SAME_CHORD 0.05
#define DISTINCT_CHORD 0.5

/* Power gains for the room's sound: the least that counts, and the most at any one frequency. */
#define MIN_PINK_POWER 1e-7
#define MAX_PEAK_POWER 25.0

struct choice {
    int measurement, emitter;
    struct pinna_vec place;
    double delays[2], onset; /* frames */
};

static struct pinna_vec direction_of(struct pinna_vec place)
{
    double distance = pinna_vec_length(place);
    return distance > 0 ? pinna_vec_scale(place, 1 / distance) : (struct pinna_vec){1, 0, 0};
}

static const float *response_of(const struct sofa *sofa, const struct choice *choice, int ear)
{
    return sofa_response(sofa, choice->measurement, ear, choice->emitter);
}

static float peak_of(const struct sofa *sofa, const struct choice *choice)
{
    return fmaxf(response_peak(response_of(sofa, choice, 0), sofa->frames),
                 response_peak(response_of(sofa, choice, 1), sofa->frames));
}

static struct choice choice_at(const struct sofa *sofa, int index)
{
    int measurement = index / sofa->emitters, emitter = index % sofa->emitters;
    return (struct choice){measurement, emitter, sofa_emitter_in_head(sofa, measurement, emitter)};
}

/* How far a direction is from those chosen, or for the first, how near to straight ahead. */
static double merit(const struct choice *chosen, int count, struct pinna_vec direction)
{
    double chord = count > 0 ? INFINITY : 2 + direction.x;
    for (int i = 0; i < count; i++)
        chord = fmin(
            chord, pinna_vec_length(pinna_vec_subtract(direction, direction_of(chosen[i].place))));
    return chord;
}

/* Adds the best of a range of responses for as long as it has merit, and returns the new count. */
static int choose_from(const struct sofa *sofa, int begin, int end, double least_merit,
                       struct choice *chosen, int count, int limit)
{
    for (; count < limit; count++) {
        double best = least_merit;
        for (int index = begin; index < end; index++) {
            struct choice choice = choice_at(sofa, index);
            double value = merit(chosen, count, direction_of(choice.place));
            if (value > best && peak_of(sofa, &choice) > 0) {
                best = value;
                chosen[count] = choice;
            }
        }
        if (best == least_merit)
            break;
    }
    return count;
}

/* The measurement in which the head faces most nearly forward. */
static int frontal_measurement(const struct sofa *sofa)
{
    int best = 0;
    double best_facing = -INFINITY;
    for (int measurement = 0; measurement < sofa->measurements; measurement++) {
        double facing = direction_of(sofa->view.points[measurement % sofa->view.rows]).x;
        if (facing > best_facing) {
            best_facing = facing;
            best = measurement;
        }
    }
    return best;
}

/* All loudspeakers as heard by a head that faces forward come first. */
static int choose(const struct sofa *sofa, struct choice *chosen)
{
    int limit = (int)clamp(MAX_TOTAL_SECONDS * sofa->rate / sofa->frames, MIN_DIRECTIONS,
                           ROOM_MAX_DIRECTIONS);
    int all = sofa->measurements * sofa->emitters;
    if (sofa->view.rows == 1)
        return choose_from(sofa, 0, all, SAME_CHORD, chosen, 0, limit);
    int first = frontal_measurement(sofa) * sofa->emitters;
    int count = choose_from(sofa, first, first + sofa->emitters, SAME_CHORD, chosen, 0, limit);
    return choose_from(sofa, 0, all, DISTINCT_CHORD, chosen, count, limit);
}

static void find_onset(const struct sofa *sofa, struct choice *choice)
{
    float threshold = ONSET_SHARE * peak_of(sofa, choice);
    choice->onset = INFINITY;
    for (int ear = 0; ear < 2; ear++) {
        const float *response = response_of(sofa, choice, ear);
        int frame = 0;
        while (frame < sofa->frames && fabsf(response[frame]) <= threshold)
            frame++;
        choice->delays[ear] = sofa_delay_frames(sofa, choice->measurement, ear, choice->emitter);
        if (frame < sofa->frames)
            choice->onset = fmin(choice->onset, frame + choice->delays[ear]);
    }
}

/* Copies the chosen responses, each pair from `lead_seconds` before its onset. */
static void copy_from_onset(struct pinna_audio *audio, const struct sofa *sofa,
                            const struct choice *chosen, double lead_seconds, double gain)
{
    for (int channel = 0; channel < audio->channels; channel++) {
        const struct choice *choice = &chosen[channel / 2];
        const float *response = response_of(sofa, choice, channel % 2);
        double first = choice->onset - choice->delays[channel % 2] - lead_seconds * sofa->rate;
        long frame = lround(clamp(first, -(double)audio->frames, sofa->frames));
        for (size_t i = 0; i < audio->frames && frame < sofa->frames; i++, frame++)
            pinna_audio_channel(audio, channel)[i] =
                frame < 0 ? 0 : (float)(response[frame] * gain);
    }
}

struct direct_sound {
    double pink; /* the mean power gain, as from 1 m */
    bool ears_swapped;
};

static int measure_direct(struct direct_sound *direct, const struct sofa *sofa,
                          const struct choice *chosen, int count, double gain,
                          struct pinna_error *error)
{
    struct pinna_audio audio;
    size_t frames = (size_t)((LEAD_SECONDS + DIRECT_SECONDS + HANDOVER_SECONDS / 2) * sofa->rate);
    int result = pinna_audio_init(&audio, 2 * count, frames, (int)lround(sofa->rate), error);
    if (result < 0)
        return result;
    copy_from_onset(&audio, sofa, chosen, LEAD_SECONDS, gain);

    struct response_level levels[2 * ROOM_MAX_DIRECTIONS] = {0};
    result = response_measure_all(levels, &audio, error);
    double toward = 0, away = 0; /* power in the ears nearer to and further from the source */
    for (int channel = 0; channel < 2 * count; channel++) {
        struct pinna_vec place = chosen[channel / 2].place;
        double metres = clamp(pinna_vec_length(place), 0.5, ROOM_MEASURED_METRES);
        double side = direction_of(place).y * (channel % 2 ? -1 : 1);
        direct->pink += levels[channel].pink * metres * metres / (2 * count);
        *(side > 0 ? &toward : &away) += levels[channel].pink * (fabs(side) > 0.25);
    }
    direct->ears_swapped = away > 2 * toward;
    pinna_audio_clear(&audio);
    return result;
}

static void remove_direct(struct pinna_audio *tails, bool ears_swapped)
{
    for (int channel = 0; channel < tails->channels; channel += 2) {
        float *left = pinna_audio_channel(tails, channel), *right = left + tails->frames;
        for (size_t i = 0; i < tails->frames; i++) {
            double seconds = (double)i / tails->rate;
            float share = (float)clamp((seconds - DIRECT_SECONDS) / HANDOVER_SECONDS, 0, 1);
            float ears[] = {left[i] * share, right[i] * share};
            left[i] = ears[ears_swapped];
            right[i] = ears[!ears_swapped];
        }
    }
}

/* The room keeps its measured ratio to the direct sound, but is never louder than that from 1 m. */
static int set_level(struct pinna_audio *tails, double power, struct pinna_error *error)
{
    struct response_level levels[2 * ROOM_MAX_DIRECTIONS] = {0};
    int result = response_measure_all(levels, tails, error);
    if (result < 0)
        return result;
    double pink = 0, peak = 0;
    for (int channel = 0; channel < tails->channels; channel += 2) {
        pink = fmax(pink, (levels[channel].pink + levels[channel + 1].pink) / 2);
        peak = fmax(peak, fmax(levels[channel].peak, levels[channel + 1].peak));
    }
    power = fmin(power, fmin(EAR_POWER / pink, MAX_PEAK_POWER / peak));
    if (!(power * pink > MIN_PINK_POWER))
        return pinna_fail(error, -EINVAL, "holds no room: nothing follows the direct sound");
    response_scale(tails->samples, tails->frames * tails->channels, sqrt(power));
    return 0;
}

static int make_tails(struct pinna_room *room, const struct sofa *sofa, int rate,
                      struct pinna_error *error)
{
    struct choice chosen[ROOM_MAX_DIRECTIONS] = {0};
    int count = choose(sofa, chosen);
    if (count == 0)
        return pinna_fail(error, -EINVAL, "is silent");
    double peak = 0;
    for (int i = 0; i < count; i++) {
        find_onset(sofa, &chosen[i]);
        room->directions[i] = direction_of(chosen[i].place);
        peak = fmax(peak, peak_of(sofa, &chosen[i]));
    }

    struct direct_sound direct = {0};
    int result = measure_direct(&direct, sofa, chosen, count, 1 / peak, error);
    if (result == 0)
        result =
            pinna_audio_init(&room->tails, 2 * count, sofa->frames, (int)lround(sofa->rate), error);
    if (result < 0)
        return result;
    copy_from_onset(&room->tails, sofa, chosen, 0, 1 / peak);
    remove_direct(&room->tails, direct.ears_swapped);
    result = response_resample(&room->tails, rate, error);
    return result < 0 ? result : set_level(&room->tails, EAR_POWER / direct.pink, error);
}

int room_read_measured(struct pinna_room *room, const char *path, int rate,
                       struct pinna_error *error)
{
    struct sofa *sofa;
    int result = sofa_read(&sofa, path, error);
    if (result < 0)
        return result;
    room->kind = ROOM_MEASURED;
    if (sofa->receivers == 2)
        result = make_tails(room, sofa, rate, error);
    else
        result =
            pinna_fail(error, -EINVAL, "a binaural room has 2 receivers, not %d", sofa->receivers);
    sofa_free(sofa);
    return result < 0 ? pinna_fail_within(error, result, "%s", path) : 0;
}
