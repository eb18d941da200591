/* The list of steps that every format of equaliser is read into. */
#pragma once

#include <pinna/preset.h>

#define PRESET_MAX_TEXT_BYTES ((size_t)1 << 20)
#define PRESET_MAX_BANDS 256
#define PRESET_MAX_GAIN_DB 120
#define PRESET_MAX_FILES 64
#define PRESET_MAX_NOTES 16
#define PRESET_BOTH_EARS 3U
#define PRESET_PLACE_SIZE 160

/* Its width is either `q` or `octaves`; the other is 0. */
struct preset_band {
    enum pinna_band_shape shape;
    double frequency_hz, gain_db, q, octaves;
};

struct preset_point {
    double frequency_hz, gain_db;
    int index;
};

/* Straight lines between the points on a logarithmic axis, and level beyond the ends. */
struct preset_curve {
    struct preset_point *points; /* in order of frequency */
    int count;
};

enum step_kind { STEP_GAIN, STEP_BAND, STEP_CURVE, STEP_RESPONSE, STEP_MIX, STEP_KINDS };

struct preset_step {
    enum step_kind kind;
    uint32_t channels;
    double gain;
    struct preset_band band;
    struct preset_curve curve;
    struct pinna_audio response;              /* one channel, at the preset's rate */
    double (*mix)[PINNA_PRESET_MAX_CHANNELS]; /* [to][from] */
};

struct pinna_preset {
    int rate;
    char *path;
    struct preset_step *steps;
    int step_count, counts[STEP_KINDS];
    size_t response_frames; /* of all together */
    int channel_count;      /* after the last step */
    uint32_t selected;

    char place[PRESET_PLACE_SIZE]; /* what is being read, such as "line 3"; may be empty */
    /* The step with the highest gain, to blame for too much boost. */
    char strongest_place[PRESET_PLACE_SIZE];
    double strongest_db;

    /* Both lists end with NULL. */
    char *notes[PRESET_MAX_NOTES + 1];
    char *files[PRESET_MAX_FILES + 1]; /* that it draws in */
    bool has_lost_note, has_noted_channels, has_noted_shelves;
};

static inline uint32_t preset_all_channels(const struct pinna_preset *preset)
{
    return UINT32_MAX >> (PINNA_PRESET_MAX_CHANNELS - preset->channel_count);
}

int preset_check_gain(double gain_db, struct pinna_error *error);

/* Takes over the points, which may be in any order. */
int preset_add_curve(struct pinna_preset *preset, struct preset_curve curve,
                     struct pinna_error *error);
int preset_curve_append(struct preset_curve *curve, double frequency_hz, double gain_db,
                        struct pinna_error *error);
double preset_curve_gain_db(const struct preset_curve *curve, double frequency_hz);

/* Finds the file that the one at `beside` calls `name`. The preset keeps `*path`. */
int preset_find_file(struct pinna_preset *preset, const char **path, const char *name,
                     const char *beside, struct pinna_error *error);
