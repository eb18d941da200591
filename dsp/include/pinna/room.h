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

PINNA_SIZED struct pinna_room_settings pinna_room_defaults(enum pinna_room_preset preset);

struct pinna_room;

/* `*room` is NULL where the settings ask for no room. Sides are from 1 to 100 m, rt60 from 0.05 to
 * 10 s, and level_db at most 24. */
PINNA_SIZED int pinna_room_load(struct pinna_room **room,
                                const struct pinna_room_settings *settings, int rate,
                                struct pinna_error *error);
/* Both accept NULL. */
struct pinna_room *pinna_room_ref(struct pinna_room *room);
void pinna_room_unref(struct pinna_room *room);

/* The responses from each loudspeaker to each ear, from a WAV of HeSuVi (7 or 14 channels), of
 * Impulcifer (16) or in true stereo (4). */
struct pinna_brir;

int pinna_brir_load(struct pinna_brir **brir, const char *path, int rate,
                    struct pinna_error *error);
/* Both accept NULL. */
struct pinna_brir *pinna_brir_ref(struct pinna_brir *brir);
void pinna_brir_unref(struct pinna_brir *brir);

/* Each line for the user about what will not be heard; then NULL. */
const char *pinna_brir_note(const struct pinna_brir *brir, int index);

/* ---- What the PINNA_SIZED functions call ---- */

void pinna_room_defaults_sized(struct pinna_room_settings *settings, size_t size,
                               enum pinna_room_preset preset);
PINNA_SIZED struct pinna_room_settings pinna_room_defaults(enum pinna_room_preset preset)
{
    struct pinna_room_settings settings;
    pinna_room_defaults_sized(&settings, sizeof settings, preset);
    return settings;
}

int pinna_room_load_sized(struct pinna_room **room, const struct pinna_room_settings *settings,
                          size_t size, int rate, struct pinna_error *error);
PINNA_SIZED int pinna_room_load(struct pinna_room **room,
                                const struct pinna_room_settings *settings, int rate,
                                struct pinna_error *error)
{
    return pinna_room_load_sized(room, settings, sizeof *settings, rate, error);
}

PINNA_END_DECLS
