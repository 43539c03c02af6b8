/* What an enhancer records of how it was made. */
#ifndef DM_TRAIN_ORIGIN_H
#define DM_TRAIN_ORIGIN_H

#include "synth/shards.h"
#include "train/settings.h"

dm_status dm_origin_describe(const dm_train_settings *settings, const dm_shard_set *set,
                             json_t **origin, dm_arena *arena, dm_error *error);

/* Fails unless the run that left the checkpoint at `path` had the same settings and shards. */
dm_status dm_origin_check_same(const json_t *origin, const json_t *earlier, const char *path,
                               const char *shards, dm_error *error);

#endif
