/* Each marker's motion on its body, as a Fourier series in the phase (Suzuki et al. 2018). */
#ifndef DM_FITTING_SKIN_SKIN_H
#define DM_FITTING_SKIN_SKIN_H

#include "core/skeleton/kinematics.h"
#include "fitting/ik/drivers.h"

enum { DM_USUAL_HARMONICS = 8, DM_MOST_HARMONICS = 12 };

/* A vector of skin motion is [size]: three values for each marker, in its body's axes. */
typedef struct {
    const dm_skeleton *skeleton;
    int marker_count, size, harmonics;
    int *markers;         /* the skeleton's, body by body */
    double *coefficients; /* [2 harmonics + 1][size] */

    /* Of the pose last set. */
    dm_kinematics kinematics;
    dm_drivers drivers;
    double *shifts;   /* [size] */
    double *jacobian; /* [coordinate_count][size]; zero for a coordinate that is not free */
} dm_skin;

/* At rest. `takes_part` is the skeleton's [marker_count]. */
dm_status dm_skin_create(dm_skin *skin, const dm_skeleton *skeleton, const bool *takes_part,
                         int harmonics, dm_arena *arena, dm_error *error);

/* Sets the kinematics and the shifts; and then the Jacobian of the shifted markers. */
void dm_skin_pose(dm_skin *skin, const double *pose, double phase);
void dm_skin_differentiate(dm_skin *skin, const double *pose);

static inline dm_vec3 dm_skin_shift(const dm_skin *skin, int index) {
    return ((const dm_vec3 *)skin->shifts)[index];
}

static inline const dm_transform *dm_skin_body(const dm_skin *skin, int index) {
    return &skin->kinematics.world_from_body[skin->skeleton->markers[skin->markers[index]].body];
}

/* With rows[count][size] as a matrix A: replaces them by inverse(L) A, where L L' = A A', and
 * leaves L in factor[count][count]. The rows then span the same space, at right angles. */
bool dm_skin_orthonormalise(double *rows, int count, int size, double *factor);

#endif
