#include "fitting/fit_dynamics.h"

#include "core/base/linalg.h"
#include "core/skeleton/scaling.h"
#include "fitting/balance/balance.h"
#include "fitting/loads/discovery.h"
#include "fitting/loads/feet.h"
#include "fitting/loads/output.h"
#include "formats/forces/force_file.h"

typedef struct {
    dm_fit *fit;
    const dm_fit_options *options;
    dm_forces *forces; /* [trial count]; with no source where none were measured */
    dm_names *warnings;
    dm_arena *arena;
} stage;

static const char *path_of(const stage *s, int trial) {
    return s->fit->recordings->trials[trial].path;
}

/* A static trial may be a single frame. */
static bool moves(const stage *s, int trial) {
    return s->fit->results[trial].motion.frame_count >= DM_FEWEST_FRAMES;
}

static dm_status read_forces(stage *s, int trial, dm_arena *arena, dm_error *error) {
    const dm_dynamics_options *options = &s->options->dynamics;
    dm_forces *forces = &s->forces[trial];
    DM_TRY(options->forces
               ? dm_force_file_read(options->forces, 0, forces, arena, error)
               : dm_forces_discover(path_of(s, trial), options->unit, forces, arena, error));
    if (forces->source_count == 0 && options->forces)
        return DM_BAD_INPUT(error, "%s: the file holds no force plates; name one that does",
                            options->forces);
    return forces->source_count == 0
               ? DM_OK
               : dm_forces_orient(forces, s->fit->turned_from[trial], arena, error);
}

static dm_status prepare(stage *s, int trial, dm_analysis *analysis, dm_names *warnings,
                         dm_arena *arena, dm_error *error) {
    const double smoothing = 15; /* Hz */
    bool measured = s->forces[trial].source_count > 0;
    dm_analysis_options options = {.forces = measured ? &s->forces[trial] : NULL,
                                   .cutoff = measured ? smoothing : NAN,
                                   .force_cutoff = s->options->dynamics.force_cutoff};
    if (s->options->cutoff > 0) /* the motion was filtered as it was found */
        options.cutoff = 0;
    DM_TRY(dm_analysis_prepare(analysis, &s->fit->skeleton, &s->fit->results[trial].motion,
                               path_of(s, trial), &options, warnings, arena, error));
    for (int frame = 0; frame < analysis->loads.frame_count; frame++)
        if (isnan(s->fit->results[trial].frame_errors[frame]))
            analysis->loads.faults[frame] = DM_LOAD_UNSEEN;
    if (measured)
        DM_TRY(dm_format(&analysis->loads.source, arena, error, "%s", s->forces[trial].path));
    return DM_OK;
}

static dm_status weigh_trial(stage *s, int trial, double *ratio, dm_arena *arena, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_analysis analysis;
    DM_TRY(read_forces(s, trial, arena, error));
    if (s->forces[trial].source_count == 0)
        return DM_OK;
    DM_TRY(prepare(s, trial, &analysis, &(dm_names){0}, &scratch, error));
    *ratio = analysis.loads.weight_ratio;
    return dm_names_add(&s->fit->force_files, s->arena, error, "%s", s->forces[trial].path);
}

/* Reads the forces, and gives the skeleton the median of the weights that they bear. A trial whose
 * plates are of no use, as when the subject stands beside them, is a failure only if all are. */
static dm_status weigh(stage *s, dm_arena *arena, dm_error *error) {
    dm_fit *fit = s->fit;
    dm_status refusal = DM_OK;
    double *ratios;
    int count = 0;
    DM_ALLOC(ratios, fit->recordings->count, arena, error);
    for (int i = 0; i < fit->recordings->count; i++) {
        ratios[count] = NAN;
        dm_status status = moves(s, i) ? weigh_trial(s, i, &ratios[count], arena, error) : DM_OK;
        count += !isnan(ratios[count]);
        if (status == DM_OK)
            continue;
        if (status != DM_ERROR_INPUT)
            return status;
        refusal = status;
        s->forces[i].source_count = 0;
        DM_TRY(dm_names_add(s->warnings, s->arena, error, "%s; its forces are not used",
                            error->message));
    }
    if (count > 0)
        dm_skeleton_set_mass(&fit->skeleton,
                             dm_skeleton_mass(&fit->skeleton) * dm_quantile(ratios, count, 0.5));
    return fit->force_files.count > 0 ? DM_OK : refusal;
}

