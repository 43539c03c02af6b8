/* `id`, `muscles`, `fit --dynamics` and `export`, on a made-up squat whose loads are known. */
#include "core/skeleton/scaling.h"
#include "core/skeleton/trajectory.h"
#include "fitting/fit_output.h"
#include "fitting/marker_set.h"
#include "formats/forces/force_file.h"
#include "formats/forces/force_table.h"
#include "formats/markers/marker_file.h"
#include "formats/opensim/osim.h"
#include "tests/support/support.h"

static const double MASS = 64, RATE = 50;

typedef struct {
    dm_skeleton model;
    dm_motion motion;
    dm_forces forces; /* the left plate, and then the right */
    double *knee;     /* the right one's moment */
} squat;

static void bend(const dm_skeleton *model, double depth, double *pose, dm_kinematics *kinematics) {
    static const char *const NAMES[] = {"pelvis_tilt",  "hip_flexion_r", "hip_flexion_l",
                                        "knee_angle_r", "knee_angle_l",  "ankle_angle_r",
                                        "ankle_angle_l"};
    const double shares[] = {-0.6, 1.15, 1.15, 1, 1, 0.45, 0.45};
    for (int i = 0; i < DM_COUNT(NAMES); i++)
        pose[dm_skeleton_find_coordinate(model, NAMES[i])] = shares[i] * (depth + 0.15);
    dm_skeleton_apply_couplings(model, pose);
    dm_kinematics_update(model, pose, kinematics);
    dm_vec3 heel = kinematics->world_from_body[dm_skeleton_find_body(model, "calcn_r")].origin;
    pose[dm_skeleton_find_coordinate(model, "pelvis_tx")] -= heel.e[0];
    pose[dm_skeleton_find_coordinate(model, "pelvis_ty")] -= heel.e[1];
}

static void find_loads(squat *s) {
    dm_trajectory movement;
    dm_dynamics dynamics;
    double *moments = allocate((size_t)s->model.coordinate_count, sizeof *moments);
    s->knee = allocate((size_t)s->motion.frame_count, sizeof *s->knee);
    OK(dm_trajectory_create(&movement, &s->model, &s->motion, "", (dm_filter){0}, arena, error));
    OK(dm_dynamics_create(&s->model, &dynamics, arena, error));
    OK(dm_forces_create(&s->forces, "", 2, s->motion.frame_count, arena, error));
    for (int frame = 0; frame < s->motion.frame_count; frame++) {
        dm_dynamics_update(&s->model, dm_trajectory_state(&movement, frame), &dynamics);
        dm_dynamics_solve(&s->model, &dynamics, NULL);
        dm_applied whole = dm_centre_of_pressure(dynamics.transmitted[DM_GROUND], dm_vec(0, 0, 0),
                                                 dm_unit_axis(1));
        for (int side = 0; side < 2; side++) {
            dm_applied *half = dm_forces_at(&s->forces, frame, side);
            *half = (dm_applied){dm_times(0.5, whole.force),
                                 dm_add(whole.point, dm_vec(0, 0, side ? 0.08 : -0.08)),
                                 dm_times(0.5, whole.torque)};
            dm_dynamics_apply(&dynamics,
                              dm_skeleton_find_body(&s->model, side ? "calcn_r" : "calcn_l"),
                              dm_applied_wrench(half));
            s->forces.sources[side].name = side ? "2" : "1";
        }
        dm_dynamics_solve(&s->model, &dynamics, moments);
        s->knee[frame] = moments[dm_skeleton_find_coordinate(&s->model, "knee_angle_r")];
        s->forces.times[frame] = s->motion.times[frame];
    }
}

static void write_forces(const char *name, const dm_forces *forces) {
    OK(dm_forces_write(scratch_path(name), "plates", forces, error));
}

