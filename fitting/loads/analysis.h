/* A motion and its forces to joint moments: inverse dynamics over a whole trial. */
#ifndef DM_FITTING_LOADS_ANALYSIS_H
#define DM_FITTING_LOADS_ANALYSIS_H

#include "fitting/loads/loads.h"

/* In Hz: the usual filter for measured forces' motions. */
#define DM_USUAL_CUTOFF 6.0

typedef struct {
    const dm_forces *forces; /* with Y up; NULL to estimate them */
    bool unloaded;           /* there are none, and none are estimated */
    double cutoff;           /* Hz, on the motion; zero for none, and NaN to choose */
    double force_cutoff;     /* Hz; zero for none */
    bool as_opensim; /* filter the motion so, unless the forces are estimated; see dm_filter */
} dm_analysis_options;

/* What the root is left with, beside the limits of Hicks et al. (2015). Each is NaN unless some
 * frame's loads are known. */
typedef struct {
    double force, moment; /* RMS of their sizes; the moment is about the root */
    double largest_force, largest_moment;
    double force_limit;  /* 5% of the peak external force */
    double moment_limit; /* 1% of that peak times the mass centre's height */
} dm_residuals;

typedef struct {
    dm_trajectory movement;
    dm_loads loads;
    double *moments; /* [frame_count][coordinate_count] */
    dm_residuals residuals;
} dm_analysis;

/* Sets the movement and its loads. `path` is the motion's. */
dm_status dm_analysis_prepare(dm_analysis *analysis, const dm_skeleton *skeleton,
                              const dm_motion *motion, const char *path,
                              const dm_analysis_options *options, dm_names *warnings,
                              dm_arena *arena, dm_error *error);

/* Keeps only the frames within a range of times. */
dm_status dm_analysis_crop(dm_analysis *analysis, const double range[2], dm_error *error);

/* Then sets the moments and residuals. */
dm_status dm_analysis_solve(dm_analysis *analysis, const dm_skeleton *skeleton,
                            bool folds_couplings, dm_arena *arena, dm_error *error);

static inline bool dm_residuals_pass(const dm_residuals *residuals) {
    return residuals->force <= residuals->force_limit &&
           residuals->moment <= residuals->moment_limit;
}

/* Turns forces from the axes in which `up` is up. Those that pull along it are what the subject
 * does to the plates, and are reversed with a warning. Fails if they push along another axis. */
dm_status dm_forces_orient(dm_forces *forces, dm_up up, dm_arena *arena, dm_error *error);

#endif