static dm_status describe_trial(const stage *s, int index, dm_balance_trial *trial, dm_arena *arena,
                                dm_error *error) {
    const dm_fit *fit = s->fit;
    dm_analysis *analysis = &fit->analyses[index];
    double *weights, total = 0;
    DM_ALLOC(weights, fit->skeleton.marker_count, arena, error);
    for (int m = 0; m < fit->skeleton.marker_count; m++) {
        weights[m] =
            fit->observations[index].columns[m] == DM_NONE ? 0 : fit->goals.marker_weights[m];
        total += weights[m];
    }
    for (int m = 0; m < fit->skeleton.marker_count; m++)
        weights[m] /= total;
    *trial = (dm_balance_trial){&analysis->movement, &analysis->loads, weights};
    return DM_OK;
}

static dm_status balance(stage *s, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_fit *fit = s->fit;
    dm_balance_trial *trials;
    dm_motion **motions;
    int count = 0;
    DM_ALLOC(trials, fit->recordings->count, &scratch, error);
    DM_ALLOC(motions, fit->recordings->count, &scratch, error);
    for (int i = 0; i < fit->recordings->count; i++) {
        if (s->forces[i].source_count == 0)
            continue;
        DM_TRY(prepare(s, i, &fit->analyses[i], s->warnings, s->arena, error));
        DM_TRY(describe_trial(s, i, &trials[count], &scratch, error));
        motions[count++] = &fit->results[i].motion;
    }
    return dm_balance(
        &(dm_balance_problem){trials, count, !s->options->keep_markers, s->options->progress},
        &fit->skeleton, motions, fit->calibration.offsets, error);
}

static dm_status report_mass(stage *s, double before, dm_error *error) {
    const double same = 0.05;
    dm_fit *fit = s->fit;
    double mass = dm_skeleton_mass(&fit->skeleton);
    if (mass == before)
        return fit->mass_estimated
                   ? dm_names_add(s->warnings, s->arena, error,
                                  "%s: the mass is not given, so the loads are for an estimate of "
                                  "%.0f kg; pass --mass",
                                  path_of(s, 0), mass)
                   : DM_OK;
    if (!fit->mass_estimated && fabs(mass / before - 1) > same)
        DM_TRY(dm_names_add(s->warnings, s->arena, error,
                            "%s: the mass is given as %.1f kg, but the forces bear %.1f kg, which "
                            "the model now has; check both",
                            path_of(s, 0), before, mass));
    fit->person.mass = mass;
    fit->mass_estimated = false;
    return DM_OK;
}

/* `factor` is what balancing did to the mass that the plates were compared with. */
static dm_status warn_of_other_weights(stage *s, double factor, dm_error *error) {
    const double same = 0.03;
    DM_SCRATCH(scratch);
    dm_fit *fit = s->fit;
    dm_names names = {0};
    double mass = dm_skeleton_mass(&fit->skeleton);
    for (int i = 0; i < fit->recordings->count; i++) {
        double *ratio = &fit->analyses[i].loads.weight_ratio;
        if (s->forces[i].source_count > 0 && fabs(*ratio / factor - 1) > same)
            DM_TRY(dm_names_add(&names, &scratch, error, "%s (%.1f kg)",
                                fit->recordings->names.items[i], mass * *ratio / factor));
        *ratio = NAN;
    }
    if (names.count == 0)
        return DM_OK;
    return dm_names_add(
        s->warnings, s->arena, error,
        "%s: the plates bear another weight than the model's %.1f kg, which stays in the "
        "residuals; if the trials are from different days, fit each day apart",
        dm_names_list(&names).text, mass);
}

