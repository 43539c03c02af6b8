/* Points that move with the subject but are none of the model's markers, such as a finger's. Each
 * would be taken for its neighbour whenever that is hidden, unless it is known to be another. */
#ifndef DM_FITTING_TRACKING_BYSTANDERS_H
#define DM_FITTING_TRACKING_BYSTANDERS_H

#include "core/skeleton/kinematics.h"
#include "fitting/tracking/cloud.h"

enum { DM_MOST_BYSTANDERS = 48 };

typedef struct {
    int body;
    dm_vec3 location;   /* in that body's frame */
    double age, unseen; /* seconds since it was first and last seen */
    int sightings;
    bool is_new; /* the last frame has proven it */
} dm_bystander;

typedef struct {
    dm_bystander items[DM_MOST_BYSTANDERS];
    int count;
    /* For each point: the age of the bystander that it may be, or zero; and their squared distance.
     */
    double ages[DM_MOST_CLOUD_POINTS], squares[DM_MOST_CLOUD_POINTS];
} dm_bystanders;

/* Sets `ages` and `squares`. */
void dm_bystanders_recognise(dm_bystanders *all, const dm_kinematics *kinematics,
                             const dm_cloud *cloud);

/* Follows the points that no marker has claimed. */
void dm_bystanders_update(dm_bystanders *all, const dm_skeleton *skeleton,
                          const dm_kinematics *kinematics, const dm_cloud *cloud, const int *claims,
                          double seconds);

bool dm_bystander_has_come(const dm_bystanders *all, int body);

/* Forgets those on a limb and what hangs from it. */
void dm_bystanders_forget(dm_bystanders *all, const dm_skeleton *skeleton, int limb);

#endif
