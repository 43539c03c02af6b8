#include "core/base/tape.h"

#include <math.h>

static dm_term record(dm_tape *tape, dm_tape_step step, double scale, double offset) {
    dm_tape_step *steps = tape->failed ? NULL
                                       : dm_arena_grow(tape->arena, tape->steps,
                                                       (size_t)tape->step_count + 1, sizeof step);
    tape->failed = !steps;
    if (!steps)
        return dm_constant(0);
    tape->steps = steps;
    steps[tape->step_count] = step;
    return (dm_term){tape->step_count++, scale, offset};
}

dm_term dm_tape_input(dm_tape *tape) {
    tape->input_count++;
    return record(tape, (dm_tape_step){.kind = DM_STEP_INPUT}, 1, 0);
}

dm_term dm_tape_add(dm_tape *tape, dm_term a, double factor, dm_term b) {
    b = dm_affine(factor, b, a.offset);
    if (a.scale == 0 || b.scale == 0 || a.step == b.step)
        return (dm_term){a.scale == 0 ? b.step : a.step, a.scale + b.scale, b.offset};
    return record(
        tape,
        (dm_tape_step){.kind = DM_STEP_SUM, .a = a.step, .b = b.step, .j = a.scale, .k = b.scale},
        1, b.offset);
}

dm_term dm_tape_times(dm_tape *tape, dm_term a, dm_term b) {
    if (a.scale == 0 || b.scale == 0)
        return a.scale == 0 ? dm_affine(a.offset, b, 0) : dm_affine(b.offset, a, 0);
    return record(tape,
                  (dm_tape_step){.kind = DM_STEP_PRODUCT,
                                 .a = a.step,
                                 .b = b.step,
                                 .j = a.offset / a.scale,
                                 .k = b.offset / b.scale},
                  a.scale * b.scale, 0);
}

dm_term dm_tape_curve(dm_tape *tape, dm_curve_of curve, const void *context, double parameter,
                      dm_term x) {
    double results[3];
    if (x.scale != 0)
        return record(tape,
                      (dm_tape_step){DM_STEP_CURVE, x.step, x.step, x.scale, x.offset, curve,
                                     context, parameter},
                      1, 0);
    curve(context, parameter, x.offset, results);
    return dm_constant(results[0]);
}

static void sine(const void *context, double parameter, double x, double *results) {
    (void)context, (void)parameter;
    results[0] = sin(x);
    results[1] = cos(x);
    results[2] = -results[0];
}

static void exponential(const void *context, double parameter, double x, double *results) {
    (void)context, (void)parameter;
    results[0] = results[1] = results[2] = exp(x);
}

static void area_sine(const void *context, double parameter, double x, double *results) {
    (void)context, (void)parameter;
    results[0] = asinh(x);
    results[1] = 1 / sqrt(1 + x * x);
    results[2] = -x * results[1] / (1 + x * x);
}

static void power(const void *context, double exponent, double x, double *results) {
    (void)context;
    results[0] = pow(x, exponent);
    results[1] = exponent * results[0] / x;
    results[2] = (exponent - 1) * results[1] / x;
}

static void positive_part(const void *context, double width, double x, double *results) {
    (void)context;
    double root = sqrt(x * x + width * width);
    results[0] = x > 0 ? (root + x) / 2 : width * width / (2 * (root - x));
    results[1] = results[0] / root;
    results[2] = width * width / (2 * root * root * root);
}

dm_term dm_tape_sin(dm_tape *tape, dm_term x) {
    return dm_tape_curve(tape, sine, NULL, 0, x);
}

dm_term dm_tape_exp(dm_tape *tape, dm_term x) {
    return dm_tape_curve(tape, exponential, NULL, 0, x);
}

dm_term dm_tape_asinh(dm_tape *tape, dm_term x) {
    return dm_tape_curve(tape, area_sine, NULL, 0, x);
}

dm_term dm_tape_power(dm_tape *tape, dm_term x, double exponent) {
    return dm_tape_curve(tape, power, NULL, exponent, x);
}

dm_term dm_tape_positive(dm_tape *tape, dm_term x, double width) {
    return dm_tape_curve(tape, positive_part, NULL, width, x);
}

dm_status dm_tape_finish(dm_tape *tape, const dm_term *outputs, int count, dm_error *error) {
    DM_SCRATCH(scratch);
    bool *is_needed;
    int *places, kept = 0;
    if (tape->failed)
        return DM_NO_MEMORY(error);
    DM_ALLOC(is_needed, tape->step_count + 1, &scratch, error);
    DM_ALLOC(places, tape->step_count + 1, &scratch, error);
    DM_ALLOC(tape->outputs, count, tape->arena, error);
    for (int i = 0; i < count; i++)
        is_needed[outputs[i].step] = true;
    for (int i = tape->step_count - 1; i >= tape->input_count; i--)
        if (is_needed[i])
            is_needed[tape->steps[i].a] = is_needed[tape->steps[i].b] = true;
    for (int i = 0; i < tape->step_count; i++)
        if (is_needed[i] || i < tape->input_count) {
            dm_tape_step step = tape->steps[i];
            step.a = places[step.a];
            step.b = places[step.b];
            tape->steps[places[i] = kept++] = step;
        }
    for (int i = 0; i < count; i++)
        tape->outputs[i] = (dm_term){places[outputs[i].step], outputs[i].scale, outputs[i].offset};
    tape->step_count = kept;
    tape->output_count = count;
    return DM_OK;
}
