/* Gauss-Newton over the scales and offsets, on frames spread over all trials. Each frame's pose is
 * solved anew after every step, and eliminated from the equations by its Schur complement. */
#include "fitting/scaling/calibrate.h"

#include <string.h>

#include "core/base/linalg.h"
#include "core/base/number.h"
#include "core/skeleton/scaling.h"
#include "fitting/ik/search.h"
#include "fitting/scaling/priors.h"

/* Samples are summed in a fixed number of groups, so the result is the same on any threads. */
enum { MOST_SAMPLES = 160, GROUPS = 8, MOST_STEPS = 30, STEPS_BEFORE_SECOND_SEARCH = 3 };

/* Skin moves alike in every cycle, so frames are far from independent. Against the priors, all of
 * them together count as this many looks at markers that scatter by this much, in metres. */
static const double INDEPENDENT_LOOKS = 6, MARKER_SCATTER = 0.01;

/* A marker further off than this counts less and less (Cauchy's loss). */
static const double OUTLIER_DISTANCE = 0.05;

typedef struct {
    dm_vec3 *targets;
    double *pose;
} sample;

/* One group's workspace. */
typedef struct {
    dm_ik_search search;
    dm_equations equations;
    dm_joint_stretch *stretches; /* [body_count] */
    double *weights;             /* [marker_count] */
    double *cross;               /* [coordinate_count][size] */
    double *other_pose;
    int *indices;     /* the parameters that move one marker, in increasing order */
    dm_vec3 *columns; /* and how each moves it */
} group;

typedef struct {
    const dm_calibration_problem *problem;
    dm_skeleton *fitted;
    sample *samples;
    int sample_count;
    int *offset_parameters; /* [marker_count]; DM_NONE for a marker that stays */
    int *last_coordinates;  /* [body_count] */
    double *parameters;
    dm_vec3 *scales;
    double size, mean_weight;
    dm_equations total;
    group groups[GROUPS];
} calibration;

static int count_seen(const dm_calibration_problem *problem, const dm_vec3 *targets) {
    int seen = 0;
    for (int m = 0; m < problem->generic->marker_count; m++)
        seen += dm_is_seen(targets[m]) && problem->goals->marker_weights[m] > 0;
    return seen;
}

/* Adds the frame of [first, end) that shows most markers, the nearest to the middle among equals.
 */
static dm_status add_sample(calibration *c, const dm_observation *observation, int first, int end,
                            dm_arena *arena, dm_error *error) {
    const dm_skeleton *generic = c->problem->generic;
    sample s;
    DM_ALLOC(s.targets, generic->marker_count, arena, error);
    DM_ALLOC(s.pose, generic->coordinate_count, arena, error);
    int best = DM_NONE, most = dm_fewest_markers(generic) - 1;
    for (int i = 0; i < end - first; i++) {
        int frame = first + (i + (end - first) / 2) % (end - first);
        dm_observation_gather(observation, frame, s.targets);
        int seen = count_seen(c->problem, s.targets);
        best = seen > most ? frame : best;
        most = dm_max(most, seen);
    }
    if (best == DM_NONE)
        return DM_OK;
    dm_observation_gather(observation, best, s.targets);
    DM_GROW(c->samples, c->sample_count + 1, arena, error);
    c->samples[c->sample_count++] = s;
    return DM_OK;
}

/* Each trial gets at least one sample, and more by the square root of its length, so that a long
 * walk does not drown a short squat. */
static dm_status choose_samples(calibration *c, dm_arena *arena, dm_error *error) {
    const dm_calibration_problem *problem = c->problem;
    double total = 0;
    for (int i = 0; i < problem->observation_count; i++)
        total += sqrt(problem->observations[i].trial->frame_count);
    for (int i = 0; i < problem->observation_count; i++) {
        double frames = problem->observations[i].trial->frame_count;
        int count = (int)fmin(ceil(MOST_SAMPLES * sqrt(frames) / total), ceil(frames / 3));
        for (int k = 0; k < count; k++)
            DM_TRY(add_sample(c, &problem->observations[i], (int)(frames * k / count),
                              (int)(frames * (k + 1) / count), arena, error));
    }
    if (c->sample_count == 0)
        return DM_BAD_INPUT(error,
                            "%s: no frame shows enough markers that have a weight; check the "
                            "labels and the weights",
                            problem->observations->trial->path);
    return DM_OK;
}

