/* pinna eq measure */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <pinna/design.h>

#include "clients/cli/commands.h"
#include "clients/cli/dash.h"
#include "clients/cli/eq/duplex.h"
#include "clients/cli/wav_writer.h"

/* Enough for Bluetooth. */
#define LONGEST_LATENCY_SECONDS 0.75
#define TOO_NOISY_DB (-30)
#define TOO_UNEXPLAINED_DB (-25)

static const char details[] =
    "Turn the device down first, and do not wear the headphones at a volume you have not tried.\n"
    "A stereo microphone gives a stereo response. Measure loudspeakers one at a time, with\n"
    "--channel. 'pinna eq design --model ma --response IR.wav' makes the correction.";

struct arguments {
    struct duplex_request request;
    const char *output;
    double level_db, sweep_seconds, response_seconds;
};

static int parse(struct arguments *arguments, struct cli *cli)
{
    struct duplex_request *request = &arguments->request;
    const char *channel = "both";
    const struct cli_option options[] = {
        {"output", CLI_TEXT, &arguments->output, "IR.wav", "the file to write", .letter = 'o'},
        {"device", CLI_TEXT, &request->device, "NODE",
         "the sink to play through (the default one)"},
        {"mic", CLI_TEXT, &request->microphone, "NODE",
         "the source, or a sink's monitor, to record (the default one)"},
        {"channel", CLI_TEXT, &channel, "SIDE", "play on left, right or both (both)"},
        {"mic-channel", CLI_INTEGER, &request->microphone_channel, "N",
         "record only this channel, from 1", 1, 64},
        {"level", CLI_NUMBER, &arguments->level_db, "DB", "the sweep's peak in dBFS (-24)", -80,
         -6},
        {"seconds", CLI_NUMBER, &arguments->sweep_seconds, "S", "the sweep's duration (5)", 0.5,
         60},
        {"length", CLI_NUMBER, &arguments->response_seconds, "S", "the response's duration (0.5)",
         0.01, PINNA_MAX_RESPONSE_SECONDS},
        {0},
    };
    cli_parse(cli, options, 0, 0, details);
    bool both = !strcasecmp(channel, "both");
    request->left = both || !strcasecmp(channel, "left");
    request->right = both || !strcasecmp(channel, "right");
    if (!request->left && !request->right)
        return cli_wrong_usage(cli, "--channel must be left, right or both");
    return arguments->output ? EXIT_SUCCESS : cli_wrong_usage(cli, "-o is missing");
}

static int play_and_record(struct pinna_audio *sweep, struct pinna_audio *recording,
                           const struct arguments *arguments, struct pinna_error *error)
{
    struct duplex *duplex;
    int result = duplex_open(&duplex, &arguments->request, error);
    if (result == 0)
        result = pinna_sweep_make(sweep, arguments->sweep_seconds,
                                  arguments->response_seconds + LONGEST_LATENCY_SECONDS,
                                  arguments->level_db, duplex_rate(duplex), error);
    if (result == 0)
        result = duplex_run(duplex, sweep, recording);
    duplex_close(duplex);
    return result;
}

static int write_response(const struct pinna_audio *response, const char *path,
                          struct pinna_error *error)
{
    const float *channels[] = {response->samples,
                               pinna_audio_channel(response, response->channels - 1)};
    struct wav_writer *writer = NULL;
    int result = wav_writer_open(&writer, path, response->channels, response->rate, error);
    if (result == 0)
        result = wav_writer_write(writer, channels, response->frames, error);
    if (result == 0)
        return wav_writer_finish(writer, error);
    wav_writer_abandon(writer);
    return result;
}

/* So that a wrong name is found before the sweep, and not after. */
static int check_writable(const char *path, struct pinna_error *error)
{
    if (is_dash(path))
        return 0;
    struct wav_writer *writer = NULL;
    int result = wav_writer_open(&writer, path, 1, PINNA_MIN_RATE, error);
    wav_writer_abandon(writer);
    return result;
}

static void warn(const struct pinna_sweep_quality *quality)
{
    if (quality->clipped)
        cli_warn("the recording is clipped; lower --level, the volume or the microphone's gain");
    if (quality->noise_db > TOO_NOISY_DB)
        cli_warn(
            "noise is only %.0f dB below the sweep; find quiet, or raise the volume or --seconds",
            -quality->noise_db);
    else if (!quality->clipped && quality->unexplained_db > TOO_UNEXPLAINED_DB)
        cli_warn("the response leaves part of the recording (%.0f dB) unexplained: a noise, a "
                 "dropout, distortion, or a room that needs more --length",
                 quality->unexplained_db);
}

static void report(const struct cli *cli, const struct pinna_audio *response,
                   const struct pinna_sweep_quality *quality, const char *output)
{
    if (!cli->json) {
        char name[1024];
        printf("Recorded peak: %.1f dBFS\nSignal to noise: %.0f dB\nLatency: %.0f ms\n"
               "Wrote %s: %s, %zu taps at %d Hz\n",
               quality->peak_db, -quality->noise_db, 1000 * quality->latency_seconds,
               pinna_text_printable(name, sizeof name, output),
               response->channels == 1 ? "mono" : "stereo", response->frames, response->rate);
        return;
    }
    cJSON *json = cJSON_CreateObject();
    cJSON_AddStringToObject(json, "output", output);
    cJSON_AddNumberToObject(json, "rate", response->rate);
    cJSON_AddNumberToObject(json, "channels", response->channels);
    cJSON_AddNumberToObject(json, "peak_db", quality->peak_db);
    cJSON_AddBoolToObject(json, "clipped", quality->clipped);
    cJSON_AddNumberToObject(json, "noise_db", quality->noise_db);
    cJSON_AddNumberToObject(json, "unexplained_db", quality->unexplained_db);
    cJSON_AddNumberToObject(json, "latency_seconds", quality->latency_seconds);
    cli_print_json(json);
    cJSON_Delete(json);
}

int command_eq_measure(struct cli *cli)
{
    struct arguments arguments = {.level_db = -24, .sweep_seconds = 5, .response_seconds = 0.5};
    int status = parse(&arguments, cli);
    if (status != EXIT_SUCCESS)
        return status;

    struct pinna_audio sweep = {0};
    struct pinna_audio recording = {0};
    struct pinna_audio response = {0};
    struct pinna_sweep_quality quality;
    struct pinna_error error;
    int result = check_writable(arguments.output, &error);
    if (result == 0)
        result = play_and_record(&sweep, &recording, &arguments, &error);
    if (result == 0)
        result = pinna_sweep_deconvolve(&response, &quality, &sweep, &recording,
                                        arguments.response_seconds, &error);
    if (result == 0)
        result = write_response(&response, arguments.output, &error);
    if (result == 0) {
        report(cli, &response, &quality, arguments.output);
        warn(&quality);
    }
    pinna_audio_clear(&sweep);
    pinna_audio_clear(&recording);
    pinna_audio_clear(&response);
    return result < 0 ? cli_fail("%s", error.message) : EXIT_SUCCESS;
}
