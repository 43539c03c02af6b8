#include "simulation/output.h"

#include "core/base/os.h"
#include "fitting/loads/output.h"
#include "formats/forces/external_loads.h"
#include "formats/forces/force_table.h"
#include "formats/opensim/mot.h"

static const dm_coordinate *driven_by(const dm_simulation *s, int effort) {
    return &s->input.skeleton
                ->coordinates[s->plant.free[s->problem.driven[effort - s->plant.muscle_count]]];
}

static bool is_reserve(const dm_simulation *s, int effort) {
    return effort >= s->plant.muscle_count &&
           s->plant.drives[s->problem.driven[effort - s->plant.muscle_count]] == DM_BY_MUSCLES;
}

dm_status dm_simulation_effort_names(const dm_simulation *simulation, dm_names *names,
                                     dm_arena *arena, dm_error *error) {
    const dm_simulation *s = simulation;
    for (int e = 0; e < s->problem.effort_count; e++)
        DM_TRY(e < s->plant.muscle_count
                   ? dm_names_add(names, arena, error, "%s", s->input.musculature->muscles[e].name)
                   : dm_names_add(names, arena, error, "%s_%s",
                                  is_reserve(s, e) ? "reserve" : "motor", driven_by(s, e)->name));
    return DM_OK;
}

static bool is_buffer(const dm_simulation *s, int node) {
    return node < s->reference.ends[0] || node > s->reference.ends[1];
}

static double peak_of(const dm_simulation *s, const double *column, ptrdiff_t stride) {
    double peak = 0;
    for (int node = 0; node < s->problem.nodes; node++)
        peak = is_buffer(s, node) ? peak : fmax(peak, fabs(column[node * stride]));
    return peak;
}

static dm_status add_tracking(const dm_simulation *s, json_t *summary, dm_names *warnings,
                              dm_arena *arena, dm_error *error) {
    const double far_degrees = 10, far_millimetres = 50;
    json_t *errors[2] = {json_object(), json_object()};
    dm_names strays = {0};
    DM_TRY(dm_json_set(summary, "tracking_rms",
                       json_pack("{so so}", "degrees", errors[0], "mm", errors[1]), error));
    for (int i = 0; i < s->plant.count; i++) {
        int c = s->plant.free[i], count = 0;
        const dm_coordinate *coordinate = &s->input.skeleton->coordinates[c];
        bool slides = coordinate->type == DM_TRANSLATIONAL;
        double squares = 0;
        for (int node = 0; node < s->problem.nodes; node++) {
            count += !is_buffer(s, node);
            squares +=
                is_buffer(s, node)
                    ? 0
                    : pow(dm_motion_pose(&s->analysis.movement.motion, node)[c] -
                              dm_motion_pose(&s->reference.estimate.movement.motion, node)[c],
                          2);
        }
        double rms = sqrt(squares / count) * (slides ? 1000 : 1 / DM_DEGREE);
        if (s->plant.drives[i] == DM_SPRUNG)
            continue;
        DM_TRY(dm_json_set(errors[slides], coordinate->name, dm_json_number(rms, 2), error));
        if (rms > (slides ? far_millimetres : far_degrees))
            DM_TRY(dm_names_add(&strays, arena, error, "%s (%.0f %s)", coordinate->name, rms,
                                slides ? "mm" : "degrees"));
    }
    if (strays.count == 0)
        return DM_OK;
    return dm_names_add(warnings, arena, error,
                        "%s: the simulation is far from the motion in %s; it has only a level "
                        "floor, so leave out any seat, box or stairs",
                        s->input.motion_path, dm_names_list(&strays).text);
}

static dm_status add_reserves(const dm_simulation *s, json_t *summary, dm_names *warnings,
                              dm_arena *arena, dm_error *error) {
    const double tolerable = 0.05; /* of the joint's moment (Hicks et al. 2015) */
    const dm_skeleton *skeleton = s->input.skeleton;
    json_t *peaks = json_object();
    dm_names leaning = {0};
    DM_TRY(dm_json_set(summary, "peak_reserves", peaks, error));
    for (int e = 0; e < s->problem.effort_count; e++) {
        if (!is_reserve(s, e))
            continue;
        const dm_coordinate *coordinate = driven_by(s, e);
        double peak = peak_of(s, s->forces + e, s->problem.effort_count);
        DM_TRY(dm_json_set(peaks, coordinate->name, dm_json_number(peak, 2), error));
        if (peak >
            fmax(s->problem.strengths[e - s->plant.muscle_count],
                 tolerable * peak_of(s, s->analysis.moments + (coordinate - skeleton->coordinates),
                                     skeleton->coordinate_count)))
            DM_TRY(dm_names_add(&leaning, arena, error, "%s (%.1f)", coordinate->name, peak));
    }
    if (leaning.count == 0)
        return DM_OK;
    return dm_names_add(warnings, arena, error,
                        "%s: reserves give over 5%% of the peak moment at %s; the muscles there "
                        "are too weak for this motion",
                        s->input.motion_path, dm_names_list(&leaning).text);
}