/* Writes model.osim, squat.mot, and lab/squat.trc with its forces. */
static squat make_squat(double seconds) {
    squat s;
    dm_kinematics kinematics;
    dm_trial markers;
    dm_random random = dm_random_seed(1);
    OK(dm_marker_set_known("plug-in-gait", &s.model, arena, error));
    dm_skeleton_set_mass(&s.model, MASS);
    OK(dm_kinematics_create(&s.model, &kinematics, arena, error));
    OK(dm_motion_create(&s.motion, &s.model, (int)(seconds * RATE), RATE, arena, error));
    for (int frame = 0; frame < s.motion.frame_count; frame++)
        bend(&s.model, 0.5 - 0.5 * cos(DM_PI * frame / RATE), dm_motion_pose(&s.motion, frame),
             &kinematics);
    find_loads(&s);
    OK(dm_motion_markers(&s.motion, &s.model, "", &markers, arena, error));
    for (int i = 0; i < markers.frame_count * markers.names.count; i++)
        for (int k = 0; k < 3; k++)
            markers.positions[i].e[k] += 0.001 * dm_random_normal(&random);
    OK(dm_marker_file_write(scratch_path("lab/squat.trc"), &markers, 0, error));
    OK(dm_osim_write(scratch_path("model.osim"), &s.model, error));
    OK(dm_motion_write(scratch_path("squat.mot"), &s.motion, &s.model, error));
    write_forces("lab/squat_grf.mot", &s.forces);
    return s;
}

static double knee_error(const squat *s, const char *name) {
    dm_table table = read_table(scratch_path(name));
    double squares = 0;
    for (int frame = 0; frame < s->motion.frame_count; frame++)
        squares += pow(
            table_at(&table, "knee_angle_r_moment", s->motion.times[frame]) - s->knee[frame], 2);
    return sqrt(squares / s->motion.frame_count);
}

TEST(plates_find_their_feet_and_leave_no_residual) {
    squat s = make_squat(3);
    json_t *summary = run_json("id model.osim squat.mot --forces lab/squat_grf.mot --filter 0 -o "
                               "a.sto --write-forces feet.mot");
    assert_true(fabs(s.knee[50]) > 10);
    BELOW(knee_error(&s, "a.sto"), 1e-3);
    BELOW(number_at(summary, "residuals/force_max_n"), 0.01);
    assert_int_equal(number_at(summary, "valid_frames"), 150);
    run_json("id model.osim squat.mot --forces feet.xml --filter 0 -o b.sto");
    BELOW(knee_error(&s, "b.sto"), 1e-3);
}

TEST(an_estimate_is_close_and_says_what_it_is) {
    squat s = make_squat(3);
    outcome result = run("id model.osim squat.mot -o a.sto --write-forces feet.mot");
    dm_table feet = read_table(scratch_path("feet.mot"));
    CONTAINS(result.err, "the ground forces are estimates");
    CONTAINS(read_bytes(scratch_path("a.sto")).bytes, "estimated ground forces");
    BELOW(knee_error(&s, "a.sto"), 4);
    NEAR(table_at(&feet, "ground_force_r_vy", 1), dm_forces_at(&s.forces, 50, 1)->force.e[1], 5);
}

TEST(a_foot_off_its_plate_is_flagged) {
    squat s = make_squat(3);
    for (int frame = 60; frame < 90; frame++)
        *dm_forces_at(&s.forces, frame, 0) = (dm_applied){0};
    write_forces("missed.mot", &s.forces);
    CONTAINS(run("id model.osim squat.mot --forces missed.mot -o a.sto").err, "misses the plates");
    dm_table table = read_table(scratch_path("a.sto"));
    for (int frame = 0; frame < 150; frame++)
        if (frame < 52 || frame > 98 || (frame >= 60 && frame < 90))
            NEAR(table_at(&table, "valid", frame / RATE), frame < 60 || frame >= 90, 1e-6);
}

static const char *refusal(const dm_forces *forces) {
    write_forces("odd.mot", forces);
    outcome result = run("id model.osim squat.mot --forces odd.mot -o a.sto");
    assert_int_equal(result.status, 1);
    assert_false(dm_is_file(scratch_path("a.sto")));
    CONTAINS(result.err, "odd.mot");
    return result.err;
}

static dm_forces scaled_forces(double factor) {
    dm_forces forces;
    OK(dm_force_file_read(scratch_path("lab/squat_grf.mot"), 0, &forces, arena, error));
    for (int i = 0; i < 2 * forces.frame_count; i++)
        forces.samples[i].force = dm_times(factor, forces.samples[i].force);
    return forces;
}

