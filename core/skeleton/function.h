/* Functions of one coordinate, as joints and couplings use them. Every kind is held as a piecewise
 * polynomial, so one routine evaluates them all. */
#ifndef DM_CORE_SKELETON_FUNCTION_H
#define DM_CORE_SKELETON_FUNCTION_H

#include "core/base/arena.h"

/* Piece 0 lies before the first knot and piece i + 1 after knot i. Each is a polynomial in the
 * distance from its left knot (piece 0: from the first knot; with no knots: from zero). */
typedef struct {
    int knot_count;
    int order;                  /* coefficients in a piece; zero makes the function zero */
    const double *knots;        /* [knot_count], increasing */
    const double *coefficients; /* [knot_count + 1][order], lowest power first */
} dm_function;

typedef struct {
    double value, slope;
} dm_function_value;

/* The piece that holds `*x`, which becomes the distance from its knot. */
static inline int dm_function_piece(const dm_function *function, double *x) {
    int piece = 0;
    for (int high = function->knot_count; piece < high;) {
        int middle = (piece + high) / 2;
        if (function->knots[middle] <= *x)
            piece = middle + 1;
        else
            high = middle;
    }
    if (function->knot_count > 0)
        *x -= function->knots[piece > 0 ? piece - 1 : 0];
    return piece;
}

static inline dm_function_value dm_function_evaluate(const dm_function *function, double x) {
    int piece = dm_function_piece(function, &x);
    dm_function_value result = {0, 0};
    for (int power = function->order - 1; power >= 0; power--) {
        result.slope = result.slope * x + result.value;
        result.value = result.value * x + function->coefficients[piece * function->order + power];
    }
    return result;
}

/* Sets results[count] to the derivatives from order `first` on. */
void dm_function_derivatives(const dm_function *function, double x, int first, int count,
                             double *results);

/* The slope of a function that is a straight line; zero for any other. */
double dm_function_line_slope(const dm_function *function);

dm_status dm_function_polynomial(dm_function *function, const double *lowest_power_first, int order,
                                 dm_arena *arena, dm_error *error);

/* Multiplies the values by `factor`, on a copy of the coefficients. */
dm_status dm_function_multiply(dm_function *function, double factor, dm_arena *arena,
                               dm_error *error);

typedef enum {
    DM_SPLINE_LINEAR,
    DM_SPLINE_SIMM, /* cubic, with the end conditions of Forsythe, Malcolm and Moler (1977) */
    DM_SPLINE_NATURAL_CUBIC,
    DM_SPLINE_NATURAL_QUINTIC,
    DM_SPLINE_NATURAL_HEPTIC
} dm_spline_kind;

/* The spline through `count` points. Beyond them, a natural spline of degree 2m - 1 goes on with
 * degree m - 1, and the others in a straight line. The message of a failure names no file. */
dm_status dm_function_spline(dm_function *function, dm_spline_kind kind, const double *x,
                             const double *y, int count, dm_arena *arena, dm_error *error);

#endif
