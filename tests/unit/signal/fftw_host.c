/* The library in a program that has its own uses for FFTW. */
#include <dlfcn.h>
#include <fftw3.h>
#include <stdatomic.h>

#include <pinna.h>

#include "tests/unit/test.h"

enum { RATE = 48000, FRAMES = 8192 };

static atomic_int living_plans, parallel_loops;

#define REAL(function) ((__typeof__(function) *)dlsym(RTLD_NEXT, #function))

fftwf_plan fftwf_plan_dft_r2c_1d(int n, float *in, fftwf_complex *out, unsigned flags)
{
    living_plans++;
    return REAL(fftwf_plan_dft_r2c_1d)(n, in, out, flags);
}

fftwf_plan fftwf_plan_dft_c2r_1d(int n, fftwf_complex *in, float *out, unsigned flags)
{
    living_plans++;
    return REAL(fftwf_plan_dft_c2r_1d)(n, in, out, flags);
}

fftwf_plan fftwf_plan_dft_1d(int n, fftwf_complex *in, fftwf_complex *out, int sign, unsigned flags)
{
    living_plans++;
    return REAL(fftwf_plan_dft_1d)(n, in, out, sign, flags);
}

void fftwf_destroy_plan(fftwf_plan p)
{
    living_plans -= p != NULL;
    REAL(fftwf_destroy_plan)(p);
}

/* Loads all that it needs, and frees it again. */
static void render_hall(float ears[2][FRAMES])
{
    struct pinna_hrtf_settings settings = pinna_hrtf_defaults();
    struct pinna_room_settings hall = pinna_room_defaults(PINNA_ROOM_HALL);
    struct pinna_source source = pinna_source_defaults();
    struct pinna_hrtf *hrtf;
    struct pinna_room *room;
    struct pinna_renderer *renderer;
    settings.file = "model";
    source.signal = PINNA_SIGNAL_NOISE;
    assert_int_equal(pinna_hrtf_load(&hrtf, &settings, RATE, NULL), 0);
    assert_int_equal(pinna_room_load(&room, &hall, RATE, NULL), 0);
    assert_int_equal(pinna_renderer_new(&renderer, hrtf, NULL), 0);
    assert_int_equal(pinna_set_room(renderer, room, NULL), 0);
    assert_int_equal(pinna_set_source(renderer, 0, &source, NULL), 0);
    pinna_commit(renderer);
    for (int block = 0; block < 4; block++)
        pinna_render(renderer, ears[0], ears[1], FRAMES);
    assert_true(living_plans > 0);
    pinna_renderer_free(renderer);
    pinna_room_unref(room);
    pinna_hrtf_unref(hrtf);
}

static void no_plan_is_left_for_the_hosts_cleanup(void **state)
{
    static float before[2][FRAMES], after[2][FRAMES];
    render_hall(before);
    assert_int_equal(living_plans, 0);
    fftwf_cleanup();
    render_hall(after);
    assert_memory_equal(before, after, sizeof before);
}

static void count_loop(void *(*work)(char *), char *jobs, size_t size, int count, void *data)
{
    parallel_loops++;
    for (int i = 0; i < count; i++)
        work(jobs + i * size);
}

static void the_hosts_threads_are_neither_used_nor_changed(void **state)
{
    static float ears[2][FRAMES];
    assert_true(fftwf_init_threads());
    fftwf_threads_set_callback(count_loop, NULL);
    fftwf_plan_with_nthreads(4);
    render_hall(ears);
    assert_int_equal(parallel_loops, 0);
    assert_int_equal(fftwf_planner_nthreads(), 4);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_plan_is_left_for_the_hosts_cleanup),
        cmocka_unit_test(the_hosts_threads_are_neither_used_nor_changed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
