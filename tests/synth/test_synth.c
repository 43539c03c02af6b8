#include <omp.h>

#include "synth/synth.h"
#include "tests/support/support.h"
#include "train/loader.h"

static dm_shard_set synthesize(const char *name, dm_recipe recipe, int shard_windows) {
    json_t *index;
    dm_shard_set set;
    OK(dm_synthesize(scratch_path("corpus"), scratch_path(name),
                     &(dm_synth_options){.recipe = recipe, .shard_windows = shard_windows}, &index,
                     arena, error));
    OK(dm_shard_set_open(scratch_path(name), &set, arena, error));
    return set;
}

TEST(the_same_seed_gives_the_same_bytes_on_any_threads) {
    dm_recipe recipe = dm_recipe_default();
    made_up_corpus("corpus", 3, 1.5);
    omp_set_num_threads(1);
    dm_shard_set one = synthesize("one", recipe, 100);
    omp_set_num_threads(3);
    synthesize("three", recipe, 100);
    recipe.seed = 1;
    synthesize("other", recipe, 100);
    assert_int_equal(dm_shard_set_windows(&one, DM_TRAIN, false), 3 * 2 * 40);
    assert_int_equal(dm_shard_set_windows(&one, DM_TRAIN, true), 2 * 2 * 40);
    assert_int_equal(one.count, 9);
    for (int i = 0; i < one.count; i++)
        assert_true(same_bytes(scratch_path(text("one/%s", one.shards[i].file)),
                               scratch_path(text("three/%s", one.shards[i].file))));
    assert_false(
        same_bytes(scratch_path("one/test-00000.h5"), scratch_path("other/test-00000.h5")));
    recipe.clean = true;
    synthesize("one", recipe, 100);
    assert_false(dm_is_file(scratch_path("one/train-00001.h5")));
}

/* Stored copies and copies drawn by the loader must follow the same recipe. */
TEST(an_epoch_has_the_papers_scales_rotations_and_noise) {
    enum { RIGHT_HIP = 8, LEFT_HIP = 11, RIGHT_CENTRE = 33, LEFT_CENTRE = 34 };
    dm_subject subject;
    OK(dm_subject_read(made_up_corpus("corpus", 3, 1), "made-up/s2", &subject, arena, error));
    for (int clean = 0; clean < 2; clean++) {
        dm_recipe recipe = dm_recipe_default();
        recipe.clean = clean;
        dm_shard_set set = synthesize("shards", recipe, 50);
        dm_loader loader;
        dm_pair spare;
        int at_scale[5] = {0}, level = 0;
        double squares = 0;
        OK(dm_pair_create(&spare, set.points, 60, arena, error));
        OK(dm_loader_create(&loader, &set, DM_TRAIN, false, 1000, dm_random_seed(1), arena, error));
        OK(dm_loader_load(&loader, 0, 0, error));
        assert_true(loader.pool_count == 1 && loader.pool_size == 120);
        for (int w = 0; w < loader.pool_size; w++) {
            dm_pair window = dm_loader_window(&loader, w, &spare);
            double scale = window.person.height / subject.figures->person.height;
            dm_vec3 across = dm_sub(dm_vec_at(window.markers, RIGHT_CENTRE),
                                    dm_vec_at(window.markers, LEFT_CENTRE));
            at_scale[lround((scale - 0.9) / 0.05)]++;
            level += fabs(across.e[1]) < 1e-4;
            NEAR(dm_norm(across),
                 2 * 0.07726 * scale * subject.figures->skeleton.bodies[1].scale.e[2], 1e-4);
            for (int frame = 0; frame < 60; frame++) {
                dm_pair at = dm_pair_slice(&window, frame, 1);
                dm_vec3 expected =
                    dm_times(0.09476 / 0.07726, dm_sub(dm_vec_at(at.markers, RIGHT_CENTRE),
                                                       dm_vec_at(at.markers, LEFT_CENTRE)));
                squares += pow(dm_distance(dm_sub(dm_vec_at(at.keypoints, RIGHT_HIP),
                                                  dm_vec_at(at.keypoints, LEFT_HIP)),
                                           expected),
                               2);
            }
        }
        for (int i = 0; i < 5; i++)
            assert_int_equal(at_scale[i], 24);
        assert_int_equal(level, 90);
        NEAR(sqrt(squares / (120 * 60 * 6)), 0.018, 0.0003);
    }
}

TEST(a_damaged_shard_is_named) {
    dm_loader loader;
    made_up_corpus("corpus", 3, 1);
    dm_shard_set set = synthesize("shards", dm_recipe_default(), 200);
    dm_buffer shard = read_bytes(scratch_path("shards/train-00000.h5"));
    shard.bytes[shard.size / 2] ^= 1;
    write_bytes("shards/train-00000.h5", shard.bytes, shard.size);
    OK(dm_loader_create(&loader, &set, DM_TRAIN, false, 1, dm_random_seed(1), arena, error));
    FAILS(dm_loader_load(&loader, 0, 0, error), "train-00000.h5: \"markers\" is damaged");
    write_bytes("shards/train-00000.h5", shard.bytes, shard.size / 2);
    FAILS(dm_loader_create(&loader, &set, DM_TRAIN, false, 1, dm_random_seed(1), arena, error),
          "train-00000.h5: this is not an HDF5 file, or it is cut short");
}

int main(void) {
    RUN(CASE(the_same_seed_gives_the_same_bytes_on_any_threads),
        CASE(an_epoch_has_the_papers_scales_rotations_and_noise), CASE(a_damaged_shard_is_named));
}
