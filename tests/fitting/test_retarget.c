#include "core/skeleton/builtin.h"
#include "core/skeleton/scaling.h"
#include "datasets/synthetic.h"
#include "tests/support/support.h"

static double angle_error(const char *path, const dm_skeleton *skeleton, const dm_motion *truth,
                          const char *name) {
    dm_table table = read_table(scratch_path(path));
    dm_motion found;
    OK(dm_motion_from_table(&found, skeleton, &table, &(dm_names){0}, arena, error));
    assert_int_equal(found.frame_count, truth->frame_count); /* without the added one */
    int c = dm_skeleton_find_coordinate(skeleton, name);
    double squares = 0;
    for (int frame = 0; frame < found.frame_count; frame++)
        squares += pow(dm_motion_pose(&found, frame)[c] - dm_motion_pose(truth, frame)[c], 2);
    return sqrt(squares / found.frame_count) / DM_DEGREE;
}

TEST(any_rest_pose_order_and_unit_gives_the_true_angles) {
    static const double UNITS[] = {0.01, 1, 0.0254, 0.001};
    dm_names angles =
        names_of("ankle_angle_r hip_flexion_r hip_adduction_l hip_rotation_r knee_angle_l "
                 "lumbar_bending lumbar_rotation arm_add_r elbow_flex_l");
    dm_skeleton generic, skeleton;
    dm_person person;
    OK(dm_builtin_skeleton(&generic, arena, error));
    for (int seed = 0; seed < DM_COUNT(UNITS); seed++) {
        dm_random random = dm_random_seed((uint64_t)seed);
        dm_motion motions[DM_MOVEMENT_COUNT];
        OK(dm_synthetic_person(&generic, random, &skeleton, &person, arena, error));
        for (int m = 0; m < DM_MOVEMENT_COUNT; m++) {
            OK(dm_synthetic_motion(&skeleton, (dm_movement)m, 3, 60, random, &motions[m], arena,
                                   error));
            write_bvh(text("s/%d.bvh", m), &skeleton, &motions[m], UNITS[seed], random);
        }
        json_t *summary = run_json("fit s -o out");
        BELOW(number_at(summary, "marker_rmse_mm"), 6);
        NEAR(number_at(summary, "height_m"), person.height, 0.04);
        for (int m = 0; m < DM_MOVEMENT_COUNT; m++)
            for (int i = 0; i < angles.count; i++)
                BELOW(
                    angle_error(text("out/ik/%d.mot", m), &skeleton, &motions[m], angles.items[i]),
                    i == 0 ? 8 : 3); /* the made-up feet never lie quite flat */
    }
}

TEST(hips_that_no_person_has_are_not_copied) {
    dm_skeleton generic, narrow;
    dm_motion motion;
    OK(dm_builtin_skeleton(&generic, arena, error));
    OK(dm_skeleton_copy(&generic, &narrow, arena, error));
    dm_vec3 *scales = allocate((size_t)generic.body_count, sizeof *scales);
    for (int b = 0; b < generic.body_count; b++)
        scales[b] = dm_vec(1, 1, b == dm_skeleton_find_body(&generic, "pelvis") ? 0.5 : 1);
    dm_skeleton_scale(&generic, scales, &narrow);
    OK(dm_synthetic_motion(&narrow, DM_WALK, 2, 60, dm_random_seed(1), &motion, arena, error));
    json_t *summary =
        run_json("fit %s -o out", write_bvh("a.bvh", &narrow, &motion, 0.01, dm_random_seed(1)));
    NEAR(number_at(summary, "scales/pelvis/2"), 0.9, 0.02);
    BELOW(number_at(summary, "trials/a/rmse_by_marker_mm/LeftFoot"), 10);
    CONTAINS(json_string_value(json_array_get(json_object_get(summary, "warnings"), 0)),
             "hip width");
}

int main(void) {
    RUN(CASE(any_rest_pose_order_and_unit_gives_the_true_angles),
        CASE(hips_that_no_person_has_are_not_copied));
}
