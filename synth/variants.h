/* One window of a clip, acted anew: by another body, at another speed, mirrored, and seen by a pose
 * estimator. */
#ifndef DM_SYNTH_VARIANTS_H
#define DM_SYNTH_VARIANTS_H

#include "synth/bodies.h"
#include "synth/pairs.h"

typedef struct {
    const dm_point_set *points;
    const dm_recipe *recipe;
    dm_population population;
} dm_varier;

/* The clip must last this many seconds; it is slowed if it is shorter than a window. */
double dm_variant_shortest_clip(const dm_recipe *recipe);

/* Fills `window`, of the recipe's frames, from about `start` seconds into the clip. It has no noise
 * yet. */
dm_status dm_variant_make(const dm_varier *varier, const dm_subject *subject, const dm_clip *clip,
                          double start, dm_random random, dm_pair *window, dm_error *error);

#endif
