#include "tests/unit/render/rig.h"

#include <sndfile.h>
#include <stdlib.h>
#include <unistd.h>

#define BRIR_CHANNELS 7
#define BRIR_FRAMES 4000

struct pinna_brir *rig_load_brir(struct rig *rig, int rate)
{
    char path[] = "/tmp/pinna-brir-XXXXXX";
    SF_INFO info = {
        .samplerate = RATE, .channels = BRIR_CHANNELS, .format = SF_FORMAT_WAV | SF_FORMAT_FLOAT};
    SNDFILE *file = sf_open_fd(mkstemp(path), SFM_WRITE, &info, true);
    assert_non_null(file);
    for (int frame = 0; frame < BRIR_FRAMES; frame++) {
        float samples[BRIR_CHANNELS];
        for (int i = 0; i < BRIR_CHANNELS; i++)
            samples[i] = frame == 0 ? 1 : 0.01F * test_noise(&rig->seed);
        sf_writef_float(file, samples, 1);
    }
    sf_close(file);
    struct pinna_brir *brir;
    int result = pinna_brir_load(&brir, path, rate, NULL);
    unlink(path);
    assert_int_equal(result, 0);
    return brir;
}

int rig_load(void **state)
{
    static const char *const presets[] = {"Filter 1: ON PK Fc 80 Hz Gain 6 dB Q 2",
                                          "GraphicEQ: 100 3; 1000 -4; 10000 2"};
    static struct rig rig;
    for (int i = 0; i < 2; i++) {
        struct pinna_hrtf_settings hrtf = pinna_hrtf_defaults();
        hrtf.file = "model";
        hrtf.head_radius = 0.08 + 0.01 * i;
        struct pinna_room_settings room =
            pinna_room_defaults(i == 0 ? PINNA_ROOM_STUDIO : PINNA_ROOM_ECHO);
        assert_int_equal(pinna_hrtf_load(&rig.hrtfs[i], &hrtf, RATE, NULL), 0);
        assert_int_equal(pinna_room_load(&rig.rooms[i], &room, RATE, NULL), 0);
        assert_int_equal(pinna_filter_parse(&rig.filters[i], presets[i], RATE, NULL), 0);
    }
    rig.brir = rig_load_brir(&rig, RATE);
    *state = &rig;
    return 0;
}

int rig_unload(void **state)
{
    struct rig *rig = *state;
    for (int i = 0; i < 2; i++) {
        pinna_hrtf_unref(rig->hrtfs[i]);
        pinna_room_unref(rig->rooms[i]);
        pinna_filter_unref(rig->filters[i]);
    }
    pinna_brir_unref(rig->brir);
    *rig = (struct rig){0};
    return 0;
}

int rig_start(void **state)
{
    struct rig *rig = *state;
    return pinna_renderer_new(&rig->renderer, rig->hrtfs[0], NULL);
}

int rig_stop(void **state)
{
    struct rig *rig = *state;
    pinna_renderer_free(rig->renderer);
    return 0;
}

void rig_set(struct rig *rig, int slot, const struct pinna_source *source)
{
    assert_int_equal(pinna_set_source(rig->renderer, slot, source, NULL), 0);
    pinna_commit(rig->renderer);
}

void rig_use_all_shared(struct rig *rig)
{
    struct pinna_talkers talkers = pinna_talkers_defaults();
    talkers.levelling = true;
    pinna_set_talkers(rig->renderer, &talkers, NULL);
    pinna_set_room(rig->renderer, rig->rooms[0], NULL);
    pinna_set_output(rig->renderer, &(struct pinna_output){0, rig->filters[0]}, NULL);
}