static dm_status create_equations(dm_equations *equations, int size, dm_arena *arena,
                                  dm_error *error) {
    equations->size = size;
    DM_ALLOC(equations->hessian, (size_t)size * (size_t)(size + 1), arena, error);
    equations->gradient = equations->hessian + (size_t)size * (size_t)size;
    return DM_OK;
}

static size_t equation_values(const dm_equations *equations) {
    return (size_t)equations->size * (size_t)(equations->size + 1);
}

static dm_status create_group(calibration *c, group *g, dm_arena *arena, dm_error *error) {
    const dm_skeleton *fitted = c->fitted;
    DM_TRY(dm_ik_search_create(&g->search, fitted, c->problem->goals, arena, error));
    DM_TRY(create_equations(&g->equations, c->total.size, arena, error));
    DM_ALLOC(g->stretches, fitted->body_count, arena, error);
    DM_ALLOC(g->weights, fitted->marker_count, arena, error);
    DM_ALLOC(g->cross, (size_t)fitted->coordinate_count * (size_t)c->total.size, arena, error);
    DM_ALLOC(g->other_pose, fitted->coordinate_count, arena, error);
    DM_ALLOC(g->indices, 3 * fitted->body_count, arena, error);
    DM_ALLOC(g->columns, 3 * fitted->body_count, arena, error);
    return DM_OK;
}

static dm_status create_parameters(calibration *c, dm_arena *arena, dm_error *error) {
    const dm_skeleton *generic = c->problem->generic;
    int scale_count = dm_scale_parameter(generic->body_count), size = scale_count, used = 0;
    DM_ALLOC(c->offset_parameters, generic->marker_count, arena, error);
    for (int m = 0; m < generic->marker_count; m++) {
        bool seen = false;
        for (int s = 0; s < c->sample_count; s++)
            seen = seen || dm_is_seen(c->samples[s].targets[m]);
        seen = seen && c->problem->goals->marker_weights[m] > 0;
        c->offset_parameters[m] = seen && c->problem->moves_markers ? size : DM_NONE;
        size += c->offset_parameters[m] == DM_NONE ? 0 : 3;
        c->mean_weight += seen ? c->problem->goals->marker_weights[m] : 0;
        used += seen;
    }
    c->mean_weight /= used;
    DM_ALLOC(c->parameters, size, arena, error);
    DM_ALLOC(c->scales, generic->body_count, arena, error);
    DM_ALLOC(c->last_coordinates, generic->body_count, arena, error);
    for (int i = 0; i < scale_count; i++)
        c->parameters[i] = c->size;
    for (int b = 0; b < generic->body_count; b++)
        c->last_coordinates[b] = dm_ik_last_on_path(generic, b);
    return create_equations(&c->total, size, arena, error);
}

static dm_vec3 parameter_vector(const calibration *c, int first) {
    if (first == DM_NONE)
        return dm_vec(0, 0, 0);
    return dm_vec(c->parameters[first], c->parameters[first + 1], c->parameters[first + 2]);
}

static void apply_parameters(calibration *c) {
    const dm_skeleton *generic = c->problem->generic;
    c->scales[DM_GROUND] = dm_vec(1, 1, 1);
    for (int b = 1; b < generic->body_count; b++)
        c->scales[b] = parameter_vector(c, dm_scale_parameter(b));
    dm_skeleton_scale(generic, c->scales, c->fitted);
    for (int m = 0; m < generic->marker_count; m++)
        c->fitted->markers[m].location =
            dm_add(dm_stretch(c->scales[generic->markers[m].body], generic->markers[m].location),
                   parameter_vector(c, c->offset_parameters[m]));
}

