/* pinna eq apply */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include <pinna/filter.h>

#include "clients/cli/commands.h"
#include "clients/cli/dash.h"
#include "clients/cli/render/input.h"
#include "clients/cli/wav_writer.h"
#include "protocol/equaliser/equaliser.h"
#include "protocol/memory.h"
#include "protocol/numbers.h"

#define BLOCK_FRAMES 4096

static const char details[] =
    "FILTER is from AutoEq, Equalizer APO, Peace, Room EQ Wizard, EasyEffects or CamillaDSP, or "
    "is\n"
    "an impulse response at any rate. The output is 32-bit float at the input's rate. A stereo\n"
    "filter makes a mono input stereo.";

struct job {
    struct input *input;
    struct pinna_filter *filter;
    struct pinna_filter_state *state;
    struct wav_writer *writer;
    int channels;
    size_t frames;
    float peak;
};

static int prepare(struct job *job, const char *filter_path, const char *input_path,
                   struct pinna_error *error)
{
    int result = input_open(&job->input, input_path, 0, error);
    if (result == 0)
        result = equaliser_load(&job->filter, filter_path, input_rate(job->input), error);
    if (result < 0)
        return result;
    for (int i = 0; pinna_filter_note(job->filter, i); i++)
        cli_warn("%s: %s", filter_path, pinna_filter_note(job->filter, i));
    job->channels = input_channels(job->input);
    if (pinna_filter_is_stereo(job->filter)) {
        if (job->channels > 2)
            return pinna_fail(error, -EINVAL,
                              "the channels do not match: the filter is stereo, and %s has %d",
                              input_path, job->channels);
        job->channels = 2;
    }
    return pinna_filter_state_new(&job->state, job->filter, job->channels, error);
}

static int filter_block(struct job *job, float *const *block, int frames, struct pinna_error *error)
{
    for (int i = 0; i < job->channels; i++)
        memcpy(block[i], input_channel(job->input, min_int(i, input_channels(job->input) - 1)),
               (size_t)frames * sizeof(float));
    pinna_filter_process(job->state, block, frames);
    for (int i = 0; i < job->channels; i++)
        for (int frame = 0; frame < frames; frame++)
            job->peak = fabsf(block[i][frame]) > job->peak ? fabsf(block[i][frame]) : job->peak;
    job->frames += (size_t)frames;
    return wav_writer_write(job->writer, (const float *const *)block, (size_t)frames, error);
}

static int filter_all(struct job *job, size_t tail_frames, struct pinna_error *error)
{
    float *samples = must_calloc((size_t)job->channels * BLOCK_FRAMES, sizeof *samples);
    float *block[MAX_FILE_CHANNELS];
    for (int i = 0; i < job->channels; i++)
        block[i] = samples + i * BLOCK_FRAMES;

    int result;
    while ((result = input_read(job->input, BLOCK_FRAMES, error)) >= 0) {
        if (result == 0 && job->frames == 0) {
            result = pinna_fail(error, -ENODATA, "the input holds no samples");
            break;
        }
        int ringing = (int)fmin((double)tail_frames, BLOCK_FRAMES - result);
        int frames = result + ringing;
        tail_frames -= (size_t)ringing;
        if (frames == 0 || (result = filter_block(job, block, frames, error)) < 0)
            break;
    }
    free(samples);
    return result;
}

static void report(const struct cli *cli, const struct job *job, const char *output)
{
    double peak_db = db_from_gain(job->peak);
    if (peak_db > 0)
        cli_warn("the output peaks %.1f dB above full scale; the file holds that, but it will clip "
                 "when played",
                 peak_db);
    if (!cli->json)
        return;
    cJSON *json = cJSON_CreateObject();
    cJSON_AddStringToObject(json, "output", output);
    cJSON_AddNumberToObject(json, "rate", input_rate(job->input));
    cJSON_AddNumberToObject(json, "channels", job->channels);
    cJSON_AddNumberToObject(json, "frames", (double)job->frames);
    cJSON_AddNumberToObject(json, "peak_db", peak_db);
    cJSON *notes = cJSON_AddArrayToObject(json, "notes");
    for (int i = 0; pinna_filter_note(job->filter, i); i++)
        cJSON_AddItemToArray(notes, cJSON_CreateString(pinna_filter_note(job->filter, i)));
    cli_print_json(json);
    cJSON_Delete(json);
}

int command_eq_apply(struct cli *cli)
{
    const char *output = NULL;
    bool no_tail = false;
    const struct cli_option options[] = {
        {"output", CLI_TEXT, &output, "OUT.wav", "the file to write", .letter = 'o'},
        {"no-tail", CLI_FLAG, &no_tail, NULL, "end with the input, before the filter has rung out"},
        {0},
    };
    cli_parse(cli, options, 2, 2, details);
    if (!output)
        return cli_wrong_usage(cli, "-o is missing");

    struct job job = {0};
    struct pinna_error error;
    int result = prepare(&job, dash_whole_input(cli->argv[0]), cli->argv[1], &error);
    if (result == 0)
        result = wav_writer_open(&job.writer, output, job.channels, input_rate(job.input), &error);
    if (result == 0)
        result = filter_all(&job, no_tail ? 0 : pinna_filter_tail_frames(job.filter), &error);
    if (result == 0)
        result = wav_writer_finish(job.writer, &error);
    else
        wav_writer_abandon(job.writer);
    if (result == 0)
        report(cli, &job, output);
    pinna_filter_state_free(job.state);
    pinna_filter_unref(job.filter);
    input_close(job.input);
    return result < 0 ? cli_fail("%s", error.message) : EXIT_SUCCESS;
}
