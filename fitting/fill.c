#include "fitting/fill.h"

#include "fitting/repair/gaps.h"

static dm_status fill_columns(dm_trial *trial, dm_amendments *amendments, const dm_gap_model *model,
                              double tolerance, dm_changes *changes, dm_arena *arena,
                              dm_error *error) {
    DM_SCRATCH(scratch);
    dm_bridge bridge;
    DM_TRY(dm_bridge_create(&bridge, trial, amendments, model, &scratch, error));
    for (int column = 0; column < trial->names.count; column++)
        DM_TRY(dm_fill_gaps(&bridge, column, tolerance, amendments, changes, arena, error));
    dm_amendments_apply(amendments, trial);
    return DM_OK;
}

dm_status dm_fill_trial(dm_trial *trial, const dm_fill_options *options, dm_changes *changes,
                        dm_names *warnings, dm_arena *arena, dm_error *error) {
    const double poor_fit = 0.04; /* metres */
    *changes = (dm_changes){0};
    if (options->without_model) {
        dm_amendments amendments;
        DM_TRY(dm_amendments_create(&amendments, trial, arena, error));
        return fill_columns(trial, &amendments, NULL, options->tolerance, changes, arena, error);
    }
    trial->animation = NULL; /* its joints are mended like any markers */
    dm_recordings one = {.count = 1, .trials = trial};
    dm_fit_options fit_options = options->fit;
    dm_fit fit;
    /* The fit needs no up axis, and its advice on masses and ranges is for those who keep it. */
    fit_options.up = (dm_up_choice){DM_UP_GIVEN, DM_UP_Y};
    fit_options.repairs = true;
    fit_options.effort = DM_ROUGH;
    DM_TRY(dm_fit_subject(&one, &fit_options, &fit, &(dm_names){0}, arena, error));
    if (fit.mean_error > poor_fit)
        DM_TRY(dm_names_add(warnings, arena, error,
                            "%s: the model is %.0f mm from the markers; check the changes",
                            trial->path, 1000 * fit.mean_error));
    *changes = fit.changes[0];
    dm_gap_model model = {&fit.skeleton, &fit.results->motion, fit.observations->columns,
                          fit.results->frame_errors};
    return fill_columns(trial, &fit.observations->amendments, &model, options->tolerance, changes,
                        arena, error);
}
