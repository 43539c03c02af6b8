#include "fitting/scaling/scale_prior.h"

#include "core/base/linalg.h"
#include "core/skeleton/builtin.h"
#include "core/skeleton/kinematics.h"

/* What a segment's factors along X (forwards), Y (up) and Z (right) go with. The survey's only
 * depth of the pelvis is mostly flesh, and would carry the hip joints with it. */
static const dm_dimension DIMENSIONS[DM_SEGMENT_COUNT][3] = {
    [DM_PELVIS] = {DM_PELVIS_BREADTH, DM_PELVIS_HEIGHT, DM_PELVIS_BREADTH},
    [DM_TRUNK] = {DM_TRUNK_DEPTH, DM_TRUNK_LENGTH, DM_SHOULDER_BREADTH},
    [DM_THIGH] = {DM_KNEE_GIRTH, DM_THIGH_LENGTH, DM_KNEE_GIRTH},
    [DM_SHANK] = {DM_ANKLE_BREADTH, DM_SHANK_LENGTH, DM_ANKLE_BREADTH},
    [DM_FOOT] = {DM_FOOT_LENGTH, DM_FOOT_HEIGHT, DM_FOOT_BREADTH},
    [DM_UPPER_ARM] = {DM_ELBOW_GIRTH, DM_UPPER_ARM_LENGTH, DM_ELBOW_GIRTH},
    [DM_FOREARM] = {DM_WRIST_GIRTH, DM_FOREARM_LENGTH, DM_WRIST_GIRTH},
    [DM_HAND] = {DM_HAND_BREADTH, DM_HAND_LENGTH, DM_HAND_BREADTH}};

/* Standard deviations, as shares. A tape measure's dimension tells a bone's length well, and its
 * other extents less well. The model's own stature is uncertain, and the subject's may be unknown.
 */
static const double LENGTH_MISMATCH = 0.03, OTHER_MISMATCH = 0.06, ONE_SIDE = 0.014;
static const double MODEL_STATURE = 0.025, ANY_STATURE = 0.15;

/* The same for bodies outside the survey. */
static const double FROM_SIZE = 0.2, BETWEEN_AXES = 0.08, FROM_PARENT = 0.1, BETWEEN_SIDES = 0.02;

dm_dimension dm_segment_dimension(dm_segment segment, int axis) {
    return DIMENSIONS[segment][axis];
}

static bool is_long(dm_segment segment) {
    return segment == DM_THIGH || segment == DM_SHANK || segment == DM_UPPER_ARM ||
           segment == DM_FOREARM;
}

/* lengths[DM_SEGMENT_COUNT]: from each long segment's joint to the next segment's. It is zero if
 * there is no next, and negative if the segment does not hang down its Y axis. */
static dm_status measure_bones(const dm_skeleton *skeleton, double *lengths, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_kinematics rest;
    DM_TRY(dm_kinematics_create_default(skeleton, &rest, &scratch, error));
    for (int next = 1; next < skeleton->body_count; next++) {
        int body = skeleton->bodies[next].parent;
        dm_segment segment = dm_segment_of(&skeleton->bodies[body]);
        if (!is_long(segment) || dm_segment_of(&skeleton->bodies[next]) != segment + 1)
            continue;
        while (dm_segment_of(&skeleton->bodies[skeleton->bodies[body].parent]) == segment)
            body = skeleton->bodies[body].parent;
        const dm_transform *frame = &rest.world_from_body[body];
        dm_vec3 bone =
            dm_unrotate(&frame->rotation, dm_sub(rest.world_from_body[next].origin, frame->origin));
        lengths[segment] = bone.e[1] < -0.9 * dm_norm(bone) ? dm_norm(bone) : -1;
    }
    return DM_OK;
}

/* How large the model's segments are, along Y and otherwise, beside those of the built-in skeleton,
 * whose person the survey can describe. Zero where the model's axes are not OpenSim's usual ones.
 */
typedef struct {
    double along[DM_SEGMENT_COUNT], across;
    dm_build reference;
} model_sizes;

static dm_status compare_with_builtin(const dm_skeleton *generic, model_sizes *sizes,
                                      dm_error *error) {
    DM_SCRATCH(scratch);
    dm_skeleton builtin;
    double own[DM_SEGMENT_COUNT] = {0}, known[DM_SEGMENT_COUNT] = {0}, own_sum = 0, known_sum = 0;
    DM_TRY(dm_builtin_skeleton(&builtin, &scratch, error));
    DM_TRY(measure_bones(generic, own, error));
    DM_TRY(measure_bones(&builtin, known, error));
    for (int s = 0; s < DM_SEGMENT_COUNT; s++) {
        own_sum += fmax(own[s], 0);
        known_sum += own[s] > 0 ? known[s] : 0;
    }
    sizes->across = own_sum > 0 ? own_sum / known_sum : 0;
    for (int s = 0; s < DM_SEGMENT_COUNT; s++)
        sizes->along[s] = own[s] == 0 ? sizes->across : fmax(own[s], 0) / known[s];
    sizes->along[DM_OTHER_SEGMENT] = 0;
    return dm_build_of(
        (dm_person){dm_builtin_height(&builtin), dm_skeleton_mass(&builtin), DM_MALE},
        &sizes->reference, error);
}

static dm_segment segment_at(const dm_skeleton *generic, int parameter) {
    return dm_segment_of(&generic->bodies[parameter / 3 + 1]);
}

