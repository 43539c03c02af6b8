/* The Gauss-Newton Hessian of weighted markers is the mass matrix of point masses on the skeleton.
 * So it is built by Featherstone's composite-body method, which never forms the Jacobian. */
#include "fitting/ik/solver.h"

#include <string.h>

#include "core/base/number.h"
#include "fitting/ik/ball.h"

/* Of the markers on a body and all that hangs from it, about the world's origin. */
struct dm_ik_moments {
    double weight;
    dm_vec3 first;
    dm_mat3 second;
    dm_vec3 force, torque; /* of the weighted residuals */
};

/* Damping is in square metres, like the Hessian. The least is that of a lever of 0.03 mm: enough to
 * keep still whatever no marker shows. */
static const double LEAST_DAMPING = 1e-9, FIRST_RAISED_DAMPING = 1e-5, MOST_DAMPING = 1e3;

/* A longer turn in one step could leap into another valley. */
static const double LONGEST_TURN = 0.7;

dm_status dm_ik_goals_create(dm_ik_goals *goals, const dm_skeleton *skeleton, dm_arena *arena,
                             dm_error *error) {
    *goals = (dm_ik_goals){0};
    DM_ALLOC(goals->marker_weights, skeleton->marker_count, arena, error);
    DM_ALLOC(goals->coordinate_weights, skeleton->coordinate_count, arena, error);
    DM_ALLOC(goals->coordinate_targets, skeleton->coordinate_count, arena, error);
    for (int m = 0; m < skeleton->marker_count; m++)
        goals->marker_weights[m] = skeleton->markers[m].weight;
    return DM_OK;
}

int dm_ik_last_on_path(const dm_skeleton *skeleton, int body) {
    int last = skeleton->coordinate_count - 1;
    while (last >= 0 && !dm_skeleton_descends(skeleton, body, skeleton->coordinates[last].body))
        last--;
    return last;
}

static dm_status find_limits(const dm_skeleton *skeleton, bool only_clamped, dm_ik_limits *limits,
                             dm_arena *arena, dm_error *error) {
    const double whole_turn = 2 * DM_PI - 1e-3; /* files round pi */
    DM_ALLOC(limits->lower, skeleton->coordinate_count, arena, error);
    DM_ALLOC(limits->upper, skeleton->coordinate_count, arena, error);
    for (int c = 0; c < skeleton->coordinate_count; c++) {
        const dm_coordinate *coordinate = &skeleton->coordinates[c];
        bool limited = (coordinate->clamped || !only_clamped) && !coordinate->locked &&
                       !dm_skeleton_is_floating(skeleton, coordinate->body) &&
                       (coordinate->type != DM_ROTATIONAL ||
                        coordinate->maximum - coordinate->minimum < whole_turn);
        limits->lower[c] = limited ? coordinate->minimum : -INFINITY;
        limits->upper[c] = limited ? coordinate->maximum : INFINITY;
    }
    return DM_OK;
}

static bool turns_freely(const dm_ik_solver *solver, int body) {
    const dm_skeleton *skeleton = solver->skeleton;
    if (!dm_ball_is_joint(skeleton, body))
        return false;
    for (int a = 0; a < 3; a++) {
        int c = skeleton->bodies[body].joint.axes[a].coordinate;
        if (skeleton->coordinates[c].locked || dm_skeleton_is_coupled(skeleton, c) ||
            isfinite(solver->ranges.lower[c]) || solver->goals->coordinate_weights[c] > 0)
            return false;
    }
    return true;
}

