/* Inverse dynamics, its derivatives and moment arms, against finite differences in seeded states.
 */
#include "core/skeleton/muscles/path.h"
#include "fitting/balance/composition.h"
#include "tests/support/support.h"

enum { MOST = 40 };

typedef struct {
    double values[DM_ORDERS][MOST];
} movement;

static dm_skeleton lopsided_model(dm_random *random) {
    dm_skeleton model = read_model(fixture_path("every_joint.osim"));
    assert_true(model.coordinate_count <= MOST);
    for (int b = 1; b < model.body_count; b++)
        for (int k = 0; k < 3; k++) {
            model.bodies[b].mass_centre.e[k] = dm_random_uniform(random, -0.2, 0.2);
            model.bodies[b].inertia[k] = dm_random_uniform(random, 0.1, 0.2);
            model.bodies[b].inertia[3 + k] = dm_random_uniform(random, -0.02, 0.02);
        }
    return model;
}

static movement random_movement(dm_random *random) {
    movement m;
    for (int order = 0; order < DM_ORDERS; order++)
        for (int c = 0; c < MOST; c++)
            m.values[order][c] = dm_random_uniform(random, -0.6, 0.6) * (1 + 2 * order);
    return m;
}

static dm_state state_of(const movement *m) {
    return (dm_state){m->values[0], m->values[1], m->values[2]};
}

static dm_kinematics place_at(const dm_skeleton *model, const movement *m, double time) {
    double pose[MOST];
    dm_kinematics kinematics;
    for (int c = 0; c < MOST; c++)
        pose[c] = m->values[0][c] + time * (m->values[1][c] + time / 2 * m->values[2][c]);
    OK(dm_kinematics_create(model, &kinematics, arena, error));
    dm_kinematics_update(model, pose, &kinematics);
    return kinematics;
}

/* From the bodies' places alone. */
static double kinetic_energy(const dm_skeleton *model, const movement *m, double time) {
    const double step = 1e-5;
    dm_kinematics before = place_at(model, m, time - step), after = place_at(model, m, time + step);
    double sum = 0;
    for (int b = 1; b < model->body_count; b++) {
        const dm_body *body = &model->bodies[b];
        dm_transform back = dm_invert(&before.world_from_body[b]),
                     moved = dm_compose(&back, &after.world_from_body[b]);
        const dm_vec3 *r = moved.rotation.row;
        dm_vec3 spin = dm_times(0.25 / step, dm_vec(r[2].e[1] - r[1].e[2], r[0].e[2] - r[2].e[0],
                                                    r[1].e[0] - r[0].e[1]));
        dm_mat3 unturned = dm_identity(), inertia = dm_body_inertia(body, &unturned);
        double speed =
            dm_distance(dm_apply(&moved, body->mass_centre), body->mass_centre) / (2 * step);
        sum += (body->mass * speed * speed + dm_dot(spin, dm_rotate(&inertia, spin))) / 2;
    }
    return sum;
}

static double energy(const dm_skeleton *model, const movement *m, double time) {
    dm_kinematics kinematics = place_at(model, m, time);
    return kinetic_energy(model, m, time) -
           dm_skeleton_mass(model) *
               dm_dot(model->gravity, dm_subtree_centre(model, &kinematics, DM_GROUND));
}

TEST(the_moments_do_the_work_that_the_bodies_gain) {
    const double step = 1e-4;
    dm_random random = dm_random_seed(3);
    dm_skeleton model = lopsided_model(&random);
    dm_dynamics dynamics;
    OK(dm_dynamics_create(&model, &dynamics, arena, error));
    for (int trial = 0; trial < 30; trial++) {
        movement m = random_movement(&random);
        double moments[MOST], power = 0, size = 0;
        dm_dynamics_update(&model, state_of(&m), &dynamics);
        dm_dynamics_solve(&model, &dynamics, moments);
        for (int c = 0; c < model.coordinate_count; c++) {
            power += moments[c] * m.values[1][c];
            size += fabs(moments[c] * m.values[1][c]);
        }
        NEAR(power, (energy(&model, &m, step) - energy(&model, &m, -step)) / (2 * step),
             1e-5 * size);
    }
}

static dm_wrench need(dm_response *response, const movement *m) {
    dm_response_solve(response, state_of(m));
    return response->dynamics.transmitted[DM_GROUND];
}

static void expect_slope(dm_wrench slope, dm_wrench below, dm_wrench above, double step) {
    double tolerance = 0.01 + 1e-3 * (dm_norm(slope.force) + dm_norm(slope.moment));
    dm_wrench miss = dm_wrench_add(slope, -0.5 / step, dm_wrench_add(above, -1, below));
    BELOW(dm_norm(miss.force) + dm_norm(miss.moment), tolerance);
}

