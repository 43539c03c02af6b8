/* Giving points to markers from one frame to the next, each within a gate about its prediction.
 *
 * Skin holds a marker centimetres off the model, but that offset changes slowly. So a marker is
 * looked for in a narrow gate where its last offset puts it, and at a price in a wide one about its
 * place on the model. All markers then take their likeliest points together. */
#ifndef DM_FITTING_TRACKING_LABELLER_H
#define DM_FITTING_TRACKING_LABELLER_H

#include "core/base/matching.h"
#include "fitting/tracking/bystanders.h"
#include "fitting/tracking/kalman.h"

/* In metres. A point that is farther from a marker, beyond its slack, is no proof that it is worn.
 * Models have joint centres as markers too, and those must not take a kneecap's. */
#define DM_FARTHEST_PROOF 0.035

typedef struct {
    dm_vec3 offset; /* from its place on the model, in its body's axes */
    double unseen;  /* seconds */
    int run;        /* frames in a row in which it was seen */
} dm_marker_past;

/* One thread's workspace. The arrays are [marker_count]. */
typedef struct {
    const dm_skeleton *skeleton;
    dm_marker_past *pasts;
    bool *proven;
    bool is_learning;     /* so a marker that is not proven may well be worn */
    const double *slacks; /* metres that each may be off the model, beyond its skin's play */
    dm_bystanders bystanders;
    dm_matching matching;
    int *rows, *choices, *holders;
    dm_vec3 *places;
} dm_labeller;

dm_status dm_labeller_create(dm_labeller *labeller, const dm_skeleton *skeleton,
                             const double *slacks, dm_arena *arena, dm_error *error);

/* Sets the claims from the filter's estimate, whose deviations count `doubt` times. True if any
 * changed. */
bool dm_labeller_claim(dm_labeller *labeller, const dm_kalman *filter, const dm_cloud *cloud,
                       double doubt, int *claims);

/* Offsets would keep two exchanged labels exchanged for good. This undoes the exchanges that the
 * model alone speaks clearly against. True if there were any. */
bool dm_labeller_untangle(dm_labeller *labeller, const dm_kalman *filter, const dm_cloud *cloud,
                          int *claims);

/* Takes note of a frame's labels, `seconds` after the last. */
void dm_labeller_remember(dm_labeller *labeller, const dm_kinematics *kinematics,
                          const dm_cloud *cloud, const int *claims, double seconds);

/* For a marker whose limb is found anew. */
void dm_labeller_forget(dm_labeller *labeller, int marker);

#endif
