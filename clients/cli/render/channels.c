#include "clients/cli/render/channels.h"

#include <math.h>
#include <stdbool.h>
#include <string.h>

#include "protocol/downmix.h"
#include "protocol/numbers.h"

/* clang-format off */
static const char *const wav_order[][12] = {
    [1] = {"MONO"},
    [2] = {"FL", "FR"},
    [3] = {"FL", "FR", "FC"},
    [4] = {"FL", "FR", "RL", "RR"},
    [5] = {"FL", "FR", "FC", "RL", "RR"},
    [6] = {"FL", "FR", "FC", "LFE", "RL", "RR"},
    [7] = {"FL", "FR", "FC", "LFE", "RC", "SL", "SR"},
    [8] = {"FL", "FR", "FC", "LFE", "RL", "RR", "SL", "SR"},
    [12] = {"FL", "FR", "FC", "LFE", "RL", "RR", "SL", "SR", "TFL", "TFR", "TRL", "TRR"},
};

/* Vorbis I, section 4.3.9; Opus follows it. */
static const char *const vorbis_order[][12] = {
    [3] = {"FL", "FC", "FR"},
    [5] = {"FL", "FC", "FR", "RL", "RR"},
    [6] = {"FL", "FC", "FR", "RL", "RR", "LFE"},
    [7] = {"FL", "FC", "FR", "SL", "SR", "RC", "LFE"},
    [8] = {"FL", "FC", "FR", "SL", "SR", "RL", "RR", "LFE"},
};

static const char *const sndfile_names[SF_CHANNEL_MAP_MAX] = {
    [SF_CHANNEL_MAP_MONO] = "MONO",
    [SF_CHANNEL_MAP_LEFT] = "FL", [SF_CHANNEL_MAP_FRONT_LEFT] = "FL",
    [SF_CHANNEL_MAP_RIGHT] = "FR", [SF_CHANNEL_MAP_FRONT_RIGHT] = "FR",
    [SF_CHANNEL_MAP_CENTER] = "FC", [SF_CHANNEL_MAP_FRONT_CENTER] = "FC",
    [SF_CHANNEL_MAP_LFE] = "LFE", [SF_CHANNEL_MAP_REAR_CENTER] = "RC",
    [SF_CHANNEL_MAP_REAR_LEFT] = "RL", [SF_CHANNEL_MAP_REAR_RIGHT] = "RR",
    [SF_CHANNEL_MAP_SIDE_LEFT] = "SL", [SF_CHANNEL_MAP_SIDE_RIGHT] = "SR",
    [SF_CHANNEL_MAP_FRONT_LEFT_OF_CENTER] = "FLC", [SF_CHANNEL_MAP_FRONT_RIGHT_OF_CENTER] = "FRC",
    [SF_CHANNEL_MAP_TOP_FRONT_LEFT] = "TFL", [SF_CHANNEL_MAP_TOP_FRONT_RIGHT] = "TFR",
    [SF_CHANNEL_MAP_TOP_REAR_LEFT] = "TRL", [SF_CHANNEL_MAP_TOP_REAR_RIGHT] = "TRR",
    [SF_CHANNEL_MAP_TOP_CENTER] = "TC", [SF_CHANNEL_MAP_TOP_FRONT_CENTER] = "TFC",
    [SF_CHANNEL_MAP_TOP_REAR_CENTER] = "TRC",
};

/* By the bits of WAV's channel mask. */
static const char *const mask_order[] = {
    "FL", "FR", "FC", "LFE", "RL", "RR", "FLC", "FRC", "RC", "SL", "SR",
    "TC", "TFL", "TFC", "TFR", "TRL", "TRC", "TRR",
};

/* In a .amb file, the count of channels says which they are. */
static const char *const fuma_order[] = {
    [1] = "W", [2] = "WY", [3] = "WXY", [4] = "WXYZ", [5] = "WXYUV", [6] = "WXYZUV",
    [7] = "WXYUVPQ", [8] = "WXYZUVPQ", [9] = "WXYZRSTUV", [11] = "WXYZRSTUVPQ",
    [16] = "WXYZRSTUVKLMNOPQ",
};

