/* Gauss-Newton over the scales and offsets. Each sample's pose is solved anew after every step, and
 * eliminated from the equations. Joint centres and axes need no step of their own: wherever a joint
 * moves, only the right ones leave both of its segments' markers without a residual. */
#include "fitting/scaling/calibrate.h"

#include "core/base/linalg.h"
#include "core/base/number.h"
#include "fitting/scaling/offset_prior.h"
#include "fitting/scaling/scale_prior.h"
#include "fitting/scaling/standing.h"

/* Samples are summed in a fixed number of groups, so the result is the same on any threads. */
enum { MOST_GROUPS = 8, SAMPLES_IN_A_GROUP = 12 };
enum { STEP_OF_SECOND_SEARCH = 3 };

/* A sample starts from the pose of the one before it if that is within `reach` seconds. */
static const struct {
    int samples, steps;
    double reach;
} EFFORTS[] = {[DM_THOROUGH] = {160, 40, 0.15},
               [DM_BRISK] = {160, 10, 1.5},
               [DM_ROUGH] = {24, 4, INFINITY},
               [DM_GLANCE] = {6, 4, INFINITY}};

/* Skin moves alike in every cycle, so frames are far from independent. Against the priors, all
 * those in motion count as one look at the markers, and all static ones as another. But what a
 * marker misses by on average is misplacement and not noise, and counts as this many more. */
static const double LOOKS_AT_THE_MEAN = 8;

/* No camera shows a marker better than this, in metres. */
static const double LEAST_SCATTER = 5e-5;

typedef struct {
    const dm_calibration_problem *problem;
    dm_skeleton *fitted;
    dm_samples samples;
    dm_parameters parameters;
    dm_scale_prior scale_prior;
    dm_offset_prior offset_prior;
    dm_elimination groups[MOST_GROUPS];
    int group_count;
    double sample_weights[2]; /* in motion, and still */
    double mean_weight;       /* of the markers */
    dm_equations total;
    double *mean_misses, *mean_slopes; /* [count], and [count][count] */
    double *last_step;
    double stride; /* the share of the Gauss-Newton step that is taken */
} calibrator;

static double mean_size(const dm_calibration_problem *problem) {
    double size = 0;
    for (int i = 0; i < problem->observation_count; i++)
        size += problem->observations[i].size / problem->observation_count;
    return size;
}

static int samples_wanted(const dm_calibration_problem *problem) {
    const double fewest = 32, a_second = 0.75;
    double seconds = 0, most = EFFORTS[problem->effort].samples;
    for (int i = 0; i < problem->observation_count; i++)
        seconds +=
            problem->observations[i].trial->frame_count / problem->observations[i].trial->rate;
    return (int)(problem->effort == DM_BRISK ? fmin(fewest + a_second * seconds, most) : most);
}

static dm_status create_parameters(calibrator *c, dm_arena *arena, dm_error *error) {
    const dm_calibration_problem *problem = c->problem;
    bool *seen;
    int used = 0;
    DM_ALLOC(seen, problem->generic->marker_count, arena, error);
    for (int m = 0; m < problem->generic->marker_count; m++) {
        for (int s = 0; s < c->samples.count && problem->goals->marker_weights[m] > 0; s++)
            seen[m] = seen[m] || dm_is_seen(c->samples.items[s].targets[m]);
        c->mean_weight += seen[m] ? problem->goals->marker_weights[m] : 0;
        used += seen[m];
    }
    c->mean_weight /= used;
    return dm_parameters_create(&c->parameters, problem->generic, mean_size(problem),
                                problem->moves_markers ? seen : NULL, arena, error);
}

