/* pinna render: files in, a binaural file out, through the daemon's own renderer. */
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "clients/cli/commands.h"
#include "clients/cli/render/feed.h"
#include "clients/cli/render/performance.h"
#include "clients/cli/wav_writer.h"
#include "protocol/memory.h"
#include "protocol/scene/json.h"

#define DEFAULT_RATE 48000
/* A source's filter, a room and the output's filter may each ring for their longest. */
#define MAX_TAIL_SECONDS (3 * PINNA_MAX_RESPONSE_SECONDS + 1)
/* The output is written once so much has gathered. */
#define WRITE_FRAMES 4096

struct job {
    const char *scene_path, *events_path, *output_path;
    int rate, block;
    double duration; /* 0 for that of the longest input */
    bool quiet;

    struct feed *feeds;
    int feed_count;
    struct performance performance;
    struct wav_writer *writer;
    float ears[2][WRITE_FRAMES + PINNA_MAX_BLOCK_FRAMES];
    int unwritten_frames;
    long long frames_done;
    time_t last_report;
    bool has_reported;
};

static int parse_feeds(struct job *job, const struct cli *cli)
{
    for (int i = 0; i < cli->argc; i++) {
        struct feed *feed = &job->feeds[job->feed_count++];
        char *equals = strchr(cli->argv[i], '=');
        if (!equals)
            return cli_wrong_usage(cli, "'%s' is not ID=INPUT", cli->argv[i]);
        *equals = '\0';
        feed->path = equals + 1;
        struct pinna_error error;
        if (!strcasecmp(cli->argv[i], "objects"))
            snprintf(feed->id, sizeof feed->id, "objects");
        else if (scene_fold_id(feed->id, cli->argv[i], &error) < 0)
            return cli_wrong_usage(cli, "'%s': %s", cli->argv[i], error.message);
        for (int other = 0; other < i; other++)
            if (!strcmp(job->feeds[other].id, feed->id))
                return cli_wrong_usage(cli, "the source '%s' is given two inputs", feed->id);
    }
    return 0;
}

static int open_feeds(struct job *job, struct pinna_error *error)
{
    for (struct feed *feed = job->feeds; feed < job->feeds + job->feed_count; feed++) {
        int count = performance_count(&job->performance, feed->id);
        bool is_objects = !strcmp(feed->id, "objects");
        if (count == 0)
            return pinna_fail(error, -EINVAL, "%s: the scene has no %s%s", job->scene_path,
                              is_objects ? "" : "source ", feed->id);
        int result = input_open(&feed->input, feed->path, job->rate, error);
        if (result == 0)
            result = input_read_adm(feed->input, is_objects ? &feed->adm : NULL, error);
        if (result < 0)
            return result;
        input_read_ahead(feed->input);
        job->rate = input_rate(feed->input);
        feed->objects = is_objects ? count : 0;
        if (is_objects && input_channels(feed->input) > count)
            cli_warn("%s has %d channels, but the scene has only %d objects", feed->path,
                     input_channels(feed->input), count);
    }
    job->rate = job->rate ? job->rate : DEFAULT_RATE;
    return 0;
}

static int write_gathered(struct job *job, struct pinna_error *error)
{
    size_t frames = (size_t)job->unwritten_frames;
    job->unwritten_frames = 0;
    return wav_writer_write(job->writer, (const float *[]){job->ears[0], job->ears[1]}, frames,
                            error);
}

static int write_block(struct job *job, struct pinna_error *error)
{
    pinna_render(stage_renderer(job->performance.stage), job->ears[0] + job->unwritten_frames,
                 job->ears[1] + job->unwritten_frames, job->block);
    job->frames_done += job->block;
    job->unwritten_frames += job->block;
    return job->unwritten_frames < WRITE_FRAMES ? 0 : write_gathered(job, error);
}

static void play_feeds(struct job *job)
{
    struct performance *performance = &job->performance;
    for (int i = 0; performance->has_new_sources && i < job->feed_count; i++)
        feed_connect(&job->feeds[i], performance->stage);
    performance->has_new_sources = false;
    for (int i = 0; i < job->feed_count; i++)
        feed_play(&job->feeds[i], stage_renderer(performance->stage), job->block);
}

static double seconds_done(const struct job *job)
{
    return (double)job->frames_done / job->rate;
}

/* A terminal gets one line that updates; a log gets a line now and then. */
static void report_progress(struct job *job)
{
    time_t now = time(NULL);
    if (job->quiet || now < job->last_report + (job->has_reported ? 1 : 2))
        return;
    bool terminal = isatty(STDERR_FILENO);
    if (!terminal && job->has_reported && now < job->last_report + 5)
        return;
    double progress = job->duration > 0 ? seconds_done(job) / job->duration : 1;
    for (int i = 0; job->duration == 0 && i < job->feed_count; i++)
        progress = fmin(progress, input_progress(job->feeds[i].input));
    fprintf(stderr, "Rendering: %3.0f%% (%.0f s)%c", 100 * progress, seconds_done(job),
            terminal ? '\r' : '\n');
    job->last_report = now;
    job->has_reported = true;
}

