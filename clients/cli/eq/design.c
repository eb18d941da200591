/* pinna eq design */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <pinna/hrtf.h>

#include "clients/cli/commands.h"
#include "clients/cli/dash.h"
#include "clients/cli/eq/plot.h"
#include "clients/cli/wav_writer.h"
#include "protocol/numbers.h"

#define LONGEST_RECORDING_SECONDS 3600

static const char details[] =
    "Models:\n"
    "  ar    least squares, for repeating echoes and resonances; Yule-Walker from --wet alone\n"
    "  ma    a smoothed minimum-phase inverse, for headphones and other colouring\n"
    "  arma  ar, and then ma on what it leaves\n"
    "  echo  one echo's lag and gain, even from --wet alone; fails if there is none\n\n"
    "The dry and wet recordings may be offset in time. The filter suits output.eq, a source's\n"
    "filter and 'pinna eq apply'.";

static const char *const model_names[] = {
    [PINNA_DESIGN_AR] = "ar",
    [PINNA_DESIGN_MA] = "ma",
    [PINNA_DESIGN_ARMA] = "arma",
    [PINNA_DESIGN_ECHO] = "echo",
};

static const struct {
    const char *key, *meaning;
} measures[] = {
    [PINNA_DESIGN_WAVEFORM_ERROR] = {"waveform", "difference from the dry signal"},
    [PINNA_DESIGN_SPECTRUM_ERROR] = {"spectrum", "RMS deviation from a flat spectrum"},
    [PINNA_DESIGN_ECHO_LEVEL] = {"echo", "estimated level of the echo"},
};

struct arguments {
    const char *model, *response, *dry, *wet, *output, *plot;
    struct pinna_design_request request;
};

static int parse(struct arguments *arguments, struct cli *cli)
{
    struct pinna_design_request *request = &arguments->request;
    *request = pinna_design_defaults(PINNA_DESIGN_AR);
    const struct cli_option options[] = {
        {"model", CLI_TEXT, &arguments->model, "MODEL", "ar, ma, arma or echo"},
        {"response", CLI_INPUT, &arguments->response, "IR",
         "an impulse response to undo, or headphones in SOFA"},
        {"wet", CLI_INPUT, &arguments->wet, "Y", "a recording made through the path"},
        {"dry", CLI_INPUT, &arguments->dry, "X", "what went into the path"},
        {"output", CLI_TEXT, &arguments->output, "FILTER.wav", "the file to write", .letter = 'o'},
        {"order", CLI_INTEGER, &request->order, "N", "the filter's reach in samples (automatic)", 1,
         PINNA_DESIGN_MAX_ORDER},
        {"smoothing", CLI_NUMBER, &request->smoothing_octaves, "OCTAVES",
         "ignore narrower detail (0.042; 0.33 from --wet alone)", 0, 2},
        {"low", CLI_NUMBER, &request->low_hz, "HZ", "correct from here up (ma: 20)", 1, 20000},
        {"high", CLI_NUMBER, &request->high_hz, "HZ", "correct up to here (ma: 20000)", 20, 96000},
        {"max-boost", CLI_NUMBER, &request->max_boost_db, "DB",
         "the cap on boost, above the median gain (18)", 0, 30},
        {"plot", CLI_TEXT, &arguments->plot, "FILE.svg", "draw the response, filter and result"},
        {0},
    };
    cli_parse(cli, options, 0, 0, details);

    while (!arguments->model || strcasecmp(arguments->model, model_names[request->model]) != 0)
        if (++request->model == COUNT_OF(model_names))
            return cli_wrong_usage(cli, "--model must be ar, ma, arma or echo");
    if (arguments->response ? arguments->wet || arguments->dry : !arguments->wet)
        return cli_wrong_usage(cli, "give either --response, or --wet with or without --dry");
    if (!arguments->output)
        return cli_wrong_usage(cli, "-o is missing");
    if (request->model == PINNA_DESIGN_ECHO &&
        !(isnan(request->smoothing_octaves) && isnan(request->low_hz) && isnan(request->high_hz) &&
          isnan(request->max_boost_db)))
        return cli_wrong_usage(cli, "echo takes no smoothing, band or cap");
    return EXIT_SUCCESS;
}

