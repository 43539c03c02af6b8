/* One trial with its labels mended, its wrong samples cut, and its gaps filled. */
#ifndef DM_FITTING_FILL_H
#define DM_FITTING_FILL_H

#include "fitting/fit.h"

typedef struct {
    dm_fit_options fit;
    bool without_model; /* only fill gaps, from the markers alone */
    double tolerance;   /* metres: a gap whose fill is expected to be further off stays a gap */
} dm_fill_options;

/* Changes the trial in place, in its own axes. */
dm_status dm_fill_trial(dm_trial *trial, const dm_fill_options *options, dm_changes *changes,
                        dm_names *warnings, dm_arena *arena, dm_error *error);

#endif
