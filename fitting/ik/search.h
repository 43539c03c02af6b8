/* Finding a frame's pose with no pose to start from. */
#ifndef DM_FITTING_IK_SEARCH_H
#define DM_FITTING_IK_SEARCH_H

#include "fitting/ik/solver.h"

/* One thread's workspace. */
typedef struct {
    dm_ik_solver solver;
    int *depths; /* [body_count]: moving joints between the root and the body */
    int deepest;
    bool *is_shown; /* [body_count]: the frame has a marker on it or beyond */
    dm_vec3 *rest_positions;
    double *weights, *attempt, *best;
} dm_ik_search;

dm_status dm_ik_search_create(dm_ik_search *search, const dm_skeleton *skeleton,
                              const dm_ik_goals *goals, dm_arena *arena, dm_error *error);

/* Sets `pose` to the best fit that it finds, whichever way up the subject is, and returns the
 * objective there. The result depends on the frame alone. */
double dm_ik_search_pose(dm_ik_search *search, dm_ik_frame frame, double *pose);

/* Moves a floating root rigidly in the world. The solver's kinematics must hold `pose`. */
void dm_ik_move_root(const dm_ik_solver *solver, int root, const dm_transform *move, double *pose);

/* Rewrites the angles that may take any value as those nearest `previous` that give the same pose;
 * with no `previous`, as those nearest zero. */
void dm_ik_unwrap(const dm_ik_solver *solver, const double *previous, double *pose);

#endif
