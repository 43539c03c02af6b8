#include "fitting/muscles/output.h"

#include "fitting/loads/output.h"

static dm_status write_reactions(const char *path, const dm_muscle_trial *trial, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_names names = {0};
    DM_TRY(dm_reaction_names(trial->skeleton, trial->options.frame, &names, &scratch, error));
    return dm_analysis_write_table(path, "Joint Reaction Loads", trial->analysis, &names,
                                   (const double *)trial->reactions, error);
}

/* Of the muscles that ever cross the coordinate. */
static dm_status write_arms(const char *folder, const dm_muscle_trial *trial, int coordinate,
                            dm_error *error) {
    DM_SCRATCH(scratch);
    ptrdiff_t frames = trial->analysis->loads.frame_count,
              muscles = trial->musculature->muscle_count, size = trial->skeleton->coordinate_count;
    dm_names names = {0};
    int *crossing;
    double *values;
    DM_ALLOC(crossing, muscles, &scratch, error);
    for (int m = 0; m < muscles; m++) {
        ptrdiff_t frame = 0;
        while (frame < frames && trial->arms[(frame * muscles + m) * size + coordinate] == 0)
            frame++;
        crossing[names.count] = m;
        if (frame < frames)
            DM_TRY(
                dm_names_add(&names, &scratch, error, "%s", trial->musculature->muscles[m].name));
    }
    DM_ALLOC(values, frames * names.count, &scratch, error);
    for (ptrdiff_t frame = 0; frame < frames; frame++)
        for (int i = 0; i < names.count; i++)
            values[frame * names.count + i] =
                trial->arms[(frame * muscles + crossing[i]) * size + coordinate];
    dm_path file =
        dm_path_suffixed(dm_path_name(trial->skeleton->coordinates[coordinate].name), ".sto");
    return names.count == 0
               ? DM_OK
               : dm_analysis_write_table(dm_path_join(folder, file.text).text, "Moment Arms",
                                         trial->analysis, &names, values, error);
}

dm_status dm_muscle_trial_write(const char *folder, const dm_muscle_trial *trial, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_names names = {0};
    DM_TRY(dm_effort_names(trial->skeleton, trial->musculature, &names, &scratch, error));
    DM_TRY(dm_analysis_write_table(dm_path_join(folder, "activations.sto").text,
                                   "Static Optimization", trial->analysis, &names,
                                   trial->activations, error));
    DM_TRY(dm_analysis_write_table(dm_path_join(folder, "forces.sto").text, "Static Optimization",
                                   trial->analysis, &names, trial->forces, error));
    names.count = trial->musculature->muscle_count;
    DM_TRY(dm_analysis_write_table(dm_path_join(folder, "lengths.sto").text,
                                   "Muscle-Tendon Lengths", trial->analysis, &names, trial->lengths,
                                   error));
    for (int c = 0; c < trial->skeleton->coordinate_count && trial->arms; c++)
        DM_TRY(write_arms(dm_path_join(folder, "moment_arms").text, trial, c, error));
    return write_reactions(dm_path_join(folder, "reactions.sto").text, trial, error);
}

/* The largest size in a column, over the valid frames; NaN if there is none. */
static double find_peak(const dm_muscle_trial *trial, const double *column, ptrdiff_t stride,
                        int parts) {
    double peak = NAN;
    for (ptrdiff_t frame = 0; frame < trial->analysis->loads.frame_count; frame++) {
        const double *value = column + frame * stride;
        if (trial->analysis->loads.faults[frame] == DM_LOAD_VALID)
            peak = fmax(peak,
                        parts == 3 ? dm_norm(dm_vec(value[0], value[1], value[2])) : fabs(*value));
    }
    return peak;
}

dm_status dm_muscle_trial_summarise(const dm_muscle_trial *trial, json_t *summary,
                                    dm_names *warnings, dm_arena *arena, dm_error *error) {
    static const char *const KEYS[] = {"peak_activations", "peak_reserves", "peak_reactions_n"};
    const double tolerable = 0.05,
                 trifling = 1; /* of the joint's moment (Hicks et al. 2015); N m */
    const dm_skeleton *skeleton = trial->skeleton;
    ptrdiff_t stride = trial->effort_count + trial->reserve_count;
    dm_names leaning = {0};
    json_t *peaks[DM_COUNT(KEYS)];
    for (int k = 0; k < DM_COUNT(KEYS); k++)
        DM_TRY(dm_json_set(summary, KEYS[k], peaks[k] = json_object(), error));
    for (int m = 0; m < trial->musculature->muscle_count; m++)
        DM_TRY(dm_json_set(peaks[0], trial->musculature->muscles[m].name,
                           dm_json_number(find_peak(trial, trial->activations + m, stride, 1), 3),
                           error));
    for (int i = 0; i < trial->reserve_count; i++) {
        const char *name = skeleton->coordinates[trial->reserved[i]].name;
        double reserve = find_peak(trial, trial->forces + trial->effort_count + i, stride, 1);
        DM_TRY(dm_json_set(peaks[1], name, dm_json_number(reserve, 3), error));
        if (reserve >
            fmax(trifling,
                 tolerable * find_peak(trial, trial->analysis->moments + trial->reserved[i],
                                       skeleton->coordinate_count, 1)))
            DM_TRY(dm_names_add(&leaning, arena, error, "%s (%.1f)", name, reserve));
    }
    for (int b = 1; b < skeleton->body_count; b++)
        DM_TRY(dm_json_set(peaks[2], skeleton->bodies[b].joint.name,
                           dm_json_number(find_peak(trial, trial->reactions[b - 1].force.e,
                                                    9 * (ptrdiff_t)(skeleton->body_count - 1), 3),
                                          1),
                           error));
    if (leaning.count == 0)
        return DM_OK;
    return dm_names_add(warnings, arena, error,
                        "%s: reserves give over 5%% of the peak moment at %s; the muscles there "
                        "are too weak or absent, or the motion is too noisy",
                        trial->analysis->movement.path, dm_names_list(&leaning).text);
}
