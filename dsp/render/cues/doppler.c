#include "dsp/render/cues/doppler.h"

#include "dsp/util/alloc.h"
#include "dsp/util/maths.h"

#define LONGEST_SECONDS 1.0
/* Covers that time in the shortest spans. */
#define WAYPOINTS 512

/* A windowed sinc, tabulated for fractions of a frame. */
#define TAPS 16
#define PHASES 32

/* Unevenness in the updates would be heard as a warble, so the delay passes two lags. */
#define LAG_SECONDS 0.03
/* Frames of delay for each frame. It keeps a jump, or a source faster than sound, within an octave
 * up or down. */
#define FASTEST_APPROACH 1.0
#define FASTEST_RETREAT 0.5

struct waypoint {
    struct pinna_vec place;
    double seconds;
};

struct doppler {
    int rate;
    struct waypoint path[WAYPOINTS];
    uint64_t newest, heard; /* waypoints; `heard` is the last whose sound has arrived */
    double lagged_frames, from_frames, to_frames;
    float kernels[PHASES + 1][TAPS];
    size_t size, written, silent_frames;
    size_t valid_frames; /* how far back the ring holds what was last played */
    float ring[];        /* its first TAPS frames are repeated at the end */
};

struct doppler *doppler_new(int rate)
{
    size_t size = next_power_of_two((size_t)(LONGEST_SECONDS * rate) + TAPS);
    struct doppler *doppler = alloc_aligned(1, sizeof *doppler + (size + TAPS) * sizeof(float));
    if (!doppler)
        return NULL;
    doppler->rate = rate;
    doppler->size = size;
    for (int phase = 0; phase <= PHASES; phase++) {
        for (int tap = 0; tap < TAPS; tap++) {
            double x = M_PI * (tap - TAPS / 2.0 + (double)phase / PHASES);
            double blackman = 0.42 + 0.5 * cos(2 * x / TAPS) + 0.08 * cos(4 * x / TAPS);
            doppler->kernels[phase][tap] = (float)(x == 0 ? 1 : blackman * sin(x) / x);
        }
    }
    return doppler;
}

void doppler_free(struct doppler *doppler)
{
    free(doppler);
}

static const struct waypoint *waypoint(const struct doppler *doppler, uint64_t number)
{
    return &doppler->path[number % WAYPOINTS];
}

static double travel_seconds(const struct waypoint *from, struct pinna_vec listener)
{
    return pinna_vec_length(pinna_vec_subtract(from->place, listener)) / SPEED_OF_SOUND;
}

/* How long ago the sound from a waypoint arrived; negative while it is on its way. */
static double arrived_seconds(const struct doppler *doppler, uint64_t number,
                              struct pinna_vec listener)
{
    const struct waypoint *from = waypoint(doppler, number);
    return waypoint(doppler, doppler->newest)->seconds - from->seconds -
           travel_seconds(from, listener);
}

/* What is heard now left from where the source was then. Taking its present distance instead would
 * be right only for a moving listener, and 2% out for a source at 50 m/s. */
static double delay_seconds(struct doppler *doppler, struct pinna_vec listener)
{
    while (doppler->heard + 1 < doppler->newest &&
           (doppler->newest - doppler->heard >= WAYPOINTS - 1 ||
            arrived_seconds(doppler, doppler->heard + 1, listener) >= 0))
        doppler->heard++;
    double before = arrived_seconds(doppler, doppler->heard, listener);
    double after = arrived_seconds(doppler, doppler->heard + 1, listener);
    double fraction = before > 0 ? before / (before - fmin(after, 0)) : 0;
    return (1 - fraction) * travel_seconds(waypoint(doppler, doppler->heard), listener) +
           fraction * travel_seconds(waypoint(doppler, doppler->heard + 1), listener);
}

void doppler_begin_span(struct doppler *doppler, struct pinna_vec source, struct pinna_vec listener,
                        const struct span *span, bool at_once)
{
    if (at_once) {
        doppler->heard = ++doppler->newest;
        doppler->path[doppler->heard % WAYPOINTS] = (struct waypoint){source, span->start_seconds};
    }
    doppler->path[++doppler->newest % WAYPOINTS] =
        (struct waypoint){source, span->start_seconds + span->seconds};
    double wanted = clamp(delay_seconds(doppler, listener) * doppler->rate, TAPS / 2.0,
                          LONGEST_SECONDS * doppler->rate);
    if (at_once)
        doppler->lagged_frames = doppler->to_frames = wanted;

    double weight = span->seconds / (LAG_SECONDS + span->seconds);
    doppler->lagged_frames += weight * (wanted - doppler->lagged_frames);
    doppler->from_frames = doppler->to_frames;
    doppler->to_frames += clamp(weight * (doppler->lagged_frames - doppler->to_frames),
                                -FASTEST_APPROACH * span->frames, FASTEST_RETREAT * span->frames);
}

static float read_back(const struct doppler *doppler, double delay_frames)
{
    size_t whole = (size_t)delay_frames;
    float place = (float)(delay_frames - (double)whole) * PHASES;
    int phase = min_int((int)place, PHASES - 1);
    const float *below = doppler->kernels[phase];
    const float *above = doppler->kernels[phase + 1];
    const float *past =
        doppler->ring + ((doppler->written - whole - TAPS / 2) & (doppler->size - 1));
    float sums[4] = {0};
    for (int tap = 0; tap < TAPS; tap += 4)
        for (int i = tap; i < tap + 4; i++)
            sums[i - tap] += past[i] * (below[i] + (place - (float)phase) * (above[i] - below[i]));
    return sums[0] + sums[1] + sums[2] + sums[3];
}

static void put(struct doppler *doppler, size_t frame, float sample)
{
    size_t index = frame & (doppler->size - 1);
    doppler->ring[index] = sample;
    if (index < TAPS)
        doppler->ring[doppler->size + index] = sample;
}

bool doppler_is_sounding(const struct doppler *doppler)
{
    return doppler->valid_frames > 0;
}

bool doppler_process(struct doppler *doppler, float *samples, bool has_input,
                     const struct chunk *chunk)
{
    size_t reach = (size_t)fmax(doppler->from_frames, doppler->to_frames) + TAPS;
    if (!has_input && (doppler->valid_frames == 0 || doppler->silent_frames > reach)) {
        doppler->valid_frames = 0;
        return false;
    }
    doppler->silent_frames = has_input ? 0 : doppler->silent_frames + chunk->frames;
    /* After a pause the source may be further off, and must not replay what lies back there. */
    for (; doppler->valid_frames < reach; doppler->valid_frames++)
        put(doppler, doppler->written - doppler->valid_frames, 0);

    double step = (doppler->to_frames - doppler->from_frames) / chunk->span_frames;
    for (int i = 0; i < chunk->frames; i++) {
        put(doppler, ++doppler->written, samples[i]);
        samples[i] = read_back(doppler, doppler->from_frames + step * (chunk->span_offset + i));
    }
    if (doppler->valid_frames < doppler->size)
        doppler->valid_frames += chunk->frames;
    return true;
}