/* Two coordinates meet in the Hessian if what they drive lies on one path to the ground. */
static dm_status create_hessian(dm_ik_solver *solver, dm_arena *arena, dm_error *error) {
    DM_SCRATCH(scratch);
    const dm_drivers *drivers = &solver->drivers;
    int n = solver->skeleton->coordinate_count;
    bool *pattern;
    DM_ALLOC(pattern, (size_t)n * (size_t)n, &scratch, error);
    for (int i = 0; i < n; i++)
        for (int j = i; j != DM_NONE; j = solver->previous_on_path[j])
            for (int t = drivers->starts[i]; t < drivers->starts[i + 1]; t++)
                for (int u = drivers->starts[j]; u < drivers->starts[j + 1]; u++) {
                    int a = drivers->sources[t], b = drivers->sources[u];
                    pattern[(ptrdiff_t)dm_max(a, b) * n + dm_min(a, b)] = true;
                }
    return dm_sparse_create(&solver->hessian, n, pattern, arena, error);
}

dm_status dm_ik_solver_create(dm_ik_solver *solver, const dm_skeleton *skeleton,
                              const dm_ik_goals *goals, dm_arena *arena, dm_error *error) {
    size_t n = (size_t)skeleton->coordinate_count;
    *solver = (dm_ik_solver){.skeleton = skeleton, .goals = goals};
    DM_TRY(dm_kinematics_create(skeleton, &solver->kinematics, arena, error));
    DM_TRY(find_limits(skeleton, true, &solver->limits, arena, error));
    DM_TRY(find_limits(skeleton, false, &solver->ranges, arena, error));
    DM_ALLOC(solver->is_ball, skeleton->body_count, arena, error);
    DM_ALLOC(solver->is_still, skeleton->body_count, arena, error);
    DM_ALLOC(solver->moments, skeleton->body_count, arena, error);
    DM_ALLOC(solver->previous_on_path, n, arena, error);
    DM_ALLOC(solver->held, n, arena, error);
    DM_ALLOC(solver->gradient, n, arena, error);
    DM_ALLOC(solver->step, n, arena, error);
    DM_ALLOC(solver->candidate, n, arena, error);
    for (int b = 1; b < skeleton->body_count; b++)
        solver->is_ball[b] = turns_freely(solver, b);
    for (int c = 0; c < skeleton->coordinate_count; c++) {
        int body = skeleton->coordinates[c].body;
        solver->previous_on_path[c] =
            c > 0 && skeleton->coordinates[c - 1].body == body
                ? c - 1
                : dm_ik_last_on_path(skeleton, skeleton->bodies[body].parent);
    }
    DM_TRY(dm_drivers_create(&solver->drivers, skeleton, arena, error));
    return create_hessian(solver, arena, error);
}

void dm_ik_confine(dm_ik_solver *solver, int limb) {
    solver->is_still[DM_GROUND] = limb != DM_GROUND;
    for (int b = 1; b < solver->skeleton->body_count; b++)
        solver->is_still[b] = b != limb && solver->is_still[solver->skeleton->bodies[b].parent];
}

/* The objective in the pose that the kinematics hold. */
static double sum_markers(dm_ik_solver *solver, dm_ik_frame frame, const double *pose) {
    const dm_skeleton *skeleton = solver->skeleton;
    memset(solver->moments, 0, (size_t)skeleton->body_count * sizeof *solver->moments);
    double cost = 0, total = 0;
    for (int m = 0; m < skeleton->marker_count; m++) {
        double weight = frame.weights[m];
        if (weight == 0 || !dm_is_seen(frame.targets[m]) ||
            solver->is_still[skeleton->markers[m].body])
            continue;
        dm_vec3 point = dm_kinematics_marker(&solver->kinematics, &skeleton->markers[m]);
        dm_vec3 residual = dm_sub(point, frame.targets[m]), weighted = dm_times(weight, point);
        struct dm_ik_moments *sum = &solver->moments[skeleton->markers[m].body];
        sum->weight += weight;
        sum->first = dm_add(sum->first, weighted);
        for (int r = 0; r < 3; r++)
            sum->second.row[r] = dm_add_times(sum->second.row[r], point.e[r], weighted);
        sum->force = dm_add_times(sum->force, weight, residual);
        sum->torque = dm_add(sum->torque, dm_cross(weighted, residual));
        cost += weight * dm_dot(residual, residual);
        total += weight;
    }
    solver->total_weight = total;
    cost = total > 0 ? cost / total : 0;
    for (int c = 0; c < skeleton->coordinate_count; c++) {
        double miss = pose[c] - solver->goals->coordinate_targets[c];
        cost += solver->goals->coordinate_weights[c] * miss * miss;
    }
    return cost;
}