/* In the order of ACN, with the square of the gain that takes each to SN3D. */
static const struct {
    const char *name;
    float power;
} fuma_channels[] = {
    {"W", 2}, {"Y", 1}, {"Z", 1}, {"X", 1},
    {"V", 3 / 4.F}, {"T", 3 / 4.F}, {"R", 1}, {"S", 3 / 4.F}, {"U", 3 / 4.F},
    {"Q", 5 / 8.F}, {"O", 5 / 9.F}, {"M", 32 / 45.F}, {"K", 1},
    {"L", 32 / 45.F}, {"N", 5 / 9.F}, {"P", 5 / 8.F},
};
/* clang-format on */

static int fuma_index(char letter)
{
    int index = 0;
    while (fuma_channels[index].name[0] != letter)
        index++;
    return index;
}

static bool name_fuma(const char **names, const struct decoder *decoder)
{
    size_t count = (size_t)decoder->info.channels;
    if (sf_command(decoder->file, SFC_WAVEX_GET_AMBISONIC, NULL, 0) != SF_AMBISONIC_B_FORMAT ||
        count >= COUNT_OF(fuma_order) || !fuma_order[count])
        return false;
    for (size_t i = 0; i < count; i++)
        names[i] = fuma_channels[fuma_index(fuma_order[count][i])].name;
    return true;
}

static bool name_by_mask(const char **names, int count, uint32_t mask)
{
    int named = 0;
    for (size_t bit = 0; bit < COUNT_OF(mask_order) && named < count; bit++)
        if (mask >> bit & 1)
            names[named++] = mask_order[bit];
    return count > 1 && named == count;
}

void channels_of_file(const char *names[MAX_FILE_CHANNELS], const struct decoder *decoder)
{
    SNDFILE *file = decoder->file;
    const SF_INFO *info = &decoder->info;
    int count = info->channels, map[MAX_FILE_CHANNELS];
    if (name_fuma(names, decoder) || name_by_mask(names, count, decoder->mask))
        return;
    bool mapped =
        count > 1 && sf_command(file, SFC_GET_CHANNEL_MAP_INFO, map, count * (int)sizeof *map);
    for (int i = 0; mapped && i < count; i++)
        mapped = map[i] > 0 && map[i] < SF_CHANNEL_MAP_MAX && sndfile_names[map[i]];
    bool is_ogg = (info->format & SF_FORMAT_TYPEMASK) == SF_FORMAT_OGG;

    for (int i = 0; i < count; i++) {
        if (mapped)
            names[i] = sndfile_names[map[i]];
        else if (is_ogg && count <= 8 && vorbis_order[count][0])
            names[i] = vorbis_order[count][i];
        else
            names[i] = count <= 12 && wav_order[count][0] ? wav_order[count][i] : "";
    }
}

void channels_mix(float gains[PINNA_MAX_LAYOUT_CHANNELS][MAX_FILE_CHANNELS],
                  const char *const *names, int count, enum pinna_layout layout)
{
    memset(gains, 0, PINNA_MAX_LAYOUT_CHANNELS * sizeof *gains);
    bool to_mono = layout == PINNA_LAYOUT_MONO && count > 1;
    bool by_position = names[0][0] && (to_mono || downmix_find_channel(layout, "FL") >= 0);
    bool is_fuma = !strcmp(names[0], "W") && downmix_find_channel(layout, "AUX0") >= 0;
    for (int channel = 0; channel < count; channel++) {
        int to = is_fuma ? fuma_index(names[channel][0]) : channel;
        float placed[PINNA_MAX_LAYOUT_CHANNELS] = {0};
        if (by_position)
            downmix_channel(placed, names, count, channel, layout);
        else if (to < pinna_layout_channels(layout))
            placed[to] = is_fuma ? sqrtf(fuma_channels[to].power) : 1;
        for (int i = 0; i < pinna_layout_channels(layout); i++)
            gains[i][channel] = placed[i];
    }
}
