#include <omp.h>
#include <stdlib.h>

#include "core/skeleton/builtin.h"
#include "datasets/synthetic.h"
#include "fitting/fit_output.h"
#include "formats/opensim/osim.h"
#include "simulation/multibody.h"
#include "simulation/simulate.h"
#include "tests/support/support.h"

static dm_skeleton skeleton;
static dm_motion motion;

static void make_motion(dm_movement movement, double seconds) {
    OK(dm_builtin_skeleton(&skeleton, arena, error));
    OK(dm_synthetic_motion(&skeleton, movement, seconds, 100, dm_random_seed(1), &motion, arena,
                           error));
}

static double *random_values(int count, double size, dm_random *random) {
    double *values = allocate((size_t)count, sizeof *values);
    for (int i = 0; i < count; i++)
        values[i] = dm_random_uniform(random, -size, size);
    return values;
}

TEST(the_tape_has_the_moments_of_inverse_dynamics) {
    for (uint64_t seed = 0; seed < 4; seed++) {
        dm_random random = dm_random_seed(seed);
        dm_tape tape = {.arena = arena};
        dm_tape_work work;
        dm_dynamics dynamics;
        make_motion(DM_WALK, 0.1);
        int n = skeleton.coordinate_count, *free = allocate((size_t)n, sizeof *free);
        dm_contacts contacts = dm_contacts_create(&skeleton, dm_vec(0, 0, 0));
        double *inputs = random_values(3 * n + 1, 1, &random),
               *now = allocate(3 * (size_t)n, sizeof *now),
               *ours = allocate((size_t)n + 12, sizeof *ours),
               *theirs = allocate((size_t)n, sizeof *theirs);
        for (int i = 0; i < 3 * n; i++)
            now[i % 3 * n + i / 3] = inputs[i] *= 1 + i % 3 * 4;
        for (int c = 0; c < n; c++)
            free[c] = c;
        contacts.feet.count = 0;
        OK(dm_multibody_record(&tape, &skeleton, &contacts, free, n, now, error));
        OK(dm_tape_work_create(&work, tape.step_count, arena, error));
        OK(dm_dynamics_create(&skeleton, &dynamics, arena, error));
        dm_tape_evaluate(&tape, &work, inputs, ours);
        dm_dynamics_update(&skeleton, (dm_state){now, now + n, now + 2 * (ptrdiff_t)n}, &dynamics);
        dm_dynamics_solve(&skeleton, &dynamics, theirs);
        for (int c = 0; c < n; c++)
            NEAR(ours[c], theirs[c], 1e-3);
    }
}

/* Two straight muscles on the right leg, of which one crosses the hip and the knee. */
static dm_musculature *make_muscles(void) {
    const struct {
        const char *bodies[2];
        dm_vec3 places[2];
        double tendon;
    } lines[] = {{{"pelvis", "tibia_r"}, {{{-0.13, -0.1, 0.07}}, {{-0.03, -0.04, 0.03}}}, 0.32},
                 {{"tibia_r", "calcn_r"}, {{{-0.01, -0.15, 0.01}}, {{0.005, 0.03, -0.005}}}, 0.2}};
    dm_musculature *all = allocate(1, sizeof *all);
    all->muscles = allocate(DM_COUNT(lines), sizeof *all->muscles);
    for (; all->muscle_count < DM_COUNT(lines); all->muscle_count++) {
        int m = all->muscle_count;
        dm_muscle *muscle = &all->muscles[m];
        *muscle = (dm_muscle){text("muscle%d", m),
                              {2, 0, allocate(2, sizeof(dm_path_point)), NULL},
                              {.force = 2000,
                               .fibre = 0.1,
                               .tendon = lines[m].tendon,
                               .pennation = 0.3,
                               .fastest = 10},
                              0,
                              1};
        dm_hill_de_groote(&muscle->hill, 1.5);
        for (int p = 0; p < 2; p++) {
            muscle->path.points[p] =
                (dm_path_point){.body = dm_skeleton_find_body(&skeleton, lines[m].bodies[p]),
                                .location = lines[m].places[p],
                                .condition = DM_NONE};
            for (int k = 0; k < 3; k++)
                muscle->path.points[p].moves[k].coordinate = DM_NONE;
        }
    }
    return all;
}

