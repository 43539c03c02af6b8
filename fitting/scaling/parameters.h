/* What a calibration solves for: each body's three scale factors, and then each registered marker's
 * offset in metres, in its body's frame. */
#ifndef DM_FITTING_SCALING_PARAMETERS_H
#define DM_FITTING_SCALING_PARAMETERS_H

#include "core/skeleton/scaling.h"

typedef struct {
    const dm_skeleton *generic;
    int count;
    double *values; /* [count] */
    int *offsets;   /* [marker_count]: each offset's first index; DM_NONE if the marker stays */
} dm_parameters;

/* Gauss-Newton equations: the lower triangle of hessian[size][size], and gradient[size] after it.
 */
typedef struct {
    int size;
    double *hessian, *gradient;
} dm_equations;

static inline int dm_scale_parameter(int body) {
    return 3 * (body - 1);
}

/* All scales are `size`, and all offsets zero. moves: [marker_count], or NULL for none. */
dm_status dm_parameters_create(dm_parameters *parameters, const dm_skeleton *generic, double size,
                               const bool *moves, dm_arena *arena, dm_error *error);

dm_vec3 dm_parameters_offset(const dm_parameters *parameters, int marker);

/* Sets `fitted`, a dm_skeleton_copy of the generic skeleton. */
dm_status dm_parameters_apply(const dm_parameters *parameters, dm_skeleton *fitted,
                              dm_error *error);

/* Lists the parameters that move marker `m`, in increasing order, and how each moves it. Returns
 * their number. stretches: [body_count], in the pose that `kinematics` holds. */
int dm_parameters_list(const dm_parameters *parameters, const dm_joint_stretch *stretches,
                       const dm_kinematics *kinematics, int m, int *indices, dm_vec3 *columns);

dm_status dm_equations_create(dm_equations *equations, int size, dm_arena *arena, dm_error *error);
void dm_equations_clear(dm_equations *equations);
void dm_equations_add(dm_equations *sum, double factor, const dm_equations *other);

static inline double *dm_equations_at(const dm_equations *equations, int a, int b) {
    return equations->hessian + (ptrdiff_t)(a > b ? a : b) * equations->size + (a > b ? b : a);
}

#endif
