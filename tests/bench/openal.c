/* Runs OpenAL Soft and Pinna in turn on the same moving sources, for each instruction set, and
 * prints a Markdown table.
 *
 *     bench-openal [-p LIBRARY]... [INSTRUCTION-SET[,...] [SOURCES]]
 *
 * Each -p names another libopenal.so.1, to be measured beside the system's. */
#define AL_ALEXT_PROTOTYPES
#include <AL/al.h>
#include <AL/alc.h>
#include <AL/alext.h>
#include <dlfcn.h>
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
#define MAX_PEERS 4

static const int source_counts[] = {1, 16, 64, 256, 1024};
static const int block_sizes[] = {64, 128, 256, 1024};

/* clang-format off */
#define EACH_FUNCTION(f)                                                                           \
    f(alcLoopbackOpenDeviceSOFT) f(alcCloseDevice) f(alcGetIntegerv) f(alcRenderSamplesSOFT)       \
    f(alcCreateContext) f(alcMakeContextCurrent) f(alcDestroyContext) f(alGetError) f(alGetString) \
    f(alGenBuffers) f(alBufferData) f(alDeleteBuffers) f(alGenSources) f(alDeleteSources)          \
    f(alSourcei) f(alSource3f) f(alSourcePlayv) f(alDeferUpdatesSOFT) f(alProcessUpdatesSOFT)
/* clang-format on */
#define DECLARE(name) __typeof__(name) *(name);

struct request {
    const char *libraries[MAX_PEERS];
    int library_count;
    int only_sources; /* 0 for all */
};

struct peer {
    EACH_FUNCTION(DECLARE)
    char version[32];
    ALCdevice *device;
    ALCcontext *context;
    ALuint buffer;
    ALuint sources[PINNA_MAX_CHANNELS];
    struct orbits orbits;
    int block_frames;
    float output[2 * PINNA_MAX_BLOCK_FRAMES];
};