/* Lists how marker `m` moves with each parameter, and returns their number. */
static int list_columns(const calibration *c, group *g, int m) {
    const dm_skeleton *generic = c->problem->generic;
    const dm_marker *marker = &generic->markers[m];
    const dm_mat3 *rotation = &g->search.solver.kinematics.world_from_body[marker->body].rotation;
    int count = 0;
    for (int body = marker->body; body != DM_GROUND; body = generic->bodies[body].parent)
        count += 3;
    for (int body = marker->body, child = DM_NONE, at = count - 3; body != DM_GROUND;
         child = body, body = generic->bodies[body].parent, at -= 3)
        for (int k = 0; k < 3; k++) {
            g->indices[at + k] = dm_scale_parameter(body) + k;
            g->columns[at + k] =
                dm_add(g->stretches[body].by_child[k],
                       child != DM_NONE ? g->stretches[child].by_parent[k]
                                        : dm_times(marker->location.e[k], dm_column(rotation, k)));
        }
    for (int k = 0; k < 3 && c->offset_parameters[m] != DM_NONE; k++, count++) {
        g->indices[count] = c->offset_parameters[m] + k;
        g->columns[count] = dm_column(rotation, k);
    }
    return count;
}

static void add_marker(const calibration *c, group *g, int m, dm_vec3 target) {
    const dm_ik_solver *solver = &g->search.solver;
    const dm_marker *marker = &c->fitted->markers[m];
    dm_vec3 point = dm_kinematics_marker(&solver->kinematics, marker);
    size_t size = (size_t)g->equations.size;
    int count = list_columns(c, g, m);
    for (int i = 0; i < count; i++) {
        dm_vec3 weighted = dm_times(g->weights[m], g->columns[i]);
        g->equations.gradient[g->indices[i]] += dm_dot(weighted, dm_sub(point, target));
        for (int j = 0; j <= i; j++)
            g->equations.hessian[g->indices[i] * size + g->indices[j]] +=
                dm_dot(weighted, g->columns[j]);
    }
    for (int q = c->last_coordinates[marker->body]; q != DM_NONE; q = solver->previous_on_path[q]) {
        dm_vec3 weighted =
            dm_times(g->weights[m], dm_twist_at(&solver->kinematics.twists[q], point));
        for (int i = 0; i < count; i++)
            g->cross[q * size + g->indices[i]] += dm_dot(weighted, g->columns[i]);
    }
}

/* Solves the sample's pose, and leaves its markers' robust weights in the group. */
static void solve_sample(const calibration *c, group *g, sample *s, int step) {
    dm_ik_solver *solver = &g->search.solver;
    const double *weights = c->problem->goals->marker_weights;
    dm_ik_frame plain = {s->targets, weights};
    double cost =
        step == 0 ? INFINITY : dm_ik_solve(solver, plain, &solver->limits, DM_IK_ROUGH, s->pose);
    if ((step == 0 || step == STEPS_BEFORE_SECOND_SEARCH) &&
        !(dm_ik_search_pose(&g->search, plain, g->other_pose) > 0.9 * cost))
        memcpy(s->pose, g->other_pose, (size_t)c->fitted->coordinate_count * sizeof *s->pose);
    dm_ik_evaluate(solver, plain, s->pose);
    for (int m = 0; m < c->fitted->marker_count; m++) {
        double excess =
            dm_distance(dm_kinematics_marker(&solver->kinematics, &c->fitted->markers[m]),
                        s->targets[m]) /
            OUTLIER_DISTANCE;
        g->weights[m] = isnan(excess) ? 0 : weights[m] / (1 + excess * excess);
    }
    dm_ik_solve(solver, (dm_ik_frame){s->targets, g->weights}, &solver->limits, DM_IK_EXACT,
                s->pose);
}

static void add_sample_equations(const calibration *c, group *g, const sample *s) {
    const dm_skeleton *generic = c->problem->generic;
    dm_ik_solver *solver = &g->search.solver;
    int size = g->equations.size;
    dm_ik_linearise(solver, (dm_ik_frame){s->targets, g->weights}, s->pose);
    if (!(solver->total_weight > 0))
        return;
    for (int b = 1; b < generic->body_count; b++)
        g->stretches[b] = dm_skeleton_joint_stretch(generic, b, s->pose, &solver->kinematics);
    memset(g->cross, 0, (size_t)generic->coordinate_count * (size_t)size * sizeof *g->cross);
    for (int m = 0; m < generic->marker_count; m++)
        if (g->weights[m] > 0)
            add_marker(c, g, m, s->targets[m]);
    dm_ik_eliminate(solver, g->cross, size);
    dm_add_gram(g->equations.hessian, size, -1, g->cross, generic->coordinate_count);
}

