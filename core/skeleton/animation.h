/* Skeletal animation, as BVH and ASF/AMC hold it: a tree of joints, and their channels over time.
 * Its joints, axes and rest pose are an animator's, and need not be anatomical. */
#ifndef DM_CORE_SKELETON_ANIMATION_H
#define DM_CORE_SKELETON_ANIMATION_H

#include "core/base/trial.h"
#include "core/skeleton/skeleton.h"

typedef struct {
    bool turns; /* about the axis, by radians; otherwise it sets the offset along it */
    int axis;
    int column; /* of the values */
} dm_channel;

typedef struct {
    const char *name;
    int parent;      /* always a lower index; DM_NONE for a root */
    dm_vec3 offset;  /* from the parent, in its frame and the file's unit */
    dm_mat3 axes;    /* its columns are the axes of the turns, at rest */
    bool is_aligned; /* `axes` is the identity */
    int channel_count;
    dm_channel
        channels[DM_JOINT_AXES]; /* each turn is about an axis that the earlier have turned */
} dm_animation_joint;

/* The joints that a person has, on either side. */
typedef enum {
    DM_HIP,
    DM_KNEE,
    DM_ANKLE,
    DM_SHOULDER,
    DM_ELBOW,
    DM_WRIST,
    DM_CENTRE_COUNT,
    DM_TOE = DM_CENTRE_COUNT,
    DM_THUMB, /* its tip */
    DM_ROLE_COUNT
} dm_role;

enum { DM_RIGHT, DM_LEFT, DM_SIDE_COUNT };

typedef struct dm_animation {
    dm_animation_joint *joints; /* the tips of the last bones are joints too */
    int joint_count;
    int roles[DM_SIDE_COUNT][DM_ROLE_COUNT]; /* joints, or DM_NONE */
    int frame_count, column_count;
    double *values; /* [frame_count][column_count] */
    double rate;    /* Hz; zero if the file does not say */
    double unit;    /* metres in the unit of the offsets and values; zero if it does not say */
    dm_mat3 world_from_file;
} dm_animation;

/* Starts one with no joints and no frames. */
dm_animation dm_animation_empty(void);

/* Adds a joint that has no channels yet, as joints[joint_count - 1]. */
dm_status dm_animation_add_joint(dm_animation *animation, const char *name, int parent,
                                 dm_arena *arena, dm_error *error);

/* Sets world_from_joint[joint_count], in metres. The frame DM_NONE is the rest pose, in which all
 * joints have the world's axes. */
void dm_animation_pose(const dm_animation *animation, int frame, dm_transform *world_from_joint);

/* The joints' paths, as markers. The trial refers to the animation. */
dm_status dm_animation_to_trial(dm_animation *animation, const char *path, dm_trial *trial,
                                dm_arena *arena, dm_error *error);

/* True if both have the same joints and bones. */
bool dm_animation_same_rig(const dm_animation *a, const dm_animation *b);

/* Converters add a T-pose before a take. This counts such frames at the start of its trial. */
int dm_animation_added_frames(const dm_trial *trial);

/* Drops them from the trial and from its animation. */
void dm_animation_drop_added_frames(dm_trial *trial);

#endif
