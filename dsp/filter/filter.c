#include "dsp/filter/filter.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "dsp/filter/build.h"
#include "dsp/filter/ear.h"
#include "dsp/filter/text/formats.h"
#include "dsp/signal/taps.h"
#include "dsp/util/maths.h"

#define TAIL_FALL_DB 100

static int filter_new(struct pinna_filter **filter, int rate, struct pinna_error *error)
{
    *filter = NULL;
    int result = pinna_check_rate(rate, error);
    if (result < 0)
        return result;
    *filter = calloc(1, sizeof **filter);
    if (!*filter)
        return pinna_fail(error, -ENOMEM, "out of memory");
    atomic_init(&(*filter)->references, 1);
    (*filter)->rate = rate;
    (*filter)->ears[0].gain = (*filter)->ears[1].gain = 1;
    return 0;
}

static int keep_unless_failed(struct pinna_filter **filter, int result)
{
    if (result < 0) {
        pinna_filter_unref(*filter);
        *filter = NULL;
    }
    return result;
}

static bool copy_list(char **copy, char *const *list)
{
    for (; *list; list++)
        if (!(*copy++ = strdup(*list)))
            return false;
    return true;
}

int pinna_filter_from_preset(struct pinna_filter **filter, const struct pinna_preset *preset,
                             struct pinna_error *error)
{
    int result = filter_new(filter, preset->rate, error);
    if (!*filter)
        return result;
    if (preset->has_lost_note || !copy_list((*filter)->notes, preset->notes) ||
        !copy_list((*filter)->files, preset->files))
        result = pinna_fail(error, -ENOMEM, "out of memory");
    return keep_unless_failed(filter, result < 0 ? result : filter_build(*filter, preset, error));
}

static int parse(struct pinna_filter **filter, const char *text, const char *path, int rate,
                 struct pinna_error *error)
{
    struct pinna_preset *preset;
    *filter = NULL;
    int result = pinna_preset_new(&preset, path, rate, error);
    if (!preset)
        return result;
    result = (peace_is_preset(text) ? peace_read : apo_read)(preset, text, error);
    if (result == 0)
        result = pinna_filter_from_preset(filter, preset, error);
    else if (preset->place[0])
        pinna_fail_within(error, result, "%s", preset->place);
    pinna_preset_free(preset);
    return result;
}

int pinna_filter_parse(struct pinna_filter **filter, const char *text, int rate,
                       struct pinna_error *error)
{
    return parse(filter, text, NULL, rate, error);
}

static int check_response(const struct pinna_audio *response, struct pinna_error *error)
{
    if (response->channels > 2 && response->channels != FILTER_PATHS)
        return pinna_fail(error, -EINVAL,
                          "has %d channels, but an equaliser is mono or stereo, or true stereo "
                          "with 4",
                          response->channels);
    double strongest_db = -INFINITY;
    for (int channel = 0; channel < response->channels; channel++) {
        double gain_db = taps_noise_gain_db(response, channel);
        strongest_db = gain_db <= strongest_db ? strongest_db : gain_db;
    }
    if (strongest_db == -INFINITY)
        return pinna_fail(error, -EINVAL, "is silent");
    if (!(strongest_db <= PINNA_FILTER_MAX_BOOST_DB))
        return pinna_fail(error, -ERANGE,
                          "as an impulse response it boosts by %.0f dB, past the limit of %d dB",
                          ceil(strongest_db), PINNA_FILTER_MAX_BOOST_DB);
    return 0;
}

int pinna_filter_from_response(struct pinna_filter **filter, const struct pinna_audio *response,
                               int rate, struct pinna_error *error)
{
    int result = filter_new(filter, rate, error);
    if (!*filter)
        return result;
    struct pinna_filter *made = *filter;
    bool crosses = response->channels == FILTER_PATHS;
    made->stereo = response->channels > 1;
    result = check_response(response, error);
    for (int i = 0; i < response->channels && result == 0; i++)
        result = taps_resample(crosses ? &made->paths[i] : &made->ears[i].taps, response, i, rate,
                               error);
    if (crosses && result == 0)
        result = filter_join_paths(made, error);
    return keep_unless_failed(filter, result);
}

