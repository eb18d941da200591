/* A program as people wrote them against release 1.0. Each growing struct that it passes ends at a
 * page that cannot be touched, so a library that reads or writes past the old size crashes it. */
#include <math.h>
#include <pinna.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#define RATE 48000
#define FRAMES 480

#define AT_EDGE(type) ((type *)at_edge(sizeof(type)))
#define EXPECT(condition) expect(condition, #condition)

static struct pinna_error error;

static void expect(bool holds, const char *condition)
{
    if (holds)
        return;
    fprintf(stderr, "not so: %s (%s)\n", condition, error.message);
    exit(EXIT_FAILURE);
}

static void *at_edge(size_t size)
{
    size_t page = (size_t)sysconf(_SC_PAGESIZE), usable = (size + page - 1) / page * page;
    char *pages =
        mmap(NULL, usable + page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    EXPECT(pages != MAP_FAILED && mprotect(pages + usable, page, PROT_NONE) == 0);
    return pages + usable - size;
}

/* Each ear's level in dB, once a second of noise has played. */
static void listen(struct pinna_renderer *renderer, double level_db[2])
{
    float noise[FRAMES], ears[2][FRAMES];
    double energy[2] = {0};
    unsigned state = 1;
    pinna_commit(renderer);
    for (int block = 0; block < RATE / FRAMES; block++) {
        for (int i = 0; i < FRAMES; i++)
            noise[i] = (float)((state = state * 1664525 + 1013904223) / 4294967296.0 - 0.5) / 10;
        pinna_feed(renderer, 0, (const float *[]){noise}, 1);
        pinna_render(renderer, ears[0], ears[1], FRAMES);
        for (int i = 0; block >= RATE / FRAMES / 2 && i < 2 * FRAMES; i++)
            energy[i / FRAMES] += pow(ears[i / FRAMES][i % FRAMES], 2);
    }
    for (int ear = 0; ear < 2; ear++)
        level_db[ear] = 10 * log10(energy[ear]);
}

static void place_and_turn(struct pinna_renderer *renderer)
{
    double left[2], turned[2], lowered[2];
    struct pinna_source *source = AT_EDGE(struct pinna_source);
    *source = pinna_source_defaults();
    EXPECT(source->stereo_angle == 30 && source->facing.x == -1 && !source->brir);
    source->position = (struct pinna_vec){0, 1, 0};
    EXPECT(pinna_set_source(renderer, 0, source, &error) == 0);
    listen(renderer, left);
    EXPECT(left[0] > left[1] + 6);

    struct pinna_meter *meter = AT_EDGE(struct pinna_meter);
    *meter = pinna_source_meter(renderer, 0);
    EXPECT(meter->level_db > -40 && meter->level_db < -20 && meter->position.y == 1);

    struct pinna_listener *listener = AT_EDGE(struct pinna_listener);
    *listener = pinna_listener_defaults();
    listener->orientation = pinna_quat_from_angles((struct pinna_angles){.yaw = 180});
    EXPECT(pinna_set_listener(renderer, listener, 0, &error) == 0);
    listen(renderer, turned);
    EXPECT(turned[1] > turned[0] + 6);

    struct pinna_output *output = AT_EDGE(struct pinna_output);
    *output = pinna_output_defaults();
    output->gain_db = -6;
    EXPECT(pinna_filter_parse(&output->filter, "Preamp: -4 dB\n", RATE, &error) == 0);
    EXPECT(pinna_set_output(renderer, output, &error) == 0);
    pinna_filter_unref(output->filter);
    listen(renderer, lowered);
    EXPECT(fabs(turned[1] - lowered[1] - 10) < 0.1);

    struct pinna_talkers *talkers = AT_EDGE(struct pinna_talkers);
    *talkers = pinna_talkers_defaults();
    EXPECT(talkers->target_lufs == -23 && pinna_set_talkers(renderer, talkers, &error) == 0);
    talkers->duck_db = NAN;
    EXPECT(pinna_set_talkers(renderer, talkers, NULL) < 0);
}

static void add_room(struct pinna_renderer *renderer)
{
    struct pinna_room *room = NULL;
    struct pinna_room_settings *settings = AT_EDGE(struct pinna_room_settings);
    *settings = pinna_room_defaults(PINNA_ROOM_LIVING);
    EXPECT(settings->rt60 == 0.5 && pinna_room_load(&room, settings, RATE, &error) == 0);
    EXPECT(room && pinna_set_room(renderer, room, &error) == 0);
    pinna_room_unref(room);
}

static void design_inverse(void)
{
    struct pinna_audio response;
    EXPECT(pinna_audio_init(&response, 1, 256, RATE, &error) == 0);
    response.samples[0] = 1;
    response.samples[1] = 0.5F;
    struct pinna_design_request *request = AT_EDGE(struct pinna_design_request);
    *request = pinna_design_defaults(PINNA_DESIGN_AR);
    request->response = &response;
    struct pinna_design *design = AT_EDGE(struct pinna_design);
    EXPECT(pinna_design_inverse(design, request, &error) == 0);
    EXPECT(design->filter.rate == RATE && design->channels[0].after_db < -30);
    pinna_audio_clear(&design->filter);
    pinna_audio_clear(&response);
}

int main(void)
{
    struct pinna_hrtf *hrtf;
    struct pinna_hrtf_settings *settings = AT_EDGE(struct pinna_hrtf_settings);
    *settings = pinna_hrtf_defaults();
    EXPECT(strcmp(settings->file, "default") == 0 && settings->model.theta_min == 180);
    settings->file = "model";
    EXPECT(pinna_hrtf_load(&hrtf, settings, RATE, &error) == 0);
    EXPECT(strcmp(pinna_hrtf_info(hrtf)->file, "model") == 0);

    struct pinna_renderer *renderer;
    EXPECT(pinna_renderer_new(&renderer, hrtf, &error) == 0);
    place_and_turn(renderer);
    add_room(renderer);
    pinna_renderer_free(renderer);
    pinna_hrtf_unref(hrtf);
    design_inverse();
    return EXIT_SUCCESS;
}
