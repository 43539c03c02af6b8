/* Our results against those that OpenSim and OpenCap stored, and the whole pipeline on recordings.
 */
#include "tests/support/support.h"

static const char ROTATIONS[] = "pelvis_tilt pelvis_list pelvis_rotation lumbar_extension "
                                "lumbar_bending lumbar_rotation hip_flexion_r "
                                "hip_adduction_r hip_rotation_r knee_angle_r ankle_angle_r "
                                "subtalar_angle_r hip_flexion_l hip_adduction_l "
                                "hip_rotation_l knee_angle_l ankle_angle_l subtalar_angle_l";

/* The mean RMS difference of the 18 rotations, in degrees. */
static double angle_difference(const char *ours, const char *theirs, bool without_offsets) {
    dm_table a = read_table(scratch_path(ours)), b = read_table(data_path(theirs));
    dm_names rotations = names_of(ROTATIONS);
    double mean = 0;
    assert_int_equal(a.row_count, b.row_count);
    for (int r = 0; r < rotations.count; r++) {
        int i = dm_names_find(&a.names, rotations.items[r]),
            j = dm_names_find(&b.names, rotations.items[r]);
        double sum = 0, squares = 0;
        assert_true(i >= 0 && j >= 0);
        for (int row = 0; row < a.row_count; row++) {
            double difference =
                a.values[row * a.names.count + i] - b.values[row * b.names.count + j];
            sum += difference / a.row_count;
            squares += difference * difference / a.row_count;
        }
        mean += sqrt(fmax(squares - without_offsets * sum * sum, 0)) / rotations.count;
    }
    print_message("%s: %.3f degrees from %s%s\n", ours, mean, theirs,
                  without_offsets ? ", offsets removed" : "");
    return mean;
}

TEST(opencaps_weights_give_opencaps_markers) {
    double worst = 0;
    int trials = 0;
    for (int session = 'a'; session <= 'c'; session++) {
        dm_names files = {0};
        OK(dm_folder_list(data_path(text("video/opencap-%c/MarkerData", session)), 0, &files, arena,
                          error));
        for (int i = 0; i < files.count; i++, trials++) {
            run_json("enhance %s -o out.trc --enhancer %s", files.items[i],
                     data_path("video/opencap-enhancers/keras"));
            dm_trial ours = read_trial(scratch_path("out.trc")),
                     theirs = read_trial(files.items[i]);
            worst = fmax(worst, trial_distance(&ours, &theirs));
        }
    }
    print_message("%d trials within %.4f mm\n", trials, 1000 * worst);
    assert_int_equal(trials, 12);
    BELOW(worst, 1e-5);
    /* Version 0.2 has no reference, but a wrong order of outputs would be off by a limb. */
    const char *walk = data_path("video/opencap-c/MarkerData/walk.trc");
    run_json("enhance %s -o out.trc --enhancer %s", walk,
             data_path("video/opencap-enhancers/keras/v0.2"));
    dm_trial older = read_trial(scratch_path("out.trc")), newer = read_trial(walk);
    for (int m = 0; m < older.names.count; m++)
        BELOW(dm_distance(older.positions[m], newer.positions[m]), 0.09);
}

TEST(ik_and_kinematics_give_opencaps_angles) {
    static const char *const TRIALS[] = {"walk", "squats-with-arm-raise"};
    const char *session = data_path("video/opencap-c");
    run_json("kinematics %s -o v0.3 --enhancer %s", session,
             data_path("video/opencap-enhancers/keras"));
    run_json("kinematics %s -o built-in", session);
    for (int i = 0; i < DM_COUNT(TRIALS); i++) {
        const char *theirs = text("video/opencap-c/OpenSimData/Kinematics/%s.mot", TRIALS[i]);
        run_json("ik %s/OpenSimData/Model/LaiUhlrich2022_scaled.osim %s/MarkerData/%s.trc --setup "
                 "%s -o ik.mot",
                 session, session, TRIALS[i], data_path("opensim/models/opencap/Setup_IK.xml"));
        BELOW(angle_difference("ik.mot", theirs, false), 0.5);
        BELOW(angle_difference(text("v0.3/ik/%s.mot", TRIALS[i]), theirs, true), 2.5);
        BELOW(angle_difference(text("built-in/ik/%s.mot", TRIALS[i]), theirs, true), 5);
    }
}

TEST(the_builtin_enhancers_fit_real_video_more_closely_than_opencaps) {
    static const char *const SOURCES[] = {"opencap-c", "opencap-e", "floor-and-jump",
                                          "pose2sim/body25b_balancing.trc"};
    for (int i = 0; i < DM_COUNT(SOURCES); i++) {
        const char *call = text("kinematics %s -o out", data_path(text("video/%s", SOURCES[i])));
        json_t *theirs =
            run_json("%s --enhancer %s", call, data_path("video/opencap-enhancers/keras"));
        BELOW(number_at(run_json("%s", call), "marker_rmse_mm"),
              0.9 * number_at(theirs, "marker_rmse_mm"));
        BELOW(number_at(run_json("%s --enhancer built-in-live", call), "marker_rmse_mm"),
              number_at(theirs, "marker_rmse_mm"));
        assert_true(json_is_true(json_object_get(theirs, "height_estimated")) == (i >= 2));
    }
}

TEST(ik_gives_opensims_angles) {
    const char *folder = data_path("opensim/gait2354");
    run_json("ik %s/OutputReference/subject01_simbody.osim %s/subject01_walk1.trc --setup "
             "%s/subject01_Setup_IK.xml -o ik.mot",
             folder, folder, folder);
    BELOW(angle_difference("ik.mot", "opensim/gait2354/OutputReference/subject01_walk1_ik.mot",
                           false),
          0.05);
}

TEST(recordings_become_an_enhancer_that_works_on_video) {
    json_t *corpus = run_json("curate %s %s -o corpus", data_path("mocap/train/schreiber2019"),
                              data_path("mocap/train/uiprmd"));
    assert_true(number_at(corpus, "splits/train/subjects") == 22 &&
                number_at(corpus, "splits/test/subjects") == 3);
    run_json("synth corpus -o shards --clean");
    run_json("train shards -o linear.h5 --arch linear");
    run_json("train shards -o lstm.h5 --layers 1 --units 96 --epochs 2 --batch 16 --learning-rate "
             "0.004");
    json_t *table = run_json("eval corpus --enhancer linear.h5 --enhancer lstm.h5 --no-angles");
    print_message("linear %.1f mm, small LSTM %.1f mm\n", number_at(table, "enhancers/0/rmse_mm"),
                  number_at(table, "enhancers/1/rmse_mm"));
    BELOW(number_at(table, "enhancers/1/rmse_mm"), number_at(table, "enhancers/0/rmse_mm"));
    run_json("kinematics %s -o out --enhancer lstm.h5", data_path("video/opencap-c"));
    BELOW(angle_difference("out/ik/walk.mot", "video/opencap-c/OpenSimData/Kinematics/walk.mot",
                           true),
          6);
}

int main(void) {
    require_data();
    RUN(CASE(opencaps_weights_give_opencaps_markers), CASE(ik_and_kinematics_give_opencaps_angles),
        CASE(the_builtin_enhancers_fit_real_video_more_closely_than_opencaps),
        CASE(ik_gives_opensims_angles), CASE(recordings_become_an_enhancer_that_works_on_video));
}