static double covariance_of(const dm_skeleton *generic, const dm_build *build, int a, int b) {
    dm_segment first = segment_at(generic, a), second = segment_at(generic, b);
    double mismatch = is_long(first) && a % 3 == 1 ? LENGTH_MISMATCH : OTHER_MISMATCH;
    return build->covariance[DIMENSIONS[first][a % 3]][DIMENSIONS[second][b % 3]] +
           (first == second && a % 3 == b % 3 ? mismatch * mismatch : 0) +
           (a == b ? ONE_SIDE * ONE_SIDE : 0);
}

dm_status dm_scale_prior_create(dm_scale_prior *prior, const dm_skeleton *generic, dm_person person,
                                double size, dm_arena *arena, dm_error *error) {
    model_sizes sizes;
    dm_build build;
    *prior = (dm_scale_prior){.size = size};
    DM_TRY(compare_with_builtin(generic, &sizes, error));
    DM_TRY(dm_build_of(person, &build, error));
    DM_ALLOC(prior->is_surveyed, generic->body_count, arena, error);
    DM_ALLOC(prior->indices, 3 * generic->body_count, arena, error);
    DM_ALLOC(prior->means, 3 * generic->body_count, arena, error);
    for (int b = 1; b < generic->body_count; b++) {
        dm_segment segment = dm_segment_of(&generic->bodies[b]);
        prior->is_surveyed[b] = sizes.along[segment] > 0;
        for (int k = 0; k < 3 && prior->is_surveyed[b]; k++, prior->count++) {
            dm_dimension dimension = DIMENSIONS[segment][k];
            prior->indices[prior->count] = dm_scale_parameter(b) + k;
            prior->means[prior->count] = build.mean[dimension] - sizes.reference.mean[dimension] -
                                         log(k == 1 ? sizes.along[segment] : sizes.across);
        }
    }
    ptrdiff_t n = prior->count;
    double common = person.height > 0 ? MODEL_STATURE : ANY_STATURE;
    DM_ALLOC(prior->precision, n * n, arena, error);
    for (ptrdiff_t i = 0; i < n; i++)
        for (ptrdiff_t j = 0; j <= i; j++)
            prior->precision[i * n + j] =
                covariance_of(generic, &build, prior->indices[i], prior->indices[j]) +
                common * common;
    if (!dm_cholesky(prior->precision, prior->count))
        return DM_BAD_ARGUMENT(error, "the height and mass are not a person's; correct them");
    dm_invert_cholesky(prior->precision, prior->count);
    return DM_OK;
}

/* The precision times the logarithms' distance from their means. */
static double pull_on(const dm_scale_prior *prior, const double *values, ptrdiff_t i) {
    double pull = 0;
    for (ptrdiff_t j = 0; j < prior->count; j++)
        pull += prior->precision[i * prior->count + j] *
                (log(values[prior->indices[j]]) - prior->means[j]);
    return pull;
}

/* The survey counts for less once the subject proves unlike anyone in it, as a child is. */
static double add_survey(const dm_scale_prior *prior, const double *values,
                         dm_equations *equations) {
    const double usual_surprise = 2 * DM_DIMENSION_COUNT;
    double surprise = 0;
    for (int i = 0; i < prior->count; i++)
        surprise += pull_on(prior, values, i) * (log(values[prior->indices[i]]) - prior->means[i]);
    double weight = usual_surprise / fmax(surprise, usual_surprise);
    for (ptrdiff_t i = 0; i < prior->count; i++) {
        int a = prior->indices[i];
        equations->gradient[a] += weight * pull_on(prior, values, i) / values[a];
        for (ptrdiff_t j = 0; j <= i; j++)
            *dm_equations_at(equations, a, prior->indices[j]) +=
                weight * prior->precision[i * prior->count + j] /
                (values[a] * values[prior->indices[j]]);
    }
    return weight * surprise - usual_surprise * log(weight);
}

/* Adds the square of (parameter a - parameter b) / deviation. */
static void tie(const double *values, int a, int b, double deviation, dm_equations *equations) {
    double weight = 1 / (deviation * deviation), pull = weight * (values[a] - values[b]);
    *dm_equations_at(equations, a, a) += weight;
    *dm_equations_at(equations, b, b) += weight;
    *dm_equations_at(equations, a, b) -= weight;
    equations->gradient[a] += pull;
    equations->gradient[b] -= pull;
}

double dm_scale_prior_add(const dm_scale_prior *prior, const dm_parameters *parameters,
                          dm_equations *equations) {
    const dm_skeleton *generic = parameters->generic;
    const double *values = parameters->values, anchor = 1 / (FROM_SIZE * FROM_SIZE);
    double loss = add_survey(prior, values, equations);
    for (int b = 1; b < generic->body_count; b++) {
        int first = dm_scale_parameter(b), parent = generic->bodies[b].parent;
        for (int k = 0; k < 3 && !prior->is_surveyed[b]; k++) {
            *dm_equations_at(equations, first + k, first + k) += anchor;
            equations->gradient[first + k] += anchor * (values[first + k] - prior->size);
            tie(values, first + k, first + (k + 1) % 3, BETWEEN_AXES, equations);
            if (parent != DM_GROUND)
                tie(values, first + k, dm_scale_parameter(parent) + k, FROM_PARENT, equations);
            for (int twin = 1; twin < generic->body_count; twin++)
                if (dm_are_twins(&generic->bodies[b], &generic->bodies[twin]))
                    tie(values, first + k, dm_scale_parameter(twin) + k, BETWEEN_SIDES, equations);
        }
    }
    return loss;
}
