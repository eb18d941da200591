/* Runs OpenAL Soft and Pinna in turn on the same moving sources, for each instruction set, and
 * prints a Markdown table. Arguments choose part of it: [INSTRUCTION-SET [SOURCES]]. */
#define AL_ALEXT_PROTOTYPES
#include <AL/al.h>
#include <AL/alc.h>
#include <AL/alext.h>
#include <err.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "clients/cli/bench/timing.h"
#include "clients/cli/bench/workload.h"
#include "dsp/signal/kernels/kernels.h"
#include "dsp/util/maths.h"

#define RATE 48000
#define DEGREES_PER_SECOND 90.0
#define ROUNDS 11

static const int source_counts[] = {1, 16, 64, 256, 1024};
static const int block_sizes[] = {64, 128, 256, 1024};

struct peer {
    ALCdevice *device;
    ALCcontext *context;
    ALuint buffer;
    ALuint sources[PINNA_MAX_CHANNELS];
    struct orbits orbits;
    int block_frames;
    float output[2 * PINNA_MAX_BLOCK_FRAMES];
};

static void peer_open(struct peer *peer, int sources, int block_frames)
{
    /* clang-format off */
    const ALCint attributes[] = {
        ALC_FORMAT_CHANNELS_SOFT, ALC_STEREO_SOFT,
        ALC_FORMAT_TYPE_SOFT, ALC_FLOAT_SOFT,
        ALC_FREQUENCY, RATE,
        ALC_HRTF_SOFT, ALC_TRUE,
        ALC_MONO_SOURCES, sources,
        0,
    };
    /* clang-format on */
    peer->device = alcLoopbackOpenDeviceSOFT(NULL);
    peer->context = peer->device ? alcCreateContext(peer->device, attributes) : NULL;
    if (!peer->context || !alcMakeContextCurrent(peer->context))
        errx(EXIT_FAILURE, "cannot open OpenAL Soft's loopback device");
    ALCint has_hrtf = ALC_FALSE;
    alcGetIntegerv(peer->device, ALC_HRTF_SOFT, 1, &has_hrtf);
    if (!has_hrtf)
        errx(EXIT_FAILURE, "OpenAL Soft has no HRTF; is libopenal-data installed?");

    static float noise[WORKLOAD_NOISE_FRAMES];
    workload_fill_noise(noise, WORKLOAD_NOISE_FRAMES);
    alGenBuffers(1, &peer->buffer);
    alBufferData(peer->buffer, AL_FORMAT_MONO_FLOAT32, noise, sizeof noise, RATE);
    alGenSources(sources, peer->sources);
    for (int i = 0; i < sources; i++) {
        alSourcei(peer->sources[i], AL_BUFFER, (ALint)peer->buffer);
        alSourcei(peer->sources[i], AL_LOOPING, AL_TRUE);
        alSourcei(peer->sources[i], AL_SAMPLE_OFFSET, workload_noise_start(i));
    }
    alSourcePlayv(sources, peer->sources);
    if (alGetError() != AL_NO_ERROR)
        errx(EXIT_FAILURE, "OpenAL Soft refuses to play %d sources", sources);
    peer->block_frames = block_frames;
    orbits_init(&peer->orbits, sources, DEGREES_PER_SECOND * block_frames / RATE);
}

static void peer_close(struct peer *peer)
{
    alDeleteSources(peer->orbits.count, peer->sources);
    alDeleteBuffers(1, &peer->buffer);
    alcMakeContextCurrent(NULL);
    alcDestroyContext(peer->context);
    alcCloseDevice(peer->device);
}

static void peer_render(void *context)
{
    struct peer *peer = context;
    orbits_advance(&peer->orbits);
    alDeferUpdatesSOFT();
    for (int i = 0; i < peer->orbits.count; i++) {
        /* OpenAL's x is to the right, y up and z behind. */
        struct pinna_vec place = peer->orbits.positions[i];
        alSource3f(peer->sources[i], AL_POSITION, (float)-place.y, (float)place.z, (float)-place.x);
    }
    alProcessUpdatesSOFT();
    alcRenderSamplesSOFT(peer->device, peer->output, peer->block_frames);
}

