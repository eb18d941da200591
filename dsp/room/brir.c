#include "dsp/room/brir.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "dsp/signal/convolver/convolver.h"
#include "dsp/signal/response.h"
#include "dsp/util/maths.h"

/* A response starts where any channel first comes within 34 dB of the peak. Measured ones rise
 * gradually, so some time before that is kept. */
#define ONSET_SHARE 0.02F
#define KEPT_BEFORE_SECONDS 0.001

/* Power gains that no response may pass: for pink noise, and at any one frequency. */
#define MAX_PINK_POWER 2.0
#define MAX_PEAK_POWER 100.0

enum speaker {
    FRONT_LEFT,
    FRONT_RIGHT,
    CENTRE,
    SIDE_LEFT,
    SIDE_RIGHT,
    BACK_LEFT,
    BACK_RIGHT,
    SPEAKERS
};

#define IMPULCIFER_CHANNELS 16
#define IMPULCIFER_LFE 6
#define TRUE_STEREO_CHANNELS 4

/* Each loudspeaker's channels in a file, for the left ear and the right. */
static const struct order {
    int channels;
    int of[SPEAKERS][2];
} orders[] = {
    /* HeSuVi's, and its first half mirrored. */
    {14, {{0, 1}, {8, 7}, {6, 13}, {2, 3}, {10, 9}, {4, 5}, {12, 11}}},
    {7, {{0, 1}, {1, 0}, {6, 6}, {2, 3}, {3, 2}, {4, 5}, {5, 4}}},
    {IMPULCIFER_CHANNELS, {{0, 1}, {2, 3}, {4, 5}, {12, 13}, {14, 15}, {8, 9}, {10, 11}}},
    /* Its centre is made of both loudspeakers. */
    {TRUE_STEREO_CHANNELS, {{0, 1}, {2, 3}, {0, 1}, {0, 1}, {2, 3}, {0, 1}, {2, 3}}},
};

static size_t silent_lead(const struct pinna_audio *audio)
{
    float threshold = ONSET_SHARE * response_peak(audio->samples, audio->frames * audio->channels);
    size_t onset = audio->frames - 1, kept = (size_t)(KEPT_BEFORE_SECONDS * audio->rate);
    for (int channel = 0; channel < audio->channels; channel++)
        for (size_t i = 0; i < onset; i++)
            if (fabsf(pinna_audio_channel(audio, channel)[i]) >= threshold)
                onset = i;
    return onset > kept ? onset - kept : 0;
}

/* Cuts the same lead from all, which would be latency and would let the LFE come first. */
static int arrange(struct pinna_audio *audio, const struct pinna_audio *file,
                   const struct order *order, struct pinna_error *error)
{
    size_t lead = silent_lead(file);
    int result = pinna_audio_init(audio, 2 * SPEAKERS, file->frames - lead, file->rate, error);
    for (int i = 0; i < 2 * SPEAKERS && result == 0; i++) {
        float *to = pinna_audio_channel(audio, i);
        memcpy(to, pinna_audio_channel(file, order->of[i / 2][i % 2]) + lead,
               audio->frames * sizeof *to);
        if (i / 2 != CENTRE || file->channels != TRUE_STEREO_CHANNELS)
            continue;
        const float *right = pinna_audio_channel(audio, 2 * FRONT_RIGHT + i % 2);
        for (size_t frame = 0; frame < audio->frames; frame++)
            to[frame] = (to[frame] + right[frame]) * (float)M_SQRT1_2;
    }
    return result;
}

static bool is_silent_pair(const struct pinna_audio *audio, int first)
{
    return response_peak(pinna_audio_channel(audio, first), 2 * audio->frames) == 0;
}

static void take_notes(struct pinna_brir *brir, const struct pinna_audio *file)
{
    static const char *const names[SPEAKERS] = {"FL", "FR", "FC", "SL", "SR", "BL", "BR"};
    char silent[32] = "";
    for (int speaker = 0, used = 0; speaker < SPEAKERS; speaker++)
        if (is_silent_pair(&brir->audio, 2 * speaker))
            used += snprintf(silent + used, sizeof silent - used, " %s", names[speaker]);
    if (silent[0])
        pinna_fail(&brir->notes[brir->note_count++], 0,
                   "these loudspeakers are silent in it, so their channels are not heard:%s",
                   silent);
    if (file->channels == IMPULCIFER_CHANNELS && !is_silent_pair(file, IMPULCIFER_LFE))
        pinna_fail(&brir->notes[brir->note_count++], 0,
                   "its response for the LFE is not played; that channel goes to both ears alike");
}

