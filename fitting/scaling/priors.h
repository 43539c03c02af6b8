/* What is believed of a body before its markers are seen. The parameters are each body's three
 * scale factors, and then each registered marker's offset in metres, in its body's frame. */
#ifndef DM_FITTING_SCALING_PRIORS_H
#define DM_FITTING_SCALING_PRIORS_H

#include "core/skeleton/skeleton.h"

/* Gauss-Newton equations: the lower triangle of hessian[size][size], and gradient[size]. */
typedef struct {
    int size;
    double *hessian, *gradient;
} dm_equations;

static inline int dm_scale_parameter(int body) {
    return 3 * (body - 1);
}

/* Scales stay near `size`, near each other on one body and along a limb, and near their twin's on
 * the other side. Bodies that no marker shows thereby follow their neighbours. */
void dm_add_scale_priors(const dm_skeleton *skeleton, const double *parameters, double size,
                         dm_equations *equations);

/* Pulls the offset at `parameter` towards zero, less and less once it is well beyond `play`. */
void dm_add_offset_prior(const double *parameters, int parameter, double play,
                         dm_equations *equations);

/* How far a marker typically sits from where the model has it, in metres. */
double dm_marker_play(const dm_skeleton *skeleton, const dm_marker *marker);

#endif
