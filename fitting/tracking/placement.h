/* Where in a cloud the root may be, and the costs that a search for labels adds up. */
#ifndef DM_FITTING_TRACKING_PLACEMENT_H
#define DM_FITTING_TRACKING_PLACEMENT_H

#include "fitting/tracking/cloud.h"
#include "fitting/tracking/reach.h"

#define DM_FARTHEST_MISFIT 0.05 /* metres */
#define DM_ABSENCE_COST 8.0

/* Quadratic at first, since skin moves a marker by some 15 mm; but a shoulder's can be far off. */
static inline double dm_misfit_cost(double distance) {
    const double usual = 0.015;
    return 6 * log1p(distance * distance / (6 * usual * usual));
}

static inline double dm_absence_cost(const dm_cloud *cloud, int marker) {
    return !cloud->seeks[marker]   ? 0
           : cloud->proven[marker] ? DM_ABSENCE_COST
                                   : 0.75 * DM_ABSENCE_COST;
}

/* Sets anchors[marker_count + 1] to the points that hold a limb: the markers of the body that it
 * hangs from, and last its joint. The others are hidden. */
void dm_anchors_place(const dm_reach *reach, const dm_skeleton *skeleton,
                      const dm_kinematics *kinematics, int top, dm_vec3 *anchors);

/* The worst of a point's distances from them, as that marker's; or anything over the farthest. */
double dm_anchor_excess(const dm_reach *reach, const dm_vec3 *anchors, int marker, dm_vec3 point);

enum { DM_MOST_PLACEMENTS = 64 };

typedef struct dm_placement {
    dm_transform world_from_root;
    double cost;
} dm_placement;

/* Fills placements[DM_MOST_PLACEMENTS], the likeliest first, and returns their number. The limbs
 * are as in `pose`, and `anchors` is a workspace. */
int dm_placements_find(const dm_reach *reach, dm_ik_solver *solver, const dm_cloud *cloud,
                       const double *pose, dm_vec3 *anchors, dm_placement *placements);

/* Moves the root there, gives its markers their points and no others any, and returns their cost.
 */
double dm_placement_apply(const dm_placement *placement, const dm_reach *reach,
                          dm_ik_solver *solver, const dm_cloud *cloud, double *pose, int *claims);

#endif
