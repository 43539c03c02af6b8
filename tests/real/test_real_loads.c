/* Loads from the laboratories' plates, against OpenSim's stored results and the truth. */
#include "formats/forces/force_file.h"
#include "tests/support/support.h"

typedef struct {
    double rms, largest, peak;
} difference;

static difference compare_column(const dm_table *ours, const dm_table *theirs, const char *name) {
    difference d = {0};
    for (int row = 0; row < theirs->row_count; row++) {
        double value = table_at(theirs, name, theirs->times[row]),
               miss = table_at(ours, name, theirs->times[row]) - value;
        d = (difference){d.rms + miss * miss, fmax(d.largest, fabs(miss)),
                         fmax(d.peak, fabs(value))};
    }
    d.rms = sqrt(d.rms / theirs->row_count);
    return d;
}

TEST(moments_are_opensims) {
    const char *folder = data_path("opensim/gait2354");
    dm_table theirs = read_table(text("%s/OutputReference/inverse_dynamics.sto", folder));
    for (int bare = 0; bare < 2; bare++) { /* the bare table leaves the feet to be found */
        run_json("id %s/OutputReference/subject01_simbody.osim "
                 "%s/OutputReference/subject01_walk1_ik.mot --forces %s/subject01_walk1_grf.%s -o "
                 "id.sto",
                 folder, folder, folder, bare ? "mot" : "xml");
        dm_table ours = read_table(scratch_path("id.sto"));
        for (int c = 0; c < theirs.names.count; c++) {
            difference d = compare_column(&ours, &theirs, theirs.names.items[c]);
            BELOW(d.largest, 1e-3 * d.peak);
        }
    }
}

TEST(activations_and_reactions_are_opensims) {
    const char *folder = data_path("opensim/static-optimization/gait2392");
    run_json("muscles %s/subject01_simbody_adjusted_StaticOp.osim "
             "%s/subject01_walk1_Kinematics.sto --forces %s/foot_floor_loads.xml --filter 0 -o out",
             folder, folder, folder);
    dm_table ours = read_table(scratch_path("out/activations.sto")),
             lengths = read_table(scratch_path("out/lengths.sto")),
             theirs = read_table(
                 text("%s/OutputReference/subject01_StaticOptimization_activation.sto", folder));
    double squares = 0;
    assert_int_equal(lengths.names.count, 92 + 1);
    for (int m = 0; m < 92; m++)
        squares += pow(compare_column(&ours, &theirs, lengths.names.items[m]).rms, 2);
    print_message("activations within %.4f\n", sqrt(squares / 92));
    BELOW(sqrt(squares / 92), 0.02);
    ours = read_table(scratch_path("out/reactions.sto"));
    theirs =
        read_table(text("%s/OutputReference/subject01_JointReaction_ReactionLoads.sto", folder));
    double peak = compare_column(&ours, &theirs, "hip_r_on_femur_r_in_femur_r_fy").peak;
    for (int k = 0; k < 3; k++) {
        difference d =
            compare_column(&ours, &theirs, text("hip_r_on_femur_r_in_femur_r_f%c", "xyz"[k]));
        print_message("the hip's reaction within %.2f%% RMS, and %.2f%% at most\n",
                      100 * d.rms / peak, 100 * d.largest / peak);
        BELOW(d.largest, 0.02 * peak);
    }
}

TEST(an_arm_with_wrapping_surfaces_has_opensims_activations) {
    const char *folder = data_path("opensim/static-optimization/arm26");
    run_json("muscles %s/arm26.osim %s/arm26_InverseKinematics.mot --reserve 0.01 -o out", folder,
             folder);
    dm_table ours = read_table(scratch_path("out/activations.sto")),
             theirs = read_table(text(
                 "%s/OutputReference/std_Thelen2003Muscle_arm26_StaticOptimization_activation.sto",
                 folder));
    assert_int_equal(theirs.names.count, 6);
    for (int m = 0; m < 6; m++)
        BELOW(compare_column(&ours, &theirs, theirs.names.items[m]).rms, 0.005);
}

TEST(a_simulated_walk_gives_its_true_moments) {
    const char *folder = data_path("lab/synthetic-walking/subject04");
    json_t *summary = run_json("fit %s --dynamics -o out", folder);
    dm_table ours = read_table(scratch_path("out/id/walk2.sto")),
             truth = read_table(text("%s/id.sto", folder));
    double squares = 0, count = 0;
    for (int c = 0; c < truth.names.count; c++)
        if (!dm_text_starts_nocase(truth.names.items[c], "pelvis") &&
            dm_text_ends_nocase(truth.names.items[c], "_moment")) {
            squares += pow(compare_column(&ours, &truth, truth.names.items[c]).rms, 2);
            count++;
        }
    NEAR(number_at(summary, "mass_kg"), 80.3, 0.05);
    BELOW(sqrt(squares / count), 0.0015 * 80.3 * DM_GRAVITY * 1.801);
}