double dm_ik_evaluate(dm_ik_solver *solver, dm_ik_frame frame, const double *pose) {
    for (int b = 1; b < solver->skeleton->body_count; b++)
        if (!solver->is_still[b])
            dm_kinematics_update_body(solver->skeleton, b, pose, &solver->kinematics);
    return sum_markers(solver, frame, pose);
}

static void gather_subtrees(dm_ik_solver *solver) {
    for (int b = solver->skeleton->body_count - 1; b > DM_GROUND; b--) {
        if (solver->is_still[b])
            continue;
        const struct dm_ik_moments *child = &solver->moments[b];
        struct dm_ik_moments *parent = &solver->moments[solver->skeleton->bodies[b].parent];
        parent->weight += child->weight;
        parent->first = dm_add(parent->first, child->first);
        for (int r = 0; r < 3; r++)
            parent->second.row[r] = dm_add(parent->second.row[r], child->second.row[r]);
        parent->force = dm_add(parent->force, child->force);
        parent->torque = dm_add(parent->torque, child->torque);
        if (solver->is_ball[b])
            dm_ball_set_twists(solver->skeleton, b, &solver->kinematics);
    }
}

/* Adds the second derivative by coordinates i and j, which is on i's path, by the chain rule. */
static void add_curvature(dm_ik_solver *solver, int i, int j, double value) {
    const dm_drivers *drivers = &solver->drivers;
    for (int t = drivers->starts[i]; t < drivers->starts[i + 1]; t++)
        for (int u = drivers->starts[j]; u < (i == j ? t + 1 : drivers->starts[j + 1]); u++) {
            int a = drivers->sources[t], b = drivers->sources[u];
            *dm_sparse_at(&solver->hessian, dm_max(a, b), dm_min(a, b)) +=
                (a == b && i != j ? 2 : 1) * drivers->slopes[t] * drivers->slopes[u] * value;
        }
}

static bool is_free(const dm_coordinate *coordinate) {
    return !coordinate->locked && !coordinate->dependent;
}

/* Half the objective's gradient and Hessian, at the pose that was evaluated last. */
static void build_equations(dm_ik_solver *solver, const double *pose) {
    const dm_skeleton *skeleton = solver->skeleton;
    const dm_twist *twists = solver->kinematics.twists;
    const dm_drivers *drivers = &solver->drivers;
    double share = solver->total_weight > 0 ? 1 / solver->total_weight : 0;
    gather_subtrees(solver);
    dm_drivers_update(&solver->drivers, skeleton, pose);
    dm_sparse_clear(&solver->hessian);
    memset(solver->gradient, 0, (size_t)skeleton->coordinate_count * sizeof *solver->gradient);
    for (int i = 0; i < skeleton->coordinate_count; i++) {
        const struct dm_ik_moments *sum = &solver->moments[skeleton->coordinates[i].body];
        double weight = solver->goals->coordinate_weights[i];
        if (drivers->starts[i] == drivers->starts[i + 1] || (sum->weight == 0 && weight == 0) ||
            solver->is_still[skeleton->coordinates[i].body])
            continue;
        dm_vec3 spin = dm_times(share, twists[i].angular),
                drift = dm_times(share, twists[i].linear);
        double trace = sum->second.row[0].e[0] + sum->second.row[1].e[1] + sum->second.row[2].e[2];
        dm_vec3 linear = dm_add_times(dm_cross(spin, sum->first), sum->weight, drift);
        dm_vec3 angular = dm_add_times(
            dm_sub(dm_cross(sum->first, drift), dm_rotate(&sum->second, spin)), trace, spin);
        bool plain = is_free(&skeleton->coordinates[i]);
        for (int j = i; j != DM_NONE; j = solver->previous_on_path[j]) {
            double value = dm_dot(twists[j].angular, angular) + dm_dot(twists[j].linear, linear);
            if (plain && is_free(&skeleton->coordinates[j]))
                *dm_sparse_at(&solver->hessian, i, j) += value;
            else
                add_curvature(solver, i, j, value);
        }
        if (weight != 0)
            add_curvature(solver, i, i, weight);
        double slope = dm_dot(spin, sum->torque) + dm_dot(drift, sum->force) +
                       weight * (pose[i] - solver->goals->coordinate_targets[i]);
        for (int t = drivers->starts[i]; t < drivers->starts[i + 1]; t++)
            solver->gradient[drivers->sources[t]] += drivers->slopes[t] * slope;
    }
}

