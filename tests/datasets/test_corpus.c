/* A corpus over several runs: leaks, reruns, kills, weights and exports. */
#include <string.h>

#include "datasets/balance.h"
#include "datasets/synthetic.h"
#include "fitting/marker_set.h"
#include "formats/markers/marker_file.h"
#include "formats/opensim/osim.h"
#include "formats/storage/hdf5.h"
#include "tests/support/support.h"

static dm_corpus_entry entry_of(const char *id) {
    dm_corpus corpus;
    OK(dm_corpus_open(scratch_path("corpus"), &corpus, arena, error));
    for (int i = 0; i < corpus.count; i++)
        if (dm_text_equal(corpus.entries[i].id, id))
            return corpus.entries[i];
    fail_at(__FILE__, __LINE__, "there is no subject %s", id);
}

static int count_duplicates(const json_t *index) {
    const json_t *rejections = json_object_get(index, "rejections");
    int count = 0;
    for (size_t i = 0; i < json_array_size(rejections); i++)
        count += strstr(json_string_value(json_array_get(rejections, i)), "same take") != NULL;
    return count;
}

TEST(a_take_is_kept_once_and_ties_its_subjects_to_one_split) {
    OK(dm_synthetic_dataset(scratch_path("lab"), 4, 1, dm_random_seed(1), error));
    OK(dm_synthetic_dataset(scratch_path("more"), 4, 1, dm_random_seed(2), error));
    assert_int_equal(count_duplicates(run_json("curate lab -o corpus")), 0);
    for (int i = 1; i <= 4; i++)
        run_json("convert lab/subject%02d/walk.c3d more/subject%02d/copy.trc --up z", i, 5 - i);
    assert_int_equal(count_duplicates(run_json("curate more -o corpus")), 4);
    for (int i = 1; i <= 4; i++) {
        dm_corpus_entry first = entry_of(text("lab/subject%02d", i)),
                        second = entry_of(text("more/subject%02d", 5 - i));
        assert_true(first.split == second.split && first.seconds == second.seconds);
    }
    dm_remove(scratch_path("lab/subject01/walk.c3d"));
    assert_int_equal(count_duplicates(run_json("curate lab more -o corpus")), 3);
    NEAR(entry_of("more/subject04").seconds, 4.04, 1e-6);
}

TEST(markers_are_kept_and_not_their_animation) {
    dm_skeleton skeleton;
    dm_motion motion;
    dm_trial trial;
    dm_subject subject;
    OK(dm_marker_set_known("cmu-41", &skeleton, arena, error));
    for (uint64_t take = 0; take < 2; take++) { /* the second is a repetition */
        OK(dm_synthetic_motion(&skeleton, DM_WALK, 2, 60, dm_random_seed(take), &motion, arena,
                               error));
        write_bvh(text("lab/s1/take%d.bvh", (int)take), &skeleton, &motion, 0.01,
                  dm_random_seed(1));
    }
    OK(dm_motion_markers(&motion, &skeleton, "", &trial, arena, error));
    OK(dm_marker_file_write(scratch_path("lab/s1/walk.trc"), &trial, 0, error));
    assert_int_equal(count_duplicates(run_json("curate lab -o corpus")), 1);
    OK(dm_subject_read(scratch_path("corpus"), "lab/s1", &subject, arena, error));
    assert_int_equal(subject.clip_count, 2);
    assert_string_equal(subject.clips[0].name, "take0");
    assert_string_equal(subject.figures[subject.clips[1].figure].marker_set, "cmu-41");

    run_json("export corpus --subject s1 -o out");
    dm_table table = read_table(scratch_path("out/ik_2/walk.mot"));
    dm_motion exported;
    OK(dm_osim_read(scratch_path("out/model_2.osim"), &skeleton, &(dm_names){0}, arena, error));
    OK(dm_motion_from_table(&exported, &skeleton, &table, &(dm_names){0}, arena, error));
    for (int i = 0; i < motion.frame_count * motion.coordinate_count; i++)
        NEAR(exported.poses[i], motion.poses[i], 3 * DM_DEGREE);
    CONTAINS(run("export corpus --subject s2 -o out").err, "one of lab/s1");
}

