/* Stretches that were not recorded, but held or interpolated by whoever prepared a file. */
#ifndef DM_DATASETS_CURATION_STILLNESS_H
#define DM_DATASETS_CURATION_STILLNESS_H

#include "core/base/trial.h"

/* Some columns of the numbers in a file. */
typedef struct {
    const double *values; /* [frame_count][stride] */
    int frame_count, stride;
    double rate;
    int *columns, count;
} dm_channels;

/* The markers' coordinates, or an animation's angles. */
dm_status dm_channels_of(const dm_trial *trial, dm_channels *channels, dm_arena *arena,
                         dm_error *error);

/* Sets marks[frame_count] where no channel changes at all for that many seconds. */
void dm_find_frozen(const dm_channels *channels, double seconds, bool *marks);

/* Sets them where all channels follow straight lines for a quarter of a second. */
void dm_find_straight(const dm_channels *channels, bool *marks);

#endif
