#include "train/loss.h"

#include "core/base/geometry.h"
#include "core/nn/network.h"

static dm_vec3 centre_of(const float *values, const dm_marker_group *group) {
    dm_vec3 sum = {{0}};
    for (int i = 0; i < group->count; i++)
        sum = dm_add(sum, dm_vec_at(values, group->markers[i]));
    return dm_times(1.0 / group->count, sum);
}

/* Of a symmetric matrix. */
static dm_mat3 inverse_of(const dm_mat3 *m) {
    dm_mat3 inverse;
    for (int k = 0; k < 3; k++)
        inverse.row[k] = dm_cross(m->row[(k + 1) % 3], m->row[(k + 2) % 3]);
    double factor = 1 / dm_dot(m->row[0], inverse.row[0]);
    for (int k = 0; k < 3; k++)
        inverse.row[k] = dm_times(factor, inverse.row[k]);
    return inverse;
}

/* The turn is the small rotation that best explains the errors. It is damped about any axis that
 * the markers nearly lie on. */
static double add_group(const dm_loss *loss, const dm_marker_group *group, double share,
                        const float *targets, const float *errors, float *gradient) {
    const double damping = 0.02;
    dm_vec3 centre = centre_of(targets, group), shift = centre_of(errors, group), moment = {{0}};
    dm_mat3 inertia = {0};
    double size = 1e-12, left_over = 0;
    if (!dm_is_seen(centre))
        return 0;
    for (int i = 0; i < group->count; i++) {
        dm_vec3 arm = dm_sub(dm_vec_at(targets, group->markers[i]), centre);
        moment = dm_add(moment, dm_cross(arm, dm_vec_at(errors, group->markers[i])));
        size += dm_dot(arm, arm);
        for (int k = 0; k < 3; k++)
            inertia.row[k] = dm_add_times(inertia.row[k], -arm.e[k], arm);
    }
    for (int k = 0; k < 3; k++)
        inertia.row[k].e[k] += size + damping * size / group->count;
    dm_mat3 inverse = inverse_of(&inertia);
    dm_vec3 turn = dm_rotate(&inverse, moment),
            pull =
                dm_times(loss->lever * loss->lever - loss->rigidity * damping * size / group->count,
                         dm_rotate(&inverse, turn));
    for (int i = 0; i < group->count; i++) {
        ptrdiff_t m = group->markers[i];
        dm_vec3 arm = dm_sub(dm_vec_at(targets, m), centre),
                rest = dm_sub(dm_sub(dm_vec_at(errors, m), shift), dm_cross(turn, arm)),
                slope = dm_add_times(dm_cross(pull, arm), loss->rigidity, rest);
        left_over += dm_dot(rest, rest);
        for (int k = 0; k < 3; k++)
            gradient[3 * m + k] += (float)(2 * share * slope.e[k]);
    }
    return loss->lever * loss->lever * dm_dot(turn, turn) + loss->rigidity * left_over;
}

double dm_loss_apply(const dm_loss *loss, int outputs, double share, const float *targets,
                     float *values) {
    const float *restrict weights = loss->weights, slope = (float)(2 * share);
    float errors[DM_MOST_FEATURES], sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int i = 0; i < outputs; i++) {
        float miss = values[i] - targets[i];
        errors[i] = miss = isnan(targets[i]) ? 0 : miss;
        sum += weights[i] * miss * miss;
        values[i] = slope * weights[i] * miss;
    }
    double total = sum;
    for (int g = 0; g < loss->group_count && outputs > 0; g++)
        total += add_group(loss, &loss->groups[g], share, targets, errors, values);
    return share * total;
}
