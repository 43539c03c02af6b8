/* Where the anatomy lies in an animation's joints. Rest poses and joint axes mislead, so this is
 * learnt from the motion: hinges from bent limbs, the pelvis from a straight body, and the soles
 * from planted feet. */
#ifndef DM_FITTING_RETARGET_ANATOMY_H
#define DM_FITTING_RETARGET_ANATOMY_H

#include "core/skeleton/animation.h"

/* Directions that show how the segments are turned, on either side. */
typedef enum {
    DM_PELVIS_UP,
    DM_KNEE_AXIS,
    DM_FOOT_UP,
    DM_FOOT_FORWARD,
    DM_ELBOW_AXIS,
    DM_THUMB_SIDE, /* of the wrist */
    DM_DIRECTION_COUNT
} dm_direction;

/* One frame, in the world. What the animation lacks is hidden. */
typedef struct {
    dm_vec3 centres[DM_SIDE_COUNT][DM_CENTRE_COUNT];
    dm_vec3 directions[DM_SIDE_COUNT][DM_DIRECTION_COUNT]; /* of unit length */
} dm_posture;

/* Mean distances between joint centres, in metres; NaN where the animation lacks them. */
typedef struct {
    double bones[DM_SIDE_COUNT][DM_CENTRE_COUNT]; /* to the next centre of the limb */
    double hips, shoulders;                       /* from right to left */
    double trunk; /* from between the hips to between the shoulders */
} dm_proportions;

typedef struct {
    int carriers[DM_SIDE_COUNT][DM_DIRECTION_COUNT]; /* the joints that turn them, or DM_NONE */
    dm_vec3 directions[DM_SIDE_COUNT][DM_DIRECTION_COUNT]; /* in those joints' frames */
    dm_proportions proportions;
    double seconds; /* that it was learnt from */
} dm_anatomy;

/* Fails unless the trial's animation has two legs. Only arms show where its trunk is. */
dm_status dm_anatomy_check(const dm_trial *trial, bool needs_arms, dm_error *error);

/* Learns from those of the trials[count] that have the rig of the first. Y must be up. */
dm_status dm_anatomy_learn(const dm_trial *trials, int count, dm_anatomy *anatomy, dm_error *error);

/* joints[joint_count] is workspace. */
dm_posture dm_anatomy_posture(const dm_anatomy *anatomy, const dm_animation *animation, int frame,
                              dm_transform *joints);

dm_proportions dm_proportions_of(const dm_posture *posture);

/* The normal of the plane of a limb whose first centre is `first`. Its length is the sine of the
 * bend. */
dm_vec3 dm_limb_normal(const dm_vec3 centres[DM_CENTRE_COUNT], dm_role first);

#endif
