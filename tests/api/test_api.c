#include "core/skeleton/builtin.h"
#include "datasets/synthetic.h"
#include "densemark/densemark.h"
#include "formats/opensim/osim.h"
#include "tests/support/support.h"

TEST(keypoints_become_angles_through_the_public_calls) {
    dm_skeleton skeleton;
    dm_motion truth;
    dm_trial trial;
    OK(dm_builtin_skeleton(&skeleton, arena, error));
    OK(dm_osim_write(scratch_path("model.osim"), &skeleton, error));
    OK(dm_synthetic_motion(&skeleton, DM_SQUAT, 2, 60, dm_random_seed(1), &truth, arena, error));
    skeleton.marker_count = DM_KEYPOINT_COUNT;
    OK(dm_motion_markers(&truth, &skeleton, "", &trial, arena, error));

    dm_points *keypoints, *markers, *back;
    dm_marker_enhancer *enhancer;
    dm_model *model;
    double *poses = allocate((size_t)trial.frame_count * 33, sizeof *poses);
    OK(dm_points_create(trial.names.items, trial.names.count, trial.positions->e, trial.frame_count,
                        60, &keypoints, error));
    OK(dm_marker_enhancer_open(NULL, &enhancer, error));
    OK(dm_enhance(enhancer, keypoints, 1.75, 72, &markers, error));
    dm_points_free(keypoints);
    dm_marker_enhancer_free(enhancer);
    OK(dm_points_write(markers, scratch_path("markers.c3d"), error));
    OK(dm_points_read(scratch_path("markers.c3d"), &back, error));
    assert_true(dm_points_count(back) == 63 && dm_points_frame_count(back) == 121 &&
                dm_points_rate(back) == 60);
    assert_true(dm_points_times(back)[60] == 1 && !dm_points_warning(back, 0) &&
                !dm_points_name(back, 63));
    NEAR(dm_points_positions(back)[100], dm_points_positions(markers)[100], 1e-6);
    OK(dm_model_open(scratch_path("model.osim"), &model, error));
    OK(dm_inverse_kinematics(model, back, poses, NULL, error));
    assert_int_equal(dm_model_coordinate_count(model), 33);
    assert_string_equal(dm_model_coordinate_name(model, 9), "knee_angle_r");
    for (int frame = 0; frame < trial.frame_count; frame++)
        NEAR(poses[frame * 33 + 9], dm_motion_pose(&truth, frame)[9], 8 * DM_DEGREE);
    dm_model_free(model);
    dm_points_free(back);
    dm_points_free(markers);
    FAILS(dm_points_read("absent.trc", &back, error), "absent.trc: cannot open it");
    assert_null(back);
}

TEST(markers_become_a_model_and_its_loads) {
    dm_points *walk;
    dm_model *model;
    dm_series *motion, *moments, *forces, *again;
    dm_ground_forces *measured;
    OK(dm_synthetic_dataset(scratch_path("lab"), 1, 1, dm_random_seed(1), error));
    OK(dm_points_read_as(scratch_path("lab/subject01/squat.c3d"), NULL, 0, NULL, "z", &walk,
                         error));
    OK(dm_model_fit(NULL, (const dm_points *[]){walk}, 1, 0, 70, false, &model, error));
    OK(dm_model_find_motion(model, walk, 0, &motion, NULL, error));
    OK(dm_inverse_dynamics(model, motion, NULL, 6, &moments, &forces, error));
    OK(dm_ground_forces_create(forces, &measured, error));
    OK(dm_inverse_dynamics(model, motion, measured, 6, &again, NULL, error));
    int middle = dm_series_row_count(moments) / 2, knee = middle * dm_series_count(moments) + 9;
    assert_string_equal(dm_series_name(moments, 9), "knee_angle_r_moment");
    assert_true(fabs(dm_series_values(moments)[knee]) > 1);
    NEAR(dm_series_values(again)[knee], dm_series_values(moments)[knee], 0.5);
    const double *row = dm_series_values(forces) + middle * dm_series_count(forces);
    NEAR(row[1] + row[10], 70 * 9.81, 150);
    dm_series *all[] = {motion, moments, forces, again};
    for (int i = 0; i < DM_COUNT(all); i++)
        dm_series_free(all[i]);
    dm_ground_forces_free(measured);
    dm_model_free(model);
    dm_points_free(walk);
}

TEST(each_window_of_shards_can_be_read) {
    dm_shards *shards;
    float keypoints[3][20][3], markers[3][43][3], height, mass;
    OK(dm_shards_open(fixture_path("stored/v2/shards"), "train", &shards, error));
    assert_true(dm_shards_count(shards) == 200 && dm_shards_frame_count(shards) == 3);
    for (int i = 0; i < 200; i++) {
        OK(dm_shards_read(shards, i, 1, **keypoints, **markers, &height, &mass, error));
        BELOW(dm_norm(dm_vec_at(*keypoints[1], 7)), 0.2);
        NEAR(height, 1.7, 0.5);
    }
    FAILS(dm_shards_read(shards, 200, 1, **keypoints, **markers, &height, &mass, error),
          "there is no window 200");
    dm_shards_free(shards);
    FAILS(dm_shards_open(fixture_path("stored/v2/shards"), "all", &shards, error), "not \"all\"");
}

int main(void) {
    RUN(CASE(markers_become_a_model_and_its_loads), CASE(each_window_of_shards_can_be_read),
        CASE(keypoints_become_angles_through_the_public_calls));
}