/* One gain for all channels keeps the balance that was measured. */
static int set_level(struct pinna_audio *audio, struct pinna_error *error)
{
    struct response_level levels[2 * SPEAKERS] = {0}, highest = {0};
    int result = response_measure_all(levels, audio, error);
    if (result < 0)
        return result;
    for (int i = 0; i < audio->channels; i++) {
        highest.pink = fmax(highest.pink, levels[i].pink);
        highest.peak = fmax(highest.peak, levels[i].peak);
    }
    double ahead = (levels[2 * CENTRE].pink + levels[2 * CENTRE + 1].pink) / 2;
    double excess =
        fmax(ahead / EAR_POWER, fmax(highest.pink / MAX_PINK_POWER, highest.peak / MAX_PEAK_POWER));
    if (!(excess > 1e-12))
        return pinna_fail(error, -EINVAL, "holds no sound below half of %d Hz", audio->rate);
    response_scale(audio->samples, audio->frames * audio->channels, 1 / sqrt(excess));
    return 0;
}

static int prepare(struct pinna_brir *brir, struct pinna_audio *audio, int rate,
                   struct pinna_error *error)
{
    const struct order *order = orders;
    while (order->channels != audio->channels)
        if (++order == orders + COUNT_OF(orders))
            return pinna_fail(
                error, -EINVAL,
                "a HeSuVi response has 7 or 14 channels, not %d; Impulcifer's has 16, "
                "and true stereo 4",
                audio->channels);
    size_t count = audio->frames * audio->channels;
    float peak = response_peak(audio->samples, count);
    if (peak == 0)
        return pinna_fail(error, -EINVAL, "is silent");
    /* Whatever the file's scale, later sums then stay within a float's range. */
    response_scale(audio->samples, count, 1.0 / peak);
    int result = response_resample(audio, rate, error);
    if (result < 0 || (result = arrange(&brir->audio, audio, order, error)) < 0)
        return result;
    take_notes(brir, audio);
    return set_level(&brir->audio, error);
}

int pinna_brir_load(struct pinna_brir **brir, const char *path, int rate, struct pinna_error *error)
{
    *brir = NULL;
    struct pinna_audio audio;
    int result = pinna_check_rate(rate, error);
    if (result == 0)
        result = pinna_audio_read(&audio, path, PINNA_MAX_RESPONSE_SECONDS, error);
    if (result != 0)
        return result;

    struct pinna_brir made = {.references = 1};
    result = prepare(&made, &audio, rate, error);
    pinna_audio_clear(&audio);
    *brir = result == 0 ? malloc(sizeof **brir) : NULL;
    if (*brir) {
        memcpy(*brir, &made, sizeof made);
        return 0;
    }
    if (result == 0)
        result = pinna_fail(error, -ENOMEM, "out of memory");
    pinna_audio_clear(&made.audio);
    return pinna_fail_within(error, result, "%s", path);
}

const char *pinna_brir_note(const struct pinna_brir *brir, int index)
{
    return index >= 0 && index < brir->note_count ? brir->notes[index].message : NULL;
}

struct pinna_brir *pinna_brir_ref(struct pinna_brir *brir)
{
    if (brir)
        atomic_fetch_add(&brir->references, 1);
    return brir;
}

void pinna_brir_unref(struct pinna_brir *brir)
{
    if (!brir || atomic_fetch_sub(&brir->references, 1) > 1)
        return;
    pinna_audio_clear(&brir->audio);
    free(brir);
}

/* The file has no LFE and no heights, so those take the nearest loudspeaker. */
static const struct {
    int count;
    enum speaker speakers[PINNA_MAX_LAYOUT_CHANNELS];
} layouts[] = {
    [PINNA_LAYOUT_MONO] = {1, {CENTRE}},
    [PINNA_LAYOUT_STEREO] = {2, {FRONT_LEFT, FRONT_RIGHT}},
    [PINNA_LAYOUT_QUAD] = {4, {FRONT_LEFT, FRONT_RIGHT, BACK_LEFT, BACK_RIGHT}},
    [PINNA_LAYOUT_5_1] = {6, {FRONT_LEFT, FRONT_RIGHT, CENTRE, CENTRE, SIDE_LEFT, SIDE_RIGHT}},
    [PINNA_LAYOUT_7_1] = {8,
                          {FRONT_LEFT, FRONT_RIGHT, CENTRE, CENTRE, BACK_LEFT, BACK_RIGHT,
                           SIDE_LEFT, SIDE_RIGHT}},
    [PINNA_LAYOUT_7_1_4] = {12,
                            {FRONT_LEFT, FRONT_RIGHT, CENTRE, CENTRE, BACK_LEFT, BACK_RIGHT,
                             SIDE_LEFT, SIDE_RIGHT, FRONT_LEFT, FRONT_RIGHT, BACK_LEFT,
                             BACK_RIGHT}},
};

struct convolver *brir_convolver_new(const struct pinna_brir *brir, enum pinna_layout layout)
{
    const float *responses[2 * PINNA_MAX_LAYOUT_CHANNELS];
    for (int i = 0; i < 2 * layouts[layout].count; i++)
        responses[i] =
            pinna_audio_channel(&brir->audio, 2 * layouts[layout].speakers[i / 2] + i % 2);
    return convolver_new(layouts[layout].count, 2, responses, brir->audio.frames);
}