/* Balancing has changed the skeleton, so a trial that took no part in it is tracked again. */
static dm_status finish_trial(stage *s, int trial, dm_error *error) {
    dm_fit *fit = s->fit;
    dm_analysis *analysis = &fit->analyses[trial];
    dm_ik_result *result = &fit->results[trial];
    const dm_observation *observation = &fit->observations[trial];
    if (s->forces[trial].source_count > 0) {
        DM_TRY(dm_ik_measure(&fit->skeleton, &fit->goals, observation, result, s->arena, error));
        DM_TRY(dm_trajectory_create(&analysis->movement, &fit->skeleton, &result->motion,
                                    path_of(s, trial), (dm_filter){0}, s->arena, error));
    } else {
        if (fit->force_files.count > 0)
            DM_TRY(dm_ik_track(&fit->skeleton, &fit->goals, observation, result, s->arena, error));
        if (!moves(s, trial))
            return dm_names_add(s->warnings, s->arena, error,
                                "%s: it has too few frames for accelerations, and gets no loads",
                                path_of(s, trial));
        DM_TRY(prepare(s, trial, analysis, s->warnings, s->arena, error));
    }
    DM_TRY(dm_analysis_solve(analysis, &fit->skeleton, false, s->arena, error));
    DM_TRY(dm_analysis_warn(analysis, &fit->skeleton, s->warnings, s->arena, error));
    if (analysis->loads.source && !isnan(analysis->residuals.force) &&
        !dm_residuals_pass(&analysis->residuals))
        DM_TRY(
            dm_names_add(s->warnings, s->arena, error,
                         "%s: the residuals stay above the thresholds of Hicks et al.; check the "
                         "plates' zero and place, and that nothing else bears weight",
                         path_of(s, trial)));
    return DM_OK;
}

static dm_status warn_of_estimates(stage *s, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_names names = {0};
    for (int i = 0; i < s->fit->recordings->count; i++)
        if (s->fit->analyses[i].loads.estimated)
            DM_TRY(dm_names_add(&names, &scratch, error, "%s", s->fit->recordings->names.items[i]));
    if (names.count == 0)
        return DM_OK;
    return dm_names_add(
        s->warnings, s->arena, error, "%s: the ground forces are estimates from the motion%s",
        dm_names_list(&names).text,
        s->options->dynamics.estimates
            ? ""
            : "; if they were measured, put them beside the trial as TRIAL_grf.mot");
}

dm_status dm_fit_dynamics(dm_fit *fit, const dm_fit_options *options, dm_names *warnings,
                          dm_arena *arena, dm_error *error) {
    DM_SCRATCH(scratch);
    stage s = {fit, options, NULL, warnings, arena};
    int count = fit->recordings->count;
    double mass = dm_skeleton_mass(&fit->skeleton);
    if (!options->dynamics.wanted)
        return DM_OK;
    if (dm_find_feet(&fit->skeleton).count == 0)
        return DM_BAD_INPUT(
            error,
            "%s: the model has no foot, a body named calcn or foot on one that moves "
            "freely; leave --dynamics out, and run `id` with an ExternalLoads .xml",
            fit->model);
    if (options->dynamics.forces && count > 1)
        return DM_BAD_ARGUMENT(error, "--forces names one trial's forces; with several trials, "
                                      "leave it out and put TRIAL_grf.mot beside each");
    DM_ALLOC(s.forces, count, &scratch, error);
    DM_ALLOC(fit->analyses, count, arena, error);
    if (!options->dynamics.estimates)
        DM_TRY(weigh(&s, &scratch, error));
    if (fit->force_files.count > 0) {
        double weighed = dm_skeleton_mass(&fit->skeleton);
        DM_TRY(balance(&s, error));
        DM_TRY(warn_of_other_weights(&s, dm_skeleton_mass(&fit->skeleton) / weighed, error));
    }
    DM_TRY(report_mass(&s, mass, error));
    for (int i = 0; i < count; i++)
        DM_TRY(finish_trial(&s, i, error));
    dm_fit_settle(fit);
    return warn_of_estimates(&s, error);
}
