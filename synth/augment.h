/* The copies of a clean window that a network learns from. */
#ifndef DM_SYNTH_AUGMENT_H
#define DM_SYNTH_AUGMENT_H

#include "synth/pairs.h"

/* Makes copy number `copy` of the recipe: scaled, turned about the origin, and with noisy
 * keypoints. */
void dm_pair_augment(const dm_pair *pair, const dm_recipe *recipe, int copy, dm_random random,
                     dm_pair *result);

/* True if that copy is turned about the vertical only. */
bool dm_copy_is_upright(const dm_recipe *recipe, int copy);

#endif
