/* A stretch of one trial, and the correction to its movement: a quintic B-spline in each free
 * coordinate. */
#ifndef DM_FITTING_BALANCE_PIECE_H
#define DM_FITTING_BALANCE_PIECE_H

#include "fitting/balance/response.h"
#include "fitting/ik/drivers.h"
#include "fitting/loads/loads.h"

enum { DM_SPAN = 6 }; /* the control points that shape one instant */

typedef struct {
    const dm_trajectory *movement; /* that the markers alone give */
    const dm_loads *loads;         /* as measured, in its frames */
    const double *marker_weights;  /* [marker_count], with a sum of one */
} dm_balance_trial;

/* The coordinates that are neither locked nor dependent. */
typedef struct {
    int count;
    int *places; /* [coordinate_count]: each one's index among them, or DM_NONE */
} dm_freedoms;

dm_status dm_freedoms_create(dm_freedoms *freedoms, const dm_skeleton *skeleton, dm_arena *arena,
                             dm_error *error);

typedef struct {
    const dm_balance_trial *trial;
    const dm_freedoms *freedoms;
    int first, count; /* of the trial's frames */
    int control_count;
    double spacing;   /* seconds between the knots */
    double *controls; /* [control_count][freedoms->count] */
    /* Newtons that the plates lack throughout. Along X and Z it is a steady force, as from a drift
     * or a tilt. Along Y it is for each body weight that they bear, as if the subject's had
     * changed. */
    dm_vec3 bias;
} dm_piece;

/* With no correction. It has two frames or more. */
dm_status dm_piece_create(dm_piece *piece, const dm_balance_trial *trial,
                          const dm_freedoms *freedoms, int first, int count, dm_arena *arena,
                          dm_error *error);

/* One corrected frame. */
typedef struct {
    int control;                       /* the first that shapes it */
    double shares[DM_ORDERS][DM_SPAN]; /* of each of those in the correction and its rates */
    double *corrections[DM_ORDERS];    /* [freedoms->count] */
    double *values[DM_ORDERS];         /* [coordinate_count]: the pose, speeds and accelerations */
    dm_drivers drivers;
} dm_instant;

dm_status dm_instant_create(dm_instant *instant, const dm_skeleton *skeleton, dm_arena *arena,
                            dm_error *error);

/* `frame` is the trial's. */
dm_state dm_piece_evaluate(const dm_piece *piece, const dm_skeleton *skeleton, int frame,
                           dm_instant *instant);

#endif
