#include "core/skeleton/builtin.h"
#include "datasets/synthetic.h"
#include "fitting/ik/jolts.h"
#include "fitting/ik/search.h"
#include "fitting/ik/track.h"
#include "fitting/marker_set.h"
#include "formats/opensim/osim.h"
#include "tests/support/support.h"

static dm_skeleton dressed(const char *set) {
    dm_skeleton skeleton;
    OK(dm_marker_set_known(set, &skeleton, arena, error));
    return skeleton;
}

static dm_trial markers_of(const dm_skeleton *skeleton, const dm_motion *motion) {
    dm_trial trial;
    OK(dm_motion_markers(motion, skeleton, "made-up", &trial, arena, error));
    return trial;
}

static dm_ik_result track_below(const dm_skeleton *skeleton, const dm_trial *trial, double cutoff) {
    dm_ik_goals goals;
    dm_observation observation;
    dm_ik_result result;
    OK(dm_ik_goals_create(&goals, skeleton, arena, error));
    goals.cutoff = cutoff;
    OK(dm_observe(skeleton, trial, &observation, arena, error));
    OK(dm_ik_track(skeleton, &goals, &observation, &result, arena, error));
    return result;
}

static dm_ik_result track(const dm_skeleton *skeleton, const dm_trial *trial) {
    return track_below(skeleton, trial, 0);
}

static dm_motion walk(const dm_skeleton *skeleton, double seconds) {
    dm_motion motion;
    OK(dm_synthetic_motion(skeleton, DM_WALK, seconds, 100, dm_random_seed(1), &motion, arena,
                           error));
    return motion;
}

/* Returns how many of the random poses, anywhere in the ranges and any way up, are not found. */
static int count_misses(const dm_skeleton *skeleton, int poses, double tolerance) {
    int misses = 0;
    for (int seed = 0; seed < poses; seed++) {
        dm_random random = dm_random_seed((uint64_t)seed);
        dm_motion motion;
        OK(dm_motion_create(&motion, skeleton, 1, 100, arena, error));
        for (int c = 0; c < skeleton->coordinate_count; c++)
            motion.poses[c] =
                dm_random_uniform(&random, fmax(skeleton->coordinates[c].minimum, -DM_PI),
                                  fmin(skeleton->coordinates[c].maximum, DM_PI));
        dm_skeleton_apply_couplings(skeleton, motion.poses);
        dm_trial trial = markers_of(skeleton, &motion);
        dm_ik_result result = track(skeleton, &trial);
        misses += !(result.largest_error < tolerance);
    }
    return misses;
}

TEST(any_pose_is_found_without_a_start) {
    static const char *const SETS[] = {"opencap-enhanced", "plug-in-gait", "rehazenter",
                                       "opencap-keypoints"};
    for (int s = 0; s < DM_COUNT(SETS); s++) {
        dm_skeleton skeleton = dressed(SETS[s]);
        /* Keypoints barely show which way a nearly straight elbow bends. */
        assert_int_equal(count_misses(&skeleton, 200, s < 3 ? 1e-5 : 0.012), 0);
    }
}

TEST(every_kind_of_joint_and_a_coupling_across_branches_are_solved) {
    dm_skeleton skeleton;
    OK(dm_osim_read(fixture_path("every_joint.osim"), &skeleton, &(dm_names){0}, arena, error));
    for (int i = 3; i < 3 * skeleton.body_count; i++)
        OK(dm_skeleton_set_marker(
            &skeleton,
            (dm_marker){text("m%d", i), i / 3, dm_times(0.3, dm_unit_axis(i % 3)), .weight = 1},
            arena, error));
    assert_int_equal(count_misses(&skeleton, 30, 1e-5), 0);
}

