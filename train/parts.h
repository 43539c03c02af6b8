/* The untrained networks of an enhancer. */
#ifndef DM_TRAIN_PARTS_H
#define DM_TRAIN_PARTS_H

#include "infer/enhancer.h"
#include "synth/shards.h"
#include "train/settings.h"

/* Sets the enhancer's parts and reference, for the shards' points. It leaves out the arms if no
 * training window has them. */
dm_status dm_parts_create(dm_enhancer *enhancer, const dm_shard_set *set,
                          const dm_train_settings *settings, dm_arena *arena, dm_error *error);

#endif
