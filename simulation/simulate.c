#include "simulation/simulate.h"

#include <string.h>

#include "core/base/number.h"
#include "core/base/os.h"
#include "fitting/muscles/trial.h"

static dm_status choose_range(dm_simulation *s, const dm_motion *motion, dm_error *error) {
    const dm_simulation_input *in = &s->input;
    double first = motion->times[0], last = motion->times[motion->frame_count - 1];
    if (isfinite(in->range[0]) || isfinite(in->range[1])) {
        s->range[0] = fmax(in->range[0], first);
        s->range[1] = fmin(in->range[1], last);
        if (s->range[0] < s->range[1])
            return DM_OK;
        return DM_BAD_INPUT(error,
                            "%s runs from %g to %g s; choose a --start and --end within that",
                            in->motion_path, first, last);
    }
    if (in->repetition > s->repetitions.count)
        return DM_BAD_INPUT(error,
                            "%s: it has %d repetitions of the kind that the preset %s looks for; "
                            "%spass --start and --end",
                            in->motion_path, s->repetitions.count, in->preset->name,
                            s->repetitions.count > 0 ? "choose one of those, or "
                                                     : "choose another --preset, or ");
    memcpy(s->range, s->repetitions.ranges[in->repetition - 1], sizeof s->range);
    return DM_OK;
}

/* With the buffers, as far as the motion has them. */
static dm_status widen_range(const dm_simulation *s, const dm_motion *motion, double *range,
                             dm_error *error) {
    enum { MOST_NODES = 2000 };
    const dm_preset *preset = s->input.preset;
    range[0] =
        s->range[0] -
        floor(fmin(preset->buffers[0], s->range[0] - motion->times[0]) * preset->mesh + 1e-6) /
            preset->mesh;
    range[1] = fmin(s->range[1] + preset->buffers[1], motion->times[motion->frame_count - 1]);
    double nodes = (range[1] - range[0]) * preset->mesh;
    if ((s->range[1] - s->range[0]) * preset->mesh >= DM_SPLINE_REACH && nodes <= MOST_NODES)
        return DM_OK;
    return DM_BAD_INPUT(error,
                        "%s: at a mesh of %g Hz, a simulation lasts from %g to %g s, and this one "
                        "would last %g; choose another --start and --end",
                        s->input.motion_path, preset->mesh, DM_SPLINE_REACH / preset->mesh,
                        MOST_NODES / preset->mesh - preset->buffers[0] - preset->buffers[1],
                        s->range[1] - s->range[0]);
}

static dm_status make_reference(dm_simulation *s, dm_contacts *contacts, dm_names *warnings,
                                dm_arena *arena, dm_error *error) {
    const double judging_cutoff = 10; /* Hz */
    const dm_simulation_input *in = &s->input;
    dm_analysis whole;
    dm_trajectory smooth;
    dm_stance stance;
    double range[2];
    DM_TRY(dm_analysis_prepare(&whole, in->skeleton, in->motion, in->motion_path,
                               &(dm_analysis_options){.cutoff = NAN}, warnings, arena, error));
    DM_TRY(dm_trajectory_create(&smooth, in->skeleton, in->motion, in->motion_path,
                                (dm_filter){.cutoff = in->preset->filter > 0
                                                          ? fmin(in->preset->filter, judging_cutoff)
                                                          : judging_cutoff},
                                arena, error));
    DM_TRY(dm_stance_create(&stance, in->skeleton, &smooth, arena, error));
    DM_TRY(dm_repetitions_find(in->preset->repetitions, &stance, &whole.loads, &s->repetitions,
                               arena, error));
    DM_TRY(choose_range(s, in->motion, error));
    DM_TRY(widen_range(s, in->motion, range, error));
    DM_TRY(dm_trajectory_create(&whole.movement, in->skeleton, in->motion, in->motion_path,
                                (dm_filter){.cutoff = in->preset->filter}, arena, error));
    *contacts = dm_contacts_create(in->skeleton, stance.belt);
    for (int i = 0; i < 2; i++)
        s->reference.ends[i] = (int)((s->range[i] - range[0]) * in->preset->mesh + 1e-3);
    return dm_reference_create(&s->reference, in->skeleton, contacts, &whole, range,
                               in->preset->mesh, arena, error);
}

