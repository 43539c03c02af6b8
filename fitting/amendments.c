#include "fitting/amendments.h"

dm_status dm_amendments_create(dm_amendments *amendments, const dm_trial *trial, dm_arena *arena,
                               dm_error *error) {
    *amendments = (dm_amendments){.column_count = trial->names.count};
    DM_ALLOC(amendments->states, (size_t)trial->frame_count * (size_t)trial->names.count, arena,
             error);
    return DM_OK;
}

void dm_amendments_cut(dm_amendments *amendments, int frame, int column) {
    amendments->states[(ptrdiff_t)frame * amendments->column_count + column] = -1;
}

dm_status dm_amendments_fill(dm_amendments *amendments, int frame, int column, dm_vec3 point,
                             dm_arena *arena, dm_error *error) {
    DM_GROW(amendments->fills, amendments->fill_count + 1, arena, error);
    amendments->fills[amendments->fill_count++] = point;
    amendments->states[(ptrdiff_t)frame * amendments->column_count + column] =
        amendments->fill_count;
    return DM_OK;
}

void dm_amendments_apply(const dm_amendments *amendments, dm_trial *trial) {
    for (int frame = 0; frame < trial->frame_count; frame++)
        for (int column = 0; column < trial->names.count; column++)
            dm_trial_frame(trial, frame)[column] =
                dm_amended_sample(trial, amendments, frame, column);
}
