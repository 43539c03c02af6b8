#include "core/skeleton/builtin.h"
#include "core/skeleton/scaling.h"
#include "formats/opensim/osim.h"
#include "tests/support/support.h"

static const dm_vec3 PROBE = {{0.1, -0.2, 0.3}};

static dm_skeleton load(int which) {
    dm_skeleton skeleton;
    OK(which ? dm_builtin_skeleton(&skeleton, arena, error)
             : dm_osim_read(fixture_path("every_joint.osim"), &skeleton, &(dm_names){0}, arena,
                            error));
    return skeleton;
}

static double *random_pose(const dm_skeleton *skeleton, dm_random *random) {
    double *pose = allocate((size_t)skeleton->coordinate_count, sizeof *pose);
    for (int c = 0; c < skeleton->coordinate_count; c++)
        pose[c] = dm_random_uniform(random, -0.8, 0.8);
    return pose;
}

static dm_kinematics posed(const dm_skeleton *skeleton, const double *pose) {
    dm_kinematics kinematics;
    OK(dm_kinematics_create(skeleton, &kinematics, arena, error));
    dm_kinematics_update(skeleton, pose, &kinematics);
    return kinematics;
}

TEST(twists_match_finite_differences) {
    const double step = 1e-6;
    for (int seed = 0; seed < 20; seed++) {
        dm_skeleton skeleton = load(seed % 2);
        dm_random random = dm_random_seed((uint64_t)seed);
        double *pose = random_pose(&skeleton, &random);
        dm_kinematics middle = posed(&skeleton, pose);
        for (int c = 0; c < skeleton.coordinate_count; c++) {
            pose[c] += step;
            dm_kinematics after = posed(&skeleton, pose);
            pose[c] -= 2 * step;
            dm_kinematics before = posed(&skeleton, pose);
            pose[c] += step;
            for (int b = 1; b < skeleton.body_count; b++) {
                dm_vec3 change = dm_sub(dm_apply(&after.world_from_body[b], PROBE),
                                        dm_apply(&before.world_from_body[b], PROBE));
                dm_vec3 expected =
                    dm_twist_at(&middle.twists[c], dm_apply(&middle.world_from_body[b], PROBE));
                bool moves = dm_skeleton_descends(&skeleton, b, skeleton.coordinates[c].body);
                BELOW(dm_distance(dm_times(0.5 / step, change), dm_times(moves, expected)), 1e-7);
            }
        }
    }
}

TEST(joint_stretches_predict_any_scaling_exactly) {
    for (int seed = 0; seed < 10; seed++) {
        dm_skeleton generic = load(seed % 2), scaled;
        dm_random random = dm_random_seed((uint64_t)seed);
        double *pose = random_pose(&generic, &random);
        dm_vec3 *scales = allocate((size_t)generic.body_count, sizeof *scales);
        dm_vec3 *shifts = allocate((size_t)generic.body_count, sizeof *shifts);
        for (int i = 0; i < 3 * generic.body_count; i++)
            scales[i / 3].e[i % 3] = i < 3 ? 1 : dm_random_uniform(&random, 0.7, 1.3);
        OK(dm_skeleton_copy(&generic, &scaled, arena, error));
        dm_skeleton_scale(&generic, scales, &scaled);
        dm_kinematics before = posed(&generic, pose), after = posed(&scaled, pose);
        for (int b = 1; b < generic.body_count; b++) {
            int parent = generic.bodies[b].parent;
            dm_joint_stretch stretch = dm_skeleton_joint_stretch(&generic, b, pose, &before);
            shifts[b] = shifts[parent];
            for (int k = 0; k < 3; k++)
                shifts[b] = dm_add_times(
                    dm_add_times(shifts[b], scales[parent].e[k] - 1, stretch.by_parent[k]),
                    scales[b].e[k] - 1, stretch.by_child[k]);
            BELOW(dm_distance(dm_add(before.world_from_body[b].origin, shifts[b]),
                              after.world_from_body[b].origin),
                  1e-12);
        }
    }
}

TEST(a_stretched_box_has_a_boxs_inertia) {
    dm_skeleton generic = load(0), scaled;
    dm_vec3 *scales = allocate((size_t)generic.body_count, sizeof *scales);
    for (int b = 0; b < generic.body_count; b++)
        scales[b] = b ? dm_vec(1, 2, 3) : dm_vec(1, 1, 1);
    OK(dm_skeleton_copy(&generic, &scaled, arena, error));
    dm_skeleton_scale(&generic, scales, &scaled);
    dm_skeleton_set_mass(&scaled, 2 * dm_skeleton_mass(&generic));
    NEAR(scaled.bodies[1].inertia[0], 2 * 0.05 * (4 + 9), 1e-12);
    NEAR(scaled.bodies[1].inertia[2], 2 * 0.05 * (1 + 4), 1e-12);
}

TEST(a_simm_spline_reproduces_a_cubic_and_goes_on_straight) {
    double x[] = {-1, -0.2, 0.5, 0.9, 2, 2.5}, y[6];
    dm_function spline;
    for (int i = 0; i < 6; i++)
        y[i] = x[i] * x[i] * x[i] - 2 * x[i];
    OK(dm_function_spline(&spline, DM_SPLINE_SIMM, x, y, 6, arena, error));
    NEAR(dm_function_evaluate(&spline, 1.5).value, 0.375, 1e-12);
    NEAR(dm_function_evaluate(&spline, -0.5).slope, -1.25, 1e-12);
    NEAR(dm_function_evaluate(&spline, 3.5).value, y[5] + 16.75, 1e-11);
    x[2] = x[1];
    FAILS(dm_function_spline(&spline, DM_SPLINE_SIMM, x, y, 6, arena, error), "must increase");
}

TEST(the_builtin_skeleton_is_a_symmetric_person) {
    dm_skeleton skeleton = load(1);
    dm_kinematics rest;
    OK(dm_kinematics_create_default(&skeleton, &rest, arena, error));
    assert_int_equal(skeleton.coordinate_count, 33);
    assert_int_equal(skeleton.marker_count, 63);
    dm_vec3 right = dm_kinematics_marker(
        &rest, &skeleton.markers[dm_skeleton_find_marker(&skeleton, "RBigToe")]);
    dm_vec3 left = dm_kinematics_marker(
        &rest, &skeleton.markers[dm_skeleton_find_marker(&skeleton, "LBigToe")]);
    assert_true(right.e[0] > 0.1 && right.e[2] > 0.05);
    NEAR(right.e[1], 0, 0.01);
    BELOW(dm_distance(left, dm_stretch(dm_vec(1, 1, -1), right)), 1e-6);
}

int main(void) {
    RUN(CASE(twists_match_finite_differences), CASE(joint_stretches_predict_any_scaling_exactly),
        CASE(a_stretched_box_has_a_boxs_inertia),
        CASE(a_simm_spline_reproduces_a_cubic_and_goes_on_straight),
        CASE(the_builtin_skeleton_is_a_symmetric_person));
}
