/* The presets, and loading a room of any kind. */
#include <errno.h>
#include <stdlib.h>

#include "dsp/room/model/model.h"
#include "dsp/signal/response.h"
#include "dsp/util/maths.h"
#include "dsp/util/sized.h"

#define MIN_SIDE_METRES 1.0
#define MAX_SIDE_METRES 100.0
#define MIN_RT60_SECONDS 0.05
#define MAX_RT60_SECONDS 10.0
#define MAX_LEVEL_DB 24.0

/* Of a seated listener above the floor. */
#define EAR_HEIGHT_METRES 1.2

#define ECHO_SECONDS 0.015
#define ECHO_DB (-15.0)
#define ECHO_CUTOFF_HZ 10000.0
#define ECHO_DECAY_FRAMES 64

/* Levels are relative to the direct sound from 1 m. Reflections are weaker than those of a point
 * source, since talkers and loudspeakers send less sound to the walls than to the listener. */
static const struct preset {
    struct pinna_vec size;
    double rt60;
    double reflection_db, reverberation_db;
} presets[] = {
    [PINNA_ROOM_NONE] = {{6, 5, 3}, 0.25, -6, -13},
    [PINNA_ROOM_ECHO] = {{6, 5, 3}, 0.25, -6, -13},
    [PINNA_ROOM_STUDIO] = {{6, 5, 3}, 0.25, -6, -13},
    [PINNA_ROOM_LIVING] = {{5.5, 4.2, 2.6}, 0.5, -4, -7},
    [PINNA_ROOM_HALL] = {{28, 19, 12}, 1.8, -3, -8},
};

void pinna_room_defaults_sized(struct pinna_room_settings *settings, size_t size,
                               enum pinna_room_preset preset)
{
    const struct preset *values = &presets[(size_t)preset < COUNT_OF(presets) ? preset : 0];
    const struct pinna_room_settings defaults = {
        .preset = preset, .size = values->size, .rt60 = values->rt60};
    sized_write(settings, size, &defaults, sizeof defaults);
}

static int check_range(const char *name, double value, double low, double high,
                       struct pinna_error *error)
{
    if (value >= low && value <= high)
        return 0;
    return pinna_fail(error, -ERANGE, "a room's %s must be from %g to %g, not %g", name, low, high,
                      value);
}

/* One inverted echo through a one-pole low-pass, the same in both ears. */
static int make_echo(struct pinna_room *room, int rate, struct pinna_error *error)
{
    size_t delay = (size_t)lround(ECHO_SECONDS * rate);
    int result = pinna_audio_init(&room->tails, 2, delay + ECHO_DECAY_FRAMES, rate, error);
    if (result < 0)
        return result;
    double pole = exp(-2 * M_PI * ECHO_CUTOFF_HZ / rate);
    double sample = -gain_from_db(ECHO_DB) * sqrt(EAR_POWER) * (1 - pole);
    for (size_t i = delay; i < room->tails.frames && fabs(sample) > 1e-9; i++) {
        pinna_audio_channel(&room->tails, 0)[i] = (float)sample;
        pinna_audio_channel(&room->tails, 1)[i] = (float)sample;
        sample *= pole;
    }
    room->kind = ROOM_ECHO;
    return 0;
}

static double wall_area(struct pinna_vec size)
{
    return 2 * (size.x * size.y + size.y * size.z + size.z * size.x);
}

static int check_box(const struct pinna_room_settings *settings, struct pinna_error *error)
{
    const double sides[] = {settings->size.x, settings->size.y, settings->size.z};
    int result = check_range("rt60", settings->rt60, MIN_RT60_SECONDS, MAX_RT60_SECONDS, error);
    for (size_t i = 0; i < COUNT_OF(sides) && result == 0; i++)
        result = check_range("size", sides[i], MIN_SIDE_METRES, MAX_SIDE_METRES, error);
    return result;
}

static int make_box(struct pinna_room *room, const struct pinna_room_settings *settings, int rate,
                    struct pinna_error *error)
{
    int result = check_box(settings, error);
    if (result < 0)
        return result;
    const struct preset *preset = &presets[settings->preset];
    struct pinna_vec size = settings->size;
    struct pinna_vec low = {-size.x / 2, -size.y / 2, -fmin(EAR_HEIGHT_METRES, size.z / 2)};
    room->kind = ROOM_BOX;
    room->box = (struct room_box){low, pinna_vec_add(low, size), settings->rt60,
                                  gain_from_db(preset->reflection_db)};

    /* Reverberation sets in after two mean free paths, or before a short decay has gone far. */
    double free_path = 4 * size.x * size.y * size.z / wall_area(size);
    double onset_seconds = fmin(2 * free_path / SPEED_OF_SOUND, settings->rt60 / 20);
    result = room_make_reverberation(&room->tails, settings->rt60, onset_seconds, rate, error);
    if (result < 0)
        return result;
    /* A room made larger than its preset spreads the sound more thinly. */
    double thinning = fmin(pow(wall_area(preset->size) / wall_area(size), 0.25), 1);
    response_scale(room->tails.samples, 2 * room->tails.frames,
                   gain_from_db(preset->reverberation_db) * thinning);
    return 0;
}

static int set_level(struct pinna_room *room, double level_db, struct pinna_error *error)
{
    struct pinna_audio *tails = &room->tails;
    response_scale(tails->samples, tails->frames * tails->channels, gain_from_db(level_db));
    room->box.reflection_gain *= gain_from_db(level_db);

    struct response_level levels[2 * ROOM_MAX_DIRECTIONS];
    int result = response_measure_all(levels, tails, error);
    for (int i = 0; i < tails->channels && result == 0; i++)
        room->tail_power += levels[i].pink / EAR_POWER / tails->channels;
    return result;
}

int pinna_room_load_sized(struct pinna_room **room, const struct pinna_room_settings *settings,
                          size_t size, int rate, struct pinna_error *error)
{
    *room = NULL;
    settings = SIZED_READ(struct pinna_room_settings, settings, size, error);
    if (!settings)
        return -E2BIG;
    if ((size_t)settings->preset >= COUNT_OF(presets))
        return pinna_fail(error, -EINVAL, "there is no room preset %d", (int)settings->preset);
    if (settings->preset == PINNA_ROOM_NONE && !settings->file)
        return 0;
    int result = pinna_check_rate(rate, error);
    if (result == 0)
        result = check_range("level_db", settings->level_db, -INFINITY, MAX_LEVEL_DB, error);
    if (result < 0)
        return result;

    struct pinna_room *made = calloc(1, sizeof *made);
    if (!made)
        return pinna_fail(error, -ENOMEM, "out of memory");
    made->references = 1;
    if (settings->file)
        result = room_read_measured(made, settings->file, rate, error);
    else if (settings->preset == PINNA_ROOM_ECHO)
        result = make_echo(made, rate, error);
    else
        result = make_box(made, settings, rate, error);
    if (result == 0)
        result = set_level(made, settings->level_db, error);
    if (result < 0) {
        pinna_room_unref(made);
        return result;
    }
    *room = made;
    return 0;
}

struct pinna_room *pinna_room_ref(struct pinna_room *room)
{
    if (room)
        atomic_fetch_add(&room->references, 1);
    return room;
}

void pinna_room_unref(struct pinna_room *room)
{
    if (!room || atomic_fetch_sub(&room->references, 1) > 1)
        return;
    pinna_audio_clear(&room->tails);
    free(room);
}
