/* People drawn from the ANSUR II survey, and shrunk to children. */
#ifndef DM_SYNTH_BODIES_H
#define DM_SYNTH_BODIES_H

#include "core/base/random.h"
#include "core/skeleton/skeleton.h"
#include "fitting/scaling/anthropometry.h"

typedef struct {
    dm_build sexes[2]; /* with their covariances as Cholesky factors */
    dm_build usual;    /* of 1.75 m */
} dm_population;

dm_status dm_population_create(dm_population *population, dm_error *error);

/* Sets scales[body_count] for the built-in skeleton, and returns whose they are. */
dm_person dm_population_draw(const dm_population *population, const dm_skeleton *skeleton,
                             bool child, dm_random *random, dm_vec3 *scales);

#endif
