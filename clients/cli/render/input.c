#include "clients/cli/render/input.h"

#include <errno.h>
#include <float.h>
#include <math.h>
#include <soxr.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <pinna/file.h>

#include "clients/cli/cli.h"
#include "clients/cli/dash.h"
#include "protocol/memory.h"

#define RESAMPLER_FRAMES 1024
/* A read serves many blocks, yet the batches of all files should fit in the processor's cache. */
#define BATCH_SAMPLES 4096
/* A cache line of samples. */
#define TILE_FRAMES 16
#define LAYOUT_COUNT (PINNA_LAYOUT_DIRECT + 1)

struct mix {
    float gains[PINNA_MAX_LAYOUT_CHANNELS][MAX_FILE_CHANNELS];
    int copied[PINNA_MAX_LAYOUT_CHANNELS]; /* the file's channel that each one equals, or -1 */
    float samples[];
};

struct input {
    const char *path;
    struct decoder decoder;
    sf_count_t frames_read;
    int rate;
    soxr_t resampler; /* NULL if the rates agree */
    float *unresampled;
    const char *names[MAX_FILE_CHANNELS];

    bool reads_ahead;
    int block_frames;
    int batch_frames;                /* whole blocks */
    int given_frames;                /* of the batch; the rest is silent */
    int block_start;                 /* in the batch */
    float *interleaved, *planar;     /* the same for one channel */
    struct mix *mixes[LAYOUT_COUNT]; /* made when first asked for */
};

/* The resampler and the channel mix would spread what the renderer ignores. It works in whole
 * tiles, which the compiler turns into vectors. */
static void silence_non_finite(float *samples, size_t count)
{
    for (float *tile = samples; tile < samples + count; tile += TILE_FRAMES)
#pragma GCC unroll 4
        for (int i = 0; i < TILE_FRAMES; i++)
            tile[i] = fabsf(tile[i]) <= FLT_MAX ? tile[i] : 0;
}

static size_t read_frames(struct input *input, float *samples, size_t frames)
{
    sf_count_t count = sf_readf_float(input->decoder.file, samples, (sf_count_t)frames);
    input->frames_read += count;
    silence_non_finite(samples, (size_t)(count * input->decoder.info.channels));
    return (size_t)count;
}

static size_t supply_resampler(void *data, soxr_in_t *samples, size_t frames)
{
    struct input *input = data;
    *samples = input->unresampled;
    return read_frames(input, input->unresampled, frames);
}

static int start_resampler(struct input *input, struct pinna_error *error)
{
    soxr_error_t failure;
    soxr_quality_spec_t quality = soxr_quality_spec(SOXR_VHQ, 0);
    input->resampler =
        soxr_create(input->decoder.info.samplerate, input->rate,
                    (unsigned)input->decoder.info.channels, &failure, NULL, &quality, NULL);
    if (failure)
        return pinna_fail(error, -EINVAL, "cannot be resampled: %s", failure);
    input->unresampled =
        must_calloc(RESAMPLER_FRAMES * (size_t)input->decoder.info.channels, sizeof(float));
    soxr_set_input_fn(input->resampler, supply_resampler, input, RESAMPLER_FRAMES);
    return 0;
}

static int prepare(struct input *input, int rate, struct pinna_error *error)
{
    if (input->decoder.info.channels > MAX_FILE_CHANNELS)
        return pinna_fail(error, -EINVAL, "has %d channels, more than the limit of %d",
                          input->decoder.info.channels, MAX_FILE_CHANNELS);
    channels_of_file(input->names, &input->decoder);
    input->rate = rate ? rate : input->decoder.info.samplerate;
    if (pinna_check_rate(input->rate, error) < 0)
        return -ERANGE;
    return input->rate != input->decoder.info.samplerate ? start_resampler(input, error) : 0;
}

