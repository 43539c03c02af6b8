#include "core/skeleton/builtin.h"
#include "datasets/synthetic.h"
#include "infer/enhance.h"
#include "infer/person.h"
#include "infer/stream.h"
#include "tests/support/support.h"

/* Noise-free keypoints, followed by the true markers. */
static dm_trial act(dm_movement movement, double seconds, double rate) {
    dm_skeleton skeleton;
    dm_motion motion;
    dm_trial trial;
    OK(dm_builtin_skeleton(&skeleton, arena, error));
    OK(dm_synthetic_motion(&skeleton, movement, seconds, rate, dm_random_seed(1), &motion, arena,
                           error));
    OK(dm_motion_markers(&motion, &skeleton, "walk.trc", &trial, arena, error));
    return trial;
}

static dm_trial walk(double seconds, double rate) {
    return act(DM_WALK, seconds, rate);
}

static const char *chosen; /* the enhancer */

static dm_status try_enhance(const dm_trial *trial, dm_up up, dm_trial *result,
                             dm_names *warnings) {
    dm_enhancer enhancer;
    dm_enhance_options options = {{.height = 1.75, .mass = 72}, up, NULL};
    OK(dm_kernels_choose(NULL, &options.kernels, error));
    OK(dm_enhancer_load(chosen, &enhancer, arena, error));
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
                                      {0, 60}, {0.1, 25}, {20, 60}};
    for (int i = 0; i < DM_COUNT(CASES); i++) {
        dm_trial truth = walk(CASES[i][0], CASES[i][1]), result = enhance(&truth, DM_UP_Y);
        BELOW(trial_distance(&truth, &result), 0.1);
        BELOW(marker_error(&truth, &result, dm_max(truth.frame_count - 180, 0), truth.frame_count),
              0.04);
        assert_memory_equal(result.times, truth.times, (size_t)truth.frame_count * sizeof(double));
        assert_memory_equal(result.positions, truth.positions, DM_KEYPOINT_COUNT * sizeof(dm_vec3));
    }
}

TEST(a_long_trial_is_as_accurate_at_its_end) {
    enum { SPAN = 1800 };
    dm_trial truth = walk(600, 60), noisy = walk(600, 60);
    dm_random random = dm_random_seed(1);
    for (size_t i = 0; i < 3 * (size_t)noisy.frame_count * (size_t)noisy.names.count; i++)
        noisy.positions[i / 3].e[i % 3] += 0.018 * dm_random_normal(&random);
    dm_trial result = enhance(&noisy, DM_UP_Y);
    double first = marker_error(&truth, &result, 0, SPAN),
           last = marker_error(&truth, &result, truth.frame_count - SPAN, truth.frame_count);
    print_message("%.2f mm in the first 30 s, and %.2f in the last\n", 1000 * first, 1000 * last);
    NEAR(last, first, 0.05 * first);
}

/* As from video. On flawless keypoints the network can be unstable. */
static dm_trial drifting_walk(double rate) {
    dm_trial trial = walk(3, rate);
    dm_random random = dm_random_seed(1);
    for (int i = 0; i < 3 * DM_KEYPOINT_COUNT; i++) {
        double frequency = dm_random_uniform(&random, 0.3, 2),
               phase = dm_random_uniform(&random, 0, 1);
        for (int frame = 0; frame < trial.frame_count; frame++)
            dm_trial_frame(&trial, frame)[i / 3].e[i % 3] +=
                0.015 * sin(2 * DM_PI * (frequency * frame / rate + phase));
    }
    return trial;
}

TEST(the_inputs_rate_does_not_change_the_markers) {
    dm_trial slow = drifting_walk(30), fast = drifting_walk(240);
    dm_trial from_slow = enhance(&slow, DM_UP_Y), from_fast = enhance(&fast, DM_UP_Y);
    for (int frame = 0; frame < slow.frame_count; frame++)
        for (int m = 0; m < slow.names.count; m++)
            BELOW(dm_distance(dm_trial_frame(&from_slow, frame)[m],
                              dm_trial_frame(&from_fast, 8 * frame)[m]),
                  0.003);
}

/* The made-up walk has kinks of its own, which the enhancer rounds off. */
TEST(windows_leave_no_seams) {
    dm_trial truth = act(DM_SQUAT, 5, 60), result = enhance(&truth, DM_UP_Y);
    for (int frame = 10; frame + 10 < truth.frame_count; frame++)
        for (int m = DM_KEYPOINT_COUNT; m < truth.names.count; m++) {
            dm_vec3 bend = {{0}};
            for (int k = -1; k <= 1; k++)
                bend = dm_add_times(bend, k ? 1 : -2,
                                    dm_sub(dm_trial_frame(&result, frame + k)[m],
                                           dm_trial_frame(&truth, frame + k)[m]));
            BELOW(dm_norm(bend), 0.002);
        }
}