TEST(tumbling_through_gimbal_lock_keeps_the_joints_and_never_jumps) {
    static const dm_vec3 AXES[] = {{{1, 0, 0}}, {{0, 1, 0}}, {{0, 0, 1}}};
    dm_skeleton skeleton = dressed("plug-in-gait");
    dm_motion truth = walk(&skeleton, 4);
    for (int frame = 0; frame < truth.frame_count; frame++)
        dm_motion_pose(&truth, frame)[2] = 0; /* so that the cartwheel meets the lock exactly */
    for (int a = 0; a < DM_COUNT(AXES); a++) {
        dm_trial trial = markers_of(&skeleton, &truth);
        for (int i = 0; i < trial.frame_count * trial.names.count; i++) {
            dm_mat3 turn =
                dm_rotation_about(AXES[a], 2 * DM_PI * trial.times[i / trial.names.count]);
            trial.positions[i] = dm_rotate(&turn, trial.positions[i]);
        }
        dm_motion found = track(&skeleton, &trial).motion;
        for (int frame = 1; frame < truth.frame_count; frame++)
            for (int c = 0; c < truth.coordinate_count; c++) {
                if (c >= 6)
                    NEAR(dm_motion_pose(&found, frame)[c], dm_motion_pose(&truth, frame)[c], 1e-5);
                else if (c < 3)
                    NEAR(dm_motion_pose(&found, frame)[c], dm_motion_pose(&found, frame - 1)[c],
                         DM_PI / 2);
            }
        NEAR(dm_motion_pose(&found, 400)[(a + 1) % 3], 8 * DM_PI, 1e-4);
    }
}

TEST(limits_and_locks_hold) {
    dm_skeleton skeleton = dressed("opencap-enhanced");
    dm_motion truth = walk(&skeleton, 1);
    dm_trial trial = markers_of(&skeleton, &truth);
    int knee = dm_skeleton_find_coordinate(&skeleton, "knee_angle_r"),
        ankle = dm_skeleton_find_coordinate(&skeleton, "ankle_angle_l");
    skeleton.coordinates[knee].maximum = 0.5;
    skeleton.coordinates[ankle].locked = true;
    dm_motion found = track(&skeleton, &trial).motion;
    double most = 0;
    for (int frame = 0; frame < found.frame_count; frame++) {
        most = fmax(most, dm_motion_pose(&found, frame)[knee]);
        assert_true(dm_motion_pose(&found, frame)[ankle] == 0);
    }
    assert_true(most == 0.5);
}

TEST(hidden_markers_and_empty_frames_are_passed_over) {
    dm_skeleton skeleton = dressed("opencap-enhanced");
    dm_motion truth = walk(&skeleton, 2);
    dm_trial trial = markers_of(&skeleton, &truth);
    dm_random random = dm_random_seed(2);
    for (int i = 0; i < trial.frame_count * trial.names.count; i++)
        if (dm_random_below(&random, 10) == 0 || i / trial.names.count % 50 == 0)
            trial.positions[i] = dm_hidden();
    dm_ik_result result = track(&skeleton, &trial);
    int knee = dm_skeleton_find_coordinate(&skeleton, "knee_angle_r");
    assert_int_equal(result.solved_count, trial.frame_count - 5);
    BELOW(result.largest_error, 1e-5);
    for (int frame = 1; frame < 200; frame++)
        NEAR(dm_motion_pose(&result.motion, frame)[knee], dm_motion_pose(&truth, frame)[knee],
             frame % 50 ? 1e-5 : 2e-3);
}

