/* A skeleton's feet, and the outline of their soles. */
#ifndef DM_FITTING_LOADS_FEET_H
#define DM_FITTING_LOADS_FEET_H

#include "core/skeleton/kinematics.h"

enum { DM_MOST_FEET = 2, DM_SOLE_POINTS = 6 };

typedef struct {
    int body;         /* that takes the ground's load: the heel bone, as in OpenSim's set-ups */
    const char *side; /* "r" or "l" */
    dm_marker sole[DM_SOLE_POINTS]; /* in turn round the outline, from the inner heel */
} dm_foot;

typedef struct {
    int root, count;
    dm_foot items[DM_MOST_FEET];
} dm_feet;

/* Feet are the bodies named calcn or foot. A skeleton that does not float has none. */
dm_feet dm_find_feet(const dm_skeleton *skeleton);

/* How far `point` is outside the sole's outline, seen from above; zero within it. */
double dm_distance_from_sole(const dm_vec3 sole[DM_SOLE_POINTS], dm_vec3 point);

#endif