/* Releases have the same names, so each is loaded apart. */
static void peer_load(struct peer *peer, const char *path)
{
    void *library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
    if (!library)
        errx(EXIT_FAILURE, "%s", dlerror());
#define LOAD(name)                                                                                 \
    if (!(peer->name = dlsym(library, #name)))                                                     \
        errx(EXIT_FAILURE, "%s is not OpenAL Soft: it lacks %s", path, #name);
    EACH_FUNCTION(LOAD)
}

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
    peer->device = peer->alcLoopbackOpenDeviceSOFT(NULL);
    peer->context = peer->device ? peer->alcCreateContext(peer->device, attributes) : NULL;
    if (!peer->context || !peer->alcMakeContextCurrent(peer->context))
        errx(EXIT_FAILURE, "cannot open OpenAL Soft's loopback device");
    ALCint has_hrtf = ALC_FALSE;
    peer->alcGetIntegerv(peer->device, ALC_HRTF_SOFT, 1, &has_hrtf);
    if (!has_hrtf)
        errx(EXIT_FAILURE, "OpenAL Soft has no HRTF; is libopenal-data installed?");
    sscanf(peer->alGetString(AL_VERSION), "%*s ALSOFT %31s", peer->version);

    static float noise[WORKLOAD_NOISE_FRAMES];
    workload_fill_noise(noise, WORKLOAD_NOISE_FRAMES);
    peer->alGenBuffers(1, &peer->buffer);
    peer->alBufferData(peer->buffer, AL_FORMAT_MONO_FLOAT32, noise, sizeof noise, RATE);
    peer->alGenSources(sources, peer->sources);
    for (int i = 0; i < sources; i++) {
        peer->alSourcei(peer->sources[i], AL_BUFFER, (ALint)peer->buffer);
        peer->alSourcei(peer->sources[i], AL_LOOPING, AL_TRUE);
        peer->alSourcei(peer->sources[i], AL_SAMPLE_OFFSET, workload_noise_start(i));
    }
    peer->alSourcePlayv(sources, peer->sources);
    if (peer->alGetError() != AL_NO_ERROR)
        errx(EXIT_FAILURE, "OpenAL Soft refuses to play %d sources", sources);
    peer->block_frames = block_frames;
    orbits_init(&peer->orbits, sources, DEGREES_PER_SECOND * block_frames / RATE);
}

static void peer_close(struct peer *peer)
{
    peer->alDeleteSources(peer->orbits.count, peer->sources);
    peer->alDeleteBuffers(1, &peer->buffer);
    peer->alcMakeContextCurrent(NULL);
    peer->alcDestroyContext(peer->context);
    peer->alcCloseDevice(peer->device);
}

static void peer_render(void *context)
{
    struct peer *peer = context;
    orbits_advance(&peer->orbits);
    peer->alDeferUpdatesSOFT();
    for (int i = 0; i < peer->orbits.count; i++) {
        /* OpenAL's x is to the right, y up and z behind. */
        struct pinna_vec place = peer->orbits.positions[i];
        peer->alSource3f(peer->sources[i], AL_POSITION, (float)-place.y, (float)place.z,
                         (float)-place.x);
    }
    peer->alProcessUpdatesSOFT();
    peer->alcRenderSamplesSOFT(peer->device, peer->output, peer->block_frames);
}

static void compare(struct peer *peer, struct pinna_hrtf *hrtf, int sources, int block_frames)
{
    struct workload_settings settings = {sources, block_frames, DEGREES_PER_SECOND, false};
    struct workload *workload;
    struct pinna_error error;
    if (workload_new(&workload, &settings, hrtf, NULL, &error) < 0)
        errx(EXIT_FAILURE, "%s", error.message);

    int blocks = timing_round_blocks(sources, block_frames);
    double samples = (double)sources * block_frames;
    double peer_ns[ROUNDS], pinna_ns[ROUNDS], ratios[ROUNDS];
    for (int round = 0; round < ROUNDS; round++) {
        peer_ns[round] = timing_mean_ns(peer_render, peer, blocks) / samples;
        pinna_ns[round] = timing_mean_ns(workload_render, workload, blocks) / samples;
        ratios[round] = peer_ns[round] / pinna_ns[round];
    }
    printf(" **%.1f** (%.1f / %.2f) |", timing_percentile(ratios, ROUNDS, 0.5),
           timing_percentile(peer_ns, ROUNDS, 0.5), timing_percentile(pinna_ns, ROUNDS, 0.5));
    workload_free(workload);
}

static void print_row(struct peer *peer, struct pinna_hrtf *hrtf, int sources)
{
    for (size_t column = 0; column < COUNT_OF(block_sizes); column++) {
        peer_open(peer, sources, block_sizes[column]);
        if (column == 0)
            printf("| %s | %s | %d |", peer->version, pinna_instruction_set(), sources);
        compare(peer, hrtf, sources, block_sizes[column]);
        peer_close(peer);
    }
    putchar('\n');
}

static void compare_all(const struct request *request)
{
    struct pinna_hrtf_settings settings = pinna_hrtf_defaults();
    struct pinna_hrtf *hrtf;
    struct pinna_error error;
    if (pinna_hrtf_load(&hrtf, &settings, RATE, &error) < 0)
        errx(EXIT_FAILURE, "%s", error.message);
    for (int i = 0; i < request->library_count; i++) {
        static struct peer peer;
        peer_load(&peer, request->libraries[i]);
        for (size_t row = 0; row < COUNT_OF(source_counts); row++)
            if (!request->only_sources || request->only_sources == source_counts[row])
                print_row(&peer, hrtf, source_counts[row]);
    }
    pinna_hrtf_unref(hrtf);
}

/* A process keeps the instruction set that it starts with, so each gets its own. */
static bool compare_in_child(const char *instruction_set, const struct request *request)
{
    pid_t child = fork();
    if (child == 0) {
        setenv("PINNA_SIMD", instruction_set, 1);
        compare_all(request);
        exit(EXIT_SUCCESS);
    }
    int status;
    return child > 0 && waitpid(child, &status, 0) == child && status == 0;
}

static void print_heading(void)
{
    printf("How many times faster Pinna is (OpenAL Soft / Pinna, in ns per source per sample)\n\n");
    printf("| OpenAL Soft | Instruction set | Sources |");
    for (size_t column = 0; column < COUNT_OF(block_sizes); column++)
        printf(" Block %d |", block_sizes[column]);
    printf("\n| --- | --- | --- |");
    for (size_t column = 0; column < COUNT_OF(block_sizes); column++)
        printf(" --- |");
    putchar('\n');
}

static bool is_listed(const char *name, const char *list)
{
    size_t length = strcspn(list, ",");
    return (length == strlen(name) && strncmp(list, name, length) == 0) ||
           (list[length] && is_listed(name, list + length + 1));
}

int main(int argc, char **argv)
{
    struct request request = {.libraries = {"libopenal.so.1"}, .library_count = 1};
    for (int option; (option = getopt(argc, argv, "p:")) != -1;) {
        if (option != 'p' || request.library_count == MAX_PEERS)
            errx(2, "usage: [-p LIBRARY]... [INSTRUCTION-SET[,...] [SOURCES]]");
        request.libraries[request.library_count++] = optarg;
    }
    const char *sets = optind < argc ? argv[optind] : NULL;
    request.only_sources = optind + 1 < argc ? (int)strtol(argv[optind + 1], NULL, 10) : 0;
    /* Its settings come last, so no user's file can put OpenAL Soft in a cheaper mode. */
    setenv("ALSOFT_CONF", OPENAL_SETTINGS, 1);
    setvbuf(stdout, NULL, _IOLBF, 0);
    print_heading();
    int compared = 0;
    for (int i = 0; kernels_supported(i); i++) {
        const char *name = kernels_supported(i)->name;
        if (sets && !is_listed(name, sets))
            continue;
        if (!compare_in_child(name, &request))
            return EXIT_FAILURE;
        compared++;
    }
    if (compared == 0)
        errx(2, "this processor has no instruction set named '%s'", sets);
    return EXIT_SUCCESS;
}
