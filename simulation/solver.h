/* Solving a collocation with IPOPT. */
#ifndef DM_SIMULATION_SOLVER_H
#define DM_SIMULATION_SOLVER_H

#include "core/base/progress.h"
#include "simulation/evaluation.h"

typedef struct {
    int most_iterations;
    const dm_progress *progress;
    bool (*must_stop)(void); /* or NULL */
} dm_solver_options;

typedef struct {
    const char *failure; /* why it has not converged; or NULL */
    int iterations;
    double cost;
} dm_solver_result;

/* Fails in a build without IPOPT. */
dm_status dm_solver_check(dm_error *error);

/* `variables` start as the guess, and end as the last iterate. */
dm_status dm_solver_run(const dm_collocation *problem, const dm_solver_options *options,
                        double *variables, dm_solver_result *result, dm_error *error);

#endif
