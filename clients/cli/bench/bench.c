/* pinna bench: what the renderer costs on this machine. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "clients/cli/bench/timing.h"
#include "clients/cli/bench/workload.h"
#include "clients/cli/commands.h"

#define ROUNDS 15

struct request {
    struct workload_settings workload;
    int rate;
    int blocks;
    const char *hrtf_file;
};

struct figures {
    int taps;
    double mean_block_ns;  /* of the median round */
    double worst_block_ns; /* the 99.9th percentile */
};

static int measure(struct workload *workload, const struct request *request,
                   struct figures *figures, struct pinna_error *error)
{
    double *times_ns = calloc(ROUNDS + request->blocks, sizeof *times_ns);
    if (!times_ns)
        return pinna_fail(error, -ENOMEM, "out of memory");

    int blocks = timing_round_blocks(request->workload.sources, request->workload.block_frames);
    for (int round = 0; round < ROUNDS; round++)
        times_ns[round] = timing_mean_ns(workload_render, workload, blocks);
    figures->mean_block_ns = timing_percentile(times_ns, ROUNDS, 0.5);

    /* Apart from the rounds, as reading the clock can cost as much as a small block. */
    for (int block = 0; block < request->blocks; block++)
        times_ns[block] = timing_mean_ns(workload_render, workload, 1);
    figures->worst_block_ns = timing_percentile(times_ns, request->blocks, 0.999);
    free(times_ns);
    return 0;
}

static int run(const struct request *request, struct figures *figures, struct pinna_error *error)
{
    struct pinna_hrtf_settings settings = pinna_hrtf_defaults();
    settings.file = request->hrtf_file;
    struct pinna_hrtf *hrtf = NULL;
    struct workload *workload = NULL;
    int result = pinna_hrtf_load(&hrtf, &settings, request->rate, error);
    if (result == 0)
        result = workload_new(&workload, &request->workload, hrtf, NULL, error);
    if (result == 0) {
        figures->taps = pinna_hrtf_info(hrtf)->taps;
        result = measure(workload, request, figures, error);
    }
    workload_free(workload);
    pinna_hrtf_unref(hrtf);
    return result;
}

static double ns_per_source_sample(const struct request *request, const struct figures *figures)
{
    return figures->mean_block_ns / request->workload.sources / request->workload.block_frames;
}

static double load_percent(const struct request *request, double block_ns)
{
    return block_ns * 1e-7 * request->rate / request->workload.block_frames;
}

static void print_json(const struct request *request, const struct figures *figures)
{
    cJSON *json = cJSON_CreateObject();
    cJSON_AddStringToObject(json, "instruction_set", pinna_instruction_set());
    cJSON_AddNumberToObject(json, "sources", request->workload.sources);
    cJSON_AddNumberToObject(json, "block", request->workload.block_frames);
    cJSON_AddNumberToObject(json, "rate", request->rate);
    cJSON_AddNumberToObject(json, "taps", figures->taps);
    cJSON_AddNumberToObject(json, "spin", request->workload.degrees_per_second);
    cJSON_AddBoolToObject(json, "silent", request->workload.silent);
    cJSON_AddNumberToObject(json, "ns_per_source_sample", ns_per_source_sample(request, figures));
    cJSON_AddNumberToObject(json, "block_mean_us", figures->mean_block_ns / 1000);
    cJSON_AddNumberToObject(json, "block_p999_us", figures->worst_block_ns / 1000);
    cJSON_AddNumberToObject(json, "load_percent", load_percent(request, figures->mean_block_ns));
    cli_print_json(json);
    cJSON_Delete(json);
}

static void print_text(const struct request *request, const struct figures *figures)
{
    const struct workload_settings *workload = &request->workload;
    printf("%d %s%s source%s, blocks of %d at %d Hz, %d taps, %s\n", workload->sources,
           workload->silent ? "silent " : "",
           workload->degrees_per_second != 0 ? "moving" : "still", workload->sources > 1 ? "s" : "",
           workload->block_frames, request->rate, figures->taps, pinna_instruction_set());
    printf("%.2f ns per source per sample\n", ns_per_source_sample(request, figures));
    printf("Mean block: %.1f us, %.2f%% of one core\n", figures->mean_block_ns / 1000,
           load_percent(request, figures->mean_block_ns));
    printf("99.9th percentile block: %.1f us, %.2f%% of its period\n",
           figures->worst_block_ns / 1000, load_percent(request, figures->worst_block_ns));
}

/* Enough for the percentile to mean something, within a few seconds. */
static int default_blocks(const struct workload_settings *workload)
{
    return (int)fmin(fmax(5e8 / workload->sources / workload->block_frames, 1000), 10000);
}

int command_bench(struct cli *cli)
{
    struct request request = {
        .workload = {.sources = 64, .block_frames = 256, .degrees_per_second = 90},
        .rate = 48000,
        .hrtf_file = "default",
    };
    const struct cli_option options[] = {
        {"sources", CLI_INTEGER, &request.workload.sources, "N", "how many sources (64)", 1,
         PINNA_MAX_CHANNELS, 0},
        {"block", CLI_INTEGER, &request.workload.block_frames, "FRAMES", "the block size (256)", 1,
         PINNA_MAX_BLOCK_FRAMES, 0},
        {"rate", CLI_INTEGER, &request.rate, "HZ", "the sample rate (48000)", PINNA_MIN_RATE,
         PINNA_MAX_RATE, 0},
        {"hrtf", CLI_TEXT, &request.hrtf_file, "FILE", "a SOFA file, default or model", 0, 0, 0},
        {"spin", CLI_NUMBER, &request.workload.degrees_per_second, "DEGREES",
         "how far each source turns in a second (90); 0 keeps them still", -3600, 3600, 0},
        {"silent", CLI_FLAG, &request.workload.silent, NULL, "feed silence, not noise", 0, 0, 0},
        {"blocks", CLI_INTEGER, &request.blocks, "N",
         "how many blocks to time for the percentile (up to 10000)", 1, 10000000, 0},
        {0},
    };
    cli_parse(cli, options, 0, 0,
              "Every source gets a new position and input in every block. Times are CPU time,\n"
              "for all of that and the rendering. PINNA_SIMD=c, sse2, avx2, avx512 or neon\n"
              "forces an instruction set.");
    const char *forced = getenv("PINNA_SIMD");
    if (forced && *forced && strcasecmp(forced, pinna_instruction_set()) != 0)
        return cli_fail("PINNA_SIMD is '%s', which this processor cannot run; its best is %s",
                        forced, pinna_instruction_set());
    if (request.blocks == 0)
        request.blocks = default_blocks(&request.workload);

    struct figures figures = {0};
    struct pinna_error error;
    if (run(&request, &figures, &error) < 0)
        return cli_fail("%s", error.message);
    if (cli->json)
        print_json(&request, &figures);
    else
        print_text(&request, &figures);
    return EXIT_SUCCESS;
}
