/* A collocation's cost and rows, with their exact sparse derivatives. Mesh points are evaluated in
 * parallel, and the results are the same on any number of threads. */
#ifndef DM_SIMULATION_EVALUATION_H
#define DM_SIMULATION_EVALUATION_H

#include "simulation/collocation.h"

typedef struct {
    const dm_collocation *problem;
    /* Only their places are set. The second is a lower triangle. Entries may repeat, and then add
     * up. */
    dm_entries jacobian, hessian;
    int jacobian_stride; /* entries of one mesh point */
    int thread_count;
    struct dm_evaluator *threads;
    double *bends; /* each mesh point's Hessians, by its state and by its activations */
} dm_evaluation;

dm_status dm_evaluation_create(dm_evaluation *evaluation, const dm_collocation *problem,
                               dm_arena *arena, dm_error *error);

/* `gradient` may be NULL. */
double dm_evaluate_cost(const dm_evaluation *evaluation, const double *variables, double *gradient);
void dm_evaluate_rows(const dm_evaluation *evaluation, const double *variables, double *rows);
void dm_evaluate_jacobian(const dm_evaluation *evaluation, const double *variables, double *values);

/* Of the cost times `cost_weight`, and the rows by their `multipliers`. */
void dm_evaluate_hessian(const dm_evaluation *evaluation, const double *variables,
                         double cost_weight, const double *multipliers, double *values);

#endif