/* A file that is not SOFA either keeps the error that it is not audio. */
static int read_headphones(struct pinna_audio *response, const char *path,
                           struct pinna_error *error)
{
    struct pinna_error cause;
    int result = pinna_headphones_read(response, path, &cause);
    if (result < 0 && result != -EMEDIUMTYPE)
        *error = cause;
    return result;
}

static int design_from_files(struct pinna_design *design, const struct arguments *arguments,
                             struct pinna_error *error)
{
    struct pinna_design_request request = arguments->request;
    struct {
        const char *path;
        const struct pinna_audio **role;
        double max_seconds;
        struct pinna_audio audio;
    } files[] = {
        {arguments->response, &request.response, PINNA_MAX_RESPONSE_SECONDS},
        {arguments->dry, &request.dry, LONGEST_RECORDING_SECONDS},
        {arguments->wet, &request.wet, LONGEST_RECORDING_SECONDS},
    };
    int result = 0;
    for (size_t i = 0; i < COUNT_OF(files) && result == 0; i++) {
        if (!files[i].path)
            continue;
        result = pinna_audio_read(&files[i].audio, files[i].path, files[i].max_seconds, error);
        if (result == -EMEDIUMTYPE && files[i].role == &request.response)
            result = read_headphones(&files[i].audio, files[i].path, error);
        *files[i].role = &files[i].audio;
        if (files[i].audio.frames > PINNA_DESIGN_MAX_FRAMES)
            cli_warn("%s: only the first %d s are used", files[i].path,
                     PINNA_DESIGN_MAX_FRAMES / files[i].audio.rate);
    }
    if (result == 0)
        result = pinna_design_inverse(design, &request, error);
    for (size_t i = 0; i < COUNT_OF(files); i++)
        pinna_audio_clear(&files[i].audio);
    return result;
}

/* The filter appears last, so that it is there only if all went well. */
static int write_files(const struct pinna_design *design, const struct arguments *arguments,
                       struct pinna_error *error)
{
    const struct pinna_audio *filter = &design->filter;
    const float *channels[] = {filter->samples, pinna_audio_channel(filter, filter->channels - 1)};
    struct wav_writer *writer = NULL;
    int result = wav_writer_open(&writer, arguments->output, filter->channels, filter->rate, error);
    if (result == 0)
        result = wav_writer_write(writer, channels, filter->frames, error);
    if (result == 0 && arguments->plot) {
        char *svg = plot_design(design, model_names[arguments->request.model],
                                !arguments->response && !arguments->dry);
        result = dash_write_text(arguments->plot, svg, error);
        free(svg);
    }
    if (result == 0)
        return wav_writer_finish(writer, error);
    wav_writer_abandon(writer);
    return result;
}

static void print_json(const struct pinna_design *design, const struct arguments *arguments)
{
    cJSON *json = cJSON_CreateObject();
    cJSON_AddStringToObject(json, "model", model_names[arguments->request.model]);
    cJSON_AddStringToObject(json, "output", arguments->output);
    cJSON_AddNumberToObject(json, "rate", design->filter.rate);
    cJSON_AddNumberToObject(json, "taps", (double)design->filter.frames);
    cJSON_AddNumberToObject(json, "peak_gain_db", design->peak_gain_db);
    cJSON_AddNumberToObject(json, "level_change_db", design->level_change_db);
    cJSON_AddStringToObject(json, "measure", measures[design->measure].key);
    cJSON *channels = cJSON_AddArrayToObject(json, "channels");
    for (int i = 0; i < design->filter.channels; i++) {
        const struct pinna_design_channel *channel = &design->channels[i];
        cJSON *item = cJSON_CreateObject();
        cJSON_AddItemToArray(channels, item);
        cJSON_AddNumberToObject(item, "error_before_db", channel->before_db);
        cJSON_AddNumberToObject(item, "error_after_db", channel->after_db);
        cJSON_AddNumberToObject(item, "offset_frames", (double)channel->offset_frames);
        if (channel->echo.lag_frames == 0)
            continue;
        cJSON *echo = cJSON_AddObjectToObject(item, "echo");
        cJSON_AddNumberToObject(echo, "lag_frames", channel->echo.lag_frames);
        cJSON_AddNumberToObject(echo, "lag_seconds",
                                channel->echo.lag_frames / design->filter.rate);
        cJSON_AddNumberToObject(echo, "gain", channel->echo.gain);
        cJSON_AddBoolToObject(echo, "repeats", channel->echo.repeats);
    }
    cli_print_json(json);
    cJSON_Delete(json);
}

