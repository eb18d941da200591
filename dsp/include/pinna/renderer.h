/* The renderer: many placed sources in, two ears out.
 *
 * One control thread describes the scene with pinna_set_*() and publishes it with pinna_commit().
 * One audio thread calls pinna_feed() and pinna_render(), which never allocate, lock or wait. The
 * two may be the same thread. Every change glides or cross-fades, except that a renderer starts at
 * whatever was committed before its first block, and that what is silent changes at once.
 */
#pragma once

#include <pinna/filter.h>
#include <pinna/geometry.h>
#include <pinna/hrtf.h>
#include <pinna/layout.h>
#include <pinna/room.h>

PINNA_BEGIN_DECLS

/* The caller numbers its sources from 0. Together they may have PINNA_MAX_CHANNELS channels. */
#define PINNA_SOURCE_SLOTS 2048

/* How long a source that is removed needs its input, to fade out. */
#define PINNA_FADE_SECONDS 0.1

enum pinna_anchor { PINNA_ANCHOR_WORLD, PINNA_ANCHOR_HEAD };

enum pinna_signal { PINNA_SIGNAL_NONE, PINNA_SIGNAL_NOISE, PINNA_SIGNAL_TONE };

struct pinna_source {
    enum pinna_layout layout;
    struct pinna_vec position;
    enum pinna_anchor anchor;
    double spin; /* degrees of azimuth a second, added to the position until it is set to 0 */
    double gain_db;
    bool mute;
    enum pinna_signal signal; /* added to the input */
    double stereo_angle;      /* degrees from the middle to each loudspeaker */

    /* Gain is (reference_distance / max(distance, near_distance)) ^ rolloff. */
    double reference_distance;
    double near_distance;
    double rolloff;
    bool air_absorption;
    bool doppler;
    double directivity;      /* 0 sounds alike all round, 1 is a cardioid */
    struct pinna_vec facing; /* where a directive source points */
    double width;            /* 0 is a point, 1 surrounds the listener */
    double occlusion;        /* 0 is in the open, 1 behind a wall */
    double send_db;          /* into the room */

    bool talker;  /* takes part in struct pinna_talkers */
    bool focused; /* while any talker is, the others are lowered */

    /* Either may be NULL. The renderer takes references of its own. Ambisonics and direct sound
     * have no loudspeakers, and ignore `brir`. */
    struct pinna_filter *filter;
    struct pinna_brir *brir;
    /* From pinna_colour_design(), or NULL. Only loudspeakers heard through the HRTF pass it. */
    struct pinna_filter *colour;
};

struct pinna_listener {
    struct pinna_vec position;
    struct pinna_quat orientation;
    double predict_ms; /* how far ahead to extrapolate a stream of poses */
};

struct pinna_talkers {
    bool levelling; /* bring each talker to target_lufs */
    double target_lufs;
    bool follow_head; /* focus on the talker that the head points at */
    double focus_db;  /* for the talkers out of focus */
    double duck_db;   /* for all other sources while a talker speaks */
};

struct pinna_output {
    double gain_db;
    struct pinna_filter *filter; /* may be NULL */
    bool mute;
    /* Either cross-fades to an ordinary stereo mix, with no HRTF, BRIR or room, in which sources
     * keep their gains but not their places. */
    bool plain;  /* for loudspeakers: stereo passes unchanged */
    bool bypass; /* for comparing: it is as loud as the binaural mix */
};

PINNA_SIZED struct pinna_source pinna_source_defaults(void);
PINNA_SIZED struct pinna_listener pinna_listener_defaults(void);
PINNA_SIZED struct pinna_talkers pinna_talkers_defaults(void);
PINNA_SIZED struct pinna_output pinna_output_defaults(void);

/* Loudspeakers heard through a head are coloured: what a pair has in common cancels near 1.6 kHz.
 * This designs one equaliser for both ears that evens that out up to 4.5 kHz, and keeps the
 * loudness. It goes by the source's layout, stereo_angle and send_db, for loudspeakers straight
 * ahead at its reference_distance. `room` may be NULL. `*colour` is NULL for a layout with no
 * front pair. It takes as long as loading a room, and is safe on any thread. */
PINNA_SIZED int pinna_colour_design(struct pinna_filter **colour, const struct pinna_source *source,
                                    struct pinna_hrtf *hrtf, struct pinna_room *room,
                                    struct pinna_error *error);