TEST(results_follow_the_inputs_axes_heading_and_origin) {
    dm_trial trial = walk(2, 60), expected = enhance(&trial, DM_UP_Y);
    dm_mat3 y_from_z = dm_rotation_to_y_up(DM_UP_Z);
    dm_mat3 z_from_y = dm_transpose(&y_from_z), turn = dm_rotation_about(dm_unit_axis(1), 2);
    dm_transform move = {dm_multiply(&z_from_y, &turn), dm_vec(5000, -300, 2)};
    for (int i = 0; i < trial.frame_count * trial.names.count; i++) {
        trial.positions[i] = dm_apply(&move, trial.positions[i]);
        expected.positions[i] = dm_apply(&move, expected.positions[i]);
    }
    dm_trial result = enhance(&trial, DM_UP_Z);
    BELOW(trial_distance(&expected, &result), 1e-5);
}

static void hide(dm_trial *trial, const char *name, int first, int end) {
    for (int frame = first; frame < end; frame++)
        dm_trial_frame(trial, frame)[dm_trial_find(trial, name)] = dm_hidden();
}

static int seen(const dm_trial *trial, const char *name) {
    return dm_trial_seen(trial, dm_trial_find(trial, name));
}

TEST(gaps_are_bridged_or_marked_and_never_spread) {
    dm_trial trial = walk(6, 60), whole = enhance(&trial, DM_UP_Y), result;
    dm_names warnings = {0};
    hide(&trial, "Neck", 0, trial.frame_count);
    hide(&trial, "RKnee", 20, 45);
    hide(&trial, "LWrist", 150, 210);
    dm_trial_frame(&trial, 70)[dm_trial_find(&trial, "LAnkle")].e[0] += 3;
    OK(try_enhance(&trial, DM_UP_Y, &result, &warnings));
    CONTAINS(dm_names_list(&warnings).text, "60, in gaps over 0.5 s, lack markers");
    BELOW(marker_error(&whole, &result, 0, 100), 0.012);
    BELOW(marker_error(&whole, &result, 300, 360), 1e-9);
    assert_int_equal(seen(&result, "L_lwrist_study"), trial.frame_count - 60);
    assert_int_equal(seen(&result, "L_lelbow_study"), trial.frame_count);
    hide(&trial, "RHip", 0, trial.frame_count);
    FAILS(try_enhance(&trial, DM_UP_Y, &result, &warnings),
          "walk.trc: it never shows the keypoints RHip");
}

TEST(the_plain_features_need_every_keypoint) {
    dm_trial trial = walk(3, 60), result;
    chosen = fixture_path("stored/v1/enhancer.h5");
    hide(&trial, "RKnee", 20, 24);
    hide(&trial, "LWrist", 60, 120);
    result = enhance(&trial, DM_UP_Y);
    assert_int_equal(seen(&result, "r_lelbow_study"), trial.frame_count - 60);
    assert_int_equal(seen(&result, "r_knee_study"), trial.frame_count);
    hide(&trial, "RHeel", 0, trial.frame_count);
    FAILS(try_enhance(&trial, DM_UP_Y, &result, &(dm_names){0}), "or use the built-in enhancer");
    chosen = NULL;
}

/* In the order of the built-in keypoints. The other names stand for a face or hands. */
TEST(each_detectors_names_work_and_other_points_pass_through) {
    static const struct {
        const char *names;
        double limit;
    } LAYOUTS[] = {
        {"nose right_shoulder right_elbow right_wrist left_shoulder left_elbow left_wrist left_eye "
         "right_hip right_knee right_ankle left_hip left_knee left_ankle "
         "left_big_toe left_small_toe left_heel right_big_toe right_small_toe right_heel",
         1e-9},
        {"Head Shoulder.R Elbow.R Wrist.R P1:LShoulder L_Elbow lwrist CHip R-Hip RKNEE RAnkle LHip "
         "LKnee LAnkle LBigToe LSmallToe LHeel RBigToe RSmallToe RHeel",
         1e-9},
        {"NOSE RIGHT_SHOULDER RIGHT_ELBOW RIGHT_WRIST LEFT_SHOULDER LEFT_ELBOW LEFT_WRIST LEFT_EAR "
         "RIGHT_HIP RIGHT_KNEE RIGHT_ANKLE LEFT_HIP LEFT_KNEE LEFT_ANKLE "
         "LEFT_FOOT_INDEX LEFT_PINKY LEFT_HEEL RIGHT_FOOT_INDEX RIGHT_INDEX RIGHT_HEEL",
         0.015},
        {"Nose RShoulder RElbow RWrist LShoulder LElbow LWrist REye RHip RKnee RAnkle LHip LKnee "
         "LAnkle a b c d e f",
         0.035}};
    dm_trial trial = walk(2, 60), expected = enhance(&trial, DM_UP_Y);
    for (int i = 0; i < DM_COUNT(LAYOUTS); i++) {
        dm_names names = names_of(LAYOUTS[i].names);
        for (int k = 0; k < DM_KEYPOINT_COUNT; k++)
            trial.names.items[k] = names.items[k];
        dm_trial result = enhance(&trial, DM_UP_Y);
        BELOW(marker_error(&expected, &result, 0, trial.frame_count), LAYOUTS[i].limit);
        assert_memory_equal(result.positions, trial.positions, DM_KEYPOINT_COUNT * sizeof(dm_vec3));
    }
}