TEST(forces_that_disagree_with_the_motion_are_explained) {
    squat s = make_squat(3);
    dm_forces kilonewtons = scaled_forces(0.001), heavy = scaled_forces(2), late = scaled_forces(1),
              far = scaled_forces(1), turned = scaled_forces(1);
    dm_mat3 y_from_z = dm_rotation_to_y_up(DM_UP_Z), z_from_y = dm_transpose(&y_from_z);
    for (int frame = 0; frame < late.frame_count; frame++)
        late.times[frame] += 10;
    dm_forces_scale_points(&far, 1000);
    dm_forces_rotate(&turned, &z_from_y);
    CONTAINS(refusal(&kilonewtons), "kN");
    CONTAINS(refusal(&heavy), "a body weight of 128.0 kg, and the model has 64.0 kg");
    CONTAINS(refusal(&late), "do not overlap");
    CONTAINS(refusal(&far), "--units mm");
    CONTAINS(refusal(&turned), "--up z");
    run_json("id model.osim squat.mot --forces odd.mot --up z --filter 0 -o z.sto");
    BELOW(knee_error(&s, "z.sto"), 1e-3);
}

TEST(a_plates_whole_moment_is_not_taken_for_its_free_torque) {
    squat s = make_squat(3);
    for (int i = 0; i < 2 * s.forces.frame_count; i++) {
        dm_applied *sample = &s.forces.samples[i];
        sample->torque =
            dm_moment_about(dm_applied_wrench(sample), dm_vec(0.3, 0, i % 2 ? 0.2 : -0.2));
    }
    write_forces("whole.mot", &s.forces);
    CONTAINS(run("id model.osim squat.mot --forces whole.mot --filter 0 -o a.sto").err,
             "moments about the plate's origin");
    BELOW(knee_error(&s, "a.sto"), 0.01);
}

TEST(a_dynamic_fit_finds_the_mass_and_has_no_seam) {
    squat s = make_squat(22);
    json_t *summary = run_json("fit lab --dynamics --filter 5 -o out");
    NEAR(number_at(summary, "mass_kg"), MASS, 0.1);
    assert_false(json_is_true(json_object_get(summary, "mass_estimated")));
    BELOW(number_at(summary, "marker_rmse_mm"), 2.5);
    BELOW(number_at(summary, "trials/squat/dynamics/residuals/force_rms_n"), 2);
    BELOW(knee_error(&s, "out/id/squat.sto"), 2.5);
    json_t *middle = run_json("id out/model.osim out/ik/squat.mot --forces out/forces/squat.xml "
                              "--filter 0 --start 1 --end 21 -o again.sto");
    BELOW(number_at(middle, "residuals/force_max_n"), 2);
    dm_table first = read_table(scratch_path("out/id/squat.sto")),
             again = read_table(scratch_path("again.sto"));
    NEAR(table_at(&again, "hip_flexion_l_moment", 5), table_at(&first, "hip_flexion_l_moment", 5),
         1e-3);
}

TEST(a_dynamic_fit_is_the_same_on_any_threads_and_marks_its_estimates) {
    make_squat(3);
    dm_buffer markers = read_bytes(scratch_path("lab/squat.trc"));
    write_text("lab/unplated.trc", markers.bytes);
    json_t *summary = run_json("fit lab --dynamics --mass 75 -o one --threads 1");
    outcome result = run("fit lab --dynamics --mass 75 -o three --threads 3");
    assert_int_equal(expect_same_folders("one", "three"), 11);
    CONTAINS(result.err, "the mass is given as 75.0 kg, but the forces bear 6");
    CONTAINS(result.err, "unplated: the ground forces are estimates");
    assert_int_equal(number_at(summary, "trials/unplated/dynamics/valid_frames"), 150);
    CONTAINS(run("fit lab --dynamics --forces lab/squat_grf.mot -o x").err, "one trial's forces");
    CONTAINS(run("fit lab --force-filter 9 -o x").err, "--dynamics");
}

