/* The root is aligned with its markers in closed form. The fit then grows outwards a joint at a
 * time, and each limb that still fits badly is tried again from other angles. */
#include "fitting/ik/search.h"

#include <string.h>

#include "core/base/linalg.h"
#include "core/base/number.h"
#include "core/base/random.h"
#include "fitting/ik/ball.h"

/* In metres, RMS. A limb that fits well is in no wrong valley. One that fits fairly gets a few more
 * attempts, and a poor one many. A poor body starts again. */
static const double GOOD_LIMB = 0.002, POOR_LIMB = 0.03, POOR_BODY = 0.06;
static const double ANOTHER_VALLEY = 10 * DM_DEGREE;
enum { FEW_ATTEMPTS = 3, MANY_ATTEMPTS = 12, BODY_ATTEMPTS = 6 };

static int free_rotations(const dm_skeleton *skeleton, int body) {
    int count = 0;
    for (int c = 0; c < skeleton->coordinate_count; c++) {
        const dm_coordinate *coordinate = &skeleton->coordinates[c];
        count += coordinate->body == body && coordinate->type != DM_TRANSLATIONAL &&
                 !coordinate->locked && !coordinate->dependent;
    }
    return count;
}

dm_status dm_ik_search_create(dm_ik_search *search, const dm_skeleton *skeleton,
                              const dm_ik_goals *goals, dm_arena *arena, dm_error *error) {
    *search = (dm_ik_search){0};
    DM_TRY(dm_ik_solver_create(&search->solver, skeleton, goals, arena, error));
    DM_ALLOC(search->depths, skeleton->body_count, arena, error);
    DM_ALLOC(search->is_shown, skeleton->body_count, arena, error);
    DM_ALLOC(search->rest_positions, skeleton->marker_count, arena, error);
    DM_ALLOC(search->weights, skeleton->marker_count, arena, error);
    DM_ALLOC(search->attempt, skeleton->coordinate_count, arena, error);
    DM_ALLOC(search->best, skeleton->coordinate_count, arena, error);
    for (int b = 1; b < skeleton->body_count; b++) {
        bool moves = free_rotations(skeleton, b) > 0 && !dm_skeleton_is_floating(skeleton, b);
        search->depths[b] = search->depths[skeleton->bodies[b].parent] + moves;
        search->deepest = dm_max(search->deepest, search->depths[b]);
    }
    return DM_OK;
}

/* The frame with the weights of the markers beyond `depth` faded, joint by joint. */
static dm_ik_frame fade_beyond(dm_ik_search *search, dm_ik_frame frame, int depth) {
    const double fading = 0.05;
    const dm_skeleton *skeleton = search->solver.skeleton;
    for (int m = 0; m < skeleton->marker_count; m++) {
        int beyond = dm_max(search->depths[skeleton->markers[m].body] - depth, 0);
        search->weights[m] = frame.weights[m];
        while (beyond-- > 0)
            search->weights[m] *= fading;
    }
    return (dm_ik_frame){frame.targets, search->weights};
}

void dm_ik_move_root(const dm_ik_solver *solver, int root, const dm_transform *move, double *pose) {
    const dm_skeleton *skeleton = solver->skeleton;
    const dm_joint *joint = &skeleton->bodies[root].joint;
    if (solver->is_ball[root]) {
        const dm_mat3 *world_from_base = &solver->kinematics.world_from_base[root].rotation;
        dm_mat3 base_from_world = dm_transpose(world_from_base),
                rotation = dm_joint_rotation(joint, pose);
        rotation = dm_multiply(world_from_base, &rotation);
        rotation = dm_multiply(&move->rotation, &rotation);
        rotation = dm_multiply(&base_from_world, &rotation);
        dm_ball_set(joint, &rotation, NULL, pose);
    }
    dm_vec3 pivot =
        dm_apply(&solver->kinematics.world_from_body[root], joint->child_from_outer.origin);
    dm_vec3 shift = dm_sub(dm_apply(move, pivot), pivot);
    for (int c = 0; c < skeleton->coordinate_count; c++) {
        const dm_coordinate *coordinate = &skeleton->coordinates[c];
        if (coordinate->body == root && coordinate->type == DM_TRANSLATIONAL && !coordinate->locked)
            pose[c] += dm_dot(shift, solver->kinematics.twists[c].linear);
    }
}