struct pinna_renderer;

/* The renderer works at the rate that `hrtf` was loaded for. */
int pinna_renderer_new(struct pinna_renderer **renderer, struct pinna_hrtf *hrtf,
                       struct pinna_error *error);
void pinna_renderer_free(struct pinna_renderer *renderer);

/* ---- The control thread ---- */

/* Adds a source, or changes the one in that slot. */
PINNA_SIZED int pinna_set_source(struct pinna_renderer *renderer, int slot,
                                 const struct pinna_source *source, struct pinna_error *error);
void pinna_remove_source(struct pinna_renderer *renderer, int slot);

/* `time_seconds` is when the pose arrived, on any steady clock; prediction needs it. */
PINNA_SIZED int pinna_set_listener(struct pinna_renderer *renderer,
                                   const struct pinna_listener *listener, double time_seconds,
                                   struct pinna_error *error);
int pinna_set_hrtf(struct pinna_renderer *renderer, struct pinna_hrtf *hrtf,
                   struct pinna_error *error);
/* `room` may be NULL. */
int pinna_set_room(struct pinna_renderer *renderer, struct pinna_room *room,
                   struct pinna_error *error);
PINNA_SIZED int pinna_set_talkers(struct pinna_renderer *renderer,
                                  const struct pinna_talkers *talkers, struct pinna_error *error);
PINNA_SIZED int pinna_set_output(struct pinna_renderer *renderer, const struct pinna_output *output,
                                 struct pinna_error *error);

/* Publishes all that was set, at once. If the audio thread is not running, the newest commit wins
 * and memory does not grow. */
void pinna_commit(struct pinna_renderer *renderer);

/* Frees what the audio thread has finished with, as each commit also does. Returns whether more
 * will be left to free once the fades in progress end, which takes a running audio thread. */
bool pinna_collect(struct pinna_renderer *renderer);

struct pinna_meter {
    double level_db;           /* a decaying peak in dBFS after gain and mute, at least -120 */
    bool speaking;             /* talkers only */
    struct pinna_vec position; /* where the source is now, spin included */
};

PINNA_SIZED struct pinna_meter pinna_source_meter(const struct pinna_renderer *renderer, int slot);
void pinna_output_levels(const struct pinna_renderer *renderer, double level_db[2]);

/* ---- A control thread that must not be held up ----
 *
 * Setting a room, a filter, a BRIR or Ambisonics builds convolvers, which takes milliseconds. To
 * have another thread do that, make a rehearsal, and let that thread make the same pinna_set_*()
 * calls on it. Then make them on the renderer, which takes what was built.
 */

/* A quick copy of the renderer's settings. It takes only pinna_set_*(), pinna_remove_source(),
 * pinna_commit(), pinna_renderer_rate() and pinna_renderer_free(), from any one thread. */
int pinna_rehearsal_new(struct pinna_renderer **rehearsal, const struct pinna_renderer *renderer,
                        struct pinna_error *error);

/* Lends the renderer a rehearsal until this is called with NULL. It can then only be freed. */
void pinna_use_rehearsal(struct pinna_renderer *renderer, struct pinna_renderer *rehearsal);

/* Must see to it that `destroy(garbage)` is called once, on any thread but the audio thread. */
typedef void pinna_disposer(void *data, void (*destroy)(void *garbage), void *garbage);

/* From now on, a pinna_set_*() that would have to build what is slow changes nothing and returns
 * -EWOULDBLOCK, and what the renderer has finished with goes to `dispose`, unless that is NULL. */
void pinna_refuse_slow_work(struct pinna_renderer *renderer, pinna_disposer *dispose, void *data);

/* ---- The audio thread ---- */

/* Says that the output was interrupted. The next block starts at whatever is committed by then, as
 * the first does. Short tails are dropped; with a long one the output fades in. Not for a single
 * missed cycle. */
void pinna_resume(struct pinna_renderer *renderer);

/* Lends a source its input for the next pinna_render() only. A source that is not fed, and a
 * channel that is NULL or missing, is silent. An empty slot is ignored. */
void pinna_feed(struct pinna_renderer *renderer, int slot, const float *const *channels,
                int channel_count);

/* Writes 1 to PINNA_MAX_BLOCK_FRAMES frames, finite and never above -1 dBFS. */
void pinna_render(struct pinna_renderer *renderer, float *left, float *right, int frames);

