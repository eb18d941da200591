/* A chain is everything allocated to play one source. Any change that needs other memory makes a
 * new chain, and the source fades from the old one to it. */
#pragma once

#include "dsp/filter/biquad.h"
#include "dsp/render/motion/smoother.h"
#include "dsp/render/objects/shared.h"
#include "dsp/render/source/generator.h"

/* What a chain is built for. */
struct shape {
    enum pinna_layout layout;
    enum pinna_signal signal;
    bool has_doppler, is_wide, is_talker, is_levelled;
    struct pinna_filter *filter, *colour;
    struct pinna_brir *brir;
    struct pinna_hrtf *hrtf; /* for Ambisonics only */
    uint64_t room_number;
};

/* How a channel reaches the ears. */
enum route { ROUTE_VOICE, ROUTE_FIELD, ROUTE_RESPONSES, ROUTE_DIRECT, ROUTE_BASS };

/* What a channel's smoother carries. Its place is from the listener, along the axes of its anchor.
 * Gains glide between their targets, rather than being worked out along the way, so that no change
 * can be louder in passing than at either end. */
enum parameter {
    PARAMETER_X,
    PARAMETER_Y,
    PARAMETER_Z,
    PARAMETER_DISTANCE,
    PARAMETER_GAIN,
    PARAMETER_SEND,
    PARAMETER_DEPTH,
    PARAMETER_WIDTH
};

struct channel {
    struct smoother smoother;
    float place[3]; /* as the smoother's, but kept clear of the head during a jump */
    enum route route;
    struct slope gain, depth;
    struct slope plain[2]; /* its gain to each side of the plain mix */
    int feed;              /* in this span's list */
    struct voice *voice;
    struct room_send *send;
    struct doppler *doppler;
    struct spread *spread;
    float *samples; /* a span's worth, after AIR_MAX_TAPS of history */
};

struct chain {
    struct rt_object object;
    int channel_count;
    bool is_placed;          /* it has begun a span */
    bool has_history;        /* its smoothers have somewhere to glide from */
    bool always_works;       /* its input cannot go straight to its voices */
    bool works;              /* the same, for this span */
    int ringing_frames;      /* left in its filters and delays */
    int ring_out_frames;     /* what that starts from, Doppler apart */
    struct room_mixer *room; /* which it feeds in this span, or NULL */

    struct shape shape;
    struct pinna_filter_state *filter;
    struct pinna_filter_state *colour; /* of the channels that have voices */
    struct ambisonic_decoder *decoder;
    struct convolver *convolver;
    struct loudness *loudness;
    struct channel *channels;
    float *samples;
    struct smoother turn; /* of a sound field */
    struct generator generator;
    struct biquad bass_filter;
    struct biquad_state bass_state;
};

/* `room` may be NULL. */
struct shape shape_for(const struct pinna_source *source, const struct pinna_talkers *talkers,
                       struct pinna_hrtf *hrtf, const struct rt_object *room);
bool shape_equals(const struct shape *a, const struct shape *b);
/* Whether a chain for it takes milliseconds to build. */
bool shape_is_slow_to_build(const struct shape *shape);

/* An outline has only its shape, and cannot be played. */
struct rt_object *chain_outline_new(const struct shape *shape);
/* It takes an object of any kind. */
bool chain_is_built_for(const struct rt_object *object, const struct shape *shape);

/* Returns NULL when memory runs out. */
struct rt_object *chain_new(const struct shape *shape, const struct rt_object *room, int rate,
                            int slot);

static inline struct chain *chain_of(struct rt_object *object)
{
    return (struct chain *)object;
}

static inline bool channel_is_plain(const struct channel *channel)
{
    return !slope_is_zero(channel->plain[0]) || !slope_is_zero(channel->plain[1]);
}

static inline bool channel_is_muffled(const struct channel *channel)
{
    return channel->depth.from > 0 || channel->depth.to > 0;
}
