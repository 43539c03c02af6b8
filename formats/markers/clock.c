#include "formats/markers/clock.h"

#include "core/base/number.h"

/* A whole rate, if that explains the times to within their rounding. */
static double round_rate(const dm_trial *trial, double measured) {
    int last = trial->frame_count - 1;
    double span = trial->times[last] - trial->times[0], whole = round(measured);
    return whole > 0 && fabs(measured - whole) * span / whole < 5e-4 &&
                   fabs(measured - whole) < 0.01 * whole
               ? whole
               : measured;
}

dm_status dm_clock_settle(dm_trial *trial, int line, dm_arena *arena, dm_error *error) {
    int count = trial->frame_count, repeated = 0;
    for (int i = count - 1; i > 0; i--)
        repeated = trial->times[i] == trial->times[i - 1] ? i : repeated;
    double span = count > 1 ? trial->times[count - 1] - trial->times[0] : 0, measured;
    const double coarsest_rounding = 0.0101; /* seconds: times written with two decimals */
    bool rate_fits =
        trial->rate > 0 && fabs(span - (dm_max(count, 1) - 1) / trial->rate) <=
                               fmax(0.5 / trial->rate, repeated ? coarsest_rounding : 0);
    if (repeated && !rate_fits)
        return DM_BAD_INPUT(error,
                            "%s: data rows %d and %d have the same time, %g s; mend the times%s",
                            trial->path, repeated, repeated + 1, trial->times[repeated],
                            line ? "" : ", or pass the --rate that they are rounded from");
    for (int i = 1; i < count && repeated; i++)
        trial->times[i] = trial->times[0] + i / trial->rate;
    if (rate_fits)
        return DM_OK;
    DM_TRY(dm_signal_rate(trial->times, count, &measured, error));
    if (!isfinite(measured) || !(measured > 0))
        return DM_BAD_INPUT(error, "%s:%d: the rate must be above zero; mend the header",
                            trial->path, dm_max(line, 1));
    if (fabs(measured - trial->rate) <= 0.01 * measured)
        return DM_OK;
    if (line)
        DM_TRY(dm_names_add(&trial->warnings, arena, error,
                            "%s:%d: the header says %g Hz, but the times, which count, say %g Hz",
                            trial->path, line, trial->rate, measured));
    trial->rate = line ? measured : round_rate(trial, measured);
    return DM_OK;
}