static int load_response(struct pinna_filter **filter, const char *path, int rate,
                         struct pinna_error *error)
{
    struct pinna_audio response;
    int result = pinna_audio_read(&response, path, PINNA_MAX_RESPONSE_SECONDS, error);
    if (result == -EMEDIUMTYPE)
        return pinna_fail(error, result,
                          "%s: is neither text of at most 1 MiB nor audio that libsndfile reads",
                          path);
    if (result < 0)
        return result;
    result = pinna_filter_from_response(filter, &response, rate, error);
    pinna_audio_clear(&response);
    return result < 0 ? pinna_fail_within(error, result, "%s", path) : 0;
}

/* Some audio has no zero byte and so decodes as text, but none is free of control codes. */
static bool is_prose(const char *text)
{
    return !strpbrk(text, "\1\2\3\4\5\6\7\16\17\20\21\22\23\24\25\26\27");
}

int pinna_filter_load(struct pinna_filter **filter, const char *path, int rate,
                      struct pinna_error *error)
{
    /* Text comes first, since libsndfile takes UTF-16's byte-order mark for an MPEG frame. */
    char *text = NULL;
    *filter = NULL;
    int result = pinna_text_read(&text, path, PRESET_MAX_TEXT_BYTES, error);
    if (result == -EILSEQ || result == -EFBIG || (result == 0 && !is_prose(text)))
        result = load_response(filter, path, rate, error);
    else if (result == 0 && (result = parse(filter, text, path, rate, error)) < 0)
        pinna_fail_within(error, result, "%s", path);
    free(text);
    return result;
}

struct pinna_filter *pinna_filter_ref(struct pinna_filter *filter)
{
    if (filter)
        atomic_fetch_add(&filter->references, 1);
    return filter;
}

void pinna_filter_unref(struct pinna_filter *filter)
{
    if (!filter || atomic_fetch_sub(&filter->references, 1) > 1)
        return;
    pinna_audio_clear(&filter->ears[0].taps);
    pinna_audio_clear(&filter->ears[1].taps);
    for (int i = 0; i < FILTER_PATHS; i++)
        pinna_audio_clear(&filter->paths[i]);
    for (char **note = filter->notes; *note; note++)
        free(*note);
    for (char **file = filter->files; *file; file++)
        free(*file);
    free(filter);
}

const char *pinna_filter_note(const struct pinna_filter *filter, int index)
{
    return index >= 0 && index < PRESET_MAX_NOTES ? filter->notes[index] : NULL;
}

const char *pinna_filter_included_file(const struct pinna_filter *filter, int index)
{
    return index >= 0 && index < PRESET_MAX_FILES ? filter->files[index] : NULL;
}

bool pinna_filter_is_stereo(const struct pinna_filter *filter)
{
    return filter->stereo;
}

double pinna_filter_gain_db(const struct pinna_filter *filter, int channel, double frequency_hz)
{
    const struct filter_ear *ear = filter_ear(filter, channel);
    double gain_db = ear_biquads_gain_db(ear, frequency_hz, filter->rate);
    return fmax(gain_db + (ear->taps.frames ? taps_gain_db(&ear->taps, frequency_hz) : 0), -300);
}

size_t pinna_filter_tail_frames(const struct pinna_filter *filter)
{
    double longest = 0;
    for (const struct filter_ear *ear = filter->ears; ear < filter->ears + 2; ear++) {
        double ringing = 0;
        for (int i = 0; i < ear->biquad_count; i++)
            ringing = fmax(ringing, biquad_decay_frames(&ear->biquads[i], TAIL_FALL_DB));
        ringing = fmin(ringing, PINNA_MAX_RESPONSE_SECONDS * filter->rate);
        longest = fmax(longest, ringing + fmax((double)ear->taps.frames - 1, 0));
    }
    return (size_t)ceil(longest);
}
