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
    RUN(CASE(an_addbiomechanics_folder_brings_its_model_and_its_person),
        CASE(a_fit_is_the_same_on_any_threads),
        CASE(a_filter_above_what_the_trial_holds_is_refused));
}
