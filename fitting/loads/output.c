#include "fitting/loads/output.h"

#include <string.h>

#include "formats/forces/external_loads.h"
#include "formats/forces/force_table.h"
#include "formats/opensim/mot.h"

static dm_status make_table(const char *title, const dm_analysis *analysis, const dm_names *names,
                            const double *values, dm_table *table, dm_arena *arena,
                            dm_error *error) {
    const dm_loads *loads = &analysis->loads;
    ptrdiff_t count = names->count;
    *table = (dm_table){.row_count = loads->frame_count,
                        .times = analysis->movement.motion.times,
                        .angles = DM_ANGLES_RADIANS};
    DM_TRY(dm_format(&table->title, arena, error, "%s%s", title,
                     loads->estimated ? " (from estimated ground forces)" : ""));
    DM_TRY(dm_names_append(&table->names, names, arena, error));
    DM_TRY(dm_names_add(&table->names, arena, error, "valid"));
    DM_ALLOC(table->values, loads->frame_count * (count + 1), arena, error);
    for (int frame = 0; frame < loads->frame_count; frame++) {
        double *row = table->values + frame * (count + 1);
        memcpy(row, values + frame * count, (size_t)count * sizeof *row);
        row[count] = loads->faults[frame] == DM_LOAD_VALID;
    }
    return DM_OK;
}

dm_status dm_analysis_write_table(const char *path, const char *title, const dm_analysis *analysis,
                                  const dm_names *names, const double *values, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_table table;
    DM_TRY(make_table(title, analysis, names, values, &table, &scratch, error));
    return dm_mot_write(path, &table, error);
}

dm_status dm_moment_names(const dm_skeleton *skeleton, dm_names *names, dm_arena *arena,
                          dm_error *error) {
    for (int c = 0; c < skeleton->coordinate_count; c++)
        DM_TRY(dm_names_add(names, arena, error, "%s_%s", skeleton->coordinates[c].name,
                            skeleton->coordinates[c].type == DM_ROTATIONAL ? "moment" : "force"));
    return DM_OK;
}

dm_status dm_analysis_moments_table(const dm_analysis *analysis, const dm_skeleton *skeleton,
                                    dm_table *table, dm_arena *arena, dm_error *error) {
    dm_names names = {0};
    DM_TRY(dm_moment_names(skeleton, &names, arena, error));
    return make_table("Inverse Dynamics Generalized Forces", analysis, &names, analysis->moments,
                      table, arena, error);
}

dm_status dm_analysis_write_moments(const char *path, const dm_analysis *analysis,
                                    const dm_skeleton *skeleton, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_table table;
    DM_TRY(dm_analysis_moments_table(analysis, skeleton, &table, &scratch, error));
    return dm_mot_write(path, &table, error);
}

dm_path dm_external_loads_path(const char *table) {
    dm_path path = dm_path_of(table);
    char *dot = strrchr(path.text, '.');
    if (dot)
        *dot = '\0';
    return dm_path_suffixed(path.text, ".xml");
}

dm_status dm_analysis_write_forces(const char *path, const dm_analysis *analysis,
                                   const dm_skeleton *skeleton, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_forces forces;
    DM_TRY(dm_loads_to_forces(&analysis->loads, skeleton, analysis->movement.motion.times, &forces,
                              &scratch, error));
    DM_TRY(dm_forces_write(path,
                           analysis->loads.estimated ? "Estimated ground forces" : "Ground forces",
                           &forces, error));
    return dm_external_loads_write(dm_external_loads_path(path).text, dm_path_name(path), &forces,
                                   error);
}

static json_t *describe_residuals(const dm_residuals *r) {
    if (isnan(r->force))
        return json_null();
    return json_pack("{so so so so so so sb}", "force_rms_n", dm_json_number(r->force, 3),
                     "force_max_n", dm_json_number(r->largest_force, 3), "force_threshold_n",
                     dm_json_number(r->force_limit, 3), "moment_rms_nm",
                     dm_json_number(r->moment, 3), "moment_max_nm",
                     dm_json_number(r->largest_moment, 3), "moment_threshold_nm",
                     dm_json_number(r->moment_limit, 3), "within_thresholds", dm_residuals_pass(r));
}

json_t *dm_analysis_summary(const dm_analysis *analysis) {
    const dm_loads *loads = &analysis->loads;
    const double *times = analysis->movement.motion.times;
    json_t *invalid = json_array();
    int valid = 0;
    for (int start = 0, end; start < loads->frame_count; start = end) {
        end = dm_loads_run_end(loads, start);
        if (loads->faults[start] == DM_LOAD_VALID)
            valid += end - start;
        else
            json_array_append_new(invalid, json_pack("{so so ss}", "start_s",
                                                     dm_json_number(times[start], 4), "end_s",
                                                     dm_json_number(times[end - 1], 4), "reason",
                                                     dm_load_fault_words(loads->faults[start])));
    }
    return json_pack(
        "{so sb so si si so so}", "forces",
        loads->source ? dm_json_string(loads->source) : json_null(), "forces_estimated",
        loads->estimated, "filter_hz",
        dm_json_number(analysis->movement.cutoff > 0 ? analysis->movement.cutoff : NAN, 3),
        "frames", loads->frame_count, "valid_frames", valid, "invalid", invalid, "residuals",
        describe_residuals(&analysis->residuals));
}

dm_status dm_analysis_warn(const dm_analysis *analysis, const dm_skeleton *skeleton,
                           dm_names *warnings, dm_arena *arena, dm_error *error) {
    const double same_weight = 0.05;
    const dm_loads *loads = &analysis->loads;
    const double *times = analysis->movement.motion.times;
    const char *path = loads->source ? loads->source : analysis->movement.path;
    for (dm_load_fault fault = DM_LOAD_UNRECORDED; fault <= DM_LOAD_UNSUPPORTED; fault++) {
        DM_SCRATCH(scratch);
        dm_names spans = {0};
        for (int start = 0, end; start < loads->frame_count; start = end) {
            end = dm_loads_run_end(loads, start);
            if (loads->faults[start] == fault)
                DM_TRY(dm_names_add(&spans, &scratch, error, "%.2f to %.2f s", times[start],
                                    times[end - 1]));
        }
        if (spans.count > 0)
            DM_TRY(dm_names_add(warnings, arena, error,
                                "%s: from %s, %s; those frames have 0 in the column `valid`", path,
                                dm_names_list(&spans).text, dm_load_fault_words(fault)));
    }
    if (!(fabs(loads->weight_ratio - 1) > same_weight))
        return DM_OK;
    double mass = dm_subtree_mass(skeleton, dm_skeleton_root(skeleton));
    return dm_names_add(warnings, arena, error,
                        "%s: the forces bear a body weight of %.1f kg, and the model has %.1f kg; "
                        "correct its mass, or let `fit --dynamics` find it",
                        path, loads->weight_ratio * mass, mass);
}