static dm_simulation *prepare(bool has_passive_forces) {
    dm_simulation *s = allocate(1, sizeof *s);
    dm_preset *preset = allocate(1, sizeof *preset);
    make_motion(DM_WALK, 1.5);
    OK(dm_preset_read("squat", preset, arena, error));
    preset->buffers[0] = preset->buffers[1] = 0.02;
    preset->has_passive_forces = has_passive_forces;
    OK(dm_simulation_prepare(
        s,
        &(dm_simulation_input){
            &skeleton, make_muscles(), &motion, "model", "walk", preset, {0.5, 0.62}, 1},
        &(dm_names){0}, arena, error));
    return s;
}

TEST(polynomial_muscles_have_the_paths_forces_and_moments) {
    dm_simulation *s = prepare(false);
    const dm_plant *plant = &s->plant;
    dm_state now = dm_trajectory_state(&s->reference.estimate.movement, 3);
    double *values = allocate((size_t)plant->size, sizeof *values),
           *arms = allocate((size_t)skeleton.coordinate_count, sizeof *arms),
           *slack = allocate((size_t)plant->count, sizeof *slack),
           *taut = allocate((size_t)plant->count, sizeof *taut);
    dm_plant_work work;
    dm_kinematics kinematics;
    dm_route route = {.nodes = allocate(2, sizeof *route.nodes)};
    OK(dm_plant_work_create(&work, plant, arena, error));
    OK(dm_kinematics_create(&skeleton, &kinematics, arena, error));
    dm_kinematics_update(&skeleton, now.pose, &kinematics);
    dm_collocation_state(&s->problem, s->variables, 3, values);
    dm_plant_evaluate(plant, &work, values, (const double[]){0, 0}, slack);
    assert_true(plant->paths[0].count == 4 && plant->paths[1].count == 2);
    for (int m = 0; m < 2; m++) {
        const dm_muscle *muscle = &plant->musculature->muscles[m];
        double speed = 0;
        dm_plant_evaluate(plant, &work, values, (const double[]){m == 0, m == 1}, taut);
        dm_route_find(&muscle->path, now.pose, &kinematics, &route);
        dm_route_arms(&muscle->path, &route, &skeleton, now.pose, &kinematics, arms);
        for (int i = 0; i < plant->count; i++) {
            NEAR((slack[i] - taut[i]) / work.forces[m], arms[plant->free[i]], 0.002);
            speed -= arms[plant->free[i]] * now.speeds[plant->free[i]];
        }
        NEAR(work.forces[m] / dm_hill_strength(&muscle->hill, route.length, speed), 1, 0.02);
    }
}

/* Adds the Lagrangian's gradient, times `factor`, to `sum`. */
static void add_gradient(const dm_evaluation *e, const double *at, const double *multipliers,
                         double factor, double *sum) {
    double *values = allocate((size_t)e->jacobian.count, sizeof *values),
           *gradient = allocate((size_t)e->problem->variable_count, sizeof *gradient);
    dm_evaluate_cost(e, at, gradient);
    dm_evaluate_jacobian(e, at, values);
    for (int i = 0; i < e->problem->variable_count; i++)
        sum[i] += factor * 0.7 * gradient[i];
    for (int i = 0; i < e->jacobian.count; i++)
        sum[e->jacobian.columns[i]] += factor * multipliers[e->jacobian.rows[i]] * values[i];
}