static dm_status create_calibrator(calibrator *c, dm_arena *arena, dm_error *error) {
    const dm_calibration_problem *problem = c->problem;
    int still = 0;
    for (int s = 0; s < c->samples.count; s++)
        still += c->samples.items[s].is_still;
    c->sample_weights[0] = 1.0 / dm_max(c->samples.count - still, 1);
    c->sample_weights[1] = 1.0 / dm_max(still, 1);
    DM_TRY(create_parameters(c, arena, error));
    DM_TRY(dm_scale_prior_create(&c->scale_prior, problem->generic, problem->person,
                                 mean_size(problem), arena, error));
    DM_TRY(dm_offset_prior_create(&c->offset_prior, problem->generic, arena, error));
    DM_TRY(dm_equations_create(&c->total, c->parameters.count, arena, error));
    DM_ALLOC(c->mean_misses, c->parameters.count, arena, error);
    DM_ALLOC(c->mean_slopes, (size_t)c->parameters.count * (size_t)c->parameters.count, arena,
             error);
    DM_ALLOC(c->last_step, c->parameters.count, arena, error);
    c->group_count = dm_min((c->samples.count - 1) / SAMPLES_IN_A_GROUP + 1, MOST_GROUPS);
    for (int g = 0; g < c->group_count; g++)
        DM_TRY(dm_elimination_create(&c->groups[g], &c->parameters, c->fitted, problem->goals,
                                     arena, error));
    return dm_parameters_apply(&c->parameters, c->fitted, error);
}

/* An offset's gradient is the sum of its marker's misses, so its row of the Hessian is how that sum
 * changes with the parameters. */
static void add_mean_misses(calibrator *c, double variance) {
    dm_equations *total = &c->total;
    int rows = 0;
    for (int m = 0; m < c->fitted->marker_count; m++) {
        int first = c->parameters.offsets[m];
        double looks = 0;
        for (int s = 0; s < c->samples.count; s++)
            looks +=
                c->sample_weights[c->samples.items[s].is_still] * c->samples.items[s].weights[m];
        for (int k = 0; k < 3 && first != DM_NONE && looks > 0; k++, rows++) {
            double factor = sqrt(LOOKS_AT_THE_MEAN * variance / looks);
            c->mean_misses[rows] = factor * total->gradient[first + k];
            for (int i = 0; i < total->size; i++)
                c->mean_slopes[(ptrdiff_t)rows * total->size + i] =
                    factor * *dm_equations_at(total, first + k, i);
        }
    }
    dm_add_gram(total->hessian, total->size, 1, c->mean_slopes, rows);
    for (ptrdiff_t row = 0; row < rows; row++)
        for (int i = 0; i < total->size; i++)
            total->gradient[i] += c->mean_slopes[row * total->size + i] * c->mean_misses[row];
}

/* The markers count by how well the skeleton explains them. So exact data outweigh every prior. */
static void add_markers(calibrator *c) {
#pragma omp parallel for schedule(dynamic)
    for (int g = 0; g < c->group_count; g++) {
        dm_elimination_clear(&c->groups[g]);
        for (int s = g; s < c->samples.count; s += c->group_count) {
            dm_sample *sample = &c->samples.items[s];
            dm_sample_solve(sample, &c->groups[g].solver);
            dm_elimination_add(&c->groups[g], sample, c->sample_weights[sample->is_still]);
        }
    }
    const double early_scatter = 0.005; /* a rough fit stops before its own has settled */
    double squares = 0, freedom = 0;
    for (int g = 0; g < c->group_count; g++) {
        squares += c->groups[g].squares;
        freedom += c->groups[g].freedom;
    }
    double variance = fmax(squares / freedom, c->mean_weight * LEAST_SCATTER * LEAST_SCATTER);
    if (c->problem->effort >= DM_ROUGH)
        variance = fmin(variance, c->mean_weight * early_scatter * early_scatter);
    for (int g = 0; g < c->group_count; g++)
        dm_equations_add(&c->total, 1 / variance, &c->groups[g].equations);
    add_mean_misses(c, variance);
}

/* One sample stands for each static trial. */
static dm_status add_standing(calibrator *c, bool *is_static, dm_error *error) {
    int count = 0;
    for (int pass = 0; pass < 2; pass++)
        for (int s = 0; s < c->samples.count; s++) {
            const dm_sample *sample = &c->samples.items[s];
            if (s + 1 < c->samples.count && sample[1].trial == sample->trial)
                continue;
            if (pass == 0) {
                is_static[sample->trial] = dm_is_standing(&c->groups->solver, sample);
                count += is_static[sample->trial];
            } else if (is_static[sample->trial]) {
                DM_TRY(dm_standing_add(c->groups, sample, 1.0 / count, &c->total, error));
            }
        }
    return DM_OK;
}

