#include "datasets/curate.h"
#include "datasets/curation/splits.h"
#include "datasets/synthetic.h"
#include "fitting/fit_output.h"
#include "fitting/marker_set.h"
#include "formats/opensim/osim.h"
#include "tests/support/support.h"

static json_t *curate(const char *raw, dm_corpus *corpus) {
    json_t *index;
    dm_names folders = names_of(scratch_path(raw));
    OK(dm_curate(&folders, scratch_path("corpus"), &(dm_curate_options){0}, &index, arena, error));
    OK(dm_corpus_open(scratch_path("corpus"), corpus, arena, error));
    return index;
}

TEST(splits_are_80_10_10_and_never_move) {
    dm_corpus corpus = {.entries = allocate(60, sizeof(dm_corpus_entry))};
    dm_split before[60] = {0};
    for (int i = 0; i < 60; i++)
        corpus.entries[i] = (dm_corpus_entry){.id = text("s%d", i),
                                              .person = text("p%d", i),
                                              .dataset = i < 20 ? "a" : "b",
                                              .split = DM_NO_SPLIT};
    for (int count = 30; count <= 60; count += 30) {
        int sizes[DM_SPLIT_COUNT] = {0};
        corpus.count = count;
        OK(dm_assign_splits(&corpus, 1, &(dm_names){0}, arena, error));
        for (int i = 0; i < count; i++) {
            assert_true(i >= count - 30 || corpus.entries[i].split == before[i]);
            before[i] = corpus.entries[i].split;
            sizes[before[i]]++;
        }
        assert_true(sizes[DM_VALIDATION] == count / 10 && sizes[DM_TEST] == count / 10);
    }
}

TEST(faulty_files_and_stretches_are_left_out_and_named) {
    OK(dm_synthetic_dataset(scratch_path("lab"), 3, 1, dm_random_seed(1), error));
    write_text("lab/subject02/broken.c3d", "not a recording");
    dm_trial trial = read_trial(scratch_path("lab/subject01/walk.c3d"));
    for (int i = 40 * trial.names.count; i < 50 * trial.names.count; i++)
        trial.positions[i] = dm_hidden();
    OK(dm_marker_file_write(trial.path, &trial, 0, error));
    dm_corpus corpus;
    dm_subject subject;
    json_t *rejections = json_object_get(curate("lab", &corpus), "rejections");
    assert_int_equal(json_array_size(rejections), 2);
    CONTAINS(json_string_value(json_array_get(rejections, 0)),
             "walk.c3d: from 0.40 to 0.49 s, a part of the body lacks markers");
    CONTAINS(json_string_value(json_array_get(rejections, 1)), "broken.c3d");
    assert_int_equal(corpus.count, 3);
    assert_int_equal(corpus.entries[0].split + corpus.entries[1].split + corpus.entries[2].split,
                     DM_VALIDATION + DM_TEST);
    OK(dm_subject_read(corpus.folder, "lab/subject01", &subject, arena, error));
    assert_true(subject.clip_count == 4 && subject.clips[2].motion.frame_count == 40 &&
                subject.clips[2].has_arms);
    NEAR(subject.clips[3].motion.times[0], 0.5, 1e-9);
    NEAR(subject.clips[3].motion.poses[1], 0, 0.1); /* pelvis_list, so Z up was found */
}

TEST(a_model_with_its_motion_joins_a_corpus_unchanged) {
    dm_skeleton generic, model;
    dm_person person;
    dm_motion motion;
    dm_corpus corpus;
    dm_subject subject;
    OK(dm_synthetic_dataset(scratch_path("lab"), 1, 0.5, dm_random_seed(1), error));
    curate("lab", &corpus);
    OK(dm_marker_set_known("cmu-41", &generic, arena, error));
    OK(dm_synthetic_person(&generic, dm_random_seed(2), &model, &person, arena, error));
    OK(dm_synthetic_motion(&model, DM_SQUAT, 1, 50, dm_random_seed(3), &motion, arena, error));
    OK(dm_osim_write(scratch_path("pairs/p1/OpenSimData/Model/scaled.osim"), &model, error));
    OK(dm_motion_write(scratch_path("pairs/p1/OpenSimData/Kinematics/squat.mot"), &motion, &model,
                       error));
    dm_motion still;
    OK(dm_motion_create(&still, &model, 50, 50, arena, error));
    OK(dm_motion_write(scratch_path("pairs/p1/still.mot"), &still, &model, error));
    write_text("pairs/p1/forces.mot", "endheader\ntime\tground_force_vy\n0\t1\n1\t1\n");
    curate("pairs", &corpus);
    assert_int_equal(corpus.count, 2);
    OK(dm_subject_read(corpus.folder, "pairs/p1", &subject, arena, error));
    assert_int_equal(subject.clip_count, 1);
    NEAR(subject.figures->person.height, person.height, 0.02);
    for (int i = 0; i < motion.frame_count * motion.coordinate_count; i++)
        NEAR(subject.clips->motion.poses[i], motion.poses[i], 1.5 * DM_DEGREE);
}

int main(void) {
    RUN(CASE(splits_are_80_10_10_and_never_move),
        CASE(faulty_files_and_stretches_are_left_out_and_named),
        CASE(a_model_with_its_motion_joins_a_corpus_unchanged));
}