/* Along a random direction, so that a missing entry shows as well as a wrong one. */
static void check_direction(const dm_evaluation *e, const double *guess, dm_random random) {
    const double step = 1e-6;
    int n = e->problem->variable_count, m = e->problem->row_count;
    double *at = random_values(n, 0.1, &random), *along = random_values(n, 1, &random),
           *multipliers = random_values(m, 1, &random), *moved = allocate((size_t)n, sizeof *at),
           *rows = allocate((size_t)m, sizeof *at), *by_rows = allocate((size_t)m, sizeof *at),
           *by_gradient = allocate((size_t)n, sizeof *at),
           *values = allocate((size_t)dm_max(e->jacobian.count, e->hessian.count), sizeof *at),
           by_cost = 0;
    for (int i = 0; i < n; i++)
        at[i] += guess[i];
    for (int side = -1; side <= 1; side += 2) {
        for (int i = 0; i < n; i++)
            moved[i] = at[i] + side * step * along[i];
        by_cost += side * dm_evaluate_cost(e, moved, NULL) / (2 * step);
        dm_evaluate_rows(e, moved, rows);
        for (int i = 0; i < m; i++)
            by_rows[i] += side * rows[i] / (2 * step);
        add_gradient(e, moved, multipliers, side / (2 * step), by_gradient);
    }
    dm_evaluate_cost(e, at, moved);
    for (int i = 0; i < n; i++)
        by_cost -= moved[i] * along[i];
    dm_evaluate_jacobian(e, at, values);
    for (int i = 0; i < e->jacobian.count; i++)
        by_rows[e->jacobian.rows[i]] -= values[i] * along[e->jacobian.columns[i]];
    dm_evaluate_hessian(e, at, 0.7, multipliers, values);
    for (int i = 0; i < e->hessian.count; i++) {
        int row = e->hessian.rows[i], column = e->hessian.columns[i];
        assert_true(row >= column);
        by_gradient[row] -= values[i] * along[column];
        by_gradient[column] -= row == column ? 0 : values[i] * along[row];
    }
    BELOW(by_cost, 1e-5);
    for (int i = 0; i < m + n; i++)
        BELOW(i < m ? by_rows[i] : by_gradient[i - m], 1e-5);
}

TEST(all_derivatives_agree_with_finite_differences) {
    dm_simulation *s = prepare(true);
    dm_evaluation evaluation;
    omp_set_num_threads(3);
    OK(dm_evaluation_create(&evaluation, &s->problem, arena, error));
    for (uint64_t seed = 0; seed < 3; seed++)
        check_direction(&evaluation, s->variables, dm_random_seed(seed));
}

TEST(only_a_motion_that_comes_back_is_made_periodic) {
    dm_preset preset;
    dm_simulation s;
    dm_names warnings = {0};
    make_motion(DM_WALK, 1.5);
    OK(dm_preset_read("squat", &preset, arena, error));
    dm_simulation_input input = {&skeleton, make_muscles(), &motion,  "model",
                                 "walk",    &preset,        {0.5, 1}, 1};
    OK(dm_simulation_prepare(&s, &input, &warnings, arena, error));
    CONTAINS(dm_names_list(&warnings).text, "ends far from where it begins");
    int rows = s.problem.row_count;
    for (int frame = 0; frame < motion.frame_count; frame++)
        for (int c = 0; c < 6; c++)
            dm_motion_pose(&motion, frame)[c] = motion.poses[c];
    OK(dm_simulation_prepare(&s, &input, &warnings, arena, error));
    assert_int_equal(s.problem.row_count, rows + 2 * 6);
}

TEST(a_wrong_preset_is_named_with_its_remedy) {
    const char *const names[] = {"walking", "running", "Squats", "sit_to_stand", "drop-jump"};
    const struct {
        const char *from, *to, *message;
    } faults[] = {{"mesh_hz: 100", "mesh_hz: fine", "\"mesh_hz\" must be a number from 10"},
                  {"filter_hz", "filtre_hz", "\"filtre_hz\" is no setting"},
                  {"  motor: 3\n", "", "\"motor\" is missing"},
                  {"landings", "hops", "one of: none dips"},
                  {"[]", "pelvis", "must be a list"},
                  {"other: 2", "other: -2", "\"other\" must be a number"}};
    dm_preset preset, edited;
    for (int i = 0; i < DM_COUNT(names); i++)
        OK(dm_preset_read(names[i], &preset, arena, error));
    assert_true(dm_preset_value(preset.coordinates, "pelvis_tx", 0) == 100 &&
                dm_preset_value(preset.coordinates, "pelvis_tilt", 0) == 10 &&
                dm_preset_value(preset.coordinates, "elbow_flex_r", 0) == 1);
    for (int i = 0; i < DM_COUNT(faults); i++) {
        FAILS(dm_preset_read(
                  write_text("mine.yaml", replace(preset.text.bytes, faults[i].from, faults[i].to)),
                  &edited, arena, error),
              faults[i].message);
        CONTAINS(error->message, "mine.yaml");
    }
    FAILS(dm_preset_read("walk", &preset, arena, error), "those are drop-jump, running");
}

