#include "synth/bodies.h"

#include "core/base/linalg.h"
#include "fitting/scaling/scale_prior.h"

/* `usual` are the factors at 1.75 m: about the means of the marker-based subjects of Schreiber and
 * Moissenet, UI-PRMD and CMU, with a trunk wide enough to put the shoulder markers on the acromia.
 * A child's segment goes with its height to the power `growth`. That takes the legs from 48% of an
 * adult's height to 44% at 1 m; the powers are model-labelled estimates. */
static const struct {
    dm_vec3 usual;
    double growth;
} SEGMENTS[DM_SEGMENT_COUNT] = {
    [DM_PELVIS] = {{{1.08, 1, 1.1}}, 1},        [DM_TRUNK] = {{{1.05, 0.98, 1.18}}, 0.95},
    [DM_THIGH] = {{{1.02, 1.01, 1.04}}, 1.17},  [DM_SHANK] = {{{1, 1.03, 1}}, 1.17},
    [DM_FOOT] = {{{1.04, 1.03, 1.05}}, 0.95},   [DM_UPPER_ARM] = {{{0.96, 1.04, 0.96}}, 1.1},
    [DM_FOREARM] = {{{0.98, 1.01, 0.98}}, 1.1}, [DM_HAND] = {{{1, 1, 1}}, 1}};

dm_status dm_population_create(dm_population *population, dm_error *error) {
    DM_TRY(dm_build_of((dm_person){.height = 1.75, .mass = 74}, &population->usual, error));
    for (int s = 0; s < 2; s++) {
        dm_build *build = &population->sexes[s];
        DM_TRY(dm_build_of((dm_person){.sex = s ? DM_MALE : DM_FEMALE}, build, error));
        if (!dm_cholesky(&build->covariance[0][0], DM_DIMENSION_COUNT))
            return DM_BAD_INPUT(error,
                                "the built-in anthropometry is damaged; build densemark again");
    }
    return DM_OK;
}

dm_person dm_population_draw(const dm_population *population, const dm_skeleton *skeleton,
                             bool child, dm_random *random, dm_vec3 *scales) {
    const double length_mismatch = 0.025, other_mismatch = 0.04, mass_growth = 2.9;
    const dm_build *build = &population->sexes[dm_random_below(random, 2)];
    double draws[DM_DIMENSION_COUNT], logs[DM_DIMENSION_COUNT];
    for (int i = 0; i < DM_DIMENSION_COUNT; i++) {
        draws[i] = dm_random_normal(random);
        logs[i] = build->mean[i];
        for (int j = 0; j <= i; j++)
            logs[i] += build->covariance[i][j] * draws[j];
    }
    double shrunk = child ? log(dm_random_uniform(random, 1, 1.5)) - logs[DM_STATURE] : 0;
    dm_vec3 factors[DM_SEGMENT_COUNT] = {{{1, 1, 1}}};
    for (int s = DM_PELVIS; s < DM_SEGMENT_COUNT; s++)
        for (int k = 0; k < 3; k++) {
            dm_dimension d = dm_segment_dimension((dm_segment)s, k);
            double mismatch =
                (k == 1 ? length_mismatch : other_mismatch) * dm_random_normal(random);
            factors[s].e[k] = SEGMENTS[s].usual.e[k] * exp(logs[d] - population->usual.mean[d] +
                                                           SEGMENTS[s].growth * shrunk + mismatch);
        }
    for (int b = 0; b < skeleton->body_count; b++)
        scales[b] = factors[dm_segment_of(&skeleton->bodies[b])];
    return (dm_person){.height = exp(logs[DM_STATURE] + shrunk),
                       .mass = exp(logs[DM_MASS] + mass_growth * shrunk)};
}
