/* What balancing may change of a fitted skeleton: its scales and marker offsets, and then each
 * body's share of the mass, its inertia and its mass centre. Left and right change alike. */
#ifndef DM_FITTING_BALANCE_COMPOSITION_H
#define DM_FITTING_BALANCE_COMPOSITION_H

#include "fitting/balance/response.h"
#include "fitting/scaling/parameters.h"

typedef struct {
    dm_skeleton start;   /* as the markers alone gave it */
    dm_parameters shape; /* of `start`; its values are the first of `values` */
    int root, count;
    double mass;          /* of the root and all that hangs from it */
    double *values;       /* [count] */
    double *usual, *play; /* [count]: the prior's means and standard deviations */
    int *masses;          /* [body_count]: the first of each body's values; DM_NONE if it stays */
    bool *mirrored;       /* [body_count]: it follows its twin */
} dm_composition;

dm_status dm_composition_create(dm_composition *composition, const dm_skeleton *skeleton,
                                bool moves_markers, dm_arena *arena, dm_error *error);

/* Sets the skeleton that it was created from. */
dm_status dm_composition_apply(const dm_composition *composition, dm_skeleton *skeleton,
                               dm_error *error);

/* Sets by[count], the change of the whole body's need per unit of each value. */
void dm_composition_respond(const dm_composition *composition, const dm_response *response,
                            dm_wrench *by);

#endif
