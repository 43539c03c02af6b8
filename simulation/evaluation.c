#include "simulation/evaluation.h"

#include <omp.h>
#include <string.h>

#include "core/base/number.h"

struct dm_evaluator {
    dm_plant_work work;
    double *state, *weights, *by_state, *by_activation;
};

/* The same loops list the entries' places, and later fill in their values. Without either, they are
 * only counted. */
typedef struct {
    int *rows, *columns;
    double *values;
    int count;
} sink;

static inline void emit(sink *s, int row, int column, double value) {
    if (s->values)
        s->values[s->count] = value;
    if (s->rows) {
        s->rows[s->count] = row;
        s->columns[s->count] = column;
    }
    s->count++;
}

static void emit_constants(sink *s, const dm_entries *entries, double factor) {
    for (int i = 0; i < entries->count; i++)
        emit(s, entries->rows[i], entries->columns[i], factor * entries->values[i]);
}

/* From slopes[orders] by a coordinate's value, speed and acceleration, that by its control point.
 */
static inline double by_point(const dm_collocation *p, const double *slopes, int orders,
                              int point) {
    double sum = 0;
    for (int order = 0; order < orders; order++)
        sum += slopes[order] * p->basis[order][point];
    return sum;
}

static void emit_jacobian(sink *s, const dm_collocation *p, const struct dm_evaluator *e,
                          int node) {
    const dm_plant *plant = p->plant;
    int n = plant->count;
    for (int row = 0; row < n; row++) {
        const double *slopes = e->by_state + (ptrdiff_t)row * plant->size;
        for (int i = 0; i < n; i++)
            for (int j = 0; j < DM_SPLINE_REACH && plant->meets[row * n + i]; j++)
                emit(s, node * n + row, dm_control_index(p, node + j, i),
                     by_point(p, slopes + (ptrdiff_t)3 * i, 3, j) / p->row_units[row]);
        emit(s, node * n + row, dm_floor_index(p),
             DM_STRAY_UNIT * slopes[plant->size - 1] / p->row_units[row]);
    }
    for (int m = 0; m < plant->muscle_count; m++)
        for (int k = 0; k < plant->paths[m].count; k++) {
            int row = plant->paths[m].crossed[k];
            emit(s, node * n + row, dm_effort_index(p, node, m),
                 e->by_activation[m * DM_MOST_CROSSED + k] / p->row_units[row]);
        }
}

static ptrdiff_t bends_size(const dm_plant *plant) {
    return (ptrdiff_t)plant->size * plant->size +
           (ptrdiff_t)plant->muscle_count * 2 * DM_MOST_CROSSED;
}

/* Between control point `late` of coordinate i and `early` of j, over the mesh points that both
 * bear on. */
static double bend_between(const dm_evaluation *e, int late, int i, int early, int j) {
    const dm_collocation *p = e->problem;
    ptrdiff_t size = p->plant->size;
    double sum = 0;
    for (int node = dm_max(late - DM_SPLINE_REACH + 1, 0); node <= dm_min(early, p->nodes - 1);
         node++)
        for (int order = 0; order < 3; order++)
            sum += p->basis[order][late - node] *
                   by_point(p,
                            e->bends + node * bends_size(p->plant) + (3 * i + order) * size +
                                (ptrdiff_t)3 * j,
                            3, early - node);
    return sum;
}

static void emit_point_hessian(sink *s, const dm_evaluation *e, int point) {
    const dm_collocation *p = e->problem;
    int n = p->plant->count;
    ptrdiff_t size = p->plant->size;
    for (int i = 0; i < n; i++) {
        double with_floor = 0;
        for (int early = dm_max(point - DM_SPLINE_REACH + 1, 0); early <= point; early++) {
            for (int j = 0; j < (early == point ? i + 1 : n); j++)
                if (p->plant->meets[i * n + j])
                    emit(s, dm_control_index(p, point, i), dm_control_index(p, early, j),
                         bend_between(e, point, i, early, j));
            if (early < p->nodes)
                with_floor += by_point(p,
                                       e->bends + early * bends_size(p->plant) + (size - 1) * size +
                                           (ptrdiff_t)3 * i,
                                       3, point - early);
        }
        emit(s, dm_floor_index(p), dm_control_index(p, point, i), DM_STRAY_UNIT * with_floor);
    }
}

static void emit_hessian(sink *s, const dm_evaluation *e, double cost_weight) {
    const dm_collocation *p = e->problem;
    const dm_plant *plant = p->plant;
    double of_floor = 0;
    for (int point = 0; point < p->nodes + DM_SPLINE_REACH - 1; point++)
        emit_point_hessian(s, e, point);
    for (int node = 0; node < p->nodes; node++) {
        const double *by_activation =
            e->bends + node * bends_size(plant) + (ptrdiff_t)plant->size * plant->size;
        of_floor += by_activation[-1];
        for (ptrdiff_t m = 0; m < plant->muscle_count; m++)
            for (ptrdiff_t k = 0; k < plant->paths[m].count; k++)
                for (int j = 0; j < DM_SPLINE_REACH; j++)
                    emit(s, dm_effort_index(p, node, (int)m),
                         dm_control_index(p, node + j, plant->paths[m].crossed[k]),
                         by_point(p, by_activation + 2 * (m * DM_MOST_CROSSED + k), 2, j));
    }
    emit(s, dm_floor_index(p), dm_floor_index(p), DM_STRAY_UNIT * DM_STRAY_UNIT * of_floor);
    emit_constants(s, &p->cost, cost_weight);
}

