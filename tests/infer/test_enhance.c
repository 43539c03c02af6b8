#include "core/skeleton/builtin.h"
#include "datasets/synthetic.h"
#include "infer/enhance.h"
#include "tests/support/support.h"

/* Noise-free keypoints of a walk, followed by the true markers. */
static dm_trial walk(double seconds, double rate) {
    dm_skeleton skeleton;
    dm_motion motion;
    dm_trial trial;
    OK(dm_builtin_skeleton(&skeleton, arena, error));
    OK(dm_synthetic_motion(&skeleton, DM_WALK, seconds, rate, dm_random_seed(1), &motion, arena,
                           error));
    OK(dm_motion_markers(&motion, &skeleton, "walk.trc", &trial, arena, error));
    return trial;
}

static dm_status try_enhance(const dm_trial *trial, dm_up up, dm_trial *result,
                             dm_names *warnings) {
    dm_enhancer enhancer;
    dm_enhance_options options = {{.height = 1.75, .mass = 72}, up, NULL};
    OK(dm_kernels_choose(NULL, &options.kernels, error));
    OK(dm_enhancer_load(NULL, &enhancer, arena, error));
    return dm_enhance_trial(&enhancer, trial, &options, result, warnings, arena, error);
}

static dm_trial enhance(const dm_trial *trial, dm_up up) {
    dm_trial result;
    OK(try_enhance(trial, up, &result, &(dm_names){0}));
    return result;
}

static double marker_error(const dm_trial *a, const dm_trial *b, int first, int end) {
    double squares = 0;
    for (int frame = first; frame < end; frame++)
        for (int m = DM_KEYPOINT_COUNT; m < a->names.count; m++)
            squares +=
                pow(dm_distance(dm_trial_frame(a, frame)[m], dm_trial_frame(b, frame)[m]), 2);
    return sqrt(squares / (end - first) / DM_ANATOMICAL_COUNT);
}

TEST(the_builtin_enhancer_finds_the_markers_at_any_rate_and_length) {
    static const double CASES[][2] = {{3, 60}, {3, 30},   {3, 240}, {3, 59.94},
                                      {0, 60}, {0.1, 25}, {60, 60}};
    for (int i = 0; i < DM_COUNT(CASES); i++) {
        dm_trial truth = walk(CASES[i][0], CASES[i][1]), result = enhance(&truth, DM_UP_Y);
        BELOW(trial_distance(&truth, &result), 0.1);
        BELOW(marker_error(&truth, &result, dm_max(truth.frame_count - 180, 0), truth.frame_count),
              0.04);
        assert_memory_equal(result.times, truth.times, (size_t)truth.frame_count * sizeof(double));
        assert_memory_equal(result.positions, truth.positions, DM_KEYPOINT_COUNT * sizeof(dm_vec3));
    }
}

TEST(the_inputs_rate_does_not_change_the_markers) {
    dm_trial slow = walk(3, 30), fast = walk(3, 240), from_slow = enhance(&slow, DM_UP_Y),
             from_fast = enhance(&fast, DM_UP_Y);
    for (int frame = 0; frame < slow.frame_count; frame++)
        for (int m = 0; m < slow.names.count; m++)
            BELOW(dm_distance(dm_trial_frame(&from_slow, frame)[m],
                              dm_trial_frame(&from_fast, 8 * frame)[m]),
                  0.003);
}

TEST(windows_leave_no_seams) {
    dm_trial truth = walk(5, 60), result = enhance(&truth, DM_UP_Y);
    for (int frame = 10; frame + 1 < truth.frame_count; frame++)
        for (int m = DM_KEYPOINT_COUNT; m < truth.names.count; m++) {
            dm_vec3 bend = {{0}};
            for (int k = -1; k <= 1; k++)
                bend = dm_add_times(bend, k ? 1 : -2,
                                    dm_sub(dm_trial_frame(&result, frame + k)[m],
                                           dm_trial_frame(&truth, frame + k)[m]));
            BELOW(dm_norm(bend), 0.002);
        }
}

TEST(results_follow_the_inputs_axes_and_origin) {
    dm_trial trial = walk(2, 60), expected = enhance(&trial, DM_UP_Y);
    dm_mat3 y_from_z = dm_rotation_to_y_up(DM_UP_Z);
    dm_transform move = {dm_transpose(&y_from_z), dm_vec(5000, -300, 2)};
    for (int i = 0; i < trial.frame_count * trial.names.count; i++) {
        trial.positions[i] = dm_apply(&move, trial.positions[i]);
        expected.positions[i] = dm_apply(&move, expected.positions[i]);
    }
    dm_trial result = enhance(&trial, DM_UP_Z);
    BELOW(trial_distance(&expected, &result), 1e-6);
}

static void hide(dm_trial *trial, const char *name, int first, int end) {
    for (int frame = first; frame < end; frame++)
        dm_trial_frame(trial, frame)[dm_trial_find(trial, name)] = dm_hidden();
}

TEST(gaps_are_bridged_or_marked_and_never_spread) {
    dm_trial trial = walk(4, 60), whole = enhance(&trial, DM_UP_Y), result;
    dm_names warnings = {0};
    hide(&trial, "Neck", 0, trial.frame_count);
    hide(&trial, "RKnee", 20, 24);
    hide(&trial, "LWrist", 120, 180);
    OK(try_enhance(&trial, DM_UP_Y, &result, &warnings));
    CONTAINS(dm_names_list(&warnings).text, "60, in gaps over 0.5 s, get no markers");
    BELOW(marker_error(&whole, &result, 0, 80), 0.001);
    assert_int_equal(dm_trial_seen(&result, dm_trial_find(&result, "L_lwrist_study")),
                     trial.frame_count - 60);
    assert_int_equal(dm_trial_seen(&result, dm_trial_find(&result, "r_knee_study")),
                     trial.frame_count);
    hide(&trial, "RHeel", 0, trial.frame_count);
    FAILS(try_enhance(&trial, DM_UP_Y, &result, &warnings),
          "walk.trc: it never shows the keypoints RHeel");
}

TEST(millimetres_called_metres_are_refused) {
    dm_trial trial = walk(1, 60), result;
    dm_trial_rotate(&trial, &(dm_mat3){{{{1000, 0, 0}}, {{0, 1000, 0}}, {{0, 0, 1000}}}});
    FAILS(try_enhance(&trial, DM_UP_Y, &result, &(dm_names){0}), "pass --units mm");
}

int main(void) {
    RUN(CASE(the_builtin_enhancer_finds_the_markers_at_any_rate_and_length),
        CASE(the_inputs_rate_does_not_change_the_markers), CASE(windows_leave_no_seams),
        CASE(results_follow_the_inputs_axes_and_origin),
        CASE(gaps_are_bridged_or_marked_and_never_spread),
        CASE(millimetres_called_metres_are_refused));
}