static void print_channel(const struct pinna_design *design, int index,
                          const struct arguments *arguments)
{
    const struct pinna_design_channel *channel = &design->channels[index];
    const struct pinna_design_echo *echo = &channel->echo;
    const char *indent = design->filter.channels > 1 ? "  " : "";
    double rate = design->filter.rate;
    if (design->filter.channels > 1)
        puts(index ? "Right:" : "Left:");
    if (arguments->dry && channel->offset_frames)
        printf("%sThe wet recording is %ld samples (%.4f s) %s.\n", indent,
               labs(channel->offset_frames), fabs((double)channel->offset_frames / rate),
               channel->offset_frames > 0 ? "late" : "early");
    if (echo->lag_frames > 0) {
        printf("%sEcho: lag %.4f s (%.7g samples), gain %.3f, %s\n", indent,
               echo->lag_frames / rate, round(echo->lag_frames * 100) / 100, echo->gain,
               echo->repeats ? "repeating" : "heard once");
    } else if (arguments->request.model == PINNA_DESIGN_ECHO) {
        printf("%sNo echo was found; this channel is left as it is.\n", indent);
        return;
    }
    printf("%sError before: %.2f dB, after: %.2f dB (%s)\n", indent, channel->before_db,
           channel->after_db, measures[design->measure].meaning);
}

static void print_text(const struct pinna_design *design, const struct arguments *arguments)
{
    for (int i = 0; i < design->filter.channels; i++)
        print_channel(design, i, arguments);
    if (design->level_change_db != 0)
        printf("The filter is %.1f dB %s than the exact inverse, to keep its level sensible.\n",
               fabs(design->level_change_db), design->level_change_db < 0 ? "quieter" : "louder");
    char name[1024];
    printf("Wrote %s: %zu taps at %d Hz, highest gain %+.1f dB\n",
           pinna_text_printable(name, sizeof name, arguments->output), design->filter.frames,
           design->filter.rate, design->peak_gain_db);
}

static void warn_of_doubts(const struct pinna_design *design, const struct arguments *arguments)
{
    if (arguments->request.model != PINNA_DESIGN_ECHO && !arguments->response && !arguments->dry)
        cli_warn("with no dry recording, the filter whitens the programme too; for an echo in "
                 "speech or music, use --model echo");
    bool little_gained = false;
    for (int i = 0; i < design->filter.channels; i++) {
        const struct pinna_design_channel *channel = &design->channels[i];
        little_gained |= channel->after_db > fmax(channel->before_db - 3, -20);
    }
    if (little_gained && design->measure == PINNA_DESIGN_WAVEFORM_ERROR)
        cli_warn("most of the error is left; a higher --order or another --model may do better");
}

int command_eq_design(struct cli *cli)
{
    struct arguments arguments = {0};
    int status = parse(&arguments, cli);
    if (status != EXIT_SUCCESS)
        return status;

    struct pinna_design design = {0};
    struct pinna_error error;
    if (design_from_files(&design, &arguments, &error) < 0)
        return cli_fail("%s", error.message);
    if (write_files(&design, &arguments, &error) < 0) {
        status = cli_fail("%s", error.message);
    } else {
        (cli->json ? print_json : print_text)(&design, &arguments);
        warn_of_doubts(&design, &arguments);
    }
    pinna_audio_clear(&design.filter);
    return status;
}
