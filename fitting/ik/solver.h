/* Inverse kinematics for one frame: Levenberg-Marquardt within joint limits. It minimises
 *     sum(weight * squared marker distance) / sum(weight) + sum(weight * squared coordinate error),
 * which is OpenSim's objective. */
#ifndef DM_FITTING_IK_SOLVER_H
#define DM_FITTING_IK_SOLVER_H

#include "core/skeleton/kinematics.h"
#include "fitting/ik/drivers.h"
#include "fitting/ik/sparse.h"

/* What to track. */
typedef struct {
    double *marker_weights;                          /* [marker_count] */
    double *coordinate_weights, *coordinate_targets; /* [coordinate_count] */
    bool mends_jolts;                                /* of a whole motion; see jolts.h */
    double cutoff; /* Hz, of the filter on a whole motion; zero for none */
} dm_ik_goals;

/* The skeleton's own marker weights, and no coordinate goals. */
dm_status dm_ik_goals_create(dm_ik_goals *goals, const dm_skeleton *skeleton, dm_arena *arena,
                             dm_error *error);

/* One frame. */
typedef struct {
    const dm_vec3 *targets; /* [marker_count], metres, world frame; NaN where a marker is hidden */
    const double *weights;  /* [marker_count] */
} dm_ik_frame;

typedef struct {
    double *lower, *upper; /* [coordinate_count]; infinite where there is none */
} dm_ik_limits;

/* One thread's workspace. The skeleton may be scaled again between calls. */
typedef struct {
    const dm_skeleton *skeleton;
    const dm_ik_goals *goals;
    dm_kinematics kinematics; /* of the pose last solved or evaluated */
    dm_ik_limits limits;      /* the model's: those of clamped coordinates, and none for the root */
    dm_ik_limits ranges;      /* also of unclamped coordinates, which keeps a search plausible */
    /* [body_count]: joints that turn without limit about three axes. They are stepped as rotations,
     * not as angles, so gimbal lock does not exist for them. */
    bool *is_ball;
    bool *is_still;        /* [body_count]: outside the limb that the solver is confined to */
    int *previous_on_path; /* [coordinate_count]: the next coordinate towards the ground */
    bool *held;            /* [coordinate_count]: locked, dependent, or resting on a limit */
    double total_weight;   /* of the markers that the last frame showed */
    struct dm_ik_moments *moments;
    dm_drivers drivers;
    dm_sparse hessian;
    double *gradient, *step, *candidate;
} dm_ik_solver;

dm_status dm_ik_solver_create(dm_ik_solver *solver, const dm_skeleton *skeleton,
                              const dm_ik_goals *goals, dm_arena *arena, dm_error *error);

/* From now on, only `limb` and what hangs from it move and count; the rest must stay as it was last
 * evaluated. DM_GROUND frees the whole skeleton again. */
void dm_ik_confine(dm_ik_solver *solver, int limb);

typedef enum { DM_IK_ROUGH, DM_IK_EXACT } dm_ik_precision;

/* Moves `pose` to the nearest minimum, and returns the objective there, in square metres. */
double dm_ik_solve(dm_ik_solver *solver, dm_ik_frame frame, const dm_ik_limits *limits,
                   dm_ik_precision precision, double *pose);

/* The same, for the next frame of a motion. It starts from `lead`, the pose that the workspace
 * holds, and leaves there the pose before its last and smallest step. */
double dm_ik_follow(dm_ik_solver *solver, dm_ik_frame frame, double *lead, double *pose);

/* The objective in `pose`. */
double dm_ik_evaluate(dm_ik_solver *solver, dm_ik_frame frame, const double *pose);

/* For a fit of further parameters, at a solved pose. dm_ik_linearise leaves the Jacobian's columns
 * in `kinematics.twists`. dm_ik_eliminate then turns cross[coordinate_count][columns], the mixed
 * part of the Hessian, into the Y whose Y'Y the pose takes from the parameters' own part. */
void dm_ik_linearise(dm_ik_solver *solver, dm_ik_frame frame, const double *pose);
void dm_ik_eliminate(const dm_ik_solver *solver, double *cross, int columns);

/* How many coordinates were free and had a marker to move, in the pose last linearised. */
int dm_ik_count_shown(const dm_ik_solver *solver);

/* The last coordinate on the way from the ground to `body`, or DM_NONE. */
int dm_ik_last_on_path(const dm_skeleton *skeleton, int body);

#endif
