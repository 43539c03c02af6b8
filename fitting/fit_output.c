#include "fitting/fit_output.h"

#include "fitting/loads/output.h"
#include "formats/opensim/mot.h"
#include "formats/opensim/osim.h"

static json_t *millimetres(double metres) {
    return dm_json_number(1000 * metres, 4);
}

static json_t *vector(dm_vec3 value, int decimals) {
    return json_pack("[ooo]", dm_json_number(value.e[0], decimals),
                     dm_json_number(value.e[1], decimals), dm_json_number(value.e[2], decimals));
}

static json_t *by_marker(const dm_skeleton *skeleton, const double *lengths) {
    json_t *markers = json_object();
    for (int m = 0; m < skeleton->marker_count; m++)
        if (!isnan(lengths[m]))
            json_object_set_new(markers, skeleton->markers[m].name, millimetres(lengths[m]));
    return markers;
}

json_t *dm_ik_summary(const dm_skeleton *skeleton, const dm_ik_result *result, const char *source,
                      dm_up up) {
    json_t *markers = by_marker(skeleton, result->marker_errors);
    json_t *limits = json_object();
    for (int c = 0; c < skeleton->coordinate_count; c++)
        if (result->frames_on_limit[c] > 0)
            json_object_set_new(limits, skeleton->coordinates[c].name,
                                json_integer(result->frames_on_limit[c]));
    return json_pack("{so ss si si so so so so so si}", "source", dm_json_string(source), "up",
                     dm_up_name(up), "frames", result->motion.frame_count, "solved_frames",
                     result->solved_count, "marker_rmse_mm", millimetres(result->mean_error),
                     "weighted_marker_rmse_mm", millimetres(result->weighted_error),
                     "marker_max_mm", millimetres(result->largest_error), "rmse_by_marker_mm",
                     markers, "frames_on_limit", limits, "interpolated_angles",
                     result->mended_count);
}

static bool has_loads(const dm_fit *fit, int trial) {
    return fit->analyses && fit->analyses[trial].moments;
}

static bool has_skin(const dm_fit *fit, int trial) {
    return fit->skins && fit->skins[trial].sizes;
}

static dm_status summarise_skin(const dm_fit *fit, int trial, json_t *summary, dm_error *error) {
    const dm_skin_result *skin = &fit->skins[trial];
    return dm_json_set(
        json_object_get(json_object_get(summary, "trials"), fit->recordings->names.items[trial]),
        "soft_tissue",
        json_pack("{so so so so so}", "cycles", dm_json_number(skin->cycles.count, 2), "period_s",
                  dm_json_number(skin->cycles.period, 4), "regularity",
                  dm_json_number(skin->cycles.regularity, 4), "marker_rmse_before_mm",
                  millimetres(skin->error_before), "rms_by_marker_mm",
                  by_marker(&fit->skeleton, skin->sizes)),
        error);
}

static dm_status summarise_dynamics(const dm_fit *fit, json_t *summary, dm_error *error) {
    json_t *masses = json_object(), *trials = json_object_get(summary, "trials");
    DM_TRY(dm_json_set(summary, "masses_kg", masses, error));
    for (int b = 1; b < fit->skeleton.body_count; b++)
        DM_TRY(dm_json_set(masses, fit->skeleton.bodies[b].name,
                           dm_json_number(fit->skeleton.bodies[b].mass, 4), error));
    for (int i = 0; i < fit->recordings->count; i++)
        if (has_loads(fit, i))
            DM_TRY(dm_json_set(json_object_get(trials, fit->recordings->names.items[i]), "dynamics",
                               dm_analysis_summary(&fit->analyses[i]), error));
    return DM_OK;
}

static json_t *list_static_trials(const dm_fit *fit) {
    json_t *list = json_array();
    for (int i = 0; i < fit->recordings->count; i++)
        if (fit->calibration.is_static[i])
            json_array_append_new(list, dm_json_string(fit->recordings->names.items[i]));
    return list;
}

