#include "fitting/loads/analysis.h"

#include "fitting/loads/agreement.h"
#include "fitting/loads/estimate.h"
#include "fitting/loads/plates.h"
#include "fitting/loads/sampling.h"

dm_status dm_forces_orient(dm_forces *forces, dm_up up, dm_arena *arena, dm_error *error) {
    dm_mat3 rotation = dm_rotation_to_y_up(up);
    dm_up pushed = dm_forces_up(forces);
    double along = dm_dot(dm_rotation_to_y_up(pushed).row[1], rotation.row[1]);
    bool assigned = forces->source_count > 0 && forces->sources->body;
    if (fabs(along) < 0.5 && !assigned)
        return DM_BAD_INPUT(error,
                            "%s: the forces push along %s, and %s is taken to be up; pass --up %s "
                            "if they are in other axes than the motion",
                            forces->path, dm_up_name(pushed), dm_up_name(up), dm_up_name(pushed));
    dm_forces_rotate(forces, &rotation);
    if (along > 0 || assigned)
        return DM_OK;
    for (ptrdiff_t i = 0; i < (ptrdiff_t)forces->frame_count * forces->source_count; i++) {
        forces->samples[i].force = dm_times(-1, forces->samples[i].force);
        forces->samples[i].torque = dm_times(-1, forces->samples[i].torque);
    }
    return dm_names_add(
        &forces->warnings, arena, error,
        "%s: the forces point down, so they are taken for those on the plates, and reversed",
        forces->path);
}

static dm_status refuse_footless(const char *path, dm_error *error) {
    return DM_BAD_INPUT(
        error,
        "%s: the model has no foot, a body named calcn or foot on one that moves freely; pass "
        "--forces with an ExternalLoads .xml that names the bodies, or --forces none",
        path);
}

static bool bears_on_feet(const dm_loads *loads, const dm_skeleton *skeleton, const dm_feet *feet) {
    for (int i = 0; i < loads->count; i++)
        for (int f = 0; f < feet->count; f++)
            if (dm_skeleton_descends(skeleton, loads->bodies[i], feet->items[f].body))
                return true;
    return false;
}

/* Contact is judged on a movement of its own, so that the caller's filter has no say in it. */
static dm_status measure_loads(dm_analysis *analysis, const dm_skeleton *skeleton,
                               const dm_motion *motion, const dm_analysis_options *options,
                               dm_names *warnings, dm_arena *arena, dm_error *error) {
    const double judging_cutoff = 12;
    DM_SCRATCH(scratch);
    dm_feet feet = dm_find_feet(skeleton);
    dm_trajectory movement;
    dm_stance stance;
    dm_loads *loads = &analysis->loads;
    DM_TRY(dm_names_append(warnings, &options->forces->warnings, arena, error));
    DM_TRY(dm_loads_sample(options->forces, options->force_cutoff, skeleton, &analysis->movement,
                           loads, arena, error));
    bool assigned = loads->bodies[0] != DM_NONE;
    if (assigned && !bears_on_feet(loads, skeleton, &feet))
        return DM_OK;
    if (feet.count == 0)
        return refuse_footless(analysis->movement.path, error);
    DM_TRY(dm_trajectory_create(&movement, skeleton, motion, analysis->movement.path,
                                (dm_filter){.cutoff = judging_cutoff}, &scratch, error));
    DM_TRY(dm_stance_create(&stance, skeleton, &movement, &scratch, error));
    DM_TRY(dm_forces_check_size(options->forces, stance.weight, error));
    dm_loads sampled = *loads, by_nearness;
    /* Loads that name their bodies keep them, but must still be near the feet. */
    DM_TRY(assigned
               ? dm_plates_assign(&sampled, &stance, &by_nearness, &(dm_names){0}, &scratch, error)
               : dm_plates_assign(&sampled, &stance, loads, warnings, arena, error));
    DM_TRY(dm_loads_judge(loads, &stance, error));
    return dm_loads_check_timing(loads, &stance, warnings, arena, error);
}

/* Running and jumping have faster forces than the usual filter passes. */
static bool leaves_the_ground(const dm_stance *stance) {
    const double weightless = 0.15;
    for (int i = 0; i < stance->frame_count; i++) {
        const dm_stance_frame *frame = &stance->frames[i];
        if (frame->need.force.e[1] < weightless * stance->weight &&
            frame->soles[0].contact + frame->soles[1].contact < weightless)
            return true;
    }
    return false;
}

static dm_status estimate_loads(dm_analysis *analysis, const dm_skeleton *skeleton,
                                const dm_motion *motion, bool chooses_cutoff, dm_arena *arena,
                                dm_error *error) {
    const double flying_cutoff = 10;
    DM_SCRATCH(scratch);
    dm_stance stance;
    if (dm_find_feet(skeleton).count == 0)
        return refuse_footless(analysis->movement.path, error);
    DM_TRY(dm_stance_create(&stance, skeleton, &analysis->movement, &scratch, error));
    if (chooses_cutoff && leaves_the_ground(&stance)) {
        DM_TRY(dm_trajectory_create(&analysis->movement, skeleton, motion, analysis->movement.path,
                                    (dm_filter){.cutoff = flying_cutoff}, arena, error));
        DM_TRY(dm_stance_create(&stance, skeleton, &analysis->movement, &scratch, error));
    }
    return dm_loads_estimate(&stance, &analysis->loads, arena, error);
}

