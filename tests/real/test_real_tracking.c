/* The tracker on a laboratory's trials, against the offline commands and the trials' own labels. */
#include "formats/markers/marker_file.h"
#include "tests/support/support.h"

static double rms_between(const char *ours, const char *theirs, const char *column) {
    enum { ENDS = 10 };
    dm_table a = read_table(scratch_path(ours)), b = read_table(scratch_path(theirs));
    double squares = 0;
    for (int row = ENDS; row < b.row_count - ENDS; row++)
        squares += pow(table_at(&a, column, b.times[row]) - table_at(&b, column, b.times[row]), 2);
    return sqrt(squares / (b.row_count - 2 * ENDS));
}

TEST(squats_have_the_offline_angles_and_loads_and_a_jump_is_labelled) {
    const char *lab = data_path("lab/multi-activity");
    run_json("fit %s/squats1.trc %s/DJ1.trc --model %s/generic.osim --mass 62.6 --no-repair "
             "--no-report -o fit",
             lab, lab, lab);
    json_t *summary = run_json("track fit/model.osim %s/squats1.trc -o live", lab);
    assert_true(number_at(summary, "muscles") == 80 &&
                number_at(summary, "frames_with_valid_loads") > 1300);
    run_json("id fit/model.osim fit/ik/squats1.mot --forces %s/squats1_grf.mot -o id.sto", lab);
    run_json("muscles fit/model.osim fit/ik/squats1.mot --forces %s/squats1_grf.mot -o muscles",
             lab);
    BELOW(rms_between("live/ik/squats1.mot", "fit/ik/squats1.mot", "knee_angle_r"), 0.2);
    BELOW(rms_between("live/id/squats1.sto", "id.sto", "knee_angle_r_moment"), 1);
    BELOW(rms_between("live/id/squats1.sto", "id.sto", "knee_angle_l_moment"), 1);
    BELOW(
        rms_between("live/muscles/squats1/activations.sto", "muscles/activations.sto", "vaslat_r"),
        0.03);
    BELOW(rms_between("live/muscles/squats1/reactions.sto", "muscles/reactions.sto",
                      "walker_knee_r_on_tibia_r_in_tibia_r_fy"),
          100);

    run_json("track fit/model.osim %s/DJ1.trc -o named", lab);
    dm_trial truth = read_trial(scratch_path("named/markers/DJ1.trc")),
             cloud = make_cloud(&truth, 5, dm_random_seed(1));
    OK(dm_marker_file_write(scratch_path("cloud.trc"), &cloud, 0, error));
    run_json("track fit/model.osim cloud.trc -o cloud");
    dm_trial labelled = read_trial(scratch_path("cloud/markers/cloud.trc"));
    BELOW(1 - share_right(&labelled, &truth, 0, truth.frame_count), 0.02);
}

TEST(a_joint_centre_of_the_model_does_not_take_a_kneecaps_marker) {
    const char *lab = data_path("lab/sprint");
    json_t *fit =
               run_json("fit %s/sprint.c3d --model %s/generic.osim --no-report -o fit", lab, lab),
           *live = run_json("track fit/model.osim %s/sprint.c3d -o live", lab);
    NEAR(number_at(live, "marker_rmse_mm"), number_at(fit, "marker_rmse_mm"), 1);
}

int main(void) {
    require_data();
    RUN(CASE(a_joint_centre_of_the_model_does_not_take_a_kneecaps_marker),
        CASE(squats_have_the_offline_angles_and_loads_and_a_jump_is_labelled));
}
