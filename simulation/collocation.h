/* A tracking simulation as a sparse nonlinear program, by direct collocation with implicit
 * dynamics.
 *
 * Each coordinate is its reference plus a natural quintic B-spline with a knot at each mesh point.
 * Speeds and accelerations are then exact, and are those that OpenSim finds from the mesh's poses.
 * The equations of motion hold at every mesh point.
 *
 * The variables are the splines' control points, each mesh point's efforts (activations, then
 * motors and reserves), and the floor's height. The rows are the equations of motion, and then
 * linear ones. The cost is a sum of squares of linear forms. */
#ifndef DM_SIMULATION_COLLOCATION_H
#define DM_SIMULATION_COLLOCATION_H

#include "simulation/plant.h"
#include "simulation/preset.h"
#include "simulation/reference.h"

enum { DM_SPLINE_REACH = 5 }; /* control points that bear on a mesh point */

/* What one unit of a control point or the floor is, in radians or metres. */
#define DM_STRAY_UNIT 0.02

typedef struct {
    int count, *rows, *columns;
    double *values;
} dm_entries;

typedef struct {
    const dm_plant *plant;
    const dm_reference *reference;
    int nodes, effort_count, variable_count, row_count;
    int *driven; /* [effort_count - muscle_count]: each motor's or reserve's free coordinate */
    double *strengths; /* their moments at an effort of one */
    double *row_units; /* [plant->count]: the moment that one in an equation stands for */
    double basis[3]
                [DM_SPLINE_REACH]; /* a control point's part in a value, speed and acceleration */

    double *lower, *upper;         /* [variable_count] */
    double *row_lower, *row_upper; /* [row_count] */
    dm_entries linear;             /* the rows' linear parts */
    dm_entries cost;               /* the lower triangle of its Hessian, which may repeat entries */
} dm_collocation;

dm_status dm_collocation_create(dm_collocation *problem, const dm_plant *plant,
                                const dm_reference *reference, const dm_preset *preset,
                                dm_arena *arena, dm_error *error);

/* Control point `node` is the first that bears on that mesh point. */
static inline int dm_control_index(const dm_collocation *problem, int point, int coordinate) {
    return point * problem->plant->count + coordinate;
}

static inline int dm_effort_index(const dm_collocation *problem, int node, int effort) {
    return dm_control_index(problem, problem->nodes + DM_SPLINE_REACH - 1,
                            node * problem->effort_count + effort);
}

static inline int dm_floor_index(const dm_collocation *problem) {
    return problem->variable_count - 1;
}

/* Sets state[plant->size]. */
void dm_collocation_state(const dm_collocation *problem, const double *variables, int node,
                          double *state);

#endif
