/* A room as loaded: all that does not depend on the HRTF, the listener or the sources. */
#pragma once

#include <stdatomic.h>

#include <pinna/file.h>
#include <pinna/room.h>

#define ROOM_MAX_DIRECTIONS 16
/* A measured room has no known walls, so a source counts as outside it from here on. */
#define ROOM_MEASURED_METRES 8.0
/* Walls reflect less above this. */
#define WALL_CUTOFF_HZ 7000.0

enum room_kind { ROOM_ECHO, ROOM_BOX, ROOM_MEASURED };

struct room_box {
    struct pinna_vec low, high; /* opposite corners */
    double rt60;
    double reflection_gain;
};

struct pinna_room {
    atomic_int references;
    enum room_kind kind;
    struct room_box box;

    /* What follows the direct sound, as a left and a right channel for each direction. An echo and
     * a box have one pair, which serves all directions. */
    struct pinna_audio tails;
    double tail_power; /* their mean for pink noise, over that of the direct sound from 1 m */
    struct pinna_vec directions[ROOM_MAX_DIRECTIONS]; /* unit vectors in head coordinates */
};

/* These fill in a room, with its tails timed from the direct sound, at its natural level. */
int room_read_measured(struct pinna_room *room, const char *path, int rate,
                       struct pinna_error *error);

/* Two ears of decaying noise, as loud as the direct sound from 1 m. */
int room_make_reverberation(struct pinna_audio *tails, double rt60, double onset_seconds, int rate,
                            struct pinna_error *error);