int input_open(struct input **input, const char *path, int rate, struct pinna_error *error)
{
    /* Unlike the daemon, a command may wait on a pipe that its user gave it. */
    if (is_dash(path))
        dash_claim_input();
    else if (access(path, R_OK) < 0)
        return pinna_fail(error, -EINVAL, "%s: %s", path, strerror(errno));
    struct input *made = must_calloc(1, sizeof *made);
    made->path = path;
    int result = decoder_open(&made->decoder, path, error);
    if (result == 0)
        result = prepare(made, rate, error);
    if (result < 0) {
        input_close(made);
        return pinna_fail_within(error, result, "%s", path);
    }
    *input = made;
    return 0;
}

static void free_batch(struct input *input)
{
    free(input->interleaved);
    for (int layout = 0; layout < LAYOUT_COUNT; layout++) {
        free(input->mixes[layout]);
        input->mixes[layout] = NULL;
    }
}

void input_close(struct input *input)
{
    if (!input)
        return;
    decoder_close(&input->decoder);
    soxr_delete(input->resampler);
    free(input->unresampled);
    free_batch(input);
    free(input);
}

int input_read_adm(const struct input *input, struct adm **adm, struct pinna_error *error)
{
    struct adm *read;
    int result = adm_read(&read, input->path, error);
    if (!adm) {
        if (read || result < 0)
            cli_warn("%s: its ADM is not followed, since the file does not feed 'objects'",
                     input->path);
        adm_free(read);
        return 0;
    }
    for (int i = 0; read && adm_note(read, i); i++)
        cli_warn("%s: %s", input->path, adm_note(read, i));
    *adm = read;
    return result;
}

int input_rate(const struct input *input)
{
    return input->rate;
}

int input_channels(const struct input *input)
{
    return input->decoder.info.channels;
}

double input_progress(const struct input *input)
{
    return input->decoder.info.frames > 0
               ? (double)input->frames_read / (double)input->decoder.info.frames
               : 1;
}

void input_read_ahead(struct input *input)
{
    input->reads_ahead = true;
}

/* Channels a power of two apart would compete for one place in the cache. */
static size_t channel_stride(const struct input *input)
{
    return (size_t)input->batch_frames + TILE_FRAMES;
}

static void fit_batch(struct input *input, int block_frames)
{
    int channels = input->decoder.info.channels;
    int blocks = input->reads_ahead ? 1 + (BATCH_SAMPLES - 1) / (channels * block_frames) : 1;
    free_batch(input);
    input->block_frames = block_frames;
    input->batch_frames = input->block_start = blocks * block_frames;
    size_t samples = channel_stride(input) * (size_t)channels;
    input->interleaved = must_calloc(channels > 1 ? 2 * samples : samples, sizeof(float));
    input->planar = input->interleaved + (channels > 1 ? samples : 0);
}

/* A tile at a time, so that both sides stay in the nearest cache. The last may run into the gap
 * between channels. */
static void deinterleave(const struct input *input)
{
    size_t channels = (size_t)input->decoder.info.channels, stride = channel_stride(input);
    for (size_t first = 0; first < (size_t)input->batch_frames; first += TILE_FRAMES) {
        const float *restrict from = input->interleaved + first * channels;
        float *restrict to = input->planar + first;
        for (size_t channel = 0; channel < channels; channel++, from++, to += stride) {
#pragma GCC unroll 16
            for (size_t frame = 0; frame < TILE_FRAMES; frame++)
                to[frame] = from[frame * channels];
        }
    }
}