static void choose_held(dm_ik_solver *solver, const dm_ik_limits *limits, const double *pose) {
    for (int c = 0; c < solver->skeleton->coordinate_count; c++) {
        const dm_coordinate *coordinate = &solver->skeleton->coordinates[c];
        solver->held[c] = !is_free(coordinate) || solver->is_still[coordinate->body] ||
                          (pose[c] <= limits->lower[c] && solver->gradient[c] > 0) ||
                          (pose[c] >= limits->upper[c] && solver->gradient[c] < 0);
        solver->step[c] = 0;
    }
}

/* Holds at its limit the coordinate that the step would take across one first. False if none. */
static bool hold_first_crossing(dm_ik_solver *solver, const dm_ik_limits *limits,
                                const double *pose) {
    int first = DM_NONE;
    double least = 1, allowed = 0;
    for (int c = 0; c < solver->skeleton->coordinate_count; c++) {
        double room = (solver->step[c] > 0 ? limits->upper[c] : limits->lower[c]) - pose[c];
        if (!solver->held[c] && fabs(room) < least * fabs(solver->step[c])) {
            least = room / solver->step[c];
            allowed = room;
            first = c;
        }
    }
    if (first != DM_NONE) {
        solver->held[first] = true;
        solver->step[first] = allowed;
    }
    return first != DM_NONE;
}

/* Fills `candidate`. False if the damping is too light for a step that can be trusted. */
static bool propose(dm_ik_solver *solver, const dm_ik_limits *limits, const double *pose,
                    double damping, double *gain) {
    const double on_the_limit = 1e-12;
    const dm_skeleton *skeleton = solver->skeleton;
    choose_held(solver, limits, pose);
    do {
        dm_sparse_factorise(&solver->hessian, solver->held, damping);
        dm_sparse_descend(&solver->hessian, solver->held, solver->gradient, solver->step);
    } while (hold_first_crossing(solver, limits, pose));
    *gain = 0;
    for (int c = 0; c < skeleton->coordinate_count; c++) {
        if (skeleton->coordinates[c].type != DM_TRANSLATIONAL &&
            !(fabs(solver->step[c]) <= LONGEST_TURN))
            return false;
        double value = pose[c] + solver->step[c];
        solver->candidate[c] = value < limits->lower[c] + on_the_limit   ? limits->lower[c]
                               : value > limits->upper[c] - on_the_limit ? limits->upper[c]
                                                                         : value;
        *gain -= solver->gradient[c] * solver->step[c];
    }
    for (int b = 1; b < skeleton->body_count; b++)
        if (solver->is_ball[b] && !solver->is_still[b])
            dm_ball_step(&skeleton->bodies[b].joint, pose, solver->step, solver->candidate);
    dm_skeleton_apply_couplings(skeleton, solver->candidate);
    return true;
}

typedef struct {
    int most_steps;
    double tolerance; /* the least gain worth a step, as a share of the cost */
} stopping_rule;

/* Steps from an evaluated pose. Returns the gain of the step that it left in `candidate` as too
 * small to check, or NaN if it stopped for another reason. */
