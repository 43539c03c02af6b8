#include "fitting/scaling/offset_prior.h"

/* Typical misplacements, in metres. */
static const double LANDMARK_PLAY = 0.008, UNKNOWN_PLAY = 0.015, CLUSTER_PLAY = 0.08;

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

dm_placement dm_placement_of(double play) {
    return play < UNKNOWN_PLAY       ? DM_ON_LANDMARK
           : play < 2 * UNKNOWN_PLAY ? DM_NEAR_LANDMARK
                                     : DM_ANYWHERE;
}

dm_status dm_offset_prior_create(dm_offset_prior *prior, const dm_skeleton *generic,
                                 dm_arena *arena, dm_error *error) {
    *prior = (dm_offset_prior){.factors = {1, 1, 1}};
    DM_ALLOC(prior->plays, generic->marker_count, arena, error);
    for (int m = 0; m < generic->marker_count; m++)
        prior->plays[m] = dm_marker_play(generic, &generic->markers[m]);
    return DM_OK;
}

/* One over the variance that stands in for Student's t with this offset. */
static double stiffness(const dm_offset_prior *prior, const dm_parameters *parameters, int marker) {
    const double freedom = 6;
    double play = prior->plays[marker] * prior->factors[dm_placement_of(prior->plays[marker])];
    dm_vec3 offset = dm_parameters_offset(parameters, marker);
    return (freedom + 3) / (freedom * play * play + dm_dot(offset, offset));
}

void dm_offset_prior_add(const dm_offset_prior *prior, const dm_parameters *parameters,
                         dm_equations *equations) {
    for (int m = 0; m < parameters->generic->marker_count; m++) {
        int first = parameters->offsets[m];
        for (int i = first; i < first + 3 && first != DM_NONE; i++) {
            double weight = stiffness(prior, parameters, m);
            *dm_equations_at(equations, i, i) += weight;
            equations->gradient[i] += weight * parameters->values[i];
        }
    }
}

double dm_offset_prior_learn(dm_offset_prior *prior, const dm_parameters *parameters,
                             const double *covariance) {
    /* A factor's logarithm is believed to be 0 +- 1, which decides where few offsets do. */
    const double least = 0.01, most = 2;
    double squares[DM_PLACEMENT_COUNT] = {0}, determined[DM_PLACEMENT_COUNT] = {0}, largest = 0;
    for (int m = 0; m < parameters->generic->marker_count; m++) {
        ptrdiff_t first = parameters->offsets[m];
        dm_placement kind = dm_placement_of(prior->plays[m]);
        for (ptrdiff_t i = first; i < first + 3 && first != DM_NONE; i++) {
            double weight = stiffness(prior, parameters, m);
            squares[kind] += weight * parameters->values[i] * parameters->values[i];
            determined[kind] += fmax(1 - weight * covariance[i * parameters->count + i], 0);
        }
    }
    for (int kind = 0; kind < DM_PLACEMENT_COUNT; kind++) {
        double before = log(prior->factors[kind]), certainty = 2 * determined[kind];
        double likeliest = before + log((squares[kind] + 1e-12) / (determined[kind] + 1e-12)) / 2;
        prior->factors[kind] =
            fmin(fmax(exp(likeliest * certainty / (certainty + 1)), least), most);
        largest = fmax(largest, fabs(log(prior->factors[kind]) - before));
    }
    return largest;
}
