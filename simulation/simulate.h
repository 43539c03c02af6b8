/* From joint angles alone, the muscles' excitations, the ground's forces and the joint moments of a
 * motion that obeys the dynamics (Falisse et al. 2024, section II-D). */
#ifndef DM_SIMULATION_SIMULATE_H
#define DM_SIMULATION_SIMULATE_H

#include "simulation/repetitions.h"
#include "simulation/solver.h"

typedef struct {
    const dm_skeleton *skeleton;
    const dm_musculature *musculature;
    const dm_motion *motion;
    const char *model_path, *motion_path;
    const dm_preset *preset;
    double range[2]; /* seconds; both infinite to choose a repetition */
    int repetition;  /* from 1 */
} dm_simulation_input;

/* It refers to itself, and must not be moved. */
typedef struct {
    dm_simulation_input input;
    dm_repetitions repetitions;
    double range[2]; /* without the buffers */
    dm_reference reference;
    dm_plant plant;
    dm_collocation problem;
    double *variables;

    dm_solver_result outcome;
    dm_analysis analysis; /* of the simulated motion and forces; the buffers are not valid */
    double floor;
    double *efforts, *forces; /* [nodes][effort_count] */
    double *excitations;      /* [nodes][muscle_count] */
} dm_simulation;

/* Sets up the problem, and its guess from the loads without plates and static optimisation. */
dm_status dm_simulation_prepare(dm_simulation *simulation, const dm_simulation_input *input,
                                dm_names *warnings, dm_arena *arena, dm_error *error);

/* Sets the rest. Not to converge is no failure here; see `outcome`. */
dm_status dm_simulation_solve(dm_simulation *simulation, const dm_solver_options *options,
                              dm_arena *arena, dm_error *error);

#endif
