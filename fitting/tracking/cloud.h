/* One frame's points without names, and the markers that may claim them. */
#ifndef DM_FITTING_TRACKING_CLOUD_H
#define DM_FITTING_TRACKING_CLOUD_H

#include "core/base/geometry.h"

enum { DM_MOST_CLOUD_POINTS = 512 };

typedef struct {
    const dm_vec3 *points; /* all seen */
    int count;
    /* These are [marker_count]. */
    const dm_vec3 *named; /* where the frame itself names the marker; otherwise hidden */
    const bool *seeks;    /* the marker may claim a point */
    const bool *proven;   /* the subject is known to wear it */
} dm_cloud;

/* Where a marker is, if claims[marker_count] gives the markers' points or DM_NONE. */
static inline dm_vec3 dm_cloud_target(const dm_cloud *cloud, const int *claims, int marker) {
    return claims[marker] >= 0 ? cloud->points[claims[marker]] : cloud->named[marker];
}

#endif