static void compare(struct pinna_hrtf *hrtf, int sources, int block_frames)
{
    static struct peer peer;
    peer_open(&peer, sources, block_frames);
    struct workload_settings settings = {sources, block_frames, DEGREES_PER_SECOND, false};
    struct workload *workload;
    struct pinna_error error;
    if (workload_new(&workload, &settings, hrtf, NULL, &error) < 0)
        errx(EXIT_FAILURE, "%s", error.message);

    int blocks = timing_round_blocks(sources, block_frames);
    double samples = (double)sources * block_frames;
    double peer_ns[ROUNDS], pinna_ns[ROUNDS], ratios[ROUNDS];
    for (int round = 0; round < ROUNDS; round++) {
        peer_ns[round] = timing_mean_ns(peer_render, &peer, blocks) / samples;
        pinna_ns[round] = timing_mean_ns(workload_render, workload, blocks) / samples;
        ratios[round] = peer_ns[round] / pinna_ns[round];
    }
    printf(" **%.1f** (%.1f / %.2f) |", timing_percentile(ratios, ROUNDS, 0.5),
           timing_percentile(peer_ns, ROUNDS, 0.5), timing_percentile(pinna_ns, ROUNDS, 0.5));
    workload_free(workload);
    peer_close(&peer);
}

/* `only_sources` is 0 for all. */
static void compare_all(int only_sources)
{
    struct pinna_hrtf_settings settings = pinna_hrtf_defaults();
    struct pinna_hrtf *hrtf;
    struct pinna_error error;
    if (pinna_hrtf_load(&hrtf, &settings, RATE, &error) < 0)
        errx(EXIT_FAILURE, "%s", error.message);
    for (size_t row = 0; row < COUNT_OF(source_counts); row++) {
        if (only_sources && only_sources != source_counts[row])
            continue;
        printf("| %s | %d |", pinna_instruction_set(), source_counts[row]);
        for (size_t column = 0; column < COUNT_OF(block_sizes); column++)
            compare(hrtf, source_counts[row], block_sizes[column]);
        putchar('\n');
    }
    pinna_hrtf_unref(hrtf);
}

/* A process keeps the instruction set that it starts with, so each gets its own. */
static bool compare_in_child(const char *instruction_set, int only_sources)
{
    pid_t child = fork();
    if (child == 0) {
        setenv("PINNA_SIMD", instruction_set, 1);
        compare_all(only_sources);
        exit(EXIT_SUCCESS);
    }
    int status;
    return child > 0 && waitpid(child, &status, 0) == child && status == 0;
}

static void print_heading(void)
{
    printf("How many times faster Pinna is (OpenAL Soft / Pinna, in ns per source per sample)\n\n");
    printf("| Instruction set | Sources |");
    for (size_t column = 0; column < COUNT_OF(block_sizes); column++)
        printf(" Block %d |", block_sizes[column]);
    printf("\n| --- | --- |");
    for (size_t column = 0; column < COUNT_OF(block_sizes); column++)
        printf(" --- |");
    putchar('\n');
}

int main(int argc, char **argv)
{
    int only_sources = argc > 2 ? (int)strtol(argv[2], NULL, 10) : 0;
    /* Its settings come last, so no user's file can put OpenAL Soft in a cheaper mode. */
    setenv("ALSOFT_CONF", OPENAL_SETTINGS, 1);
    setvbuf(stdout, NULL, _IOLBF, 0);
    print_heading();
    int compared = 0;
    for (int i = 0; kernels_supported(i); i++) {
        const char *name = kernels_supported(i)->name;
        if (argc > 1 && strcmp(argv[1], name) != 0)
            continue;
        if (!compare_in_child(name, only_sources))
            return EXIT_FAILURE;
        compared++;
    }
    if (compared == 0)
        errx(2, "this processor has no instruction set named '%s'", argv[1]);
    return EXIT_SUCCESS;
}
