/* Finding a scaled skeleton in one cloud of points, in any pose and with no earlier one.
 *
 * Three points that are spaced like three of the root's markers propose its place. Each limb then
 * takes its markers one by one, in a beam of the labellings whose distances the joints allow, and
 * inverse kinematics judges the best of them after each body. */
#ifndef DM_FITTING_TRACKING_FINDER_H
#define DM_FITTING_TRACKING_FINDER_H

#include "fitting/tracking/cloud.h"
#include "fitting/tracking/reach.h"

/* A pose, with the points that its markers claim. */
typedef struct {
    double *pose; /* [coordinate_count] */
    int *claims;  /* [marker_count] */
    double cost;
} dm_guess;

/* One thread's workspace. Nothing allocates once it is made. */
typedef struct {
    dm_ik_solver solver;
    dm_reach reach;
    dm_guess *beam, *next, attempt;
    int beam_count, next_count;
    struct dm_placement *placements;
    dm_vec3 *targets, *anchors; /* [marker_count + 1] */
    double *start;              /* [coordinate_count]: each joint a little bent */
    bool taken[DM_MOST_CLOUD_POINTS];
    int failures; /* in a row; each tries other places of the root */
} dm_finder;

dm_status dm_guess_create(dm_guess *guess, const dm_skeleton *skeleton, dm_arena *arena,
                          dm_error *error);
void dm_guess_copy(dm_guess *to, const dm_guess *from, const dm_skeleton *skeleton);

dm_status dm_finder_create(dm_finder *finder, const dm_skeleton *skeleton, const dm_ik_goals *goals,
                           const bool *takes_part, dm_arena *arena, dm_error *error);

/* What a limb's markers cost in `pose`, which `kinematics` hold: each its squared distance in units
 * of a usual one, up to the price of being missed. */
double dm_limb_cost(const dm_finder *finder, int limb, const dm_cloud *cloud, const int *claims,
                    const double *pose, const dm_kinematics *kinematics);

/* Labels a limb anew and poses it, among the points that the guess's other limbs leave. Returns its
 * cost. */
double dm_find_limb(dm_finder *finder, int index, const dm_cloud *cloud, dm_guess *guess);

/* False if no guess is good enough to be a person. */
bool dm_find_subject(dm_finder *finder, const dm_cloud *cloud, dm_guess *guess);

#endif
