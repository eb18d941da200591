#include "dsp/room/brir.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "dsp/signal/convolver/convolver.h"
#include "dsp/signal/response.h"
#include "dsp/util/maths.h"

#define HALF_FILE_CHANNELS 7
#define FILE_CHANNELS 14

/* Power gains that no response may pass: for pink noise, and at any one frequency. */
#define MAX_PINK_POWER 2.0
#define MAX_PEAK_POWER 100.0

enum speaker { FRONT_LEFT, FRONT_RIGHT, CENTRE, SIDE_LEFT, SIDE_RIGHT, BACK_LEFT, BACK_RIGHT };

/* HeSuVi's channel for each ear. The second seven mirror the first, so modulo 7 serves a short
 * file.
 */
static const int file_channels[][2] = {
    [FRONT_LEFT] = {0, 1},  [SIDE_LEFT] = {2, 3},   [BACK_LEFT] = {4, 5},    [CENTRE] = {6, 13},
    [FRONT_RIGHT] = {8, 7}, [SIDE_RIGHT] = {10, 9}, [BACK_RIGHT] = {12, 11},
};

/* One gain for all channels keeps the balance that was measured. */
static int set_level(struct pinna_audio *audio, struct pinna_error *error)
{
    struct response_level levels[FILE_CHANNELS] = {0}, highest = {0};
    int result = response_measure_all(levels, audio, error);
    if (result < 0)
        return result;
    for (int i = 0; i < audio->channels; i++) {
        highest.pink = fmax(highest.pink, levels[i].pink);
        highest.peak = fmax(highest.peak, levels[i].peak);
    }
    const int *centre = file_channels[CENTRE];
    double ahead = (levels[centre[0]].pink + levels[centre[1] % audio->channels].pink) / 2;
    double excess =
        fmax(ahead / EAR_POWER, fmax(highest.pink / MAX_PINK_POWER, highest.peak / MAX_PEAK_POWER));
    if (!(excess > 1e-12))
        return pinna_fail(error, -EINVAL, "holds no sound below half of %d Hz", audio->rate);
    response_scale(audio->samples, audio->frames * audio->channels, 1 / sqrt(excess));
    return 0;
}

static int prepare(struct pinna_audio *audio, int rate, struct pinna_error *error)
{
    if (audio->channels != HALF_FILE_CHANNELS && audio->channels != FILE_CHANNELS)
        return pinna_fail(error, -EINVAL, "a HeSuVi response has 7 or 14 channels, not %d",
                          audio->channels);
    size_t count = audio->frames * audio->channels;
    float peak = response_peak(audio->samples, count);
    if (peak == 0)
        return pinna_fail(error, -EINVAL, "is silent");
    /* Whatever the file's scale, later sums then stay within a float's range. */
    response_scale(audio->samples, count, 1.0 / peak);
    int result = response_resample(audio, rate, error);
    return result < 0 ? result : set_level(audio, error);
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

    result = prepare(&audio, rate, error);
    *brir = result == 0 ? malloc(sizeof **brir) : NULL;
    if (*brir) {
        **brir = (struct pinna_brir){.references = 1, .audio = audio};
        return 0;
    }
    if (result == 0)
        result = pinna_fail(error, -ENOMEM, "out of memory");
    pinna_audio_clear(&audio);
    return pinna_fail_within(error, result, "%s", path);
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
    for (int i = 0; i < 2 * layouts[layout].count; i++) {
        int channel = file_channels[layouts[layout].speakers[i / 2]][i % 2];
        responses[i] = pinna_audio_channel(&brir->audio, channel % brir->audio.channels);
    }
    return convolver_new(layouts[layout].count, 2, responses, brir->audio.frames);
}