static void build_equations(calibration *c, int step) {
    const dm_skeleton *generic = c->problem->generic;
    size_t values = equation_values(&c->total);
#pragma omp parallel for schedule(dynamic)
    for (int i = 0; i < GROUPS; i++) {
        group *g = &c->groups[i];
        memset(g->equations.hessian, 0, values * sizeof(double));
        for (int s = i; s < c->sample_count; s += GROUPS) {
            solve_sample(c, g, &c->samples[s], step);
            add_sample_equations(c, g, &c->samples[s]);
        }
    }
    double factor =
        INDEPENDENT_LOOKS / (c->sample_count * c->mean_weight * MARKER_SCATTER * MARKER_SCATTER);
    memset(c->total.hessian, 0, values * sizeof(double));
    for (int i = 0; i < GROUPS; i++)
        for (size_t v = 0; v < values; v++)
            c->total.hessian[v] += factor * c->groups[i].equations.hessian[v];
    dm_add_scale_priors(generic, c->parameters, c->size, &c->total);
    for (int m = 0; m < generic->marker_count; m++)
        if (c->offset_parameters[m] != DM_NONE)
            dm_add_offset_prior(c->parameters, c->offset_parameters[m],
                                dm_marker_play(generic, &generic->markers[m]), &c->total);
}

/* Returns the largest change of a parameter, or NaN if the equations have no solution. */
static double take_step(calibration *c) {
    const double longest_step = 0.15, smallest_scale = 0.2; /* the second as a share of the size */
    dm_equations *total = &c->total;
    if (!dm_cholesky(total->hessian, total->size))
        return NAN;
    dm_solve_cholesky(total->hessian, total->size, total->gradient, 1);
    double largest = 0;
    for (int i = 0; i < total->size; i++)
        largest = isfinite(total->gradient[i]) && !isnan(largest)
                      ? fmax(largest, fabs(total->gradient[i]))
                      : NAN;
    for (int i = 0; i < total->size; i++)
        c->parameters[i] -= fmin(1, longest_step / largest) * total->gradient[i];
    for (int i = 0; i < dm_scale_parameter(c->fitted->body_count); i++)
        c->parameters[i] = fmax(c->parameters[i], smallest_scale * c->size);
    return largest;
}

static double mean_size(const dm_calibration_problem *problem) {
    double size = 0;
    for (int i = 0; i < problem->observation_count; i++)
        size += problem->observations[i].size / problem->observation_count;
    return size;
}

dm_status dm_scale_to_size(const dm_calibration_problem *problem, dm_skeleton *fitted,
                           dm_error *error) {
    DM_SCRATCH(scratch);
    dm_vec3 *scales;
    DM_ALLOC(scales, fitted->body_count, &scratch, error);
    for (int b = 0; b < fitted->body_count; b++)
        scales[b] = dm_times(b == DM_GROUND ? 1 : mean_size(problem), dm_vec(1, 1, 1));
    dm_skeleton_scale(problem->generic, scales, fitted);
    return DM_OK;
}

dm_status dm_calibrate(const dm_calibration_problem *problem, dm_skeleton *fitted, dm_vec3 *offsets,
                       dm_error *error) {
    const double settled = 2e-4;
    DM_SCRATCH(scratch);
    calibration c = {.problem = problem, .fitted = fitted, .size = mean_size(problem)};
    DM_TRY(choose_samples(&c, &scratch, error));
    DM_TRY(create_parameters(&c, &scratch, error));
    for (int i = 0; i < GROUPS; i++)
        DM_TRY(create_group(&c, &c.groups[i], &scratch, error));
    apply_parameters(&c);
    for (int step = 0; step < MOST_STEPS; step++) {
        build_equations(&c, step);
        double change = take_step(&c);
        if (isnan(change))
            return DM_BAD_INPUT(error,
                                "%s: no scaling of the model fits these markers; check their "
                                "labels and values",
                                problem->observations->trial->path);
        apply_parameters(&c);
        if (change < settled && step >= STEPS_BEFORE_SECOND_SEARCH)
            break;
    }
    for (int m = 0; m < fitted->marker_count; m++)
        offsets[m] = parameter_vector(&c, c.offset_parameters[m]);
    return DM_OK;
}