TEST(no_nudge_improves_a_noisy_solution) {
    dm_skeleton skeleton = dressed("opencap-enhanced");
    dm_motion motion = walk(&skeleton, 0.2);
    dm_trial trial = markers_of(&skeleton, &motion);
    dm_random random = dm_random_seed(3);
    dm_ik_goals goals;
    dm_ik_search search;
    OK(dm_ik_goals_create(&goals, &skeleton, arena, error));
    goals.coordinate_weights[8] = 0.01;
    goals.coordinate_targets[8] = 0.3;
    OK(dm_ik_search_create(&search, &skeleton, &goals, arena, error));
    for (int i = 0; i < 3 * trial.frame_count * trial.names.count; i++)
        trial.positions[i / 3].e[i % 3] += 0.02 * dm_random_normal(&random);
    for (int f = 0; f < trial.frame_count; f++) {
        dm_ik_frame frame = {dm_trial_frame(&trial, f), goals.marker_weights};
        double *pose = dm_motion_pose(&motion, f), cost = dm_ik_search_pose(&search, frame, pose);
        for (int i = 0; i < 2 * skeleton.coordinate_count; i++) {
            double kept = pose[i / 2];
            pose[i / 2] = dm_clamp(kept + (i % 2 ? 1e-3 : -1e-3), search.solver.limits.lower[i / 2],
                                   search.solver.limits.upper[i / 2]);
            assert_true(dm_ik_evaluate(&search.solver, frame, pose) >= cost * (1 - 1e-6));
            pose[i / 2] = kept;
        }
    }
}

TEST(the_filter_removes_noise_without_lag_even_in_gimbal_lock) {
    dm_skeleton skeleton = dressed("opencap-enhanced");
    dm_motion truth = walk(&skeleton, 2);
    for (int frame = 0; frame < truth.frame_count; frame++) {
        double *pose = dm_motion_pose(&truth, frame);
        pose[dm_skeleton_find_coordinate(&skeleton, "arm_add_r")] = -DM_PI / 2;
        pose[dm_skeleton_find_coordinate(&skeleton, "pelvis_ty")] = 1; /* it had a kink each step */
    }
    dm_trial clean = markers_of(&skeleton, &truth), noisy = markers_of(&skeleton, &truth);
    dm_random random = dm_random_seed(4);
    int count = clean.frame_count * clean.names.count;
    for (int i = 0; i < 3 * count; i++)
        noisy.positions[i / 3].e[i % 3] += 0.003 * dm_random_normal(&random);
    double squares[2] = {0};
    for (int filtered = 0; filtered < 2; filtered++) {
        dm_motion found = track_below(&skeleton, &noisy, 6 * filtered).motion;
        dm_trial posed = markers_of(&skeleton, &found);
        for (int i = 0; i < count; i++)
            squares[filtered] += pow(dm_distance(posed.positions[i], clean.positions[i]), 2);
    }
    BELOW(sqrt(squares[1] / squares[0]), 0.5);
}

TEST(a_jolt_that_returns_is_interpolated_and_one_that_stays_is_found) {
    dm_skeleton skeleton = dressed("opencap-enhanced");
    dm_motion truth = walk(&skeleton, 1), motion = walk(&skeleton, 1);
    int knee = dm_skeleton_find_coordinate(&skeleton, "knee_angle_r");
    assert_true(dm_mend_jolts(&skeleton, &motion) == 0);
    for (int frame = 0; frame < motion.frame_count; frame++)
        dm_motion_pose(&motion, frame)[knee] += frame == 30 || frame == 31 || frame >= 70 ? 0.3 : 0;
    assert_int_equal(dm_mend_jolts(&skeleton, &motion), 2);
    NEAR(dm_motion_pose(&motion, 31)[knee], dm_motion_pose(&truth, 31)[knee], 0.003);
    dm_jolt jolt = dm_largest_jolt(&skeleton, &motion);
    assert_true(jolt.frame == 70 && jolt.coordinate == knee);
}

int main(void) {
    RUN(CASE(the_filter_removes_noise_without_lag_even_in_gimbal_lock),
        CASE(a_jolt_that_returns_is_interpolated_and_one_that_stays_is_found),
        CASE(any_pose_is_found_without_a_start),
        CASE(every_kind_of_joint_and_a_coupling_across_branches_are_solved),
        CASE(tumbling_through_gimbal_lock_keeps_the_joints_and_never_jumps),
        CASE(limits_and_locks_hold), CASE(hidden_markers_and_empty_frames_are_passed_over),
        CASE(no_nudge_improves_a_noisy_solution));
}
