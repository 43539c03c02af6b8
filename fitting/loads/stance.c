#include "fitting/loads/stance.h"

#include "core/base/linalg.h"

static int first_of_leg(const dm_skeleton *skeleton, int root, int body) {
    while (body != root && skeleton->bodies[body].parent != root)
        body = skeleton->bodies[body].parent;
    return body;
}

static void describe_frame(const dm_skeleton *skeleton, const dm_dynamics *dynamics,
                           dm_stance *stance, dm_stance_frame *frame) {
    const dm_feet *feet = &stance->feet;
    const dm_transform *places = dynamics->kinematics.world_from_body;
    frame->need = dynamics->transmitted[feet->root];
    frame->mass_centre = dm_subtree_centre(skeleton, &dynamics->kinematics, feet->root);
    for (int f = 0; f < feet->count; f++) {
        dm_sole *sole = &frame->soles[f];
        dm_vec3 hip = places[first_of_leg(skeleton, feet->root, feet->items[f].body)].origin;
        frame->hips = dm_add_times(frame->hips, 1.0 / feet->count, hip);
        for (int p = 0; p < DM_SOLE_POINTS; p++) {
            const dm_marker *point = &feet->items[f].sole[p];
            sole->points[p] = dm_kinematics_marker(&dynamics->kinematics, point);
            sole->velocities[p] = dm_twist_at(&dynamics->velocities[point->body], sole->points[p]);
            if (sole->points[p].e[1] < dm_sole_bottom(sole).e[1])
                sole->lowest = p;
        }
    }
    frame->root_velocity = dm_twist_at(&dynamics->velocities[feet->root], frame->hips);
}

static const dm_sole *lowest_sole(const dm_stance *stance, const dm_stance_frame *frame) {
    const dm_sole *last = &frame->soles[stance->feet.count - 1];
    return dm_sole_bottom(last).e[1] < dm_sole_bottom(frame->soles).e[1] ? last : frame->soles;
}

/* A treadmill's belt moves as the lowest point of the feet mostly does while they bear weight. */
static dm_status find_belt(dm_stance *stance, dm_error *error) {
    const double bearing = 0.6, slowest_belt = 0.25; /* of the weight, and m/s */
    DM_SCRATCH(scratch);
    double *speeds;
    DM_ALLOC(speeds, stance->frame_count, &scratch, error);
    for (int axis = 0; axis < 3; axis += 2) {
        int count = 0;
        for (int i = 0; i < stance->frame_count; i++) {
            const dm_sole *sole = lowest_sole(stance, &stance->frames[i]);
            if (stance->frames[i].need.force.e[1] > bearing * stance->weight)
                speeds[count++] = sole->velocities[sole->lowest].e[axis];
        }
        stance->belt.e[axis] = dm_quantile(speeds, count, 0.5);
    }
    if (!(dm_norm(stance->belt) > slowest_belt))
        stance->belt = dm_vec(0, 0, 0);
    return DM_OK;
}

/* A foot stands if some part of it is still, the more surely if it is no higher than the other. No
 * floor is assumed, so boxes and stairs count too. */
static void judge_contact(const dm_stance *stance, dm_stance_frame *frame) {
    const double still = 0.3, share_of_pace = 0.1, step_height = 0.05, raised = 0.2;
    double limit = still + share_of_pace * dm_distance(frame->root_velocity, stance->belt);
    double floor = dm_sole_bottom(lowest_sole(stance, frame)).e[1];
    for (int f = 0; f < stance->feet.count; f++) {
        dm_sole *sole = &frame->soles[f];
        double slip = INFINITY;
        for (int p = 0; p < DM_SOLE_POINTS; p++)
            slip = fmin(slip, dm_distance(sole->velocities[p], stance->belt));
        sole->contact =
            dm_fade(slip, limit) *
            (raised + (1 - raised) * dm_fade(dm_sole_bottom(sole).e[1] - floor, step_height));
    }
}

static dm_status measure_leg(dm_stance *stance, const dm_skeleton *skeleton, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_kinematics standing;
    int foot = stance->feet.items->body;
    DM_TRY(dm_kinematics_create_default(skeleton, &standing, &scratch, error));
    stance->leg = dm_distance(
        standing.world_from_body[foot].origin,
        standing.world_from_body[first_of_leg(skeleton, stance->feet.root, foot)].origin);
    return DM_OK;
}

dm_status dm_stance_create(dm_stance *stance, const dm_skeleton *skeleton,
                           const dm_trajectory *movement, dm_arena *arena, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_dynamics dynamics;
    *stance = (dm_stance){.feet = dm_find_feet(skeleton),
                          .frame_count = movement->motion.frame_count,
                          .times = movement->motion.times};
    stance->weight = -skeleton->gravity.e[1] * dm_subtree_mass(skeleton, stance->feet.root);
    if (!(stance->weight > 0))
        return DM_BAD_INPUT(error,
                            "%s: the model has no weight along -Y, so it cannot stand; correct its "
                            "masses and <gravity>",
                            movement->path);
    DM_TRY(measure_leg(stance, skeleton, error));
    DM_ALLOC(stance->frames, stance->frame_count, arena, error);
    DM_TRY(dm_dynamics_create(skeleton, &dynamics, &scratch, error));
    for (int i = 0; i < stance->frame_count; i++) {
        dm_dynamics_update(skeleton, dm_trajectory_state(movement, i), &dynamics);
        dm_dynamics_solve(skeleton, &dynamics, NULL);
        describe_frame(skeleton, &dynamics, stance, &stance->frames[i]);
    }
    DM_TRY(find_belt(stance, error));
    for (int i = 0; i < stance->frame_count; i++)
        judge_contact(stance, &stance->frames[i]);
    return DM_OK;
}
