#include "fitting/scaling/anthropometry.h"

#include "core/base/number.h"
#include "core/base/resource.h"
#include "formats/text/json.h"

extern const dm_resource dm_anthropometry_files[];

enum { N = DM_DIMENSION_COUNT };

static void read_build(const json_t *statistics, dm_build *build) {
    for (int i = 0; i < N; i++) {
        build->mean[i] = json_number_value(json_array_get(json_object_get(statistics, "mean"), i));
        const json_t *row = json_array_get(json_object_get(statistics, "covariance"), i);
        for (int j = 0; j <= i; j++)
            build->covariance[i][j] = build->covariance[j][i] =
                json_number_value(json_array_get(row, j));
    }
}

/* Conditions on a dimension's value. Returns the logarithm of its density, but for a constant. */
static double observe(dm_build *build, dm_dimension known, double value) {
    if (!(value > 0))
        return 0;
    const dm_build before = *build;
    double variance = before.covariance[known][known], surprise = log(value) - before.mean[known];
    for (int i = 0; i < N; i++) {
        double slope = before.covariance[i][known] / variance;
        build->mean[i] += slope * surprise;
        for (int j = 0; j < N; j++)
            build->covariance[i][j] -= slope * before.covariance[known][j];
    }
    return -(surprise * surprise / variance + log(variance)) / 2;
}

dm_status dm_build_of(dm_person person, dm_build *build, dm_error *error) {
    DM_SCRATCH(scratch);
    json_t *root;
    dm_build sexes[2];
    double fits[2];
    DM_TRY(dm_json_parse(dm_anthropometry_files->begin, dm_anthropometry_files->name, &root,
                         &scratch, error));
    for (int s = 0; s < 2; s++) {
        read_build(json_object_get(root, s ? "female" : "male"), &sexes[s]);
        fits[s] = observe(&sexes[s], DM_STATURE, person.height);
        fits[s] += observe(&sexes[s], DM_MASS, person.mass);
    }
    /* A sex that is not given is a mixture, by how well each explains the height and mass. Children
     * are outside both surveys, so neither is ever ruled out. */
    double female = person.sex != DM_SEX_UNKNOWN
                        ? person.sex == DM_FEMALE
                        : dm_clamp(1 / (1 + exp(fits[0] - fits[1])), 0.1, 0.9);
    for (int i = 0; i < N; i++) {
        double apart = sexes[1].mean[i] - sexes[0].mean[i];
        build->mean[i] = sexes[0].mean[i] + female * apart;
        for (int j = 0; j < N; j++)
            build->covariance[i][j] =
                (1 - female) * sexes[0].covariance[i][j] + female * sexes[1].covariance[i][j] +
                female * (1 - female) * apart * (sexes[1].mean[j] - sexes[0].mean[j]);
    }
    return DM_OK;
}