TEST(the_need_responds_to_each_coordinate_as_its_differences_do) {
    const double step = 2e-3;
    dm_random random = dm_random_seed(4);
    dm_skeleton model = lopsided_model(&random);
    dm_response response, probe;
    movement m = random_movement(&random);
    OK(dm_response_create(&response, &model, arena, error));
    OK(dm_response_create(&probe, &model, arena, error));
    need(&response, &m);
    dm_response_linearise(&response, state_of(&m));
    for (int c = 0; c < model.coordinate_count; c++) {
        dm_wrench by[DM_ORDERS];
        dm_response_to_coordinate(&response, c, by);
        for (int order = 0; order < DM_ORDERS; order++) {
            movement below = m, above = m;
            below.values[order][c] -= step;
            above.values[order][c] += step;
            expect_slope(by[order], need(&probe, &below), need(&probe, &above), step);
        }
    }
}

TEST(the_need_responds_to_scales_and_masses_as_its_differences_do) {
    const double step = 2e-3;
    dm_random random = dm_random_seed(5);
    dm_skeleton model = lopsided_model(&random);
    dm_composition composition;
    dm_response response;
    movement m = random_movement(&random);
    model.bodies[3].name = "twin_r";
    model.bodies[7].name = "twin_l";
    OK(dm_composition_create(&composition, &model, false, arena, error));
    OK(dm_response_create(&response, &model, arena, error));
    assert_true(composition.mirrored[7]);
    dm_wrench *by = allocate((size_t)composition.count, sizeof *by), found[2];
    need(&response, &m);
    dm_response_linearise(&response, state_of(&m));
    dm_composition_respond(&composition, &response, by);
    for (int i = 0; i < composition.count; i++) {
        for (int side = 0; side < 2; side++) {
            composition.values[i] = composition.usual[i] + (side ? step : -step);
            OK(dm_composition_apply(&composition, &model, error));
            found[side] = need(&response, &m);
        }
        composition.values[i] = composition.usual[i];
        expect_slope(by[i], found[0], found[1], step);
    }
}

static dm_route route_at(const dm_skeleton *model, const dm_path_line *path, const movement *m,
                         double time) {
    dm_kinematics kinematics = place_at(model, m, time);
    dm_route route = {.nodes = allocate((size_t)dm_path_node_count(path), sizeof *route.nodes)};
    dm_route_find(path, m->values[0], &kinematics, &route);
    return route;
}

TEST(moment_arms_are_the_rates_of_a_path_that_wraps) {
    const dm_wrap_surface surfaces[] = {{DM_WRAP_CYLINDER, {{0.06, 9, 0}}, {{0}}},
                                        {DM_WRAP_ELLIPSOID, {{0.06, 0.06, 0.06}}, {{0}}},
                                        {DM_WRAP_ELLIPSOID, {{0.05, 0.07, 0.1}}, {{0}}}};
    const double tolerances[] = {1e-6, 1e-6, 2e-3}, step = 1e-5;
    dm_random random = dm_random_seed(6);
    dm_skeleton model = read_model(fixture_path("every_joint.osim"));
    for (int trial = 0; trial < 60; trial++) {
        movement m = random_movement(&random);
        dm_kinematics kinematics = place_at(&model, &m, 0);
        dm_path_point points[2] = {{.body = 1, .condition = DM_NONE},
                                   {.body = 4, .condition = DM_NONE}};
        for (int p = 0; p < 2; p++) { /* on either side of the surface, which is on body 2 */
            dm_vec3 at = dm_vec(p ? 0.25 : -0.2, dm_random_uniform(&random, 0.01, 0.03),
                                dm_random_uniform(&random, -0.03, 0.03));
            dm_transform back = dm_invert(&kinematics.world_from_body[points[p].body]);
            points[p].location = dm_apply(&back, dm_apply(&kinematics.world_from_body[2], at));
            for (int k = 0; k < 3; k++)
                points[p].moves[k].coordinate = DM_NONE;
        }
        dm_path_wrap wrap = {surfaces[trial % 3], 2, dm_no_transform(), 0, 1};
        dm_path_line path = {2, 1, points, &wrap};
        dm_route route = route_at(&model, &path, &m, 0);
        double arms[MOST], shortening = 0;
        assert_int_equal(route.count, 4);
        dm_route_arms(&path, &route, &model, m.values[0], &kinematics, arms);
        for (int c = 0; c < model.coordinate_count; c++)
            shortening += arms[c] * m.values[1][c];
        NEAR(
            shortening,
            (route_at(&model, &path, &m, -step).length - route_at(&model, &path, &m, step).length) /
                (2 * step),
            tolerances[trial % 3]);
    }
}

int main(void) {
    RUN(CASE(the_moments_do_the_work_that_the_bodies_gain),
        CASE(the_need_responds_to_each_coordinate_as_its_differences_do),
        CASE(the_need_responds_to_scales_and_masses_as_its_differences_do),
        CASE(moment_arms_are_the_rates_of_a_path_that_wraps));
}