static dm_status add_paths(const dm_simulation *s, json_t *summary, dm_names *warnings,
                           dm_arena *arena, dm_error *error) {
    const double poor = 0.005; /* metres */
    double squares[2] = {0, 0};
    dm_names rough = {0};
    for (int m = 0; m < s->plant.muscle_count; m++) {
        const dm_length_polynomial *path = &s->plant.paths[m];
        squares[0] += path->length_error * path->length_error;
        squares[1] += path->arm_error * path->arm_error;
        if (path->arm_error > poor)
            DM_TRY(dm_names_add(&rough, arena, error, "%s (%.0f mm)",
                                s->input.musculature->muscles[m].name, 1000 * path->arm_error));
    }
    DM_TRY(dm_json_set(
        summary, "polynomial_rms_mm",
        json_pack("{so so}", "lengths",
                  dm_json_number(1000 * sqrt(squares[0] / s->plant.muscle_count), 3), "moment_arms",
                  dm_json_number(1000 * sqrt(squares[1] / s->plant.muscle_count), 3)),
        error));
    if (rough.count == 0)
        return DM_OK;
    return dm_names_add(warnings, arena, error,
                        "%s: the moment arms of %s leap in this motion, as where a path slips off "
                        "its surface, and are smoothed over",
                        s->input.model_path, dm_names_list(&rough).text);
}

static json_t *range_of(const double range[2]) {
    return json_pack("{so so}", "start_s", dm_json_number(range[0], 4), "end_s",
                     dm_json_number(range[1], 4));
}

static json_t *list_spheres(const dm_simulation *s) {
    const dm_contacts *contacts = &s->plant.contacts;
    json_t *list = json_array();
    for (int i = 0; i < contacts->feet.count * DM_FOOT_SPHERES; i++) {
        const dm_marker *sphere = &contacts->centres[i / DM_FOOT_SPHERES][i % DM_FOOT_SPHERES];
        json_array_append_new(
            list, json_pack("{so s[ooo] so}", "body",
                            dm_json_string(s->input.skeleton->bodies[sphere->body].name),
                            "location", dm_json_number(sphere->location.e[0], 5),
                            dm_json_number(sphere->location.e[1], 5),
                            dm_json_number(sphere->location.e[2], 5), "radius",
                            dm_json_number(contacts->radius, 5)));
    }
    return list;
}

dm_status dm_simulation_summarise(const dm_simulation *simulation, json_t **summary,
                                  dm_names *warnings, dm_arena *arena, dm_error *error) {
    const dm_simulation *s = simulation;
    json_t *repetitions = json_array();
    DM_TRY(dm_json_keep(
        json_pack(
            "{sb ss? si so so so so so so si si si so so so so so}", "converged",
            !s->outcome.failure, "failure", s->outcome.failure, "iterations", s->outcome.iterations,
            "cost", dm_json_number(s->outcome.cost, 5), "model",
            dm_json_string(s->input.model_path), "motion", dm_json_string(s->input.motion_path),
            "preset", dm_json_string(s->input.preset->name), "range", range_of(s->range),
            "repetitions", repetitions, "mesh_points", s->problem.nodes, "variables",
            s->problem.variable_count, "muscles", s->plant.muscle_count, "floor_m",
            dm_json_number(s->floor, 5), "belt_m_per_s",
            dm_json_number(dm_norm(s->plant.contacts.belt), 3), "largest_residual_n",
            dm_json_number(s->analysis.residuals.largest_force, 4), "largest_residual_nm",
            dm_json_number(s->analysis.residuals.largest_moment, 4), "spheres", list_spheres(s)),
        summary, arena, error));
    for (int i = 0; i < s->repetitions.count; i++)
        DM_TRY(dm_json_append(repetitions, range_of(s->repetitions.ranges[i]), error));
    DM_TRY(add_tracking(s, *summary, warnings, arena, error));
    DM_TRY(add_reserves(s, *summary, warnings, arena, error));
    return add_paths(s, *summary, warnings, arena, error);
}

static dm_path title_of(const dm_simulation *s, const char *title) {
    return dm_path_suffixed(
        s->outcome.failure ? "NOT CONVERGED: the last iterate's " : "Simulated ", title);
}

static dm_status write_forces(const char *folder, const dm_simulation *s, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_forces forces;
    DM_TRY(dm_loads_to_forces(&s->analysis.loads, s->input.skeleton,
                              s->analysis.movement.motion.times, &forces, &scratch, error));
    DM_TRY(dm_forces_write(dm_path_join(folder, "forces.mot").text,
                           title_of(s, "ground forces").text, &forces, error));
    return dm_external_loads_write(dm_path_join(folder, "forces.xml").text, "forces.mot", &forces,
                                   error);
}

dm_status dm_simulation_write(const char *folder, const dm_simulation *simulation,
                              dm_error *error) {
    DM_SCRATCH(scratch);
    const dm_simulation *s = simulation;
    dm_names efforts = {0}, moments = {0};
    dm_table motion;
    dm_path title = title_of(s, "coordinates");
    DM_TRY(dm_simulation_effort_names(s, &efforts, &scratch, error));
    DM_TRY(dm_moment_names(s->input.skeleton, &moments, &scratch, error));
    const struct {
        const char *file, *title;
        dm_names names;
        const double *values;
    } tables[] = {
        {"moments.sto", "joint moments", moments, s->analysis.moments},
        {"activations.sto", "activations", efforts, s->efforts},
        {"muscle_forces.sto", "muscle forces", efforts, s->forces},
        {"excitations.sto", "excitations", {efforts.items, s->plant.muscle_count}, s->excitations}};
    for (int i = 0; i < DM_COUNT(tables); i++)
        DM_TRY(dm_analysis_write_table(dm_path_join(folder, tables[i].file).text,
                                       title_of(s, tables[i].title).text, &s->analysis,
                                       &tables[i].names, tables[i].values, error));
    DM_TRY(dm_motion_to_table(&s->analysis.movement.motion, s->input.skeleton, &motion, &scratch,
                              error));
    motion.title = title.text;
    DM_TRY(dm_mot_write(dm_path_join(folder, "motion.mot").text, &motion, error));
    DM_TRY(write_forces(folder, s, error));
    dm_path preset = dm_path_join(folder, "preset.yaml");
    return dm_file_write_buffer(preset.text, &s->input.preset->text, error);
}