dm_status dm_fit_summarise(const dm_fit *fit, const dm_names *warnings, json_t **summary,
                           dm_arena *arena, dm_error *error) {
    const dm_skeleton *skeleton = &fit->skeleton;
    const dm_recordings *recordings = fit->recordings;
    DM_TRY(dm_json_keep(
        json_pack("{ss si so so so so sb so sb ss so s{} s{} s{} s{} so}", "format",
                  "densemark-fit", "version", 1, "marker_rmse_mm", millimetres(fit->mean_error),
                  "model", dm_json_string(fit->model ? fit->model : "built-in"), "marker_set",
                  fit->marker_set ? dm_json_string(fit->marker_set) : json_null(), "height_m",
                  dm_json_number(fit->person.height > 0 ? fit->person.height : NAN, 4),
                  "height_estimated", fit->height_estimated, "mass_kg",
                  dm_json_number(fit->person.mass, 3), "mass_estimated", fit->mass_estimated, "sex",
                  dm_sex_name(fit->person.sex), "static_trials", list_static_trials(fit), "trials",
                  "changes", "scales", "marker_offsets_mm", "warnings", dm_json_names(warnings)),
        summary, arena, error));
    for (int i = 0; i < recordings->count; i++)
        DM_TRY(dm_json_set(json_object_get(*summary, "trials"), recordings->names.items[i],
                           dm_ik_summary(skeleton, &fit->results[i], recordings->trials[i].path,
                                         fit->turned_from[i]),
                           error));
    for (int i = 0; i < recordings->count; i++)
        if (has_skin(fit, i))
            DM_TRY(summarise_skin(fit, i, *summary, error));
    if (fit->analyses)
        DM_TRY(summarise_dynamics(fit, *summary, error));
    for (int i = 0; i < recordings->count; i++)
        if (fit->changes[i].count > 0)
            DM_TRY(dm_json_set(json_object_get(*summary, "changes"), recordings->names.items[i],
                               dm_changes_to_json(&fit->changes[i], &recordings->trials[i]),
                               error));
    for (int b = 1; b < skeleton->body_count; b++)
        DM_TRY(dm_json_set(json_object_get(*summary, "scales"), skeleton->bodies[b].name,
                           vector(skeleton->bodies[b].scale, 8), error));
    for (int m = 0; m < skeleton->marker_count; m++)
        if (dm_norm(fit->calibration.offsets[m]) > 0)
            DM_TRY(dm_json_set(json_object_get(*summary, "marker_offsets_mm"),
                               skeleton->markers[m].name,
                               vector(dm_times(1000, fit->calibration.offsets[m]), 2), error));
    return DM_OK;
}

dm_status dm_motion_write(const char *path, const dm_motion *motion, const dm_skeleton *skeleton,
                          dm_error *error) {
    DM_SCRATCH(scratch);
    dm_table table;
    DM_TRY(dm_motion_to_table(motion, skeleton, &table, &scratch, error));
    return dm_mot_write(path, &table, error);
}

static dm_path trial_file(const char *folder, const char *kind, const char *name,
                          const char *extension) {
    return dm_path_join(dm_path_join(folder, kind).text, dm_path_suffixed(name, extension).text);
}

static dm_status write_trial(const char *folder, const dm_fit *fit, int trial, dm_error *error) {
    const char *name = fit->recordings->names.items[trial];
    DM_TRY(dm_motion_write(trial_file(folder, "ik", name, ".mot").text, &fit->results[trial].motion,
                           &fit->skeleton, error));
    if (has_skin(fit, trial))
        DM_TRY(dm_marker_file_write(trial_file(folder, "markers", name, ".trc").text,
                                    &fit->recordings->trials[trial], 0, error));
    if (!has_loads(fit, trial))
        return DM_OK;
    DM_TRY(dm_analysis_write_moments(trial_file(folder, "id", name, ".sto").text,
                                     &fit->analyses[trial], &fit->skeleton, error));
    return dm_analysis_write_forces(trial_file(folder, "forces", name, ".mot").text,
                                    &fit->analyses[trial], &fit->skeleton, error);
}

dm_status dm_fit_write_model(const char *path, const dm_fit *fit, dm_error *error) {
    return fit->model ? dm_osim_write_scaled(path, fit->model, &fit->skeleton, error)
                      : dm_osim_write(path, &fit->skeleton, error);
}

dm_status dm_fit_write(const dm_staging *staging, const dm_fit *fit, const json_t *summary,
                       dm_error *error) {
    DM_SCRATCH(scratch);
    const char *folder = staging->path;
    dm_names inputs = {0};
    if (fit->model)
        DM_TRY(dm_names_add(&inputs, &scratch, error, "%s", fit->model));
    DM_TRY(dm_fit_write_model(dm_path_join(folder, "model.osim").text, fit, error));
    for (int i = 0; i < fit->recordings->count; i++) {
        DM_TRY(dm_names_add(&inputs, &scratch, error, "%s", fit->recordings->trials[i].path));
        DM_TRY(write_trial(folder, fit, i, error));
    }
    DM_TRY(dm_names_append(&inputs, &fit->force_files, &scratch, error));
    DM_TRY(dm_json_write(dm_path_join(folder, DM_FIT_SUMMARY).text, summary, error));
    return dm_staging_commit(staging, DM_FIT_SUMMARY, &inputs, error);
}