static dm_status check_period(dm_simulation *s, dm_names *warnings, dm_arena *arena,
                              dm_error *error) {
    const double near = 0.1; /* metres, or twice that in radians */
    const dm_motion *motion = &s->reference.estimate.movement.motion;
    s->reference.comes_back = true;
    for (int c = 0; c < motion->coordinate_count; c++) {
        const dm_coordinate *coordinate = &s->input.skeleton->coordinates[c];
        double gap = dm_motion_pose(motion, s->reference.ends[1])[c] -
                     dm_motion_pose(motion, s->reference.ends[0])[c];
        if (!dm_preset_is_periodic(s->input.preset, coordinate->name) ||
            fabs(gap) < (coordinate->type == DM_TRANSLATIONAL ? near : 2 * near))
            continue;
        s->reference.comes_back = false;
        return dm_names_add(warnings, arena, error,
                            "%s: %s ends far from where it begins, so the simulation is not made "
                            "periodic; choose a whole repetition for that",
                            s->input.motion_path, coordinate->name);
    }
    return DM_OK;
}

static dm_status guess(dm_simulation *s, dm_arena *arena, dm_error *error) {
    const double least = 0.02, most = 0.9; /* activations well within their bounds */
    DM_SCRATCH(scratch);
    const dm_collocation *p = &s->problem;
    const dm_analysis *estimate = &s->reference.estimate;
    int muscles = s->plant.muscle_count;
    dm_muscle_trial trial = {0};
    DM_ALLOC(s->variables, p->variable_count, arena, error);
    if (muscles > 0)
        DM_TRY(dm_muscle_trial_solve(&trial, s->input.skeleton, s->input.musculature, estimate,
                                     (dm_muscle_options){.reserve = 10}, &scratch, error));
    for (ptrdiff_t node = 0; node < p->nodes; node++) {
        double *efforts = s->variables + dm_effort_index(p, (int)node, 0);
        for (int m = 0; m < muscles; m++)
            efforts[m] =
                dm_clamp(trial.activations[node * (trial.effort_count + trial.reserve_count) + m],
                         least, most);
        for (int d = 0; d < p->effort_count - muscles; d++)
            if (s->plant.drives[p->driven[d]] == DM_BY_MOTOR)
                efforts[muscles + d] =
                    estimate->moments[node * s->input.skeleton->coordinate_count +
                                      s->plant.free[p->driven[d]]] /
                    p->strengths[d];
    }
    return DM_OK;
}

dm_status dm_simulation_prepare(dm_simulation *simulation, const dm_simulation_input *input,
                                dm_names *warnings, dm_arena *arena, dm_error *error) {
    dm_simulation *s = simulation;
    const dm_skeleton *skeleton = input->skeleton;
    dm_contacts contacts;
    dm_names coordinates = {0};
    *s = (dm_simulation){.input = *input};
    if (dm_find_feet(skeleton).count == 0)
        return DM_BAD_INPUT(error,
                            "%s: the model has no foot, a body named calcn or foot on one that "
                            "moves freely; use one that can stand",
                            input->model_path);
    if (input->musculature->muscle_count == 0)
        DM_TRY(dm_names_add(warnings, arena, error,
                            "%s: the model has no muscles, so motors drive every joint; for "
                            "muscles, fit one that has them, with --model",
                            input->model_path));
    for (int c = 0; c < skeleton->coordinate_count; c++)
        DM_TRY(dm_names_add(&coordinates, arena, error, "%s", skeleton->coordinates[c].name));
    if (dm_is_file(input->preset->name))
        DM_TRY(dm_preset_check_names(input->preset, &coordinates, warnings, arena, error));
    DM_TRY(make_reference(s, &contacts, warnings, arena, error));
    DM_TRY(check_period(s, warnings, arena, error));
    if (dm_plant_create(&s->plant, skeleton, input->musculature, &contacts,
                        &s->reference.estimate.movement.motion, input->preset->has_passive_forces,
                        arena, error) != DM_OK) {
        dm_error_prefix(error, "%s", input->model_path);
        return error->status;
    }
    DM_TRY(
        dm_collocation_create(&s->problem, &s->plant, &s->reference, input->preset, arena, error));
    return guess(s, arena, error);
}

/* The steady excitation that takes an activation from the mesh point before to this one. */
static double excitation_of(double before, double now, double rate) {
    double kept = exp(-1 / (rate * (now > before ? DM_ACTIVATION_TIME : DM_DEACTIVATION_TIME)));
    return dm_clamp((now - kept * before) / (1 - kept), 0, 1);
}

