/* Cuts and fills that are laid over a trial, which keeps what was measured. */
#ifndef DM_FITTING_AMENDMENTS_H
#define DM_FITTING_AMENDMENTS_H

#include "core/base/trial.h"

/* At {0} it amends nothing, and cannot be added to. */
typedef struct {
    int column_count, fill_count;
    int *
        states; /* [frame_count][column_count]: 0 as measured, -1 cut, or 1 + an index in `fills` */
    dm_vec3 *fills;
} dm_amendments;

dm_status dm_amendments_create(dm_amendments *amendments, const dm_trial *trial, dm_arena *arena,
                               dm_error *error);

void dm_amendments_cut(dm_amendments *amendments, int frame, int column);

/* `arena` must be the same for every fill. */
dm_status dm_amendments_fill(dm_amendments *amendments, int frame, int column, dm_vec3 point,
                             dm_arena *arena, dm_error *error);

/* Writes them into the trial. */
void dm_amendments_apply(const dm_amendments *amendments, dm_trial *trial);

static inline int dm_amendment_at(const dm_amendments *amendments, int frame, int column) {
    return amendments->states
               ? amendments->states[(ptrdiff_t)frame * amendments->column_count + column]
               : 0;
}

/* What was measured, unless it is cut. */
static inline dm_vec3 dm_trusted_sample(const dm_trial *trial, const dm_amendments *amendments,
                                        int frame, int column) {
    return dm_amendment_at(amendments, frame, column) ? dm_hidden()
                                                      : dm_trial_frame(trial, frame)[column];
}

/* The same, or else the fill. */
static inline dm_vec3 dm_amended_sample(const dm_trial *trial, const dm_amendments *amendments,
                                        int frame, int column) {
    int state = dm_amendment_at(amendments, frame, column);
    return state > 0 ? amendments->fills[state - 1]
                     : dm_trusted_sample(trial, amendments, frame, column);
}

#endif
