/* Automatic differentiation: a function is recorded once, as a list of small steps, and then gives
 * its values and its exact first and second derivatives anywhere. */
#ifndef DM_CORE_BASE_TAPE_H
#define DM_CORE_BASE_TAPE_H

#include "core/base/arena.h"

/* scale * step + offset. With a scale of zero it is a constant, and those cost no steps. */
typedef struct {
    int step;
    double scale, offset;
} dm_term;

/* Sets results[3] to a function of one number and its first two derivatives. */
typedef void (*dm_curve_of)(const void *context, double parameter, double x, double *results);

typedef struct {
    enum { DM_STEP_INPUT, DM_STEP_SUM, DM_STEP_PRODUCT, DM_STEP_CURVE } kind;
    int a, b;
    double j, k; /* j a + k b; (a + j)(b + k); or curve(j a + k) */
    dm_curve_of curve;
    const void *context;
    double parameter;
} dm_tape_step;

/* Start it at {.arena = ...}, and add all inputs first. If memory runs out, dm_tape_finish says so.
 */
typedef struct {
    dm_arena *arena;
    dm_tape_step *steps;
    dm_term *outputs;
    int step_count, input_count, output_count;
    bool failed;
} dm_tape;

static inline dm_term dm_constant(double value) {
    return (dm_term){0, 0, value};
}

/* factor * x + offset */
static inline dm_term dm_affine(double factor, dm_term x, double offset) {
    return (dm_term){x.step, factor * x.scale, factor * x.offset + offset};
}

dm_term dm_tape_input(dm_tape *tape);
dm_term dm_tape_add(dm_tape *tape, dm_term a, double factor, dm_term b); /* a + factor * b */
dm_term dm_tape_times(dm_tape *tape, dm_term a, dm_term b);
dm_term dm_tape_curve(dm_tape *tape, dm_curve_of curve, const void *context, double parameter,
                      dm_term x);
dm_term dm_tape_sin(dm_tape *tape, dm_term x);
dm_term dm_tape_exp(dm_tape *tape, dm_term x);
dm_term dm_tape_asinh(dm_tape *tape, dm_term x);
dm_term dm_tape_power(dm_tape *tape, dm_term x, double exponent);

/* The larger of x and zero, with its corner rounded over about `width`. */
dm_term dm_tape_positive(dm_tape *tape, dm_term x, double width);

/* Copies the outputs, and drops the steps that none of them needs. */
dm_status dm_tape_finish(dm_tape *tape, const dm_term *outputs, int count, dm_error *error);

/* One thread's workspace, for tapes of up to some number of steps. */
typedef struct {
    struct dm_step_value *values;
    struct dm_lanes *tangents, *reverse_tangents;
    bool *moves, *reverse_moves; /* whether those are other than zero */
} dm_tape_work;

dm_status dm_tape_work_create(dm_tape_work *work, int step_count, dm_arena *arena, dm_error *error);

void dm_tape_evaluate(const dm_tape *tape, dm_tape_work *work, const double *inputs,
                      double *outputs);

/* At the point last evaluated: jacobian[output_count][input_count]; and hessian[input_count]
 * [input_count] of the outputs' sum, by weights[output_count]. */
void dm_tape_jacobian(const dm_tape *tape, dm_tape_work *work, double *jacobian);
void dm_tape_hessian(const dm_tape *tape, dm_tape_work *work, const double *weights,
                     double *hessian);

#endif