static void expect_consistent(json_t *summary, size_t trials) {
    const char *name;
    json_t *trial;
    assert_int_equal(json_object_size(json_object_get(summary, "trials")), trials);
    json_object_foreach(json_object_get(summary, "trials"), name, trial) {
        BELOW(number_at(trial, "marker_rmse_mm"), 16);
        BELOW(number_at(trial, "dynamics/residuals/force_rms_n"),
              number_at(trial, "dynamics/residuals/force_threshold_n"));
        BELOW(number_at(trial, "dynamics/residuals/moment_rms_nm"),
              number_at(trial, "dynamics/residuals/moment_threshold_nm"));
    }
}

TEST(treadmill_running_is_consistent_in_every_frame) {
    json_t *summary = run_json("fit %s --dynamics -o out", data_path("lab/running"));
    expect_consistent(summary, 4);
    assert_int_equal(number_at(summary, "trials/run200/dynamics/valid_frames"), 237);
    assert_int_equal(number_at(summary, "trials/run500/dynamics/valid_frames"), 187);
}

TEST(a_box_and_a_step_beside_the_plates_are_flagged) {
    const char *folder = data_path("lab/multi-activity");
    expect_consistent(
        run_json("fit %s/DJ2.trc %s/walking1.trc --model %s/generic.osim --dynamics -o out", folder,
                 folder, folder),
        2);
    dm_table jump = read_table(scratch_path("out/id/DJ2.sto")),
             walk = read_table(scratch_path("out/id/walking1.sto"));
    NEAR(table_at(&jump, "valid", 0.5), 0, 0);
    NEAR(table_at(&jump, "valid", 1.4), 1, 0); /* in flight */
    NEAR(table_at(&walk, "valid", 0.05), 0, 0);
    NEAR(table_at(&walk, "valid", 0.6), 1, 0);
}

TEST(a_z_up_c3d_brings_its_own_plates) {
    const char *folder = data_path("lab/sprint");
    expect_consistent(
        run_json("fit %s/sprint.c3d --model %s/generic.osim --dynamics -o out", folder, folder), 1);
    dm_table feet = read_table(scratch_path("out/forces/sprint.mot"));
    NEAR(table_at(&feet, "ground_force_r_vy", 3.72), 2300, 200);
    NEAR(table_at(&feet, "ground_force_l_vy", 3.96), 2100, 200);
}

TEST(video_gives_estimated_loads_that_bear_the_subject) {
    json_t *summary = run_json("kinematics %s --dynamics -o out", data_path("video/opencap-c"));
    dm_table feet = read_table(scratch_path("out/forces/walk.mot"));
    double sum = 0;
    for (int row = 0; row < feet.row_count; row++)
        sum += table_at(&feet, "ground_force_r_vy", feet.times[row]) +
               table_at(&feet, "ground_force_l_vy", feet.times[row]);
    CONTAINS(feet.title, "Estimated");
    NEAR(sum / feet.row_count / DM_GRAVITY / number_at(summary, "mass_kg"), 1, 0.05);
}

static dm_status read_forces(const char *path, dm_arena *own) {
    dm_forces forces;
    return dm_force_file_read(path, 0, &forces, own, error);
}

TEST(damaged_plates_are_named) {
    for (int type = 3; type <= 4; type++)
        assert_true(sweep_damage(data_path(text("formats/c3d/c3d.org/sample10/TYPE-%d.%s", type,
                                                type == 3 ? "c3d" : "C3D")),
                                 "bad.c3d", 200, read_forces) > 0);
}

int main(void) {
    require_data();
    RUN(CASE(moments_are_opensims), CASE(activations_and_reactions_are_opensims),
        CASE(an_arm_with_wrapping_surfaces_has_opensims_activations),
        CASE(a_simulated_walk_gives_its_true_moments),
        CASE(treadmill_running_is_consistent_in_every_frame),
        CASE(a_box_and_a_step_beside_the_plates_are_flagged),
        CASE(a_z_up_c3d_brings_its_own_plates),
        CASE(video_gives_estimated_loads_that_bear_the_subject), CASE(damaged_plates_are_named));
}
