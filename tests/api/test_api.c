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

int main(void) {
    RUN(CASE(keypoints_become_angles_through_the_public_calls));
}
