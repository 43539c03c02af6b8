/* Joints that turn freely about three axes, and the angles that describe them. */
#ifndef DM_FITTING_IK_BALL_H
#define DM_FITTING_IK_BALL_H

#include "core/skeleton/kinematics.h"

/* True if the joint's three rotations are its own coordinates, about perpendicular axes. */
bool dm_ball_is_joint(const dm_skeleton *skeleton, int body);

/* Sets the joint's angles to those nearest `near` that give `rotation` in its base frame. With no
 * `near`, the middle angle is within a quarter turn and the others within a half. */
void dm_ball_set(const dm_joint *joint, const dm_mat3 *rotation, const double *near, double *pose);

/* Replaces the twists of the joint's angles by turns about its base frame's three axes. */
void dm_ball_set_twists(const dm_skeleton *skeleton, int body, dm_kinematics *kinematics);

/* Sets the joint in `to` to that in `from`, turned by its entries of `step` about those axes. */
void dm_ball_step(const dm_joint *joint, const double *from, const double *step, double *to);

#endif