static dm_status create_threads(dm_evaluation *e, dm_arena *arena, dm_error *error) {
    const dm_plant *plant = e->problem->plant;
    e->thread_count = dm_min(omp_get_max_threads(), e->problem->nodes);
    DM_ALLOC(e->threads, e->thread_count, arena, error);
    for (struct dm_evaluator *t = e->threads; t < e->threads + e->thread_count; t++) {
        DM_TRY(dm_plant_work_create(&t->work, plant, arena, error));
        DM_ALLOC(t->state, plant->size, arena, error);
        DM_ALLOC(t->weights, plant->count, arena, error);
        DM_ALLOC(t->by_state, (size_t)plant->count * (size_t)plant->size, arena, error);
        DM_ALLOC(t->by_activation, (size_t)plant->muscle_count * DM_MOST_CROSSED, arena, error);
    }
    return DM_OK;
}

dm_status dm_evaluation_create(dm_evaluation *evaluation, const dm_collocation *problem,
                               dm_arena *arena, dm_error *error) {
    dm_evaluation *e = evaluation;
    *e = (dm_evaluation){.problem = problem};
    DM_TRY(create_threads(e, arena, error));
    DM_ALLOC(e->bends, problem->nodes * bends_size(problem->plant), arena, error);
    for (int pass = 0; pass < 2; pass++) {
        sink first = {.rows = e->jacobian.rows, .columns = e->jacobian.columns},
             second = {.rows = e->hessian.rows, .columns = e->hessian.columns};
        for (int node = 0; node < problem->nodes; node++)
            emit_jacobian(&first, problem, e->threads, node);
        e->jacobian_stride = first.count / problem->nodes;
        emit_constants(&first, &problem->linear, 1);
        emit_hessian(&second, e, 1);
        e->jacobian.count = first.count;
        e->hessian.count = second.count;
        for (int i = 0; i < 2 && pass == 0; i++) {
            dm_entries *entries = i ? &e->hessian : &e->jacobian;
            DM_ALLOC(entries->rows, entries->count, arena, error);
            DM_ALLOC(entries->columns, entries->count, arena, error);
        }
    }
    return DM_OK;
}

double dm_evaluate_cost(const dm_evaluation *evaluation, const double *variables,
                        double *gradient) {
    const dm_entries *cost = &evaluation->problem->cost;
    long double sum = 0; /* the accelerations' terms nearly cancel */
    if (gradient)
        memset(gradient, 0, (size_t)evaluation->problem->variable_count * sizeof *gradient);
    for (int i = 0; i < cost->count; i++) {
        int row = cost->rows[i], column = cost->columns[i];
        double value = row == column ? cost->values[i] / 2 : cost->values[i];
        sum += value * variables[row] * variables[column];
        if (gradient) {
            gradient[row] += value * variables[column];
            gradient[column] += value * variables[row];
        }
    }
    return (double)sum;
}

void dm_evaluate_rows(const dm_evaluation *evaluation, const double *variables, double *rows) {
    const dm_collocation *p = evaluation->problem;
    ptrdiff_t n = p->plant->count;
    memset(rows, 0, (size_t)p->row_count * sizeof *rows);
#pragma omp parallel for num_threads(evaluation->thread_count) schedule(dynamic, 4)
    for (int node = 0; node < p->nodes; node++) {
        struct dm_evaluator *e = &evaluation->threads[omp_get_thread_num()];
        dm_collocation_state(p, variables, node, e->state);
        dm_plant_evaluate(p->plant, &e->work, e->state, variables + dm_effort_index(p, node, 0),
                          rows + node * n);
        for (int i = 0; i < n; i++)
            rows[node * n + i] /= p->row_units[i];
    }
    for (int i = 0; i < p->linear.count; i++)
        rows[p->linear.rows[i]] += p->linear.values[i] * variables[p->linear.columns[i]];
}

void dm_evaluate_jacobian(const dm_evaluation *evaluation, const double *variables,
                          double *values) {
    const dm_collocation *p = evaluation->problem;
#pragma omp parallel for num_threads(evaluation->thread_count) schedule(dynamic)
    for (int node = 0; node < p->nodes; node++) {
        struct dm_evaluator *e = &evaluation->threads[omp_get_thread_num()];
        dm_collocation_state(p, variables, node, e->state);
        dm_plant_jacobian(p->plant, &e->work, e->state, variables + dm_effort_index(p, node, 0),
                          e->by_state, e->by_activation);
        emit_jacobian(&(sink){.values = values, .count = node * evaluation->jacobian_stride}, p, e,
                      node);
    }
    emit_constants(&(sink){.values = values, .count = p->nodes * evaluation->jacobian_stride},
                   &p->linear, 1);
}

void dm_evaluate_hessian(const dm_evaluation *evaluation, const double *variables,
                         double cost_weight, const double *multipliers, double *values) {
    const dm_collocation *p = evaluation->problem;
    const dm_plant *plant = p->plant;
#pragma omp parallel for num_threads(evaluation->thread_count) schedule(dynamic)
    for (int node = 0; node < p->nodes; node++) {
        struct dm_evaluator *e = &evaluation->threads[omp_get_thread_num()];
        double *bends = evaluation->bends + node * bends_size(plant);
        for (int i = 0; i < plant->count; i++)
            e->weights[i] = multipliers[node * plant->count + i] / p->row_units[i];
        dm_collocation_state(p, variables, node, e->state);
        dm_plant_hessian(plant, &e->work, e->state, variables + dm_effort_index(p, node, 0),
                         e->weights, bends, bends + (ptrdiff_t)plant->size * plant->size);
    }
    emit_hessian(&(sink){.values = values}, evaluation, cost_weight);
}
