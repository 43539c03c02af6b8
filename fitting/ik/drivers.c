#include "fitting/ik/drivers.h"

dm_status dm_drivers_create(dm_drivers *drivers, const dm_skeleton *skeleton, dm_arena *arena,
                            dm_error *error) {
    DM_SCRATCH(scratch);
    ptrdiff_t n = skeleton->coordinate_count;
    bool *drives; /* [driven][driver] */
    int count = 0;
    DM_ALLOC(drives, n * n, &scratch, error);
    for (ptrdiff_t c = 0; c < n; c++)
        drives[c * n + c] = !skeleton->coordinates[c].locked && !skeleton->coordinates[c].dependent;
    for (int i = 0; i < skeleton->coupling_count; i++)
        for (ptrdiff_t c = 0; c < n; c++)
            drives[skeleton->couplings[i].dependent * n + c] |=
                drives[skeleton->couplings[i].independent * n + c];
    *drivers = (dm_drivers){0};
    DM_ALLOC(drivers->starts, n + 1, arena, error);
    for (ptrdiff_t i = 0; i < n * n; i++) {
        if (drives[i]) {
            DM_GROW(drivers->sources, count + 1, arena, error);
            drivers->sources[count++] = (int)(i % n);
        }
        drivers->starts[i / n + 1] = count;
    }
    DM_ALLOC(drivers->slopes, count, arena, error);
    return DM_OK;
}

void dm_drivers_update(dm_drivers *drivers, const dm_skeleton *skeleton, const double *pose) {
    const int *starts = drivers->starts;
    for (int c = 0; c < skeleton->coordinate_count; c++)
        for (int t = starts[c]; t < starts[c + 1]; t++)
            drivers->slopes[t] = drivers->sources[t] == c;
    for (int i = 0; i < skeleton->coupling_count; i++) {
        const dm_coupling *coupling = &skeleton->couplings[i];
        double slope = dm_function_evaluate(&coupling->function, pose[coupling->independent]).slope;
        for (int t = starts[coupling->dependent]; t < starts[coupling->dependent + 1]; t++)
            for (int u = starts[coupling->independent]; u < starts[coupling->independent + 1]; u++)
                if (drivers->sources[t] == drivers->sources[u])
                    drivers->slopes[t] += slope * drivers->slopes[u];
    }
}