TEST(odd_trials_do_not_end_a_dynamic_fit) {
    make_squat(3);
    dm_trial markers = read_trial(scratch_path("lab/squat.trc"));
    dm_forces idle = scaled_forces(0.001);
    OK(dm_marker_file_write(scratch_path("lab/beside.trc"), &markers, 0, error));
    write_forces("lab/beside_grf.mot", &idle);
    for (int i = 60 * markers.names.count; i < 90 * markers.names.count; i++)
        markers.positions[i] = dm_hidden();
    OK(dm_marker_file_write(scratch_path("lab/squat.trc"), &markers, 0, error));
    markers.frame_count = 1;
    OK(dm_marker_file_write(scratch_path("lab/static.trc"), &markers, 0, error));
    json_t *summary = run_json("fit lab --dynamics -o out");
    const char *warnings = read_bytes(scratch_path("out/summary.json")).bytes;
    CONTAINS(warnings, "its forces are not used");
    CONTAINS(warnings, "static.trc: it has too few frames");
    CONTAINS(warnings, "from 1.20 to 1.78 s, too few markers are seen");
    NEAR(number_at(summary, "mass_kg"), MASS, 0.5);
    CONTAINS(run("fit lab/beside.trc --dynamics -o x").err, "never stepped on");
    run_json("fit lab/beside.trc --dynamics --estimate-forces -o x");
}

TEST(two_muscles_share_a_moment_by_their_strength) {
    const double moment = 4, squares = 15 * 15 + 10 * 10 + 0.1 * 0.1; /* with the reserve */
    write_text("still.mot",
               "inDegrees=no\nendheader\ntime\tflexion\n0\t0\n0.1\t0\n0.2\t0\n0.3\t0\n");
    run_json("muscles %s still.mot --filter 0 --reserve 0.1 --moment-arms -o out",
             fixture_path("elbow.osim"));
    dm_table activations = read_table(scratch_path("out/activations.sto")),
             arms = read_table(scratch_path("out/moment_arms/flexion.sto")),
             reactions = read_table(scratch_path("out/reactions.sto"));
    double near = moment * 15 / squares, far = moment * 10 / squares;
    NEAR(table_at(&arms, "far", 0.1), 0.1, 1e-9);
    NEAR(table_at(&activations, "near", 0.1), near, 1e-3);
    NEAR(table_at(&activations, "far", 0.1), far, 1e-3);
    NEAR(table_at(&reactions, "pin_on_arm_in_arm_fy", 0.1), 20 - 300 * near - 100 * far, 0.1);
}

TEST(an_export_states_what_it_approximates) {
    make_squat(0.1);
    BELOW(number_at(run_json("export model.osim -o model.xml"), "largest_error_mm"), 0.1);
    CONTAINS(read_bytes(scratch_path("model.xml")).bytes, "joint2=\"knee_angle_r\" polycoef=");
    CONTAINS(run("export model.osim -o model.urdf").err, "mm from its place");
    CONTAINS(read_bytes(scratch_path("model.urdf")).bytes, "<mimic joint=\"knee_angle_l\"");
    CONTAINS(run("export model.osim -o model.sdf").err, ".urdf");
}

static dm_status read_forces(const char *path, dm_arena *own) {
    dm_forces forces;
    return dm_force_file_read(path, 0, &forces, own, error);
}

static dm_status read_muscles(const char *path, dm_arena *own) {
    dm_skeleton model;
    dm_musculature muscles;
    return dm_osim_read_for_loads(path, &model, &muscles, &(dm_names){0}, own, error);
}

TEST(damaged_forces_and_muscles_are_named) {
    make_squat(0.2);
    run_json("id model.osim squat.mot -o a.sto --write-forces feet.mot");
    assert_true(sweep_damage(scratch_path("feet.mot"), "bad.mot", 200, read_forces) > 0);
    assert_true(sweep_damage(scratch_path("feet.xml"), "bad.xml", 200, read_forces) > 0);
    assert_true(sweep_damage(fixture_path("elbow.osim"), "bad.osim", 300, read_muscles) > 0);
}

int main(void) {
    RUN(CASE(plates_find_their_feet_and_leave_no_residual),
        CASE(an_estimate_is_close_and_says_what_it_is), CASE(a_foot_off_its_plate_is_flagged),
        CASE(forces_that_disagree_with_the_motion_are_explained),
        CASE(a_plates_whole_moment_is_not_taken_for_its_free_torque),
        CASE(a_dynamic_fit_finds_the_mass_and_has_no_seam),
        CASE(a_dynamic_fit_is_the_same_on_any_threads_and_marks_its_estimates),
        CASE(odd_trials_do_not_end_a_dynamic_fit),
        CASE(two_muscles_share_a_moment_by_their_strength),
        CASE(an_export_states_what_it_approximates), CASE(damaged_forces_and_muscles_are_named));
}