static int read_batch(struct input *input, struct pinna_error *error)
{
    size_t frames = (size_t)input->batch_frames, channels = (size_t)input->decoder.info.channels;
    size_t given = input->resampler ? soxr_output(input->resampler, input->interleaved, frames)
                                    : read_frames(input, input->interleaved, frames);
    if (sf_error(input->decoder.file))
        return pinna_fail(error, -EIO, "%s: is damaged after %.2f s: %s", input->path,
                          (double)input->frames_read / input->decoder.info.samplerate,
                          sf_strerror(input->decoder.file));
    enum ffmpeg_end end = given < frames ? ffmpeg_finish(&input->decoder.ffmpeg) : FFMPEG_CLEAN;
    if (end == FFMPEG_FAILED)
        return pinna_fail(error, -EIO, "%s: is damaged: ffmpeg gave up after %.2f s", input->path,
                          (double)input->frames_read / input->decoder.info.samplerate);
    if (end == FFMPEG_MENDED)
        cli_warn("%s: is damaged or cut short, and ffmpeg left parts out", input->path);
    memset(input->interleaved + given * channels, 0, (frames - given) * channels * sizeof(float));
    if (channels > 1)
        deinterleave(input);
    input->given_frames = (int)given;
    input->block_start = 0;
    return 0;
}

int input_read(struct input *input, int frames, struct pinna_error *error)
{
    if (frames != input->block_frames)
        fit_batch(input, frames);
    input->block_start += frames;
    int result = input->block_start < input->batch_frames ? 0 : read_batch(input, error);
    int left = input->given_frames - input->block_start;
    return result < 0 ? result : left < 0 ? 0 : left < frames ? left : frames;
}

const float *input_channel(const struct input *input, int channel)
{
    return input->planar + (size_t)channel * channel_stride(input) + input->block_start;
}

static int find_copied(const float *gains, int count)
{
    int copied = -1;
    for (int from = 0; from < count; from++) {
        if (gains[from] != 0 && (gains[from] != 1 || copied >= 0))
            return -1;
        copied = gains[from] != 0 ? from : copied;
    }
    return copied;
}

static void warn_of_lost_channels(const struct input *input, const struct mix *mix)
{
    char lost[4 * MAX_FILE_CHANNELS] = "";
    for (int from = 0, used = 0; from < input->decoder.info.channels; from++) {
        bool is_heard = false;
        for (int to = 0; to < PINNA_MAX_LAYOUT_CHANNELS; to++)
            is_heard |= mix->gains[to][from] != 0;
        if (!is_heard)
            used += snprintf(lost + used, sizeof lost - (size_t)used, " %d", from + 1);
    }
    if (lost[0])
        cli_warn("%s: the source's layout has no place for these channels, so they are not "
                 "played:%s%s",
                 input->path, lost,
                 strcmp(input->names[0], "W")
                     ? ""
                     : "; a sound field needs an ambix layout of its order");
}

static struct mix *mix_new(const struct input *input, enum pinna_layout layout)
{
    int count = pinna_layout_channels(layout);
    size_t samples = (size_t)count * (size_t)input->block_frames;
    struct mix *mix = must_malloc(sizeof *mix + samples * sizeof(float));
    channels_mix(mix->gains, input->names, input->decoder.info.channels, layout);
    for (int to = 0; to < count; to++)
        mix->copied[to] = find_copied(mix->gains[to], input->decoder.info.channels);
    warn_of_lost_channels(input, mix);
    return mix;
}

static const float *mix_channel(const struct input *input, struct mix *mix, int to)
{
    float *mixed = mix->samples + to * input->block_frames;
    memset(mixed, 0, (size_t)input->block_frames * sizeof *mixed);
    for (int from = 0; from < input->decoder.info.channels; from++) {
        const float *samples = input_channel(input, from);
        float gain = mix->gains[to][from];
        for (int frame = 0; gain != 0 && frame < input->block_frames; frame++)
            mixed[frame] += gain * samples[frame];
    }
    return mixed;
}

void input_mix(struct input *input, enum pinna_layout layout, const float **channels)
{
    if (!input->mixes[layout])
        input->mixes[layout] = mix_new(input, layout);
    struct mix *mix = input->mixes[layout];
    for (int to = 0, count = pinna_layout_channels(layout); to < count; to++)
        channels[to] = mix->copied[to] >= 0 ? input_channel(input, mix->copied[to])
                                            : mix_channel(input, mix, to);
}
