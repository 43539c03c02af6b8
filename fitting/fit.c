#include "fitting/fit.h"

#include "core/skeleton/builtin.h"
#include "core/skeleton/scaling.h"
#include "fitting/ik/advice.h"
#include "fitting/ik/setup.h"
#include "fitting/marker_set.h"
#include "fitting/repair/repair.h"
#include "fitting/retarget/retarget.h"
#include "formats/opensim/osim.h"

dm_status dm_model_read(const char *model, const char *marker_set, dm_skeleton *skeleton,
                        dm_names *warnings, dm_arena *arena, dm_error *error) {
    DM_TRY(dm_osim_read(model, skeleton, warnings, arena, error));
    if (marker_set)
        DM_TRY(dm_marker_set_read(marker_set, skeleton, warnings, arena, error));
    if (skeleton->marker_count == 0)
        return DM_BAD_INPUT(error, "%s: the model has no markers; pass --markers with a marker set",
                            model);
    return DM_OK;
}

static dm_status set_goals(const dm_fit_options *options, dm_fit *fit, const dm_skeleton *skeleton,
                           dm_names *warnings, dm_arena *arena, dm_error *error) {
    dm_ik_setup setup;
    if (options->ik_setup)
        DM_TRY(dm_ik_setup_read(options->ik_setup, &setup, arena, error));
    DM_TRY(dm_ik_goals_from_setup(&fit->goals, skeleton, options->ik_setup ? &setup : NULL,
                                  warnings, arena, error));
    fit->goals.mends_jolts = options->repairs;
    fit->goals.cutoff = options->cutoff;
    return DM_OK;
}

static dm_status scale_to_markers(dm_recordings *recordings, const dm_fit_options *options,
                                  dm_fit *fit, dm_names *warnings, dm_arena *arena,
                                  dm_error *error) {
    dm_skeleton generic;
    fit->marker_set = options->marker_set ? dm_path_name(options->marker_set) : NULL;
    if (options->model)
        DM_TRY(
            dm_model_read(options->model, options->marker_set, &generic, warnings, arena, error));
    else
        DM_TRY(dm_marker_set_dress(options->marker_set, recordings->trials, recordings->count,
                                   &generic, &fit->marker_set, warnings, arena, error));
    if (options->supple && !options->model)
        dm_builtin_widen_ranges(&generic);
    DM_TRY(set_goals(options, fit, &generic, warnings, arena, error));
    DM_TRY(dm_recordings_observe(recordings, &generic, options->up, fit->observations,
                                 fit->turned_from, warnings, arena, error));
    DM_TRY(dm_skeleton_copy(&generic, &fit->skeleton, arena, error));
    dm_calibration_problem problem = {&generic,           &fit->goals,
                                      fit->observations,  recordings->count,
                                      recordings->person, !options->keep_markers,
                                      options->effort,    options->trusts_lasting_labels};
    if (!options->repairs)
        return dm_calibrate(&problem, &fit->skeleton, &fit->calibration, arena, error);
    return dm_calibrate_and_repair(&problem, fit->observations, recordings->trials, &fit->skeleton,
                                   &fit->calibration, fit->changes, arena, error);
}

static dm_status scale_to_animations(dm_recordings *recordings, const dm_fit_options *options,
                                     dm_fit *fit, dm_retargeting *retargeting, dm_names *warnings,
                                     dm_arena *arena, dm_error *error) {
    dm_skeleton generic;
    fit->marker_set = "animation";
    if (options->ik_setup)
        return DM_BAD_ARGUMENT(error, "an animation is retargeted with weights of its own; leave "
                                      "--setup out, or pass --markers with its joints");
    DM_TRY(options->model ? dm_osim_read(options->model, &generic, warnings, arena, error)
                          : dm_builtin_skeleton(&generic, arena, error));
    if (!options->model)
        dm_builtin_widen_ranges(&generic);
    DM_TRY(dm_skeleton_copy(&generic, &fit->skeleton, arena, error));
    DM_TRY(dm_retarget_begin(retargeting, recordings, &generic, options->model, options->up,
                             &fit->skeleton, fit->observations, fit->turned_from, warnings, arena,
                             error));
    DM_ALLOC(fit->calibration.offsets, fit->skeleton.marker_count, arena, error);
    DM_ALLOC(fit->calibration.is_static, recordings->count, arena, error);
    return set_goals(options, fit, &fit->skeleton, warnings, arena, error);
}

static dm_status check_one_kind(const dm_recordings *recordings, dm_error *error) {
    const dm_trial *trials = recordings->trials;
    for (int i = 1; i < recordings->count; i++)
        if (!trials[i].animation != !trials->animation)
            return DM_BAD_INPUT(error,
                                "%s and %s: one holds markers and the other a skeleton, which size "
                                "a model differently; give each kind a run of its own",
                                trials->path, trials[i].path);
    return DM_OK;
}

