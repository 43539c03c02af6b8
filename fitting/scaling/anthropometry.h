/* The dimensions of adults, as a Gaussian in their logarithms. scripts/make_anthropometry.py
 * computes it from the ANSUR II survey (Gordon et al. 2014). */
#ifndef DM_FITTING_SCALING_ANTHROPOMETRY_H
#define DM_FITTING_SCALING_ANTHROPOMETRY_H

#include "core/base/trial.h"

/* In the order of ansur.json. */
typedef enum {
    DM_STATURE,
    DM_MASS,
    DM_PELVIS_HEIGHT,
    DM_PELVIS_BREADTH,
    DM_TRUNK_DEPTH,
    DM_TRUNK_LENGTH,
    DM_SHOULDER_BREADTH,
    DM_THIGH_LENGTH,
    DM_KNEE_GIRTH,
    DM_SHANK_LENGTH,
    DM_ANKLE_BREADTH,
    DM_FOOT_LENGTH,
    DM_FOOT_HEIGHT,
    DM_FOOT_BREADTH,
    DM_UPPER_ARM_LENGTH,
    DM_ELBOW_GIRTH,
    DM_FOREARM_LENGTH,
    DM_WRIST_GIRTH,
    DM_HAND_LENGTH,
    DM_HAND_BREADTH,
    DM_DIMENSION_COUNT
} dm_dimension;

/* Of natural logarithms of metres and kilograms. */
typedef struct {
    double mean[DM_DIMENSION_COUNT], covariance[DM_DIMENSION_COUNT][DM_DIMENSION_COUNT];
} dm_build;

/* The builds of those who share what is known of `person`. */
dm_status dm_build_of(dm_person person, dm_build *build, dm_error *error);

#endif
