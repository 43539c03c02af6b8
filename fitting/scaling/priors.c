#include "fitting/scaling/priors.h"

#include <string.h>

/* Standard deviations of scale factors. */
static const double FROM_SIZE = 0.2, BETWEEN_AXES = 0.08, FROM_PARENT = 0.1, BETWEEN_SIDES = 0.02;

/* Typical misplacements, in metres. */
static const double LANDMARK_PLAY = 0.008, UNKNOWN_PLAY = 0.015, CLUSTER_PLAY = 0.08;

/* Adds the square of (parameter a - parameter b) / deviation. */
static void tie(const double *parameters, int a, int b, double deviation, dm_equations *equations) {
    size_t n = (size_t)equations->size, high = (size_t)(a > b ? a : b),
           low = (size_t)(a > b ? b : a);
    double weight = 1 / (deviation * deviation), pull = weight * (parameters[a] - parameters[b]);
    equations->hessian[high * n + high] += weight;
    equations->hessian[low * n + low] += weight;
    equations->hessian[high * n + low] -= weight;
    equations->gradient[a] += pull;
    equations->gradient[b] -= pull;
}

static void anchor(const double *parameters, int a, double value, double weight,
                   dm_equations *equations) {
    equations->hessian[(size_t)a * (size_t)equations->size + (size_t)a] += weight;
    equations->gradient[a] += weight * (parameters[a] - value);
}

/* True if the names differ only by an r and an l that stand alone at one end, as in femur_r. */
static bool are_twins(const char *right, const char *left) {
    size_t length = strlen(right);
    if (length != strlen(left) || length < 3)
        return false;
    if (dm_text_ends_nocase(right, "_r") && dm_text_ends_nocase(left, "_l"))
        return strncmp(right, left, length - 1) == 0;
    return dm_text_starts_nocase(right, "r_") && dm_text_starts_nocase(left, "l_") &&
           dm_text_equal(right + 1, left + 1);
}

void dm_add_scale_priors(const dm_skeleton *skeleton, const double *parameters, double size,
                         dm_equations *equations) {
    for (int b = 1; b < skeleton->body_count; b++) {
        int first = dm_scale_parameter(b), parent = skeleton->bodies[b].parent;
        for (int k = 0; k < 3; k++) {
            anchor(parameters, first + k, size, 1 / (FROM_SIZE * FROM_SIZE), equations);
            tie(parameters, first + k, first + (k + 1) % 3, BETWEEN_AXES, equations);
            if (parent != DM_GROUND)
                tie(parameters, first + k, dm_scale_parameter(parent) + k, FROM_PARENT, equations);
        }
        for (int twin = 1; twin < skeleton->body_count; twin++)
            for (int k = 0;
                 k < 3 && are_twins(skeleton->bodies[b].name, skeleton->bodies[twin].name); k++)
                tie(parameters, first + k, dm_scale_parameter(twin) + k, BETWEEN_SIDES, equations);
    }
}

void dm_add_offset_prior(const double *parameters, int parameter, double play,
                         dm_equations *equations) {
    const double tail = 3; /* Cauchy's scale, in units of play */
    const double *offset = parameters + parameter;
    double excess = dm_norm(dm_vec(offset[0], offset[1], offset[2])) / (tail * play);
    for (int k = 0; k < 3; k++)
        anchor(parameters, parameter + k, 0, 1 / (play * play * (1 + excess * excess)), equations);
}

double dm_marker_play(const dm_skeleton *skeleton, const dm_marker *marker) {
    const double long_bone = 0.2; /* metres */
    if (marker->play > 0 || marker->fixed)
        return marker->play > 0 ? marker->play : LANDMARK_PLAY;
    /* A marker along the shaft of a long bone has no landmark to sit on. */
    dm_vec3 start = skeleton->bodies[marker->body].joint.child_from_outer.origin;
    for (int child = marker->body + 1; child < skeleton->body_count; child++) {
        dm_vec3 bone = dm_sub(skeleton->bodies[child].joint.parent_from_inner.origin, start);
        if (skeleton->bodies[child].parent != marker->body || dm_norm(bone) < long_bone)
            continue;
        double along = dm_dot(dm_sub(marker->location, start), bone) / dm_dot(bone, bone);
        if (along > 0.15 && along < 0.85)
            return CLUSTER_PLAY;
    }
    return UNKNOWN_PLAY;
}
