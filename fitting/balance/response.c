/* A coordinate moves each particle beyond it by u = v + w × x, of its twist (w, v). The need, which
 * is the sum of m (x'' - g) and of its moments, then changes through u, u' and u''. Their sums over
 * the particles are taken from each subtree's bulk, and their rates from three close instants. */
#include "fitting/balance/response.h"

static const double MOMENT = 5e-4; /* seconds */

dm_status dm_response_create(dm_response *response, const dm_skeleton *skeleton, dm_arena *arena,
                             dm_error *error) {
    dm_dynamics *dynamics = &response->dynamics;
    *response = (dm_response){
        .skeleton = skeleton,
        .kinematics = {&dynamics->kinematics, &dynamics->nearby[0], &dynamics->nearby[1]}};
    DM_TRY(dm_dynamics_create(skeleton, dynamics, arena, error));
    for (int i = 0; i < DM_INSTANTS; i++) {
        DM_ALLOC(response->poses[i], skeleton->coordinate_count, arena, error);
        DM_ALLOC(response->bulks[i], skeleton->body_count, arena, error);
    }
    DM_ALLOC(response->momenta, skeleton->body_count, arena, error);
    return DM_OK;
}

void dm_response_solve(dm_response *response, dm_state state) {
    dm_dynamics_update(response->skeleton, state, &response->dynamics);
    dm_dynamics_solve(response->skeleton, &response->dynamics, NULL);
}

static dm_bulk bulk_of(const dm_body *body, const dm_transform *place) {
    dm_vec3 centre = dm_apply(place, body->mass_centre);
    dm_bulk bulk = {body->mass, dm_times(body->mass, centre),
                    dm_body_inertia(body, &place->rotation)};
    for (int k = 0; k < 3; k++) {
        bulk.inertia.row[k] = dm_add_times(bulk.inertia.row[k], -centre.e[k], bulk.first);
        bulk.inertia.row[k].e[k] += dm_dot(centre, bulk.first);
    }
    return bulk;
}

static void add_bulk(dm_bulk *sum, const dm_bulk *part) {
    sum->mass += part->mass;
    sum->first = dm_add(sum->first, part->first);
    for (int k = 0; k < 3; k++)
        sum->inertia.row[k] = dm_add(sum->inertia.row[k], part->inertia.row[k]);
}

static dm_wrench momentum_of(const dm_bulk *bulk, dm_twist twist) {
    return (dm_wrench){
        dm_add_times(dm_cross(twist.angular, bulk->first), bulk->mass, twist.linear),
        dm_add(dm_rotate(&bulk->inertia, twist.angular), dm_cross(bulk->first, twist.linear))};
}

void dm_response_linearise(dm_response *response, dm_state state) {
    const double steps[DM_INSTANTS] = {0, -MOMENT, MOMENT};
    const dm_skeleton *skeleton = response->skeleton;
    for (int i = 0; i < DM_INSTANTS; i++) {
        for (int c = 0; c < skeleton->coordinate_count; c++)
            response->poses[i][c] =
                state.pose[c] +
                steps[i] * (state.speeds[c] + steps[i] / 2 * state.accelerations[c]);
        if (i != DM_NOW)
            dm_kinematics_update(skeleton, response->poses[i], &response->dynamics.nearby[i - 1]);
        for (int b = 0; b < skeleton->body_count; b++)
            response->bulks[i][b] =
                bulk_of(&skeleton->bodies[b], &response->kinematics[i]->world_from_body[b]);
    }
    for (int b = 0; b < skeleton->body_count; b++)
        response->momenta[b] =
            momentum_of(&response->bulks[DM_NOW][b], response->dynamics.velocities[b]);
    for (int b = skeleton->body_count - 1; b > DM_GROUND; b--) {
        int parent = skeleton->bodies[b].parent;
        response->momenta[parent] =
            dm_wrench_add(response->momenta[parent], 1, response->momenta[b]);
        for (int i = 0; i < DM_INSTANTS; i++)
            add_bulk(&response->bulks[i][parent], &response->bulks[i][b]);
    }
}

