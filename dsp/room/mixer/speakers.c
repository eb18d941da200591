#include "dsp/room/mixer/speakers.h"

#include "dsp/hrtf/table.h"
#include "dsp/room/mixer/panning.h"
#include "dsp/room/model/model.h"
#include "dsp/util/alloc.h"
#include "dsp/util/maths.h"
#include "dsp/voice/voice.h"

/* Beyond the near field. */
#define SPEAKER_METRES 3.0

struct speakers {
    float ears[2][VOICE_MAX_SPAN_FRAMES];
    const struct kernels *kernels;
    struct future_buses buses;
    size_t frame;       /* of the present, counting for ever */
    size_t silent_from; /* the frame from which the buses hold only zeros */
    size_t reach;       /* the furthest that input lands past its own frames */
    const struct pinna_hrtf *hrtf;
    struct voice_mixer *mixer;
    struct voice_feed feeds[SPEAKER_COUNT];
    float wall_pole, dulled[2];
};

struct speakers *speakers_new(const struct pinna_hrtf *hrtf, size_t longest_frames)
{
    struct speakers *speakers = alloc_aligned(1, sizeof *speakers);
    if (!speakers)
        return NULL;
    int rate = hrtf->table.rate;
    speakers->hrtf = hrtf;
    speakers->wall_pole = (float)exp(-2 * M_PI * WALL_CUTOFF_HZ / rate);
    speakers->mixer = voice_mixer_new(rate);
    speakers->kernels = kernels_chosen();
    speakers->reach = longest_frames + KERNEL_GROUP;
    struct future_buses *buses = &speakers->buses;
    buses->size = next_power_of_two(speakers->reach + VOICE_MAX_SPAN_FRAMES);
    /* Rings a power of two apart would compete for the same lines of the cache. */
    buses->stride = buses->size + 3 * KERNEL_GROUP;
    buses->samples = alloc_aligned(SPEAKER_COUNT * buses->stride, sizeof(float));
    bool made = speakers->mixer && buses->samples;
    for (int i = 0; i < SPEAKER_COUNT && made; i++) {
        speakers->feeds[i] = (struct voice_feed){.voice = voice_new(rate), .gain = 1};
        made = speakers->feeds[i].voice != NULL;
    }
    if (made)
        return speakers;
    speakers_free(speakers);
    return NULL;
}

void speakers_free(struct speakers *speakers)
{
    if (!speakers)
        return;
    for (int i = 0; i < SPEAKER_COUNT; i++)
        voice_free(speakers->feeds[i].voice);
    voice_mixer_free(speakers->mixer);
    free(speakers->buses.samples);
    free(speakers);
}

void speakers_begin_span(struct speakers *speakers, struct pinna_quat orientation, int span_frames)
{
    for (int i = 0; i < SPEAKER_COUNT; i++) {
        struct pinna_vec place =
            pinna_quat_rotate(pinna_quat_inverse(orientation),
                              pinna_vec_scale(panning_speaker_direction(i), SPEAKER_METRES));
        speakers->feeds[i].position[0] = (float)place.x;
        speakers->feeds[i].position[1] = (float)place.y;
        speakers->feeds[i].position[2] = (float)place.z;
    }
    struct voice_span span = {.frames = span_frames, .hrtf = speakers->hrtf};
    voice_mixer_begin_span(speakers->mixer, &span, speakers->feeds, SPEAKER_COUNT);
}

void speakers_feed(struct speakers *speakers, int offset, const struct tap *taps, int tap_count,
                   int age, const float *input, int frames)
{
    size_t frame = speakers->frame + offset, end = frame + frames + speakers->reach;
    speakers->kernels->reflect(&speakers->buses, frame, taps, tap_count, age, input, frames);
    speakers->silent_from = end > speakers->silent_from ? end : speakers->silent_from;
}

/* Plays and clears as many frames as lie before the rings' end, and returns their count. */
static int play_buses(struct speakers *speakers, int offset, int frames)
{
    const struct future_buses *buses = &speakers->buses;
    size_t place = speakers->frame & (buses->size - 1);
    bool silent = speakers->frame >= speakers->silent_from;
    frames = min_int(frames, (int)(buses->size - place));
    for (int i = 0; i < SPEAKER_COUNT; i++)
        speakers->feeds[i].input = silent ? NULL : buses->samples + i * buses->stride + place;
    voice_mixer_render(speakers->mixer, speakers->feeds, SPEAKER_COUNT, speakers->ears[0] + offset,
                       speakers->ears[1] + offset, frames);
    for (int i = 0; i < SPEAKER_COUNT && !silent; i++)
        memset(buses->samples + i * buses->stride + place, 0, frames * sizeof(float));
    speakers->frame += frames;
    return frames;
}

void speakers_render(struct speakers *speakers, float *left, float *right, int frames)
{
    for (int ear = 0; ear < 2; ear++)
        memset(speakers->ears[ear], 0, frames * sizeof(float));
    for (int done = 0; done < frames;)
        done += play_buses(speakers, done, frames - done);

    float pole = speakers->wall_pole;
    float dulled_left = speakers->dulled[0], dulled_right = speakers->dulled[1];
    for (int i = 0; i < frames; i++) {
        dulled_left = pole * dulled_left + (1 - pole) * speakers->ears[0][i];
        dulled_right = pole * dulled_right + (1 - pole) * speakers->ears[1][i];
        left[i] += dulled_left;
        right[i] += dulled_right;
    }
    speakers->dulled[0] = dulled_left;
    speakers->dulled[1] = dulled_right;
}

bool speakers_are_sounding(const struct speakers *speakers)
{
    for (int i = 0; i < SPEAKER_COUNT; i++) {
        if (voice_is_sounding(speakers->feeds[i].voice))
            return true;
    }
    return speakers->frame < speakers->silent_from;
}