static double descend(dm_ik_solver *solver, dm_ik_frame frame, const dm_ik_limits *limits,
                      stopping_rule rule, double *pose, double *cost) {
    const double negligible = 1e-18;
    double damping = LEAST_DAMPING, gain = 0, left = NAN;
    bool current = true; /* the workspace holds `pose`, and not a step that was turned down */
    build_equations(solver, pose);
    for (int steps = 0; steps < rule.most_steps && damping < MOST_DAMPING;) {
        double reached = INFINITY;
        if (propose(solver, limits, pose, damping, &gain)) {
            if (fabs(gain) <= rule.tolerance * *cost + negligible) {
                left = gain;
                break;
            }
            reached = dm_ik_evaluate(solver, frame, solver->candidate);
            current = false;
            steps++;
        }
        /* A step that gains far less than it promised overshot. */
        damping = *cost - reached > 0.25 * gain ? fmax(damping / 4, LEAST_DAMPING)
                                                : fmax(damping * 6, FIRST_RAISED_DAMPING);
        if (reached < *cost) {
            memcpy(pose, solver->candidate,
                   (size_t)solver->skeleton->coordinate_count * sizeof *pose);
            *cost = reached;
            current = true;
            build_equations(solver, pose);
        }
    }
    if (!current)
        dm_ik_evaluate(solver, frame, pose);
    return left;
}

double dm_ik_solve(dm_ik_solver *solver, dm_ik_frame frame, const dm_ik_limits *limits,
                   dm_ik_precision precision, double *pose) {
    static const stopping_rule RULES[] = {[DM_IK_ROUGH] = {25, 1e-2}, [DM_IK_EXACT] = {100, 1e-7}};
    for (int c = 0; c < solver->skeleton->coordinate_count; c++)
        pose[c] = dm_clamp(pose[c], limits->lower[c], limits->upper[c]);
    dm_skeleton_apply_couplings(solver->skeleton, pose);
    double cost = dm_ik_evaluate(solver, frame, pose);
    descend(solver, frame, limits, RULES[precision], pose, &cost);
    return cost;
}

double dm_ik_follow(dm_ik_solver *solver, dm_ik_frame frame, double *lead, double *pose) {
    /* Each step leaves about a hundredth of the gain, so this ends as near as DM_IK_EXACT does. */
    const stopping_rule rule = {100, 2e-5};
    double cost = sum_markers(solver, frame, lead),
           gain = descend(solver, frame, &solver->limits, rule, lead, &cost);
    memcpy(pose, gain > 0 ? solver->candidate : lead,
           (size_t)solver->skeleton->coordinate_count * sizeof *pose);
    return gain > 0 ? fmax(cost - gain, 0) : cost;
}

void dm_ik_linearise(dm_ik_solver *solver, dm_ik_frame frame, const double *pose) {
    dm_ik_evaluate(solver, frame, pose);
    build_equations(solver, pose);
    choose_held(solver, &solver->limits, pose);
    dm_sparse_factorise(&solver->hessian, solver->held, LEAST_DAMPING);
}

void dm_ik_eliminate(const dm_ik_solver *solver, double *cross, int columns) {
    const dm_drivers *drivers = &solver->drivers;
    for (ptrdiff_t c = 0; c < solver->skeleton->coordinate_count; c++)
        for (int t = drivers->starts[c]; t < drivers->starts[c + 1]; t++)
            for (ptrdiff_t j = 0; j < columns && drivers->sources[t] != c; j++)
                cross[(ptrdiff_t)drivers->sources[t] * columns + j] +=
                    drivers->slopes[t] * cross[c * columns + j];
    dm_sparse_half_solve(&solver->hessian, solver->held, 1 / solver->total_weight, cross, columns);
}

int dm_ik_count_shown(const dm_ik_solver *solver) {
    int count = 0;
    for (int c = 0; c < solver->skeleton->coordinate_count; c++)
        count += !solver->held[c] && *dm_sparse_at(&solver->hessian, c, c) > LEAST_DAMPING;
    return count;
}
