#include "core/skeleton/function.h"

#include <string.h>

#include "core/base/linalg.h"
#include "core/base/number.h"

void dm_function_derivatives(const dm_function *function, double x, int first, int count,
                             double *results) {
    int piece = dm_function_piece(function, &x);
    for (int order = first; order < first + count; order++) {
        double sum = 0;
        for (int power = function->order - 1; power >= order; power--) {
            double coefficient = function->coefficients[piece * function->order + power];
            for (int k = 0; k < order; k++)
                coefficient *= power - k;
            sum = sum * x + coefficient;
        }
        results[order - first] = sum;
    }
}

double dm_function_line_slope(const dm_function *function) {
    return function->knot_count == 0 && function->order == 2 ? function->coefficients[1] : 0;
}

dm_status dm_function_multiply(dm_function *function, double factor, dm_arena *arena,
                               dm_error *error) {
    int count = (function->knot_count + 1) * function->order;
    double *coefficients;
    DM_ALLOC(coefficients, count, arena, error);
    for (int i = 0; i < count; i++)
        coefficients[i] = factor * function->coefficients[i];
    function->coefficients = coefficients;
    return DM_OK;
}

dm_status dm_function_polynomial(dm_function *function, const double *lowest_power_first, int order,
                                 dm_arena *arena, dm_error *error) {
    *function = (dm_function){.order = order, .coefficients = lowest_power_first};
    return dm_function_multiply(function, 1, arena, error);
}

/* The linear equations for the coefficients of a spline's inner pieces. */
typedef struct {
    int order, size, row;
    double *matrix, *values;
} spline_equations;

static double binomial(int n, int k) {
    double result = 1;
    for (int i = 1; i <= k; i++)
        result = result * (n - k + i) / i;
    return result;
}

/* Adds to the current equation `sign` times the Taylor coefficient of degree `degree` of a piece,
 * taken `distance` from its left knot. */
static void add_term(spline_equations *equations, double sign, int piece, int degree,
                     double distance) {
    double *row = equations->matrix + (size_t)equations->row * equations->size;
    for (int power = degree; power < equations->order; power++)
        row[piece * equations->order + power] +=
            sign * binomial(power, degree) * pow(distance, power - degree);
}

static void require(spline_equations *equations, int piece, int degree, double distance,
                    double value) {
    add_term(equations, 1, piece, degree, distance);
    equations->values[equations->row++] = value;
}

/* The cubic coefficient of the cubic through four points. */
static double third_difference(const double *x, const double *y) {
    double table[4] = {y[0], y[1], y[2], y[3]};
    for (int level = 1; level < 4; level++)
        for (int i = 0; i + level < 4; i++)
            table[i] = (table[i + 1] - table[i]) / (x[i + level] - x[i]);
    return table[0];
}

static void require_ends(spline_equations *equations, dm_spline_kind kind, const double *x,
                         const double *y, int count) {
    int last = count - 2, half = equations->order / 2;
    double width = x[last + 1] - x[last];
    if (kind == DM_SPLINE_SIMM && count > 2) {
        require(equations, 0, 3, 0, count > 3 ? third_difference(x, y) : 0);
        require(equations, last, 3, 0,
                count > 3 ? third_difference(x + count - 4, y + count - 4) : 0);
        return;
    }
    for (int degree = half; degree < equations->order - 1; degree++) {
        require(equations, 0, degree, 0, 0);
        require(equations, last, degree, width, 0);
    }
}

dm_status dm_function_spline(dm_function *function, dm_spline_kind kind, const double *x,
                             const double *y, int count, dm_arena *arena, dm_error *error) {
    static const int ORDERS[] = {2, 4, 4, 6, 8};
    enum { MOST_UNKNOWNS = 6000 }; /* the dense solve then takes 300 MB */
    int order = ORDERS[kind], pieces = count - 1, outer_order = dm_max(order / 2, 2);
    if (count < outer_order || pieces > MOST_UNKNOWNS / order)
        return DM_BAD_INPUT(error, "this spline needs %d to %d points, and has %d", outer_order,
                            MOST_UNKNOWNS / order + 1, count);
    for (int i = 0; i < pieces; i++)
        if (!(x[i + 1] > x[i]))
            return DM_BAD_INPUT(error, "a spline's x must increase, but %g follows %g", x[i + 1],
                                x[i]);
    DM_SCRATCH(scratch);
    double *knots, *coefficients;
    DM_ALLOC(knots, count, arena, error);
    DM_ALLOC(coefficients, (count + 1) * order, arena, error);
    spline_equations equations = {order, pieces * order, 0, NULL, coefficients + order};
    DM_ALLOC(equations.matrix, (size_t)equations.size * equations.size, &scratch, error);
    for (int i = 0; i < pieces; i++) {
        require(&equations, i, 0, 0, y[i]);
        require(&equations, i, 0, x[i + 1] - x[i], y[i + 1]);
        for (int degree = 1; degree < order - 1 && i + 1 < pieces; degree++) {
            add_term(&equations, -1, i + 1, degree, 0);
            require(&equations, i, degree, x[i + 1] - x[i], 0);
        }
    }
    require_ends(&equations, kind, x, y, count);
    if (!dm_solve(equations.matrix, equations.size, equations.values))
        return DM_BAD_INPUT(error, "no spline passes through these points; space them more evenly");
    for (int degree = 0; degree < outer_order; degree++) {
        coefficients[degree] = coefficients[order + degree];
        for (int power = degree; power < order; power++)
            coefficients[count * order + degree] += binomial(power, degree) *
                                                    coefficients[pieces * order + power] *
                                                    pow(x[pieces] - x[pieces - 1], power - degree);
    }
    memcpy(knots, x, (size_t)count * sizeof *x);
    *function = (dm_function){count, order, knots, coefficients};
    return DM_OK;
}