/* How fast a wrench changes that is carried along by a twist. */
static dm_wrench carried(dm_twist twist, dm_wrench wrench) {
    return (dm_wrench){
        dm_cross(twist.angular, wrench.force),
        dm_add(dm_cross(twist.angular, wrench.moment), dm_cross(twist.linear, wrench.force))};
}

void dm_response_to_coordinate(const dm_response *response, int coordinate,
                               dm_wrench by[DM_ORDERS]) {
    int body = response->skeleton->coordinates[coordinate].body;
    dm_vec3 gravity = response->skeleton->gravity;
    const dm_bulk *bulk = &response->bulks[DM_NOW][body];
    dm_twist twist = response->kinematics[DM_NOW]->twists[coordinate], rate = {0};
    dm_wrench gain =
        dm_wrench_add(response->dynamics.transmitted[body], 1,
                      (dm_wrench){dm_times(bulk->mass, gravity), dm_cross(bulk->first, gravity)});
    by[2] = momentum_of(bulk, twist);
    by[1] = carried(twist, response->momenta[body]);
    by[0] = carried(twist, gain);
    by[0].moment = dm_sub(by[0].moment, dm_cross(by[2].force, gravity));
    for (int i = DM_BEFORE; i <= DM_AFTER; i++) {
        double half = (i == DM_AFTER ? 0.5 : -0.5) / MOMENT;
        const dm_bulk *then = &response->bulks[i][body];
        dm_twist other = response->kinematics[i]->twists[coordinate];
        dm_twist change = dm_twist_add(other, -1, twist);
        rate = dm_twist_add(rate, half, change);
        by[1] = dm_wrench_add(by[1], half, momentum_of(then, other));
        by[0] =
            dm_wrench_add(by[0], 0.5 / (MOMENT * MOMENT),
                          dm_wrench_add(momentum_of(then, change), 1, momentum_of(bulk, change)));
    }
    by[1] = dm_wrench_add(by[1], 1, momentum_of(bulk, rate));
    by[0] = dm_wrench_add(by[0], 1, carried(rate, response->momenta[body]));
}

dm_wrench dm_response_to_shift(const dm_response *response, int body,
                               const dm_vec3 shifts[DM_INSTANTS]) {
    const dm_bulk *bulk = &response->bulks[DM_NOW][body];
    dm_vec3 acceleration =
        dm_times(1 / (MOMENT * MOMENT),
                 dm_add_times(dm_add(shifts[DM_BEFORE], shifts[DM_AFTER]), -2, shifts[DM_NOW]));
    return (dm_wrench){
        dm_times(bulk->mass, acceleration),
        dm_add(dm_cross(bulk->first, acceleration),
               dm_cross(shifts[DM_NOW], response->dynamics.transmitted[body].force))};
}

static dm_vec3 centre_of(const dm_response *response, int body) {
    return dm_apply(&response->kinematics[DM_NOW]->world_from_body[body],
                    response->skeleton->bodies[body].mass_centre);
}

dm_wrench dm_response_to_centre(const dm_response *response, int body, int axis) {
    const dm_dynamics *dynamics = &response->dynamics;
    dm_vec3 shift = dm_column(&dynamics->kinematics.world_from_body[body].rotation, axis),
            spin = dynamics->velocities[body].angular;
    dm_vec3 acceleration = dm_add(dm_cross(dynamics->accelerations[body].angular, shift),
                                  dm_cross(spin, dm_cross(spin, shift)));
    return dm_applied_wrench(
        &(dm_applied){dm_times(response->skeleton->bodies[body].mass, acceleration),
                      centre_of(response, body), dm_cross(shift, dynamics->needs[body].force)});
}

dm_wrench dm_response_to_inertia(const dm_response *response, int body) {
    return (dm_wrench){
        .moment = dm_moment_about(response->dynamics.needs[body], centre_of(response, body))};
}
