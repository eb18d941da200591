/* A loudspeaker layout heard through measured responses instead of the HRTF. */
#pragma once

#include <stdatomic.h>

#include <pinna/file.h>
#include <pinna/layout.h>
#include <pinna/room.h>

struct pinna_brir {
    atomic_int references;
    struct pinna_audio audio; /* each loudspeaker to the left ear, and then to the right */
    struct pinna_error notes[2];
    int note_count;
};

/* A convolver from the layout's channels, LFE included, to the two ears, at the level that the
 * HRTF would give each. The layout is mono or of loudspeakers. It adds no latency. NULL when memory
 * runs out. */
struct convolver *brir_convolver_new(const struct pinna_brir *brir, enum pinna_layout layout);