/* An unknown mass is that of the same build: it grows with the square of the height. */
static dm_status settle_person(dm_fit *fit, bool weighs_later, dm_names *warnings, dm_arena *arena,
                               dm_error *error) {
    const double ordinary_body_mass_index = 23.5, tolerance = 0.15;
    dm_skeleton *skeleton = &fit->skeleton;
    const char *path = fit->recordings->trials->path;
    double fitted_height = fit->model ? 0 : dm_builtin_height(skeleton), mass = 0;
    dm_person stated = fit->recordings->person;
    for (int b = 1; b < skeleton->body_count; b++)
        mass += skeleton->bodies[b].mass * pow(dm_mean3(skeleton->bodies[b].scale), 2);
    fit->person = dm_person_merge(stated, (dm_person){.height = fitted_height});
    if (!fit->model)
        mass = ordinary_body_mass_index * fit->person.height * fit->person.height;
    fit->person = dm_person_merge(fit->person, (dm_person){.mass = mass});
    fit->height_estimated = stated.height == 0 && fitted_height > 0;
    fit->mass_estimated = stated.mass == 0;
    dm_skeleton_set_mass(skeleton, fit->person.mass);
    if (fit->mass_estimated && !weighs_later)
        DM_TRY(
            dm_names_add(warnings, arena, error,
                         "%s: the mass is not given, so the model's is an estimate, %.0f kg; pass "
                         "--mass before you compute loads",
                         path, fit->person.mass));
    if (fitted_height > 0 && fabs(fit->person.height / fitted_height - 1) > tolerance)
        DM_TRY(dm_names_add(
            warnings, arena, error,
            "%s: the height is given as %.2f m, but the markers suggest %.2f m; check it", path,
            fit->person.height, fitted_height));
    return DM_OK;
}

static dm_status track_trials(dm_fit *fit, const dm_retargeting *retargeting,
                              const dm_progress *progress, dm_arena *arena, dm_error *error) {
    int count = fit->recordings->count, done = 0;
    dm_loop_error failure = {0};
    DM_ALLOC(fit->results, count, arena, error);
#pragma omp parallel for schedule(dynamic)
    for (int i = 0; i < count; i++) {
        dm_arena own = {0};
        dm_error fault;
        const dm_observation *observation = &fit->observations[i];
        dm_status status = retargeting
                               ? dm_retarget_track(retargeting, i, &fit->skeleton, &fit->goals,
                                                   observation, &fit->results[i], &own, &fault)
                               : dm_ik_track(&fit->skeleton, &fit->goals, observation,
                                             &fit->results[i], &own, &fault);
        if (status != DM_OK)
            dm_loop_error_keep(&failure, i, &fault);
#pragma omp critical(dm_fit_track)
        {
            dm_arena_adopt(arena, &own);
            dm_progress_advance(progress, "inverse kinematics", ++done, count, "");
        }
    }
    return dm_loop_error_finish(&failure, error);
}

/* OpenSim would cut off a motion where it leaves a clamped range, as the root and any joint with
 * a range of a whole turn may. */
static void release_exceeded_ranges(dm_fit *fit) {
    for (int c = 0; c < fit->skeleton.coordinate_count; c++)
        for (int i = 0; i < fit->recordings->count; i++)
            if (dm_motion_leaves_range(&fit->results[i].motion, &fit->skeleton, c))
                fit->skeleton.coordinates[c].clamped = false;
}

void dm_fit_settle(dm_fit *fit) {
    double sum = 0, frames = 0;
    release_exceeded_ranges(fit);
    for (int i = 0; i < fit->recordings->count; i++) {
        sum += fit->results[i].mean_error * fit->results[i].measured_count;
        frames += fit->results[i].measured_count;
    }
    fit->mean_error = sum / frames;
}

dm_status dm_fit_subject(dm_recordings *recordings, const dm_fit_options *options, dm_fit *fit,
                         dm_names *warnings, dm_arena *arena, dm_error *error) {
    bool retargets = recordings->trials->animation && !options->marker_set;
    dm_retargeting retargeting;
    *fit = (dm_fit){.recordings = recordings, .model = options->model};
    DM_TRY(check_one_kind(recordings, error));
    DM_ALLOC(fit->observations, recordings->count, arena, error);
    DM_ALLOC(fit->turned_from, recordings->count, arena, error);
    DM_ALLOC(fit->changes, recordings->count, arena, error);
    DM_TRY(retargets
               ? scale_to_animations(recordings, options, fit, &retargeting, warnings, arena, error)
               : scale_to_markers(recordings, options, fit, warnings, arena, error));
    DM_TRY(settle_person(fit, options->dynamics.wanted, warnings, arena, error));
    DM_TRY(track_trials(fit, retargets ? &retargeting : NULL, options->progress, arena, error));
    dm_fit_settle(fit);
    for (int i = 0; i < recordings->count; i++) {
        const dm_ik_result *result = &fit->results[i];
        DM_TRY(dm_repair_warn(&fit->changes[i], &recordings->trials[i], warnings, arena, error));
        DM_TRY(
            dm_ik_warn(&fit->skeleton, result, recordings->trials[i].path, warnings, arena, error));
    }
    return dm_ik_warn_of_limits(&fit->skeleton, fit->results, recordings->count, warnings, arena,
                                error);
}