static void align_root(dm_ik_search *search, dm_ik_frame frame, int root, double *pose) {
    dm_ik_solver *solver = &search->solver;
    const dm_skeleton *skeleton = solver->skeleton;
    dm_ik_frame faded = fade_beyond(search, frame, 0);
    dm_kinematics_update(skeleton, pose, &solver->kinematics);
    for (int m = 0; m < skeleton->marker_count; m++)
        search->rest_positions[m] =
            dm_skeleton_descends(skeleton, skeleton->markers[m].body, root)
                ? dm_kinematics_marker(&solver->kinematics, &skeleton->markers[m])
                : dm_hidden();
    dm_transform move = dm_align_points(search->rest_positions, faded.targets, faded.weights,
                                        skeleton->marker_count);
    dm_ik_move_root(solver, root, &move, pose);
}

static double grow_outwards(dm_ik_search *search, dm_ik_frame frame, double *pose) {
    dm_ik_solver *solver = &search->solver;
    for (int depth = 1; depth < dm_min(search->deepest, 3); depth++)
        dm_ik_solve(solver, fade_beyond(search, frame, depth), &solver->ranges, DM_IK_ROUGH, pose);
    return dm_ik_solve(solver, frame, &solver->ranges, DM_IK_ROUGH, pose);
}

/* What the markers of `limb` add to the objective in the solver's pose; the second result is their
 * own mean squared distance. */
static double limb_cost(const dm_ik_solver *solver, dm_ik_frame frame, int limb, double *own) {
    const dm_skeleton *skeleton = solver->skeleton;
    double cost = 0, weight = 0;
    for (int m = 0; m < skeleton->marker_count; m++)
        if (dm_is_seen(frame.targets[m]) &&
            dm_skeleton_descends(skeleton, skeleton->markers[m].body, limb)) {
            dm_vec3 miss = dm_sub(dm_kinematics_marker(&solver->kinematics, &skeleton->markers[m]),
                                  frame.targets[m]);
            cost += frame.weights[m] * dm_dot(miss, miss);
            weight += frame.weights[m];
        }
    *own = weight > 0 ? cost / weight : 0;
    return weight > 0 ? cost / solver->total_weight : 0;
}

/* Draws new angles for `limb`'s own joint, and bends the joints beyond it a little, so that none
 * starts straight and on its limit. Those that no marker shows are left alone. */
static void scatter(const dm_ik_search *search, int limb, dm_random *random, double *pose) {
    const dm_ik_solver *solver = &search->solver;
    const dm_skeleton *skeleton = solver->skeleton;
    for (int c = 0; c < skeleton->coordinate_count; c++) {
        const dm_coordinate *coordinate = &skeleton->coordinates[c];
        if (coordinate->locked || coordinate->type == DM_TRANSLATIONAL ||
            !dm_skeleton_descends(skeleton, coordinate->body, limb))
            continue;
        double low = fmax(solver->ranges.lower[c], -DM_PI),
               high = fmin(solver->ranges.upper[c], DM_PI);
        if (search->is_shown[coordinate->body])
            pose[c] =
                coordinate->body == limb ? dm_random_uniform(random, low, high) : (low + high) / 2;
    }
}

/* With fewer markers than coordinates, the limbs help to place the trunk. */
static bool limbs_stand_alone(const dm_skeleton *skeleton, dm_ik_frame frame) {
    int seen = 0;
    for (int m = 0; m < skeleton->marker_count; m++)
        seen += frame.weights[m] > 0 && dm_is_seen(frame.targets[m]);
    return seen >= skeleton->coordinate_count;
}

/* Fits `limb` from new angles. The rest of the body must not follow it while it is far off. */
static void attempt_limb(dm_ik_search *search, dm_ik_frame frame, int limb, bool alone,
                         dm_random *random) {
    dm_ik_solver *solver = &search->solver;
    scatter(search, limb, random, search->attempt);
    dm_ik_confine(solver, alone ? limb : DM_GROUND);
    dm_ik_solve(solver, fade_beyond(search, frame, search->depths[limb] - 1), &solver->ranges,
                DM_IK_ROUGH, search->attempt);
    if (alone)
        dm_ik_solve(solver, frame, &solver->ranges, DM_IK_ROUGH, search->attempt);
    dm_ik_confine(solver, DM_GROUND);
}

static bool is_elsewhere(const dm_ik_search *search, const double *pose) {
    for (int c = 0; c < search->solver.skeleton->coordinate_count; c++)
        if (fabs(search->attempt[c] - pose[c]) > ANOTHER_VALLEY)
            return true;
    return false;
}

