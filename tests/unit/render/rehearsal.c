/* Building ahead, for a control thread that must not be held up. */
#include <errno.h>

#include "tests/unit/render/rig.h"

static int set_scene(struct pinna_renderer *renderer, const struct rig *rig, int variant)
{
    struct pinna_source field = pinna_source_defaults(), filtered = field, measured = field;
    field.layout = variant ? PINNA_LAYOUT_AMBIX3 : PINNA_LAYOUT_AMBIX1;
    filtered.filter = rig->filters[variant];
    measured.layout = variant ? PINNA_LAYOUT_7_1 : PINNA_LAYOUT_STEREO;
    measured.brir = rig->brir;
    struct pinna_output output = {.filter = rig->filters[variant]};
    int refused = pinna_set_hrtf(renderer, rig->hrtfs[variant], NULL) == -EWOULDBLOCK;
    refused += pinna_set_room(renderer, rig->rooms[variant], NULL) == -EWOULDBLOCK;
    refused += pinna_set_output(renderer, &output, NULL) == -EWOULDBLOCK;
    refused += pinna_set_source(renderer, 0, &field, NULL) == -EWOULDBLOCK;
    refused += pinna_set_source(renderer, 1, &filtered, NULL) == -EWOULDBLOCK;
    refused += pinna_set_source(renderer, 2, &measured, NULL) == -EWOULDBLOCK;
    pinna_commit(renderer);
    return refused;
}

static void count_and_destroy(void *data, void (*destroy)(void *garbage), void *garbage)
{
    ++*(int *)data;
    destroy(garbage);
}

/* How the rig sounds through a change from the first scene to the second. */
static void play_change(struct rig *rig, bool is_rehearsed, float peaks[20])
{
    static int disposed;
    rig->seed = 1;
    set_scene(rig->renderer, rig, 0);
    rig_play(rig, 3, 0.05F, 0.1);

    struct pinna_renderer *rehearsal = NULL;
    if (is_rehearsed) {
        pinna_refuse_slow_work(rig->renderer, count_and_destroy, &disposed);
        assert_int_equal(set_scene(rig->renderer, rig, 1), 6);
        assert_int_equal(pinna_rehearsal_new(&rehearsal, rig->renderer, NULL), 0);
        assert_int_equal(set_scene(rehearsal, rig, 1), 0);
        pinna_use_rehearsal(rig->renderer, rehearsal);
    }
    assert_int_equal(set_scene(rig->renderer, rig, 1), 0);
    pinna_use_rehearsal(rig->renderer, NULL);
    pinna_renderer_free(rehearsal);

    disposed = 0;
    for (int i = 0; i < 20; i++)
        peaks[i] = rig_play(rig, 3, 0.05F, 0.02);
    pinna_collect(rig->renderer);
    assert_int_equal(disposed > 0, is_rehearsed);
}

static void test_a_rehearsed_change_builds_nothing_and_sounds_the_same(void **state)
{
    float direct[20], rehearsed[20];
    play_change(*state, false, direct);
    rig_stop(state);
    rig_start(state);
    play_change(*state, true, rehearsed);
    assert_true(direct[19] > 0.01);
    assert_memory_equal(direct, rehearsed, sizeof direct);
}

static void test_what_is_quick_to_build_is_not_refused(void **state)
{
    struct rig *rig = *state;
    struct pinna_source source = pinna_source_defaults();
    source.layout = PINNA_LAYOUT_7_1;
    pinna_refuse_slow_work(rig->renderer, NULL, NULL);
    rig_set(rig, 0, &source);
    assert_true(rig_play(rig, 1, 0.05F, 0.1) > 0.01);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        rig_test(test_a_rehearsed_change_builds_nothing_and_sounds_the_same),
        rig_test(test_what_is_quick_to_build_is_not_refused),
    };
    return cmocka_run_group_tests(tests, rig_load, rig_unload);
}
