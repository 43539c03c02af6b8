/* Inverse dynamics of one frame, by the recursive Newton-Euler method in the world's frame. */
#ifndef DM_CORE_SKELETON_DYNAMICS_H
#define DM_CORE_SKELETON_DYNAMICS_H

#include "core/base/forces.h"
#include "core/skeleton/kinematics.h"

/* Each is [coordinate_count], with the dependent coordinates set. */
typedef struct {
    const double *pose, *speeds, *accelerations;
} dm_state;

/* One thread's workspace. The arrays are [body_count]. */
typedef struct {
    dm_kinematics kinematics;
    dm_twist *velocities, *accelerations; /* the second is the first's rate of change */
    dm_wrench *needs;       /* what each body needs beside gravity and the loads applied so far */
    dm_wrench *transmitted; /* what each body's joint and muscles give to all that hangs from it */
    dm_kinematics nearby[2];
    double *nearby_pose;
} dm_dynamics;

dm_status dm_dynamics_create(const dm_skeleton *skeleton, dm_dynamics *dynamics, dm_arena *arena,
                             dm_error *error);

/* Sets all but `transmitted`, with no load applied. */
void dm_dynamics_update(const dm_skeleton *skeleton, dm_state state, dm_dynamics *dynamics);

static inline void dm_dynamics_apply(dm_dynamics *dynamics, int body, dm_wrench load) {
    dynamics->needs[body] = dm_wrench_add(dynamics->needs[body], -1, load);
}

/* Sets `transmitted`, and unless it is NULL, moments[coordinate_count]: the moment or force along
 * each coordinate. As in OpenSim, a dependent coordinate has its own. */
void dm_dynamics_solve(const dm_skeleton *skeleton, dm_dynamics *dynamics, double *moments);

/* Where one coordinate drives all three rotations, as in Rajagopal's knee, OpenSim lets the third
 * turn the second's axis. That adds an angular acceleration that the motion does not have, worth
 * about 1 N m in a swinging leg. We add it too, so that the moments can be compared. */
bool dm_joint_has_opensim_excess(const dm_joint *joint);

/* Moves the moments of dependent coordinates to those that drive them, by virtual work. */
void dm_fold_couplings(const dm_skeleton *skeleton, const double *pose, double *moments);

static inline double dm_power(const dm_twist *twist, dm_wrench wrench) {
    return dm_dot(twist->angular, wrench.moment) + dm_dot(twist->linear, wrench.force);
}

/* a + factor * b */
static inline dm_twist dm_twist_add(dm_twist a, double factor, dm_twist b) {
    return (dm_twist){dm_add_times(a.angular, factor, b.angular),
                      dm_add_times(a.linear, factor, b.linear)};
}

/* The acceleration of the body's point that is at `point` in the world. */
dm_vec3 dm_dynamics_acceleration(const dm_dynamics *dynamics, int body, dm_vec3 point);

/* A body's inertia about its mass centre, in the axes that `rotation` turns it to. */
dm_mat3 dm_body_inertia(const dm_body *body, const dm_mat3 *rotation);

/* The mass of `body` with all that hangs from it, and where that is centred. */
double dm_subtree_mass(const dm_skeleton *skeleton, int body);
dm_vec3 dm_subtree_centre(const dm_skeleton *skeleton, const dm_kinematics *kinematics, int body);

#endif