static double retry_limb(dm_ik_search *search, dm_ik_frame frame, int limb, double cost,
                         double *pose) {
    const double clear_gain = 0.1; /* of the limb's cost: more than a rough solve leaves over */
    dm_ik_solver *solver = &search->solver;
    size_t size = (size_t)solver->skeleton->coordinate_count * sizeof *pose;
    dm_random random = dm_random_seed((uint64_t)limb);
    bool alone = limbs_stand_alone(solver->skeleton, frame);
    for (int attempt = 0, returns = 0; attempt < MANY_ATTEMPTS && returns < FEW_ATTEMPTS;
         attempt++) {
        double own;
        dm_ik_evaluate(solver, frame, pose);
        double share = limb_cost(solver, frame, limb, &own);
        if (sqrt(own) < (attempt < FEW_ATTEMPTS ? GOOD_LIMB : POOR_LIMB))
            break;
        memcpy(search->attempt, pose, size);
        attempt_limb(search, frame, limb, alone, &random);
        if (alone && !is_elsewhere(search, pose)) {
            returns++;
            continue;
        }
        double reached = dm_ik_solve(solver, frame, &solver->ranges, DM_IK_ROUGH, search->attempt);
        if (reached < cost - clear_gain * share) {
            memcpy(pose, search->attempt, size);
            cost = reached;
        }
    }
    return cost;
}

static double search_once(dm_ik_search *search, dm_ik_frame frame, int attempt, double *pose) {
    dm_ik_solver *solver = &search->solver;
    const dm_skeleton *skeleton = solver->skeleton;
    dm_random random = dm_random_seed((uint64_t)attempt);
    dm_skeleton_default_pose(skeleton, pose);
    for (int b = 1; b < skeleton->body_count; b++) {
        if (!dm_skeleton_is_floating(skeleton, b))
            continue;
        if (attempt > 0)
            scatter(search, b, &random, pose);
        if (attempt < 2 || !solver->is_ball[b])
            align_root(search, frame, b, pose);
    }
    double cost = grow_outwards(search, frame, pose);
    for (int b = 1; b < skeleton->body_count; b++)
        if (!dm_skeleton_is_floating(skeleton, b) &&
            (free_rotations(skeleton, b) > 1 ||
             (search->depths[b] == 1 && free_rotations(skeleton, b) > 0)))
            cost = retry_limb(search, frame, b, cost, pose);
    return cost;
}

static void note_shown_bodies(dm_ik_search *search, dm_ik_frame frame) {
    const dm_skeleton *skeleton = search->solver.skeleton;
    memset(search->is_shown, 0, (size_t)skeleton->body_count * sizeof *search->is_shown);
    for (int m = 0; m < skeleton->marker_count; m++)
        for (int b = skeleton->markers[m].body;
             b != DM_NONE && frame.weights[m] > 0 && dm_is_seen(frame.targets[m]);
             b = skeleton->bodies[b].parent)
            search->is_shown[b] = true;
}

double dm_ik_search_pose(dm_ik_search *search, dm_ik_frame frame, double *pose) {
    const double clearly_better = 0.9;
    dm_ik_solver *solver = &search->solver;
    note_shown_bodies(search, frame);
    double cost = search_once(search, frame, 0, pose);
    for (int attempt = 1; attempt < BODY_ATTEMPTS && sqrt(cost) > POOR_BODY; attempt++) {
        double reached = search_once(search, frame, attempt, search->best);
        if (reached < clearly_better * cost) {
            memcpy(pose, search->best, (size_t)solver->skeleton->coordinate_count * sizeof *pose);
            cost = reached;
        }
    }
    return dm_ik_solve(solver, frame, &solver->limits, DM_IK_EXACT, pose);
}

/* True if a whole turn of this coordinate changes nothing. */
static bool is_periodic(const dm_ik_solver *solver, int c) {
    const dm_skeleton *skeleton = solver->skeleton;
    const dm_coordinate *coordinate = &skeleton->coordinates[c];
    const dm_joint *joint = &skeleton->bodies[coordinate->body].joint;
    int uses = 0;
    for (int a = 0; a < DM_JOINT_AXES; a++)
        uses += joint->axes[a].coordinate == c;
    return uses == 1 && coordinate->type == DM_ROTATIONAL && joint->kind != DM_JOINT_CURVED &&
           !coordinate->locked && !dm_skeleton_is_coupled(skeleton, c) &&
           !isfinite(solver->limits.lower[c]) && solver->goals->coordinate_weights[c] == 0;
}

void dm_ik_unwrap(const dm_ik_solver *solver, const double *previous, double *pose) {
    const dm_skeleton *skeleton = solver->skeleton;
    for (int b = 1; b < skeleton->body_count; b++)
        if (solver->is_ball[b]) {
            dm_mat3 rotation = dm_joint_rotation(&skeleton->bodies[b].joint, pose);
            dm_ball_set(&skeleton->bodies[b].joint, &rotation, previous, pose);
        }
    for (int c = 0; c < skeleton->coordinate_count; c++) {
        double reference = previous ? previous[c] : 0;
        if (fabs(pose[c] - reference) > DM_PI && is_periodic(solver, c))
            pose[c] = dm_nearest_turn(pose[c], reference);
    }
}
