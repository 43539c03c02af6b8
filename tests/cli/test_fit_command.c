#include <glob.h>

#include "datasets/synthetic.h"
#include "fitting/marker_set.h"
#include "formats/markers/marker_file.h"
#include "formats/opensim/osim.h"
#include "tests/support/support.h"

static dm_trial made_up_walk(void) {
    OK(dm_synthetic_dataset(scratch_path("lab"), 1, 1, dm_random_seed(1), error));
    run_json("convert lab/subject01/walk.c3d walk.trc --up z");
    return read_trial(scratch_path("walk.trc"));
}

TEST(an_addbiomechanics_folder_brings_its_model_and_its_person) {
    dm_trial walk = made_up_walk();
    dm_skeleton model;
    OK(dm_marker_set_known("plug-in-gait", &model, arena, error));
    model.coordinates[dm_skeleton_find_coordinate(&model, "knee_angle_r")].maximum = 0.5;
    OK(dm_osim_write(scratch_path("a/unscaled_generic.osim"), &model, error));
    OK(dm_marker_file_write(scratch_path("a/trials/first/markers.trc"), &walk, 0, error));
    write_text("a/_subject.json", "{\"heightM\": \"1.8\", \"massKg\": 66, \"sex\": \"Female\"}");
    json_t *own = run_json("fit a -o own"), *built_in = run_json("fit a -o b --model built-in");
    CONTAINS(dm_json_get_string(own, "model", ""), "unscaled_generic.osim");
    assert_string_equal(dm_json_get_string(built_in, "model", ""), "built-in");
    assert_string_equal(dm_json_get_string(own, "sex", ""), "female");
    assert_true(number_at(own, "mass_kg") == 66);
    assert_true(number_at(own, "trials/first/frames_on_limit/knee_angle_r") > 20);
    CONTAINS(read_bytes(scratch_path("own/summary.json")).bytes, "range cuts off knee_angle_r");

    OK(dm_marker_file_write(scratch_path("other/walk.trc"), &walk, 0, error));
    write_text("other/_subject.json", "{\"heightM\": 1.6}");
    CONTAINS(run("fit a other -o both").err, "give each subject a run of its own");
    CONTAINS(run("fit a -o c --sex both").err, "female");
}

TEST(a_folder_of_tables_fits_as_its_recordings_do) {
    made_up_walk();
    run_json("convert lab/subject01/walk.c3d tables/s1/walk.csv");
    write_text("tables/s1/notes.csv", "trial,speed\nwalk,1.3\n");
    json_t *original = run_json("fit lab/subject01/walk.c3d -o a --no-report"),
           *table = run_json("fit tables/s1 -o b");
    assert_string_equal(
        dm_json_get_string(json_object_get(json_object_get(table, "trials"), "walk"), "up", ""),
        dm_json_get_string(json_object_get(json_object_get(original, "trials"), "walk"), "up",
                           "?"));
    NEAR(number_at(table, "marker_rmse_mm"), number_at(original, "marker_rmse_mm"), 0.001);
    assert_true(dm_is_file(scratch_path("b/report.html")) &&
                !dm_is_file(scratch_path("a/report.html")));
    double seconds = number_at(run_json("curate tables -o c"), "subjects/0/seconds");
    NEAR(seconds, 1, 0.02);
    run_json("convert lab/subject01/walk.c3d tables/s1/copy.c3d");
    assert_int_equal(json_object_size(json_object_get(run_json("fit tables/s1 -o b"), "trials")),
                     1);
    NEAR(number_at(run_json("curate tables -o d"), "datasets/tables/recorded_seconds"), seconds,
         0.001);
}

TEST(several_people_in_a_file_are_named_and_one_can_be_picked) {
    dm_trial walk = made_up_walk(), both;
    dm_names names = {0};
    int count = walk.names.count;
    for (int i = 0; i < 2 * count; i++)
        OK(dm_names_add(&names, arena, error, "%s:%s", i < count ? "S1" : "S2",
                        walk.names.items[i % count]));
    OK(dm_trial_create(&both, "", &names, walk.frame_count, walk.rate, arena, error));
    for (int i = 0; i < 2 * count * walk.frame_count; i++)
        both.positions[i] =
            dm_times(i / count % 2 ? 1 : 0.9, walk.positions[i / count / 2 * count + i % count]);
    OK(dm_marker_file_write(scratch_path("both.c3d"), &both, 0, error));
    CONTAINS(run("fit both.c3d -o a").err, "pass --subject with one of S1, S2");
    NEAR(number_at(run_json("fit both.c3d -o a --subject S2"), "height_m"),
         number_at(run_json("fit walk.trc -o b"), "height_m"), 0.001);
}

static bool is_writing(void) {
    glob_t found;
    bool any = glob(scratch_path("out/.densemark-*/model.osim"), 0, NULL, &found) == 0;
    globfree(&found);
    return any;
}

TEST(a_fit_that_is_killed_as_it_writes_leaves_the_earlier_one) {
    OK(dm_synthetic_dataset(scratch_path("lab"), 1, 20, dm_random_seed(1), error));
    run_json("fit lab/subject01/reach.c3d -o out --no-repair --no-report");
    run_json("fit lab/subject01/reach.c3d -o before --no-repair --no-report");
    int status = run_until(is_writing, "fit lab/subject01 -o out --no-repair --mass 50").status;
    if (status == 0) /* the machine was too busy to catch it */
        skip();
    assert_int_equal(expect_same_folders("before", "out"), 3);
}

TEST(a_fit_is_the_same_on_any_threads) {
    made_up_walk();
    run_json("fit lab/subject01 -o one --threads 1");
    run_json("fit lab/subject01 -o three --threads 3");
    assert_true(same_bytes(scratch_path("one/model.osim"), scratch_path("three/model.osim")));
    assert_true(same_bytes(scratch_path("one/ik/reach.mot"), scratch_path("three/ik/reach.mot")));
}

TEST(a_filter_above_what_the_trial_holds_is_refused) {
    made_up_walk();
    outcome result = run("fit walk.trc -o out --filter 50");
    assert_int_equal(result.status, 1);
    CONTAINS(result.err, "walk.trc: at 100 Hz it holds nothing above 50 Hz");
}

int main(void) {
    RUN(CASE(a_folder_of_tables_fits_as_its_recordings_do),
        CASE(several_people_in_a_file_are_named_and_one_can_be_picked),
        CASE(a_fit_that_is_killed_as_it_writes_leaves_the_earlier_one),
        CASE(an_addbiomechanics_folder_brings_its_model_and_its_person),
        CASE(a_fit_is_the_same_on_any_threads),
        CASE(a_filter_above_what_the_trial_holds_is_refused));
}