/* The objects head for where they are at the block's end. */
static int follow_adm(struct job *job, struct pinna_error *error)
{
    for (struct feed *feed = job->feeds; feed < job->feeds + job->feed_count; feed++) {
        if (!feed->adm)
            continue;
        double tracks =
            fmin(json_number(job->performance.scene, "objects"), input_channels(feed->input));
        cJSON *patch =
            adm_patch(feed->adm, seconds_done(job) + (double)job->block / job->rate, (int)tracks);
        if (patch)
            return performance_apply(&job->performance, patch, seconds_done(job), error);
    }
    return 0;
}

/* Returns 1 for a block that was rendered, and 0 at the end. */
static int render_block(struct job *job, struct pinna_error *error)
{
    bool ended = job->duration == 0 || seconds_done(job) >= job->duration;
    for (int i = 0; i < job->feed_count; i++) {
        int frames = input_read(job->feeds[i].input, job->block, error);
        if (frames < 0)
            return frames;
        ended &= job->duration > 0 || frames == 0;
    }
    if (ended)
        return 0;
    int result = follow_adm(job, error);
    if (result == 0)
        result = performance_advance(&job->performance, seconds_done(job), error);
    if (result == 0) {
        play_feeds(job);
        result = write_block(job, error);
    }
    report_progress(job);
    return result < 0 ? result : 1;
}

static int render_tail(struct job *job, struct pinna_error *error)
{
    double end = seconds_done(job) + MAX_TAIL_SECONDS;
    int result = performance_end(&job->performance, seconds_done(job), error);
    while (result == 0 && pinna_is_sounding(stage_renderer(job->performance.stage)) &&
           seconds_done(job) < end)
        result = write_block(job, error);
    return result < 0 ? result : write_gathered(job, error);
}

static int render(struct job *job, struct pinna_error *error)
{
    int result;
    if ((result = performance_read(&job->performance, job->scene_path, job->events_path, error)) <
            0 ||
        (result = open_feeds(job, error)) < 0 ||
        (result = performance_start(&job->performance, job->rate, error)) < 0 ||
        (result = wav_writer_open(&job->writer, job->output_path, 2, job->rate, error)) < 0)
        return result;

    const struct pinna_hrtf_info *hrtf = pinna_hrtf_info(stage_hrtf(job->performance.stage));
    if (hrtf->is_fallback)
        cli_warn("%s", hrtf->notes[0]);

    job->last_report = time(NULL);
    do
        result = render_block(job, error);
    while (result > 0);
    if (result == 0)
        result = render_tail(job, error);
    if (job->has_reported)
        fprintf(stderr, "Rendering: %s (%.0f s)\n", result < 0 ? "failed" : "100%",
                seconds_done(job));
    if (result == 0)
        return wav_writer_finish(job->writer, error);
    wav_writer_abandon(job->writer);
    return result;
}

static void print_summary(const struct job *job)
{
    cJSON *summary = cJSON_CreateObject();
    json_set_printable(summary, "file", job->output_path);
    cJSON_AddNumberToObject(summary, "rate", job->rate);
    cJSON_AddNumberToObject(summary, "frames", (double)job->frames_done);
    cJSON_AddNumberToObject(summary, "latency_frames",
                            pinna_latency_frames(stage_renderer(job->performance.stage)));
    cli_print_json(summary);
    cJSON_Delete(summary);
}

int command_render(struct cli *cli)
{
    struct job job = {.block = 256};
    const struct cli_option options[] = {
        {"scene", CLI_INPUT, &job.scene_path, "FILE", "the scene, as JSON"},
        {"output", CLI_TEXT, &job.output_path, "OUT.wav", "32-bit float stereo, with its tail",
         .letter = 'o'},
        {"events", CLI_INPUT, &job.events_path, "FILE", "changes over time, as JSON Lines"},
        {"rate", CLI_INTEGER, &job.rate, "HZ", "the sample rate (the first input's)",
         PINNA_MIN_RATE, PINNA_MAX_RATE},
        {"block", CLI_INTEGER, &job.block, "FRAMES", "the block size (256)", 1,
         PINNA_MAX_BLOCK_FRAMES},
        {"duration", CLI_NUMBER, &job.duration, "SECONDS",
         "how long to play (as the longest input)", 0.001, 1e6},
        {"quiet", CLI_FLAG, &job.quiet, NULL, "show no progress", .letter = 'q'},
        {0},
    };
    cli_parse(
        cli, options, 0, INT_MAX,
        "Each ID=INPUT plays a file, in any format that libsndfile or ffmpeg reads, into that\n"
        "source. objects=FILE feeds the object sources from one many-channel file, and moves\n"
        "them as its ADM says. Each line of the events file is a merge patch with a time in\n"
        "seconds:\n\n"
        "  {\"t\": 0.02, \"listener\": {\"yaw\": 1.8}}");
    if (!job.scene_path || !job.output_path)
        return cli_wrong_usage(cli, "%s is missing", job.scene_path ? "-o" : "--scene");
    if (cli->argc == 0 && job.duration == 0)
        return cli_wrong_usage(cli, "give ID=INPUT, or --duration for the built-in signals");

    struct pinna_error error;
    job.feeds = must_calloc((size_t)cli->argc, sizeof *job.feeds);
    int status = parse_feeds(&job, cli);
    if (status == EXIT_SUCCESS && render(&job, &error) < 0)
        status = cli_fail("%s", error.message);
    if (status == EXIT_SUCCESS && cli->json)
        print_summary(&job);

    for (int i = 0; i < job.feed_count; i++)
        feed_clear(&job.feeds[i]);
    free(job.feeds);
    performance_clear(&job.performance);
    return status;
}