TEST(a_rerun_fits_only_what_changed_and_a_dataset_stays_held_out) {
    OK(dm_synthetic_dataset(scratch_path("raw/lab"), 3, 0.5, dm_random_seed(1), error));
    OK(dm_synthetic_dataset(scratch_path("raw/exam"), 3, 0.5, dm_random_seed(2), error));
    CONTAINS(run("curate raw -o corpus --hold-out exams").err, "one of exam, lab");
    assert_true(number_at(run_json("curate raw -o corpus --hold-out exam"), "subjects_fitted") ==
                6);
    assert_true(number_at(run_json("curate raw -o corpus"), "subjects_fitted") == 0);
    OK(dm_synthetic_dataset(scratch_path("raw/lab"), 1, 0.6, dm_random_seed(3), error));
    OK(dm_synthetic_dataset(scratch_path("raw/exam"), 5, 0.5, dm_random_seed(2), error));
    assert_true(number_at(run_json("curate raw -o corpus"), "subjects_fitted") == 3);
    for (int i = 1; i <= 5; i++)
        assert_true(entry_of(text("exam/subject%02d", i)).split == DM_TEST &&
                    entry_of(text("exam/subject%02d", i)).held_out);
    assert_true(number_at(run_json("curate raw -o corpus --rate 50"), "subjects_fitted") == 8);
}

static double deadline;

static bool is_time(void) {
    return dm_seconds() > deadline;
}

TEST(a_run_killed_at_random_moments_ends_as_one_left_alone) {
    dm_random random = dm_random_seed(1);
    OK(dm_synthetic_dataset(scratch_path("lab"), 6, 0.5, random, error));
    run_json("convert lab/subject01/walk.c3d lab/subject02/copy.c3d");
    double start = dm_seconds();
    run_json("curate lab -o alone --threads 1");
    double whole = dm_seconds() - start;
    int kills = 0;
    for (; kills < 100; kills++) {
        deadline = dm_seconds() +
                   whole * dm_random_uniform(&random, 0, 0.3) * (1 + kills / 10.0) * (kills > 0);
        if (run_until(is_time, "curate lab -o killed").status == 0)
            break;
    }
    assert_true(kills > 0 && kills < 100);
    assert_int_equal(expect_same_folders("alone", "killed"), 16);
}

TEST(weights_favour_rare_poses_and_chosen_datasets) {
    double seconds[DM_POSE_CELLS] = {3600, 36};
    dm_balance balance;
    dm_balance_create(seconds, 3636, &balance);
    NEAR(balance.weights[1] / balance.weights[0], 10, 0.2);
    NEAR(3600 * balance.weights[0] + 36 * balance.weights[1], 3636, 1e-6);
    OK(dm_synthetic_dataset(scratch_path("raw/a"), 1, 6, dm_random_seed(1), error));
    OK(dm_synthetic_dataset(scratch_path("raw/b"), 1, 6, dm_random_seed(2), error));
    write_text("raw/b/densemark.yaml", "weight: 1e-5\n");
    run_json("curate raw -o corpus");
    assert_true(number_at(run_json("synth corpus -o plain --clean"), "windows/train") == 66);
    NEAR(number_at(run_json("synth corpus -o shards --clean --balance"), "windows/train"), 66, 8);
    dm_h5 *file;
    int windows = (int)number_at(run_json("info shards"), "windows/train"),
        *subjects = allocate((size_t)windows, sizeof *subjects);
    OK(dm_h5_open(scratch_path("shards/train-00000.h5"), &file, arena, error));
    OK(dm_h5_read(file, "subject", DM_H5_INT, (dm_shape){1, {(size_t)windows}}, subjects, error));
    for (int i = 0; i < windows; i++)
        assert_int_equal(subjects[i], 0);
}

int main(void) {
    RUN(CASE(a_take_is_kept_once_and_ties_its_subjects_to_one_split),
        CASE(markers_are_kept_and_not_their_animation),
        CASE(a_rerun_fits_only_what_changed_and_a_dataset_stays_held_out),
        CASE(a_run_killed_at_random_moments_ends_as_one_left_alone),
        CASE(weights_favour_rare_poses_and_chosen_datasets));
}
