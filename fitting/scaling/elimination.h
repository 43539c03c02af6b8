/* What one sample's markers say of the parameters, once its pose is eliminated from the equations
 * by its Schur complement. */
#ifndef DM_FITTING_SCALING_ELIMINATION_H
#define DM_FITTING_SCALING_ELIMINATION_H

#include "core/skeleton/scaling.h"
#include "fitting/scaling/parameters.h"
#include "fitting/scaling/samples.h"

/* One thread's workspace. */
typedef struct {
    const dm_parameters *parameters;
    dm_ik_solver solver;
    dm_equations equations; /* sums over samples, as are the next two */
    double squares;         /* of the weighted distances */
    double freedom;         /* the measured values that the poses could not absorb */
    double *cross;          /* [coordinate_count][count]: the last sample's Y of dm_ik_eliminate */
    dm_joint_stretch *stretches; /* [body_count] */
    int *last_coordinates;       /* [body_count] */
    int *indices;                /* the parameters that move one marker, in increasing order */
    dm_vec3 *columns;            /* and how each moves it */
} dm_elimination;

dm_status dm_elimination_create(dm_elimination *elimination, const dm_parameters *parameters,
                                const dm_skeleton *fitted, const dm_ik_goals *goals,
                                dm_arena *arena, dm_error *error);

void dm_elimination_clear(dm_elimination *elimination);

/* Adds a solved sample, `weight` times. */
void dm_elimination_add(dm_elimination *elimination, const dm_sample *sample, double weight);

#endif
