#include "simulation/solver.h"

#ifdef DM_HAS_IPOPT

#include <IpStdCInterface.h>
#include <string.h>

#include "core/base/linalg.h"
#include "core/base/number.h"

typedef struct {
    dm_evaluation evaluation;
    const dm_solver_options *options;
    dm_solver_result *result;
} run;

static Bool find_cost(int n, double *x, Bool is_new, double *cost, void *context) {
    (void)n, (void)is_new;
    *cost = dm_evaluate_cost(&((run *)context)->evaluation, x, NULL);
    return true;
}

static Bool find_gradient(int n, double *x, Bool is_new, double *gradient, void *context) {
    (void)n, (void)is_new;
    dm_evaluate_cost(&((run *)context)->evaluation, x, gradient);
    return true;
}

static Bool find_rows(int n, double *x, Bool is_new, int m, double *rows, void *context) {
    (void)n, (void)is_new, (void)m;
    dm_evaluate_rows(&((run *)context)->evaluation, x, rows);
    return true;
}

static Bool give_places(const dm_entries *entries, int *rows, int *columns) {
    memcpy(rows, entries->rows, (size_t)entries->count * sizeof *rows);
    memcpy(columns, entries->columns, (size_t)entries->count * sizeof *columns);
    return true;
}

static Bool find_jacobian(int n, double *x, Bool is_new, int m, int count, int *rows, int *columns,
                          double *values, void *context) {
    const dm_evaluation *evaluation = &((run *)context)->evaluation;
    (void)n, (void)is_new, (void)m, (void)count;
    if (!values)
        return give_places(&evaluation->jacobian, rows, columns);
    dm_evaluate_jacobian(evaluation, x, values);
    return true;
}

static Bool find_hessian(int n, double *x, Bool is_new, double cost_weight, int m,
                         double *multipliers, Bool are_new, int count, int *rows, int *columns,
                         double *values, void *context) {
    const dm_evaluation *evaluation = &((run *)context)->evaluation;
    (void)n, (void)is_new, (void)m, (void)are_new, (void)count;
    if (!values)
        return give_places(&evaluation->hessian, rows, columns);
    dm_evaluate_hessian(evaluation, x, cost_weight, multipliers, values);
    return true;
}

static Bool note_iteration(int mode, int iteration, double cost, double imbalance, double slope,
                           double barrier, double step, double regularisation, double dual_share,
                           double share, int trials, void *context) {
    const run *r = context;
    char detail[96];
    (void)mode, (void)slope, (void)barrier, (void)step, (void)regularisation, (void)dual_share,
        (void)share, (void)trials;
    r->result->iterations = iteration;
    dm_print(detail, sizeof detail, "iteration %d, cost %.4g, imbalance %.1e", iteration,
             cost / r->evaluation.problem->nodes, imbalance);
    dm_progress_advance(r->options->progress, "simulating", iteration, INFINITY, detail);
    return !(r->options->must_stop && r->options->must_stop());
}

static bool set_options(IpoptProblem ipopt, int most_iterations) {
    const struct {
        const char *name, *value;
    } words[] = {{"sb", "yes"},
                 {"mu_strategy", "adaptive"},
                 {"option_file_name", ""},
                 {"nlp_scaling_method", "none"}};
    const struct {
        const char *name;
        double value;
    } numbers[] = {{"tol", 1e-3},
                   {"constr_viol_tol", 1e-5},
                   {"compl_inf_tol", 1e-4},
                   {"bound_mult_init_val", 0.1}};
    const struct {
        const char *name;
        int value;
    } counts[] = {{"print_level", 0},        {"max_iter", most_iterations},  {"acceptable_iter", 0},
                  {"mumps_mem_percent", 50}, {"mumps_permuting_scaling", 0}, {"mumps_scaling", 0},
                  {"mumps_pivot_order", 2}};
    bool is_taken = true;
    for (int i = 0; i < DM_COUNT(words); i++)
        is_taken =
            is_taken && AddIpoptStrOption(ipopt, (char *)words[i].name, (char *)words[i].value);
    for (int i = 0; i < DM_COUNT(numbers); i++)
        is_taken = is_taken && AddIpoptNumOption(ipopt, (char *)numbers[i].name, numbers[i].value);
    for (int i = 0; i < DM_COUNT(counts); i++)
        is_taken = is_taken && AddIpoptIntOption(ipopt, (char *)counts[i].name, counts[i].value);
    return is_taken;
}

static const char *explain(enum ApplicationReturnStatus status) {
    switch (status) {
    case Solve_Succeeded:
        return NULL;
    case Maximum_Iterations_Exceeded:
        return "it reached the limit of --iterations";
    case User_Requested_Stop:
        return "it was stopped";
    case Infeasible_Problem_Detected:
    case Restoration_Failed:
        return "no motion near this one obeys the dynamics";
    case Insufficient_Memory:
        return "memory ran out";
    default:
        return "IPOPT could make no more progress";
    }
}

dm_status dm_solver_check(dm_error *error) {
    (void)error;
    return DM_OK;
}

dm_status dm_solver_run(const dm_collocation *problem, const dm_solver_options *options,
                        double *variables, dm_solver_result *result, dm_error *error) {
    DM_SCRATCH(scratch);
    DM_IN_C_LOCALE(locale);
    run r = {.options = options, .result = result};
    *result = (dm_solver_result){0};
    dm_prepare_blas();
    DM_TRY(dm_evaluation_create(&r.evaluation, problem, &scratch, error));
    IpoptProblem ipopt =
        CreateIpoptProblem(problem->variable_count, problem->lower, problem->upper,
                           problem->row_count, problem->row_lower, problem->row_upper,
                           r.evaluation.jacobian.count, r.evaluation.hessian.count, 0, find_cost,
                           find_rows, find_gradient, find_jacobian, find_hessian);
    if (!ipopt)
        return DM_NO_MEMORY(error);
    bool is_ready = set_options(ipopt, options->most_iterations) &&
                    SetIntermediateCallback(ipopt, note_iteration);
    if (is_ready)
        result->failure =
            explain(IpoptSolve(ipopt, variables, NULL, &result->cost, NULL, NULL, NULL, &r));
    FreeIpoptProblem(ipopt);
    dm_progress_advance(options->progress, "simulating", 1, 1, "");
    result->cost /= problem->nodes;
    return is_ready ? DM_OK
                    : DM_FAIL(error, DM_ERROR_SYSTEM,
                              "this IPOPT refuses our options; build with one that has MUMPS, such "
                              "as Debian's");
}

#else

dm_status dm_solver_check(dm_error *error) {
    return DM_FAIL(error, DM_ERROR_SYSTEM,
                   "this densemark was built without IPOPT, which `simulate` needs; install "
                   "coinor-libipopt-dev, and build it again");
}

dm_status dm_solver_run(const dm_collocation *problem, const dm_solver_options *options,
                        double *variables, dm_solver_result *result, dm_error *error) {
    (void)problem, (void)options, (void)variables, (void)result;
    return dm_solver_check(error);
}

#endif
