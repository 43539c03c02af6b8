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

/* A segment's true markers about their centre, and their errors about theirs. */
typedef struct {
    dm_vec3 arms[DM_MOST_FEATURES / 3], misses[DM_MOST_FEATURES / 3];
    int count;
    dm_mat3 spread, moments; /* the sums of arm times arm, and of miss times arm */
    double size;             /* the first's trace */
} segment;

static void add_pull(float *gradient, ptrdiff_t marker, double factor, dm_vec3 pull) {
    for (int k = 0; k < 3; k++)
        gradient[3 * marker + k] += (float)(factor * pull.e[k]);
}

/* Half the squared size of the linear map that best explains the errors, which for a turn is its
 * angle squared. A stretch must cost the same, or a network would learn to shrink its segments,
 * whose turns then move their markers less. It is damped along any axis that the markers lack. */
static double add_map(const segment *s, const int *markers, double weight, float *gradient) {
    const double damping = 0.02;
    dm_mat3 damped = s->spread, pull;
    double squares = 0;
    for (int k = 0; k < 3; k++)
        damped.row[k].e[k] += damping * s->size;
    dm_mat3 inverse = inverse_of(&damped);
    for (int k = 0; k < 3; k++) {
        dm_vec3 row = dm_rotate(&inverse, s->moments.row[k]);
        squares += dm_dot(row, row);
        pull.row[k] = dm_rotate(&inverse, row);
    }
    for (int i = 0; i < s->count; i++)
        add_pull(gradient, markers[i], weight, dm_rotate(&pull, s->arms[i]));
    return weight * squares / 2;
}

/* The squared changes of the distances between its markers, as a mean over each one's partners. */
static double add_deformation(const segment *s, const int *markers, double weight,
                              float *gradient) {
    double squares = 0, each = weight / s->count;
    for (int i = 1; i < s->count; i++)
        for (int j = 0; j < i; j++) {
            dm_vec3 truth = dm_sub(s->arms[i], s->arms[j]),
                    found = dm_add(truth, dm_sub(s->misses[i], s->misses[j]));
            double length = dm_norm(found), change = length - dm_norm(truth),
                   factor = 2 * each * change / (length + 1e-9);
            squares += change * change;
            add_pull(gradient, markers[i], factor, found);
            add_pull(gradient, markers[j], -factor, found);
        }
    return each * squares;
}

static double add_group(const dm_loss *loss, const dm_marker_group *group, double share,
                        const float *targets, const float *errors, float *gradient) {
    dm_vec3 centre = centre_of(targets, group), shift = centre_of(errors, group);
    if (group->count < 3 || !dm_is_seen(centre))
        return 0;
    segment s; /* its lists are long, and only their start is filled */
    s.count = group->count;
    s.spread = s.moments = (dm_mat3){0};
    s.size = 1e-12;
    for (int i = 0; i < s.count; i++) {
        s.arms[i] = dm_sub(dm_vec_at(targets, group->markers[i]), centre);
        s.misses[i] = dm_sub(dm_vec_at(errors, group->markers[i]), shift);
        s.size += dm_dot(s.arms[i], s.arms[i]);
        for (int k = 0; k < 3; k++) {
            s.spread.row[k] = dm_add_times(s.spread.row[k], s.arms[i].e[k], s.arms[i]);
            s.moments.row[k] = dm_add_times(s.moments.row[k], s.misses[i].e[k], s.arms[i]);
        }
    }
    double total = add_map(&s, group->markers, share * loss->lever * loss->lever, gradient);
    if (loss->rigidity > 0)
        total += add_deformation(&s, group->markers, share * loss->rigidity, gradient);
    return total / share;
}

/* Returns the frame's loss, and adds each group's part to `parts`. */
static double add_frame(const dm_loss *loss, int outputs, double share, const float *targets,
                        float *values, double *parts) {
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
    for (int g = 0; g < loss->group_count && outputs > 0; g++) {
        const dm_marker_group *group = &loss->groups[g];
        double of_shape = add_group(loss, group, share, targets, errors, values);
        total += of_shape;
        parts[g] += of_shape;
        for (const int *m = group->markers; m < group->markers + group->count; m++)
            for (int i = 3 * *m; i < 3 * *m + 3; i++)
                parts[g] += weights[i] * errors[i] * errors[i];
    }
    return total;
}

/* Returns the pseudo-Huber function of the group's RMS error, and scales its gradient to suit. */
static double soften(const dm_loss *loss, const dm_marker_group *group, double squares,
                     dm_loss_sequence s) {
    double knee = 3.0 * group->count * s.frames * loss->robust * loss->robust,
           root = sqrt(1 + squares / knee);
    for (int frame = 0; frame < s.frames; frame++)
        for (const int *m = group->markers; m < group->markers + group->count; m++)
            for (int i = 3 * *m; i < 3 * *m + 3; i++)
                s.values[frame * s.stride + i] /= (float)root;
    return 2 * knee * (root - 1);
}

double dm_loss_apply(const dm_loss *loss, double share, dm_loss_sequence sequence) {
    double parts[DM_MOST_GROUPS] = {0}, squares = 0, softened = 0;
    for (int frame = 0; frame < sequence.frames; frame++)
        squares +=
            add_frame(loss, sequence.outputs, share, sequence.targets + frame * sequence.stride,
                      sequence.values + frame * sequence.stride, parts);
    for (int g = 0; g < loss->group_count && loss->robust > 0; g++)
        softened += soften(loss, &loss->groups[g], parts[g], sequence);
    return share * (loss->robust > 0 ? softened : squares);
}