TEST(the_height_is_estimated_and_wrong_units_and_axes_are_noticed) {
    dm_trial trial = walk(1, 60), result;
    dm_person person = {0};
    dm_estimated estimated;
    dm_names warnings = {0};
    trial.path = scratch_path("walk.trc");
    OK(dm_person_find(&trial, 1, &person, &estimated, &warnings, arena, error));
    NEAR(person.height, 1.75, 0.06);
    NEAR(person.mass, 70, 6);
    assert_true(estimated.height && estimated.mass && warnings.count == 2);
    for (dm_up up = DM_UP_Z; up <= DM_UP_MINUS_X; up++) {
        dm_mat3 to_y_up = dm_rotation_to_y_up(up), from_y_up = dm_transpose(&to_y_up);
        dm_trial_rotate(&trial, &from_y_up);
        warnings = (dm_names){0};
        OK(dm_person_check_keypoints(&trial, 1.75, up, &warnings, arena, error));
        assert_int_equal(warnings.count, 0);
        OK(try_enhance(&trial, DM_UP_Y, &result, &warnings));
        CONTAINS(dm_names_list(&warnings).text, text("pass --up %s", dm_up_name(up)));
        dm_trial_rotate(&trial, &to_y_up);
    }
    dm_trial_rotate(&trial, &(dm_mat3){{{{1000, 0, 0}}, {{0, 1000, 0}}, {{0, 0, 1000}}}});
    FAILS(try_enhance(&trial, DM_UP_Y, &result, &(dm_names){0}), "pass --units mm");
    FAILS(dm_person_find(&trial, 1, &(dm_person){0}, &estimated, &warnings, arena, error),
          "pass --units mm");
}

TEST(the_live_enhancer_streams_what_it_gives_for_the_whole_trial) {
    dm_trial trial = walk(4, 60);
    dm_enhancer enhancer;
    dm_stream stream;
    const dm_kernels *kernels;
    dm_vec3 markers[DM_ANATOMICAL_COUNT];
    chosen = DM_LIVE_ENHANCER;
    hide(&trial, "RAnkle", 40, 60);
    hide(&trial, "LHeel", 0, trial.frame_count);
    for (int i = 0; i < DM_KEYPOINT_COUNT; i++)
        hide(&trial, trial.names.items[i], 132, 140);
    dm_trial whole = enhance(&trial, DM_UP_Y);
    chosen = NULL;
    OK(dm_kernels_choose(NULL, &kernels, error));
    OK(dm_enhancer_load(DM_LIVE_ENHANCER, &enhancer, arena, error));
    OK(dm_enhancer_prepare(&enhancer, kernels, arena, error));
    OK(dm_stream_create(&stream, &enhancer, &trial.names, whole.person, arena, error));
    for (int frame = 0; frame < trial.frame_count; frame++) {
        stream.frame.positions = dm_trial_frame(&trial, frame);
        dm_stream_step(&stream, markers);
        for (int m = 0; m < DM_ANATOMICAL_COUNT; m++)
            BELOW(dm_distance(markers[m], dm_trial_frame(&whole, frame)[DM_KEYPOINT_COUNT + m]),
                  1e-5);
    }
}

TEST(flat_or_pixel_keypoints_are_named_and_not_enhanced) {
    static const struct {
        double size, depth, confidence;
        const char *message;
    } FORMS[] = {{1, 0, 0, "no depth along Z, so they are 2D or pixel keypoints"},
                 {500, 0, 0.9, "2D or pixel keypoints"},
                 {500, 1, 0, "unless these are pixels"}};
    for (int f = 0; f < DM_COUNT(FORMS); f++) {
        dm_trial trial = walk(1, 60), result;
        for (int i = 0; i < trial.frame_count * trial.names.count; i++) {
            dm_vec3 *point = &trial.positions[i];
            *point = dm_times(FORMS[f].size, *point);
            point->e[2] = FORMS[f].depth * point->e[2] + FORMS[f].confidence * (i % 7) / 7;
        }
        FAILS(try_enhance(&trial, DM_UP_Y, &result, &(dm_names){0}), FORMS[f].message);
        FAILS(dm_person_find(&trial, 1, &(dm_person){0}, &(dm_estimated){0}, &(dm_names){0}, arena,
                             error),
              FORMS[f].message);
    }
}

int main(void) {
    RUN(CASE(flat_or_pixel_keypoints_are_named_and_not_enhanced),
        CASE(the_builtin_enhancer_finds_the_markers_at_any_rate_and_length),
        CASE(a_long_trial_is_as_accurate_at_its_end),
        CASE(the_inputs_rate_does_not_change_the_markers), CASE(windows_leave_no_seams),
        CASE(results_follow_the_inputs_axes_heading_and_origin),
        CASE(gaps_are_bridged_or_marked_and_never_spread),
        CASE(the_plain_features_need_every_keypoint),
        CASE(each_detectors_names_work_and_other_points_pass_through),
        CASE(the_height_is_estimated_and_wrong_units_and_axes_are_noticed),
        CASE(the_live_enhancer_streams_what_it_gives_for_the_whole_trial));
}