/* The floor is at 0.5 m, and the model has no muscles. */
TEST(a_squat_bears_its_weight_on_a_floor_that_is_found_and_a_stopped_run_is_marked) {
    make_motion(DM_SQUAT, 2);
    for (int frame = 0; frame < motion.frame_count; frame++)
        dm_motion_pose(&motion, frame)[dm_skeleton_find_coordinate(&skeleton, "pelvis_ty")] += 0.5;
    OK(dm_osim_write(scratch_path("model.osim"), &skeleton, error));
    OK(dm_motion_write(scratch_path("squat.mot"), &motion, &skeleton, error));
    write_text("ipopt.opt", "print_level 5\n");
    const char *call = "simulate model.osim squat.mot --start 0.5 --end 0.7 -o out";
    outcome stopped = run("%s --iterations 2 --json", call);
    assert_int_equal(stopped.status, 1);
    if (dm_solver_check(error) != DM_OK && !getenv("DENSEMARK_REQUIRE_DATA")) {
        CONTAINS(stopped.err, "built without IPOPT");
        return;
    }
    CONTAINS(stopped.err, "has not converged after 2 iterations");
    CONTAINS(stopped.out, "{\n  \"converged\": false");
    CONTAINS(read_table(scratch_path("out/motion.mot")).title, "NOT CONVERGED");
    dm_table moments = read_table(scratch_path("out/moments.sto"));
    assert_true(table_at(&moments, "valid", 0.6) == 0);
    json_t *summary = run_json("%s --preset out/preset.yaml", call);
    CONTAINS(json_string_value(json_array_get(json_object_get(summary, "warnings"), 0)),
             "motors drive every joint");
    NEAR(number_at(summary, "floor_m"), 0.5, 0.06);
    BELOW(number_at(summary, "tracking_rms/degrees/knee_angle_r"), 5);
    run_json("id model.osim out/motion.mot --forces out/forces.xml --filter 0 -o id.sto");
    dm_table forces = read_table(scratch_path("out/forces.mot")),
             again = read_table(scratch_path("id.sto"));
    moments = read_table(scratch_path("out/moments.sto"));
    assert_true(table_at(&moments, "valid", 0.6) == 1 && table_at(&moments, "valid", 0.4) == 0);
    NEAR((table_at(&forces, "ground_force_r_vy", 0.6) +
          table_at(&forces, "ground_force_l_vy", 0.6)) /
             (DM_GRAVITY * dm_skeleton_mass(&skeleton)),
         1, 0.3);
    for (int row = 0; row < again.row_count; row++) {
        BELOW(table_at(&again, "pelvis_ty_force", again.times[row]), 0.1);
        NEAR(table_at(&again, "knee_angle_r_moment", again.times[row]),
             table_at(&moments, "knee_angle_r_moment", again.times[row]), 0.01);
    }
    CONTAINS(run("simulate model.osim squat.mot --preset drop-jump -o none").err,
             "it has 0 repetitions");
    CONTAINS(run("simulate model.osim squat.mot --start 1 --end 1.01 -o none").err,
             "a simulation lasts from 0.1");
}

int main(void) {
    RUN(CASE(the_tape_has_the_moments_of_inverse_dynamics),
        CASE(polynomial_muscles_have_the_paths_forces_and_moments),
        CASE(all_derivatives_agree_with_finite_differences),
        CASE(only_a_motion_that_comes_back_is_made_periodic),
        CASE(a_wrong_preset_is_named_with_its_remedy),
        CASE(a_squat_bears_its_weight_on_a_floor_that_is_found_and_a_stopped_run_is_marked));
}
