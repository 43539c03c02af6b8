/* What one frame adds to the cost of a piece, in squared standard deviations, and to its
 * Gauss-Newton equations: how far the markers are from where the markers' own fit has them, and the
 * residual load that the plates do not explain. */
#ifndef DM_FITTING_BALANCE_TERMS_H
#define DM_FITTING_BALANCE_TERMS_H

#include "core/base/band.h"
#include "fitting/balance/composition.h"
#include "fitting/balance/piece.h"
#include "fitting/ik/solver.h"

/* The unknowns that a whole piece shares: its bias, and perhaps the composition. They are the
 * band's right-hand sides, and the last of those is the gradient. */
enum { DM_BIAS_COLUMNS = 3 };

typedef struct {
    dm_band band;
    dm_equations border; /* between those columns; its last row is their gradient */
    double *stiffness;   /* [freedoms]: the sum over frames of each one's own curvature */
} dm_piece_equations;

/* One thread's workspace. */
typedef struct {
    const dm_composition *composition;
    const dm_skeleton *skeleton; /* as that has made it */
    const dm_freedoms *freedoms;
    double length;       /* the mass centre's height in the default pose, roughly */
    dm_ik_solver solver; /* for its limits and paths, and the kinematics of the markers' own fit */
    dm_instant instant;
    dm_response response;
    dm_joint_stretch *stretches; /* [body_count] */
    double *hessian, *cross;     /* of the pose: [freedoms][freedoms] and [freedoms][columns] */
    double *rows, *sides;        /* of the residual: [6][DM_SPAN * freedoms] and [6][columns] */
    dm_wrench *by;               /* [composition->count] */
    int *indices[2];             /* of the freedoms and of the columns that move one marker */
    dm_vec3 *moves[2];           /* and how each moves it */
} dm_terms;

dm_status dm_terms_create(dm_terms *terms, const dm_composition *composition,
                          const dm_skeleton *skeleton, const dm_freedoms *freedoms, dm_arena *arena,
                          dm_error *error);

/* Returns the frame's cost, and adds it to `equations` unless that is NULL. */
double dm_terms_add(dm_terms *terms, const dm_piece *piece, int frame,
                    dm_piece_equations *equations);

#endif
