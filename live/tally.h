/* What a tracker's frames add up to: the summary of `track`. */
#ifndef DM_LIVE_TALLY_H
#define DM_LIVE_TALLY_H

#include "formats/text/json.h"
#include "live/live.h"

enum { DM_DURATION_BINS = 1024, DM_MOST_LOSSES = 1000 };

/* Start it at {0}. */
typedef struct {
    double frames, followed, lost, valid, overflowing;
    double errors, seconds, longest; /* two sums over the frames, and the slowest */
    double
        durations[DM_DURATION_BINS];  /* how many took so long, in steps of 2% from a microsecond */
    double losses[DM_MOST_LOSSES][2]; /* the first and last times without the subject */
    int loss_count;
    bool is_lost;
} dm_tally;

/* `seconds` is what the step took. */
void dm_tally_add(dm_tally *tally, const dm_live *live, double seconds);

/* Fails if the subject was never found. `path` names the input. */
dm_status dm_tally_summarise(const dm_tally *tally, const dm_live *live, const char *path,
                             json_t **summary, dm_names *warnings, dm_arena *arena,
                             dm_error *error);

#endif
