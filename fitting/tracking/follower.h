/* A subject's motion and labels, one frame at a time: the filter, the labeller, and the searches
 * that find the subject or a limb again. */
#ifndef DM_FITTING_TRACKING_FOLLOWER_H
#define DM_FITTING_TRACKING_FOLLOWER_H

#include "fitting/ik/search.h"
#include "fitting/tracking/finder.h"
#include "fitting/tracking/labeller.h"

/* In Hz, for laboratory markers and for an enhancer's. */
#define DM_MARKER_BANDWIDTH 18.0
#define DM_VIDEO_BANDWIDTH 6.0

typedef enum {
    DM_LOST,     /* there is no pose */
    DM_COASTING, /* the pose is a prediction, for a moment without markers */
    DM_FOLLOWED
} dm_hold;

/* When a search is next allowed. One that gains nothing lengthens the pause. */
typedef struct {
    double due, pause, last;
    bool troubled;
} dm_patience;

/* One thread's workspace. Nothing allocates once it is made. */
typedef struct {
    const dm_skeleton *skeleton;
    dm_ik_goals goals;
    dm_kalman filter;
    dm_labeller labeller;
    dm_finder finder;
    dm_ik_search search;
    bool *seeks;   /* [marker_count] */
    bool can_find; /* with no named marker */
    dm_guess guess;
    dm_patience *patience; /* [limb_count]; the root's is that of the whole subject */
    double *weights, *presence, *next_presence; /* [marker_count] */
    dm_vec3 *targets, *ghosts, *steady;         /* [marker_count] */
    double time, last_seen, learning_until;
    int searches; /* that found the whole subject */

    /* Of the last frame. */
    dm_hold hold;
    int *claims;   /* [marker_count] */
    dm_vec3 *seen; /* [marker_count]: the named and labelled markers */
    double error;  /* metres, RMS; NaN if none is seen */
} dm_follower;

/* `named` and `seeks` are [marker_count]: the markers that frames give by name, and those that may
 * otherwise claim a point. */
dm_status dm_follower_create(dm_follower *follower, const dm_skeleton *skeleton,
                             const dm_ik_goals *goals, const bool *named, const bool *seeks,
                             double bandwidth, dm_arena *arena, dm_error *error);

/* `named` is [marker_count]. The `points` must all be seen, and at most DM_MOST_CLOUD_POINTS.
 * The time must be later than the last. */
void dm_follower_step(dm_follower *follower, double time, const dm_vec3 *named,
                      const dm_vec3 *points, int count);

/* Forgets the motion, but not which markers the subject wears. */
void dm_follower_restart(dm_follower *follower);

/* Sets seeks[marker_count] to the markers that a subject may wear. A fitted built-in model also has
 * keypoints and an enhancer's markers, which count only if it has no others. */
dm_status dm_wearable_markers(const dm_skeleton *skeleton, bool *seeks, dm_error *error);

#endif
