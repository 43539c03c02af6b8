#include "core/skeleton/builtin.h"
#include "datasets/synthetic.h"
#include "fitting/marker_set.h"
#include "formats/markers/marker_file.h"
#include "infer/enhancer.h"
#include "tests/support/support.h"
#include "train/evaluation/scores.h"

TEST(subjects_count_alike_and_their_trials_by_length) {
    dm_trial_score scores[] = {{"a", "x", "walk", 1, 10, {1}, 0},
                               {"a", "x", "run", 3, 30, {1}, 0},
                               {"b", "x", "walk", 9, 15, {19}, 0},
                               {"c", "y", "walk", 2, 35, {1}, 0}};
    json_t *row;
    OK(dm_json_keep(json_object(), &row, arena, error));
    OK(dm_scores_summarise(scores, DM_COUNT(scores), row, error));
    NEAR(number_at(row, "markers_mm/mean"), 25, 1e-9);
    NEAR(number_at(row, "markers_mm/high"), 25 + 4.303 * 10 / sqrt(3), 0.001);
    NEAR(number_at(row, "by_activity/walk/markers_mm/mean"), 20, 1e-9);
    NEAR(number_at(row, "by_dataset/x/markers_mm/subjects"), 2, 0);
    NEAR(number_at(row, "by_coordinate/pelvis_tilt/mean"), 7, 1e-9);
    NEAR(number_at(row, "rotations_deg/mean"), 7.0 / 18, 0.001);
}

TEST(other_angles_for_the_same_pelvis_are_no_error) {
    dm_skeleton skeleton;
    dm_motion truth, found;
    dm_trial_score score;
    OK(dm_builtin_skeleton(&skeleton, arena, error));
    OK(dm_motion_create(&truth, &skeleton, 1, 60, arena, error));
    OK(dm_motion_create(&found, &skeleton, 1, 60, arena, error));
    for (int k = 0; k < 3; k++) {
        truth.poses[k] = 0.3 + k;
        found.poses[k] = (k == 1 ? -1 : 1) * truth.poses[k] + 3 * DM_PI;
    }
    found.poses[dm_skeleton_find_coordinate(&skeleton, "knee_angle_r")] = 4 * DM_DEGREE;
    dm_score_motion(&skeleton, &truth, &found, &score);
    for (int c = 0; c < DM_SCORED_COORDINATES; c++)
        NEAR(score.coordinates[c], c == 9 ? 4 : 0, 1e-6);
    BELOW(score.pelvis, 1e-4);
    truth.poses[0] = DM_PI;
    truth.poses[1] = 0;
    assert_string_equal(dm_activity_of(&skeleton, &truth, 1.7), "upside down");
}

/* The second enhancer is the first with the trunk's markers 5% of the height further forwards. */
TEST(a_constant_offset_counts_only_in_the_raw_table) {
    dm_enhancer enhancer;
    made_up_corpus("corpus", 3, 0.7);
    OK(dm_enhancer_load(DM_LIVE_ENHANCER, &enhancer, arena, error));
    const dm_network *network = &enhancer.parts->network;
    for (int m = 0; m < enhancer.parts->outputs.count; m++)
        if (dm_text_contains_nocase(enhancer.parts->outputs.items[m], "shoulder") ||
            dm_text_starts_nocase(enhancer.parts->outputs.items[m], "C7"))
            network->parameters[dm_network_last(network, DM_BIAS)->offset + 3 * (size_t)m] += 1;
    OK(dm_enhancer_save(scratch_path("=moved.h5"), &enhancer, error));
    json_t *summary = run_json("eval corpus --split all --vertical-rotations 1 --free-rotations 0 "
                               "--enhancer built-in-live --enhancer =moved.h5 -o table.csv");
    enum { EXACT, NOISY, FIRST, MOVED };
    double means[2][4];
    for (int i = 0; i < 8; i++)
        means[i / 4][i % 4] = number_at(
            summary, text("tables/%d/rows/%d/by_coordinate/lumbar_extension/mean", i / 4, i % 4));
    BELOW(number_at(summary, "tables/0/rows/0/by_coordinate/knee_angle_r/mean"), 1);
    assert_true(means[0][NOISY] > 2 * means[0][FIRST] && means[0][MOVED] > means[0][FIRST] + 2);
    NEAR(means[1][MOVED], means[1][FIRST], 0.4);
    NEAR(number_at(summary, "tables/3/rows/3/markers_mm/mean"),
         number_at(summary, "tables/3/rows/2/markers_mm/mean"), 1.5);
    const char *csv = read_bytes(scratch_path("table.csv")).bytes;
    CONTAINS(csv, text("\"white\",\"raw\",\"'=moved.h5\",\"coordinate\",\"lumbar_extension\","
                       "\"rotations_deg\",%g,",
                       means[0][MOVED]));
    CONTAINS(csv,
             "\"video\",\"removed\",\"built-in-live\",\"activity\",\"walking\",\"markers_mm\"");
}

