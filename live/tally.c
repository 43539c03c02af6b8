#include "live/tally.h"

#include <string.h>

#include "core/base/number.h"

static const double SHORTEST = 1e-6, STEP = 1.02;

void dm_tally_add(dm_tally *tally, const dm_live *live, double seconds) {
    dm_hold hold = live->follower.hold;
    double time = dm_live_status(live, DM_STATUS_TIME);
    tally->frames++;
    tally->followed += hold == DM_FOLLOWED;
    tally->lost += hold == DM_LOST;
    tally->valid += dm_live_status(live, DM_STATUS_VALID);
    tally->overflowing += live->roles.overflows;
    tally->errors += hold == DM_FOLLOWED ? fmax(live->follower.error, 0) : 0;
    tally->seconds += seconds;
    tally->longest = fmax(tally->longest, seconds);
    tally->durations[(int)dm_clamp(ceil(log(fmax(seconds / SHORTEST, 1)) / log(STEP)), 0,
                                   DM_DURATION_BINS - 1)]++;
    if (hold == DM_LOST && !tally->is_lost && tally->loss_count < DM_MOST_LOSSES) {
        tally->losses[tally->loss_count++][0] = time;
        tally->is_lost = true;
    }
    tally->is_lost = tally->is_lost && hold == DM_LOST;
    if (tally->is_lost)
        tally->losses[tally->loss_count - 1][1] = time;
}

static json_t *milliseconds_below(const dm_tally *tally, double share) {
    int bin = 0;
    double count = tally->durations[0];
    while (count < share * tally->frames)
        count += tally->durations[++bin];
    return dm_json_number(1000 * fmin(SHORTEST * pow(STEP, bin), tally->longest), 3);
}

static dm_status warn(const dm_tally *tally, const dm_live *live, const char *path,
                      dm_names *warnings, dm_arena *arena, dm_error *error) {
    /* In metres. Labelling takes only near points, so a wrong model's error stays small. */
    double poor =
        memchr(live->roles.is_named, true, (size_t)live->roles.marker_count) ? 0.04 : 0.022;
    const dm_frame_clock *clock = &live->clock;
    if (clock->late + clock->dropped + clock->malformed > 0)
        DM_TRY(dm_names_add(warnings, arena, error,
                            "%s: %.0f frames came late, %.0f were dropped and %.0f were malformed",
                            path, clock->late, clock->dropped, clock->malformed));
    if (clock->resets > 0)
        DM_TRY(dm_names_add(warnings, arena, error,
                            "%s: the times went back, so the later ones are shifted by %g s", path,
                            clock->shift));
    if (tally->lost > 0)
        DM_TRY(dm_names_add(warnings, arena, error,
                            "%s: the subject is not found in %.0f of %.0f frames, first at %g s; "
                            "the files hold a neighbouring pose there",
                            path, tally->lost, tally->frames, tally->losses[0][0]));
    if (tally->overflowing > 0)
        DM_TRY(dm_names_add(warnings, arena, error,
                            "%s: %.0f frames have over %d points to label, and the rest are left "
                            "out; mask the reflections",
                            path, tally->overflowing, DM_MOST_CLOUD_POINTS));
    if (tally->errors > poor * tally->followed)
        DM_TRY(dm_names_add(warnings, arena, error,
                            "%s: the markers are %.0f mm from the model; check the units, and that "
                            "it is fitted to this subject",
                            path, 1000 * tally->errors / tally->followed));
    if (live->setup.plate_count > 0 && tally->valid < 0.9 * tally->followed)
        DM_TRY(dm_names_add(warnings, arena, error,
                            "%s: the plates bear the subject in only %.0f of %.0f frames; use the "
                            "loads only where `valid` is 1",
                            path, tally->valid, tally->frames));
    return DM_OK;
}

dm_status dm_tally_summarise(const dm_tally *tally, const dm_live *live, const char *path,
                             json_t **summary, dm_names *warnings, dm_arena *arena,
                             dm_error *error) {
    const dm_live_part *counts = &live->parts[DM_TRACKED_COUNTS];
    if (tally->followed == 0)
        return DM_BAD_INPUT(error,
                            "%s: the subject is found in none of %.0f frames; check --units, and "
                            "that the model is fitted to this subject in these markers",
                            path, tally->frames);
    json_t *losses = json_array();
    DM_TRY(dm_json_keep(
        json_pack("{so sI so so si si sI s{so so so so}}", "source", dm_json_string(path),
                  "frames_followed", (json_int_t)tally->followed, "lost", losses, "marker_rmse_mm",
                  dm_json_number(1000 * tally->errors / tally->followed, 2), "plates",
                  live->setup.plate_count, "muscles",
                  live->bearing.has_muscles ? live->setup.musculature->muscle_count : 0,
                  "frames_with_valid_loads", (json_int_t)tally->valid, "step_ms", "mean",
                  dm_json_number(1000 * tally->seconds / tally->frames, 3), "median",
                  milliseconds_below(tally, 0.5), "p99", milliseconds_below(tally, 0.99), "longest",
                  milliseconds_below(tally, 1)),
        summary, arena, error));
    for (int i = 0; i < counts->names.count; i++)
        DM_TRY(dm_json_set(*summary, counts->names.items[i],
                           json_integer((json_int_t)counts->values[i]), error));
    for (int i = 0; i < tally->loss_count; i++)
        DM_TRY(
            dm_json_append(losses,
                           json_pack("{so so}", "start_s", dm_json_number(tally->losses[i][0], 4),
                                     "end_s", dm_json_number(tally->losses[i][1], 4)),
                           error));
    return warn(tally, live, path, warnings, arena, error);
}