static void keep_node(dm_simulation *s, dm_plant_work *work, double *state, dm_motion *motion,
                      int node) {
    const dm_collocation *p = &s->problem;
    const dm_plant *plant = &s->plant;
    const double *efforts = s->variables + dm_effort_index(p, node, 0);
    double *pose = dm_motion_pose(motion, node);
    dm_collocation_state(p, s->variables, node, state);
    dm_plant_evaluate(plant, work, state, efforts, work->weights);
    s->floor = state[plant->size - 1];
    for (ptrdiff_t i = 0; i < plant->count; i++)
        pose[plant->free[i]] = state[3 * i];
    dm_skeleton_apply_couplings(plant->skeleton, pose);
    for (int e = 0; e < p->effort_count; e++) {
        s->efforts[node * p->effort_count + e] = efforts[e];
        s->forces[node * p->effort_count + e] =
            e < plant->muscle_count ? work->forces[e]
                                    : efforts[e] * p->strengths[e - plant->muscle_count];
        if (e < plant->muscle_count)
            s->excitations[node * plant->muscle_count + e] = excitation_of(
                efforts[node > 0 ? e - p->effort_count : e], efforts[e], motion->rate);
    }
    for (int f = 0; f < plant->contacts.feet.count; f++)
        dm_loads_at(&s->analysis.loads, node, f)->wrench =
            ((const dm_wrench *)(work->outputs + plant->count))[f];
    bool is_buffer = node < s->reference.ends[0] || node > s->reference.ends[1];
    s->analysis.loads.faults[node] = s->outcome.failure ? DM_LOAD_UNCONVERGED
                                     : is_buffer        ? DM_LOAD_BUFFER
                                                        : DM_LOAD_VALID;
}

/* Each foot's load is anchored on the floor, under its middle. */
static dm_status anchor_loads(dm_simulation *s, const dm_motion *motion, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_loads *loads = &s->analysis.loads;
    const dm_contacts *contacts = &s->plant.contacts;
    dm_kinematics kinematics;
    DM_TRY(dm_kinematics_create(s->input.skeleton, &kinematics, &scratch, error));
    for (int node = 0; node < motion->frame_count; node++) {
        dm_kinematics_update(s->input.skeleton, dm_motion_pose(motion, node), &kinematics);
        for (int f = 0; f < loads->count; f++) {
            dm_vec3 middle = dm_kinematics_marker(&kinematics, &contacts->centres[f][3]);
            dm_loads_at(loads, node, f)->anchor = dm_vec(middle.e[0], s->floor, middle.e[2]);
            loads->bodies[f] = contacts->feet.items[f].body;
            loads->names[f] = contacts->feet.items[f].side;
        }
    }
    return DM_OK;
}

/* The moments and residuals come from the inverse dynamics of `id`, and so check the solution. */
dm_status dm_simulation_solve(dm_simulation *simulation, const dm_solver_options *options,
                              dm_arena *arena, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_simulation *s = simulation;
    const dm_collocation *p = &s->problem;
    const dm_motion *reference = &s->reference.estimate.movement.motion;
    dm_motion motion = *reference;
    dm_plant_work work;
    double *state;
    size_t nodes = (size_t)p->nodes;
    DM_TRY(dm_solver_run(p, options, s->variables, &s->outcome, error));
    DM_TRY(dm_plant_work_create(&work, &s->plant, &scratch, error));
    DM_ALLOC(state, s->plant.size, &scratch, error);
    DM_ALLOC(motion.poses, nodes * (size_t)motion.coordinate_count, arena, error);
    DM_ALLOC(s->efforts, nodes * (size_t)p->effort_count, arena, error);
    DM_ALLOC(s->forces, nodes * (size_t)p->effort_count, arena, error);
    DM_ALLOC(s->excitations, nodes * (size_t)s->plant.muscle_count, arena, error);
    DM_TRY(
        dm_loads_create(&s->analysis.loads, p->nodes, s->plant.contacts.feet.count, arena, error));
    memcpy(motion.poses, reference->poses,
           nodes * (size_t)motion.coordinate_count * sizeof *motion.poses);
    for (int node = 0; node < p->nodes; node++)
        keep_node(s, &work, state, &motion, node);
    DM_TRY(anchor_loads(s, &motion, error));
    DM_TRY(dm_trajectory_create(&s->analysis.movement, s->input.skeleton, &motion,
                                s->input.motion_path, (dm_filter){0}, arena, error));
    return dm_analysis_solve(&s->analysis, s->input.skeleton, false, arena, error);
}
