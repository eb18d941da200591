/* Rooms: simulated, measured, or as loudspeaker responses for one layout. */
#pragma once

#include <pinna/geometry.h>

PINNA_BEGIN_DECLS

enum pinna_room_preset {
    PINNA_ROOM_NONE,
    PINNA_ROOM_ECHO,
    PINNA_ROOM_STUDIO,
    PINNA_ROOM_LIVING,
    PINNA_ROOM_HALL,
};

struct pinna_room_settings {
    enum pinna_room_preset preset;
    struct pinna_vec size; /* metres, of a box around the world's origin, 1.2 m above its floor */
    double rt60;           /* seconds, at mid frequencies */
    double level_db;       /* of the room's sound; 0 is its natural level */
    const char *file;      /* a measured room in SOFA, used instead of the box; or NULL */
};

struct pinna_room_settings pinna_room_defaults(enum pinna_room_preset preset);

struct pinna_room;

/* `*room` is NULL where the settings ask for no room. Sides are from 1 to 100 m, rt60 from 0.05 to
 * 10 s, and level_db at most 24. */
int pinna_room_load(struct pinna_room **room, const struct pinna_room_settings *settings, int rate,
                    struct pinna_error *error);
/* Both accept NULL. */
struct pinna_room *pinna_room_ref(struct pinna_room *room);
void pinna_room_unref(struct pinna_room *room);

/* The responses from each loudspeaker to each ear, from a HeSuVi WAV of 7 or 14 channels. */
struct pinna_brir;

int pinna_brir_load(struct pinna_brir **brir, const char *path, int rate,
                    struct pinna_error *error);
/* Both accept NULL. */
struct pinna_brir *pinna_brir_ref(struct pinna_brir *brir);
void pinna_brir_unref(struct pinna_brir *brir);

PINNA_END_DECLS