float rig_render(struct rig *rig, int slots, int frames)
{
    const float *channels[PINNA_MAX_LAYOUT_CHANNELS];
    for (int i = 0; i < PINNA_MAX_LAYOUT_CHANNELS; i++)
        channels[i] = rig->input;
    for (int slot = 0; slot < slots; slot++)
        pinna_feed(rig->renderer, slot, channels, PINNA_MAX_LAYOUT_CHANNELS);
    pinna_render(rig->renderer, rig->left, rig->right, frames);
    float peak = 0;
    for (int i = 0; i < frames; i++) {
        bool is_finite = isfinite(rig->left[i]) && isfinite(rig->right[i]);
        peak = fmaxf(peak, is_finite ? fmaxf(fabsf(rig->left[i]), fabsf(rig->right[i])) : INFINITY);
    }
    return peak;
}

float rig_play(struct rig *rig, int slots, float amplitude, double seconds)
{
    float peak = 0;
    for (int done = 0; done < seconds * RATE; done += BLOCK) {
        for (int i = 0; i < BLOCK; i++)
            rig->input[i] = amplitude * test_noise(&rig->seed);
        peak = fmaxf(peak, rig_render(rig, amplitude > 0 ? slots : 0, BLOCK));
    }
    return peak;
}

static uint32_t pick(uint32_t *seed, uint32_t choices)
{
    test_noise(seed);
    return (*seed >> 8) % choices;
}

struct pinna_source rig_varied_source(const struct rig *rig, uint32_t bits)
{
    struct pinna_source source = pinna_source_defaults();
    source.layout = (enum pinna_layout)(bits % (PINNA_LAYOUT_DIRECT + 1));
    source.position = (struct pinna_vec){bits & 16 ? 20 : 0.1, bits % 7 - 3.0, 0.2};
    source.anchor = bits & 32 ? PINNA_ANCHOR_HEAD : PINNA_ANCHOR_WORLD;
    source.spin = bits & 64 ? 200 : 0;
    source.signal = bits & 128 ? (enum pinna_signal)(bits % 3) : PINNA_SIGNAL_NONE;
    source.doppler = bits & 256;
    source.width = bits & 512 ? 0.6 : 0;
    source.occlusion = source.directivity = bits & 1024 ? 0.5 : 0;
    source.talker = bits & 2048;
    source.filter = bits & 4096 ? rig->filters[bits % 2] : NULL;
    source.colour = bits & 4096 && bits & 8 ? rig->filters[1] : NULL;
    source.brir = bits & 8192 ? rig->brir : NULL;
    return source;
}

static int meddle_with_globals(struct rig *rig, uint32_t *seed)
{
    uint32_t choice = pick(seed, 3);
    struct pinna_talkers talkers = pinna_talkers_defaults();
    talkers.levelling = talkers.follow_head = choice > 0;
    talkers.duck_db = -10;
    struct pinna_output output = {-3.0 * choice, choice < 2 ? rig->filters[choice] : NULL,
                                  .plain = pick(seed, 4) == 0, .bypass = pick(seed, 4) == 0};
    switch (pick(seed, 4)) {
    case 0:
        return pinna_set_hrtf(rig->renderer, rig->hrtfs[choice % 2], NULL);
    case 1:
        return pinna_set_room(rig->renderer, choice < 2 ? rig->rooms[choice] : NULL, NULL);
    case 2:
        return pinna_set_talkers(rig->renderer, &talkers, NULL);
    default:
        return pinna_set_output(rig->renderer, &output, NULL);
    }
}

void rig_meddle(struct rig *rig, uint32_t *seed, int slots)
{
    static double seconds;
    int slot = (int)pick(seed, slots);
    uint32_t choice = pick(seed, 16);
    if (choice == 0) {
        assert_int_equal(meddle_with_globals(rig, seed), 0);
    } else if (choice == 1) {
        pinna_remove_source(rig->renderer, slot);
    } else if (choice < 8) {
        struct pinna_source source = rig_varied_source(rig, pick(seed, 1 << 14));
        assert_int_equal(pinna_set_source(rig->renderer, slot, &source, NULL), 0);
    } else {
        struct pinna_listener listener = {
            {test_noise(seed), 0, 0}, {1, test_noise(seed), 0, test_noise(seed)}, 40};
        assert_int_equal(pinna_set_listener(rig->renderer, &listener, seconds += 0.01, NULL), 0);
    }
    pinna_commit(rig->renderer);
}