/* ---- Any thread ---- */

int pinna_renderer_rate(const struct pinna_renderer *renderer);

/* The delay from input to output, limiter included. It does not depend on the block size. */
int pinna_latency_frames(const struct pinna_renderer *renderer);

/* Whether the last block left sound still to come: a tail, or a built-in signal. */
bool pinna_is_sounding(const struct pinna_renderer *renderer);

/* The instruction set in use: "c", "sse2", "avx2", "avx512" or "neon". PINNA_SIMD forces one. */
const char *pinna_instruction_set(void);

/* ---- What the PINNA_SIZED functions call ---- */

void pinna_source_defaults_sized(struct pinna_source *settings, size_t size);
PINNA_SIZED struct pinna_source pinna_source_defaults(void)
{
    struct pinna_source settings;
    pinna_source_defaults_sized(&settings, sizeof settings);
    return settings;
}

void pinna_listener_defaults_sized(struct pinna_listener *settings, size_t size);
PINNA_SIZED struct pinna_listener pinna_listener_defaults(void)
{
    struct pinna_listener settings;
    pinna_listener_defaults_sized(&settings, sizeof settings);
    return settings;
}

void pinna_talkers_defaults_sized(struct pinna_talkers *settings, size_t size);
PINNA_SIZED struct pinna_talkers pinna_talkers_defaults(void)
{
    struct pinna_talkers settings;
    pinna_talkers_defaults_sized(&settings, sizeof settings);
    return settings;
}

void pinna_output_defaults_sized(struct pinna_output *settings, size_t size);
PINNA_SIZED struct pinna_output pinna_output_defaults(void)
{
    struct pinna_output settings;
    pinna_output_defaults_sized(&settings, sizeof settings);
    return settings;
}

int pinna_colour_design_sized(struct pinna_filter **colour, const struct pinna_source *source,
                              size_t size, struct pinna_hrtf *hrtf, struct pinna_room *room,
                              struct pinna_error *error);
PINNA_SIZED int pinna_colour_design(struct pinna_filter **colour, const struct pinna_source *source,
                                    struct pinna_hrtf *hrtf, struct pinna_room *room,
                                    struct pinna_error *error)
{
    return pinna_colour_design_sized(colour, source, sizeof *source, hrtf, room, error);
}

int pinna_set_source_sized(struct pinna_renderer *renderer, int slot,
                           const struct pinna_source *source, size_t size,
                           struct pinna_error *error);
PINNA_SIZED int pinna_set_source(struct pinna_renderer *renderer, int slot,
                                 const struct pinna_source *source, struct pinna_error *error)
{
    return pinna_set_source_sized(renderer, slot, source, sizeof *source, error);
}

int pinna_set_listener_sized(struct pinna_renderer *renderer, const struct pinna_listener *listener,
                             size_t size, double time_seconds, struct pinna_error *error);
PINNA_SIZED int pinna_set_listener(struct pinna_renderer *renderer,
                                   const struct pinna_listener *listener, double time_seconds,
                                   struct pinna_error *error)
{
    return pinna_set_listener_sized(renderer, listener, sizeof *listener, time_seconds, error);
}

int pinna_set_talkers_sized(struct pinna_renderer *renderer, const struct pinna_talkers *talkers,
                            size_t size, struct pinna_error *error);
PINNA_SIZED int pinna_set_talkers(struct pinna_renderer *renderer,
                                  const struct pinna_talkers *talkers, struct pinna_error *error)
{
    return pinna_set_talkers_sized(renderer, talkers, sizeof *talkers, error);
}

int pinna_set_output_sized(struct pinna_renderer *renderer, const struct pinna_output *output,
                           size_t size, struct pinna_error *error);
PINNA_SIZED int pinna_set_output(struct pinna_renderer *renderer, const struct pinna_output *output,
                                 struct pinna_error *error)
{
    return pinna_set_output_sized(renderer, output, sizeof *output, error);
}

void pinna_source_meter_sized(struct pinna_meter *meter, size_t size,
                              const struct pinna_renderer *renderer, int slot);
PINNA_SIZED struct pinna_meter pinna_source_meter(const struct pinna_renderer *renderer, int slot)
{
    struct pinna_meter meter;
    pinna_source_meter_sized(&meter, sizeof meter, renderer, slot);
    return meter;
}

PINNA_END_DECLS