/* Returns the largest change of a parameter, or NaN if the equations have no solution. */
static double take_step(calibrator *c) {
    const double longest_step = 0.15, smallest_scale = 0.2; /* the second as a share of the size */
    double *step = c->total.gradient, *values = c->parameters.values, largest = 0, agreement = 0;
    if (!dm_cholesky(c->total.hessian, c->total.size))
        return NAN;
    dm_solve_cholesky(c->total.hessian, c->total.size, step, 1);
    for (int i = 0; i < c->total.size; i++) {
        largest = isfinite(step[i]) && !isnan(largest) ? fmax(largest, fabs(step[i])) : NAN;
        agreement += step[i] * c->last_step[i];
        c->last_step[i] = step[i];
    }
    /* Poses that meet and leave a limit can make the steps swing to and fro. */
    c->stride = agreement < 0 ? c->stride / 2 : fmin(1.5 * c->stride, 1);
    for (int i = 0; i < c->total.size; i++)
        values[i] -= fmin(c->stride, longest_step / largest) * step[i];
    for (int i = 0; i < dm_scale_parameter(c->fitted->body_count); i++)
        values[i] = fmax(values[i], smallest_scale * c->scale_prior.size);
    return c->stride * largest;
}

dm_status dm_scale_to_size(const dm_calibration_problem *problem, dm_skeleton *fitted,
                           dm_error *error) {
    DM_SCRATCH(scratch);
    dm_parameters even;
    DM_TRY(
        dm_parameters_create(&even, problem->generic, mean_size(problem), NULL, &scratch, error));
    return dm_parameters_apply(&even, fitted, error);
}

dm_status dm_calibrate(const dm_calibration_problem *problem, dm_skeleton *fitted,
                       dm_calibration *result, dm_arena *arena, dm_error *error) {
    const double settled = 1e-3, settled_prior = 0.02;
    DM_SCRATCH(scratch);
    calibrator c = {.problem = problem, .fitted = fitted, .stride = 1};
    DM_ALLOC(result->offsets, fitted->marker_count, arena, error);
    DM_ALLOC(result->is_static, problem->observation_count, arena, error);
    DM_TRY(dm_samples_choose(&c.samples, problem->generic, problem->goals, problem->observations,
                             problem->observation_count, samples_wanted(problem), arena, error));
    c.samples.reach = EFFORTS[problem->effort].reach;
    result->samples = c.samples;
    DM_TRY(create_calibrator(&c, &scratch, error));
    for (int step = 0; step < EFFORTS[problem->effort].steps; step++) {
        if (step == 0 || step == STEP_OF_SECOND_SEARCH)
            DM_TRY(dm_samples_search(&c.samples, fitted, problem->goals, step == 0, error));
        dm_equations_clear(&c.total);
        add_markers(&c);
        DM_TRY(add_standing(&c, result->is_static, error));
        result->scale_loss = dm_scale_prior_add(&c.scale_prior, &c.parameters, &c.total);
        dm_offset_prior_add(&c.offset_prior, &c.parameters, &c.total);
        double change = take_step(&c), relearnt = INFINITY;
        if (isnan(change))
            return DM_BAD_INPUT(error,
                                "%s: no scaling of the model fits these markers; check their "
                                "labels and values",
                                problem->observations->trial->path);
        DM_TRY(dm_parameters_apply(&c.parameters, fitted, error));
        if (step >= STEP_OF_SECOND_SEARCH && problem->effort < DM_ROUGH) {
            dm_invert_cholesky(c.total.hessian, c.total.size);
            relearnt = dm_offset_prior_learn(&c.offset_prior, &c.parameters, c.total.hessian);
        }
        if (change < settled && relearnt < settled_prior)
            break;
    }
    for (int s = 0; s < c.samples.count; s++)
        dm_sample_solve(&c.samples.items[s], &c.groups->solver);
    for (int m = 0; m < fitted->marker_count; m++)
        result->offsets[m] = dm_parameters_offset(&c.parameters, m);
    return DM_OK;
}