/* Its segments are a third as large, so its offsets are most of their shape. */
TEST(removing_offsets_does_not_reveal_the_true_orientations) {
    dm_enhancer enhancer;
    made_up_corpus("corpus", 2, 0.7);
    OK(dm_enhancer_load(DM_LIVE_ENHANCER, &enhancer, arena, error));
    const dm_network *network = &enhancer.parts->network;
    for (const dm_tensor *t = network->tensors; t < network->tensors + network->tensor_count; t++)
        for (size_t i = 0; i < t->count && t->layer == network->shape.layers; i++)
            network->parameters[t->offset + i] /= 3;
    OK(dm_enhancer_save(scratch_path("shrunk.h5"), &enhancer, error));
    json_t *summary = run_json("eval corpus --split all --vertical-rotations 1 --free-rotations 0 "
                               "--enhancer built-in-live --enhancer shrunk.h5");
    assert_true(number_at(summary, "tables/1/rows/3/rotations_deg/mean") >
                1.2 * number_at(summary, "tables/1/rows/2/rotations_deg/mean"));
}

TEST(gaps_and_lost_feet_cost_accuracy_even_in_clips_shorter_than_a_gap) {
    static const char *const CHOICES[] = {"", "--missing 0.6", "--no-feet"};
    double errors[DM_COUNT(CHOICES)];
    made_up_corpus("corpus", 2, 0.3);
    for (int i = 0; i < DM_COUNT(CHOICES); i++) {
        errors[i] = number_at(run_json("eval corpus --split all --free-rotations 0 %s", CHOICES[i]),
                              "tables/0/rows/2/markers_mm/mean");
        assert_true(i == 0 || errors[i] > 1.05 * errors[0]);
    }
}

static dm_trial record(const char *set, const dm_motion *motion) {
    dm_skeleton skeleton;
    dm_trial trial;
    OK(dm_marker_set_known(set, &skeleton, arena, error));
    OK(dm_motion_markers(motion, &skeleton, set, &trial, arena, error));
    return trial;
}

TEST(video_is_brought_to_the_laboratorys_clock_and_axes) {
    dm_skeleton skeleton;
    dm_motion motion;
    OK(dm_builtin_skeleton(&skeleton, arena, error));
    OK(dm_synthetic_motion(&skeleton, DM_SQUAT, 2.5, 60, dm_random_seed(1), &motion, arena, error));
    dm_trial lab = record("opencap-enhanced", &motion),
             video = record("opencap-keypoints", &motion);
    dm_transform move = {dm_rotation_about(dm_unit_axis(1), -70 * DM_DEGREE), dm_vec(2, -0.4, 1)};
    for (int i = 0; i < video.frame_count * video.names.count; i++)
        video.positions[i] = dm_apply(&move, video.positions[i]);
    for (int frame = 0; frame < video.frame_count; frame++)
        video.times[frame] += 0.25;
    OK(dm_marker_file_write(scratch_path("lab/squat1.trc"), &lab, 0, error));
    OK(dm_marker_file_write(scratch_path("video/squat1.trc"), &video, 0, error));
    OK(dm_marker_file_write(scratch_path("video/other.trc"), &video, 0, error));
    json_t *summary = run_json("eval video --lab lab --height 1.75 --mass 75 -o table.txt");
    NEAR(number_at(summary, "pairs/0/lag_s"), -0.25, 0.005);
    NEAR(number_at(summary, "pairs/0/heading_deg"), 70, 0.5);
    assert_int_equal(json_array_size(json_object_get(summary, "unpaired")), 1);
    BELOW(number_at(summary, "tables/0/rows/0/by_activity/squat/rotations_deg/mean"), 1);
    BELOW(number_at(summary, "tables/0/rows/1/markers_mm/mean"), 35);
    CONTAINS(read_bytes(scratch_path("table.txt")).bytes, "noise: recorded; offsets: removed");
    CONTAINS(run("eval video/other.trc --lab lab").err, "name each pair alike");
    CONTAINS(run("eval video video --lab lab").err, "a --lab for each folder");
}

int main(void) {
    RUN(CASE(subjects_count_alike_and_their_trials_by_length),
        CASE(other_angles_for_the_same_pelvis_are_no_error),
        CASE(a_constant_offset_counts_only_in_the_raw_table),
        CASE(removing_offsets_does_not_reveal_the_true_orientations),
        CASE(gaps_and_lost_feet_cost_accuracy_even_in_clips_shorter_than_a_gap),
        CASE(video_is_brought_to_the_laboratorys_clock_and_axes));
}
