/* Stretching a skeleton's bodies along their own axes, as OpenSim's Scale tool does. */
#ifndef DM_CORE_SKELETON_SCALING_H
#define DM_CORE_SKELETON_SCALING_H

#include "core/skeleton/kinematics.h"

/* Makes `scaled`, a dm_skeleton_copy of `generic`, that skeleton with each body stretched by its
 * entry of scales[body_count]. Masses stay. The ground's entry must be ones. */
void dm_skeleton_scale(const dm_skeleton *generic, const dm_vec3 *scales, dm_skeleton *scaled);

/* Gives the skeleton this total mass, keeping each body's share. */
void dm_skeleton_set_mass(dm_skeleton *skeleton, double mass);

/* In a fixed pose, positions are linear in the scales. These are one joint's terms: how far all
 * that hangs from it moves, in the world, per unit of each scale factor of its two bodies. */
typedef struct {
    dm_vec3 by_parent[3], by_child[3];
} dm_joint_stretch;

/* `kinematics` holds `pose` on any scaled copy of `generic`. */
dm_joint_stretch dm_skeleton_joint_stretch(const dm_skeleton *generic, int body, const double *pose,
                                           const dm_kinematics *kinematics);

#endif