dm_status dm_analysis_prepare(dm_analysis *analysis, const dm_skeleton *skeleton,
                              const dm_motion *motion, const char *path,
                              const dm_analysis_options *options, dm_names *warnings,
                              dm_arena *arena, dm_error *error) {
    bool estimates =
        !options->forces && !options->unloaded && dm_skeleton_root(skeleton) != DM_NONE;
    dm_filter filter = {isnan(options->cutoff) ? DM_USUAL_CUTOFF : options->cutoff,
                        options->as_opensim && !estimates};
    *analysis = (dm_analysis){0};
    DM_TRY(dm_trajectory_create(&analysis->movement, skeleton, motion, path, filter, arena, error));
    if (options->forces)
        return measure_loads(analysis, skeleton, motion, options, warnings, arena, error);
    if (!estimates)
        return dm_loads_create(&analysis->loads, motion->frame_count, 0, arena, error);
    return estimate_loads(analysis, skeleton, motion, isnan(options->cutoff), arena, error);
}

dm_status dm_analysis_crop(dm_analysis *analysis, const double range[2], dm_error *error) {
    dm_trajectory *movement = &analysis->movement;
    dm_motion *motion = &movement->motion;
    double slack = 0.01 / motion->rate;
    ptrdiff_t first = 0, end = motion->frame_count;
    while (first < end && motion->times[first] < range[0] - slack)
        first++;
    while (end > first && motion->times[end - 1] > range[1] + slack)
        end--;
    if (first == end)
        return DM_BAD_INPUT(
            error, "%s runs from %g to %g s; choose a --start and --end within that",
            movement->path, motion->times[0], motion->times[motion->frame_count - 1]);
    motion->frame_count = analysis->loads.frame_count = (int)(end - first);
    motion->times += first;
    motion->poses += first * motion->coordinate_count;
    movement->speeds += first * motion->coordinate_count;
    movement->accelerations += first * motion->coordinate_count;
    analysis->loads.items += first * analysis->loads.count;
    analysis->loads.faults += first;
    return DM_OK;
}

typedef struct {
    dm_residuals result;
    double frames, peak, heights, loaded_frames;
} residual_sums;

/* The mass centre's height is taken above the surface that bears most. */
static void add_residual(const dm_skeleton *skeleton, const dm_dynamics *dynamics,
                         const dm_loads *loads, int frame, residual_sums *sums) {
    int root = dm_skeleton_root(skeleton);
    if (root == DM_NONE || loads->count == 0 ||
        !(loads->faults[frame] == DM_LOAD_VALID || dm_loads_sum_is_known(loads, frame)))
        return;
    dm_wrench left = dynamics->transmitted[root];
    double force = dm_norm(left.force),
           moment =
               dm_norm(dm_moment_about(left, dynamics->kinematics.world_from_body[root].origin));
    const dm_load *most = dm_loads_at(loads, frame, 0);
    for (int i = 1; i < loads->count; i++)
        most = dm_loads_at(loads, frame, i)->wrench.force.e[1] > most->wrench.force.e[1]
                   ? dm_loads_at(loads, frame, i)
                   : most;
    sums->result.force += force * force;
    sums->result.moment += moment * moment;
    sums->result.largest_force = fmax(sums->result.largest_force, force);
    sums->result.largest_moment = fmax(sums->result.largest_moment, moment);
    sums->peak = fmax(sums->peak, dm_norm(dm_loads_total(loads, frame).force));
    sums->frames++;
    if (most->wrench.force.e[1] > 0) {
        sums->heights +=
            dm_subtree_centre(skeleton, &dynamics->kinematics, root).e[1] - most->anchor.e[1];
        sums->loaded_frames++;
    }
}

dm_status dm_analysis_solve(dm_analysis *analysis, const dm_skeleton *skeleton,
                            bool folds_couplings, dm_arena *arena, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_dynamics dynamics;
    residual_sums sums = {0};
    ptrdiff_t size = skeleton->coordinate_count;
    DM_TRY(dm_dynamics_create(skeleton, &dynamics, &scratch, error));
    DM_ALLOC(analysis->moments, analysis->loads.frame_count * size, arena, error);
    for (int frame = 0; frame < analysis->loads.frame_count; frame++) {
        dm_state state = dm_trajectory_state(&analysis->movement, frame);
        double *moments = analysis->moments + frame * size;
        dm_loads_apply(&analysis->loads, frame, skeleton, state, &dynamics);
        dm_dynamics_solve(skeleton, &dynamics, moments);
        if (folds_couplings)
            dm_fold_couplings(skeleton, state.pose, moments);
        if (!isfinite(dm_norm(dynamics.transmitted->force) + dm_norm(dynamics.transmitted->moment)))
            return DM_BAD_INPUT(
                error, "%s: the loads at %g s are too large to compute; check the values there",
                analysis->movement.path, analysis->movement.motion.times[frame]);
        add_residual(skeleton, &dynamics, &analysis->loads, frame, &sums);
    }
    dm_residuals *found = &sums.result;
    *found = (dm_residuals){sqrt(found->force / sums.frames),
                            sqrt(found->moment / sums.frames),
                            found->largest_force,
                            found->largest_moment,
                            0.05 * sums.peak,
                            0.01 * sums.peak * sums.heights / sums.loaded_frames};
    analysis->residuals =
        sums.loaded_frames > 0 ? *found : (dm_residuals){NAN, NAN, NAN, NAN, NAN, NAN};
    return DM_OK;
}
