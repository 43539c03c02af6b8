#include "fitting/muscles/trial.h"

#include <string.h>

#include "core/base/number.h"

/* Each run of frames starts cold, so the result is the same on any threads. */
enum { FRAMES_IN_A_RUN = 256 };

static void keep_frame(const dm_muscle_trial *trial, const dm_recruitment *r,
                       const dm_dynamics *dynamics, ptrdiff_t frame) {
    const dm_skeleton *skeleton = trial->skeleton;
    ptrdiff_t muscles = trial->musculature->muscle_count,
              arms = muscles * skeleton->coordinate_count;
    ptrdiff_t start = frame * (trial->effort_count + trial->reserve_count);
    dm_recruitment_results(r, trial->activations + start, trial->forces + start);
    for (ptrdiff_t m = 0; m < muscles; m++)
        trial->lengths[frame * muscles + m] = r->routes[m].length;
    if (trial->arms)
        memcpy(trial->arms + frame * arms, r->arms, (size_t)arms * sizeof *r->arms);
    for (int b = 1; b < skeleton->body_count; b++)
        trial->reactions[frame * (skeleton->body_count - 1) + b - 1] =
            dm_reaction(skeleton, dynamics, b, trial->options.frame);
}

static dm_status solve_run(const dm_muscle_trial *trial, int first, dm_error *error) {
    DM_SCRATCH(scratch);
    const dm_analysis *analysis = trial->analysis;
    dm_recruitment recruitment;
    dm_dynamics dynamics;
    DM_TRY(dm_recruitment_create(&recruitment, trial->skeleton, trial->musculature,
                                 trial->options.reserve, &scratch, error));
    DM_TRY(dm_dynamics_create(trial->skeleton, &dynamics, &scratch, error));
    for (int frame = first; frame < dm_min(first + FRAMES_IN_A_RUN, analysis->loads.frame_count);
         frame++) {
        dm_state state = dm_trajectory_state(&analysis->movement, frame);
        dm_loads_apply(&analysis->loads, frame, trial->skeleton, state, &dynamics);
        if (!dm_recruit(&recruitment, state, &dynamics))
            return DM_BAD_INPUT(
                error,
                "%s: no activations are found at %g s; check the motion there, or raise --reserve",
                analysis->movement.path, analysis->movement.motion.times[frame]);
        keep_frame(trial, &recruitment, &dynamics, frame);
    }
    return DM_OK;
}

dm_status dm_muscle_trial_solve(dm_muscle_trial *trial, const dm_skeleton *skeleton,
                                const dm_musculature *musculature, const dm_analysis *analysis,
                                dm_muscle_options options, dm_arena *arena, dm_error *error) {
    dm_recruitment shape;
    dm_loop_error failure = {0};
    ptrdiff_t frames = analysis->loads.frame_count;
    DM_TRY(dm_recruitment_create(&shape, skeleton, musculature, options.reserve, arena, error));
    *trial = (dm_muscle_trial){.skeleton = skeleton,
                               .musculature = musculature,
                               .analysis = analysis,
                               .options = options,
                               .effort_count = shape.sharing.column_count,
                               .reserve_count = shape.sharing.row_count,
                               .reserved = shape.coordinates};
    DM_ALLOC(trial->activations, frames * (trial->effort_count + trial->reserve_count), arena,
             error);
    DM_ALLOC(trial->forces, frames * (trial->effort_count + trial->reserve_count), arena, error);
    DM_ALLOC(trial->lengths, frames * musculature->muscle_count, arena, error);
    DM_ALLOC(trial->reactions, frames * (skeleton->body_count - 1), arena, error);
    if (options.keeps_arms)
        DM_ALLOC(trial->arms, frames * musculature->muscle_count * skeleton->coordinate_count,
                 arena, error);
#pragma omp parallel for schedule(dynamic) if (frames > FRAMES_IN_A_RUN)
    for (int first = 0; first < frames; first += FRAMES_IN_A_RUN) {
        dm_error fault;
        if (solve_run(trial, first, &fault) != DM_OK)
            dm_loop_error_keep(&failure, first, &fault);
    }
    return dm_loop_error_finish(&failure, error);
}
