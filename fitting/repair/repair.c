#include "fitting/repair/repair.h"

#include "fitting/repair/flickers.h"
#include "fitting/repair/gaps.h"
#include "fitting/repair/labels.h"
#include "fitting/repair/outliers.h"

typedef dm_status (*trial_check)(const dm_label_check *, dm_observation *, dm_arena *, dm_error *);

static dm_status check_whole(const dm_label_check *check, dm_observation *observation,
                             dm_arena *arena, dm_error *error) {
    DM_TRY(dm_amendments_create(&observation->amendments, check->trial, arena, error));
    return check->problem->trusts_lasting_labels ? DM_OK
                                                 : dm_mend_lasting_swaps(check, arena, error);
}

static dm_status check_frames(const dm_label_check *check, dm_observation *observation,
                              dm_arena *arena, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_bridge bridge;
    float *misses;
    DM_ALLOC(misses, (size_t)check->trial->frame_count * observation->marker_count, &scratch,
             error);
    DM_TRY(dm_mend_passing_swaps(check, misses, arena, error));
    DM_TRY(dm_find_outliers(observation, misses, check->changes, arena, error));
    DM_TRY(
        dm_bridge_create(&bridge, check->trial, &observation->amendments, NULL, &scratch, error));
    for (int m = 0; m < observation->marker_count; m++)
        if (observation->columns[m] != DM_NONE)
            DM_TRY(dm_cut_flickers(&bridge, observation->columns[m], &observation->amendments,
                                   check->changes, arena, error));
    return DM_OK;
}

/* A pose jumps when a marker comes or goes. A fill prevents that, and does no harm as long as it is
 * no further off than skin carries a marker. */
static dm_status bridge_gaps(const dm_label_check *check, dm_observation *observation,
                             dm_arena *arena, dm_error *error) {
    const double tolerance = 0.015;
    DM_SCRATCH(scratch);
    dm_bridge bridge;
    DM_TRY(
        dm_bridge_create(&bridge, check->trial, &observation->amendments, NULL, &scratch, error));
    for (int m = 0; m < observation->marker_count; m++)
        if (observation->columns[m] != DM_NONE && check->goals->marker_weights[m] > 0)
            DM_TRY(dm_fill_gaps(&bridge, observation->columns[m], tolerance,
                                &observation->amendments, check->changes, arena, error));
    return DM_OK;
}

/* `first` holds the first of each array. */
static dm_status check_trials(dm_label_check first, dm_observation *observations, int count,
                              trial_check run, dm_arena *arena, dm_error *error) {
    dm_loop_error failure = {0};
#pragma omp parallel for schedule(dynamic)
    for (int i = 0; i < count; i++) {
        DM_SCRATCH(own);
        dm_changes found = {0};
        dm_label_check check = {first.problem,    first.skeleton,  first.goals,
                                &observations[i], &first.trial[i], &found};
        dm_error fault;
        dm_status status = run(&check, &observations[i], &own, &fault);
#pragma omp critical(dm_repair)
        {
            dm_arena_adopt(arena, &own);
            for (int c = 0; c < found.count && status == DM_OK; c++)
                status = dm_changes_add(&first.changes[i], found.items[c], arena, &fault);
        }
        if (status != DM_OK)
            dm_loop_error_keep(&failure, i, &fault);
    }
    return dm_loop_error_finish(&failure, error);
}

/* The calibration's robust loss shrugs off a fault in a few frames. */
static bool may_have_misled(const dm_trial *trials, const dm_changes *changes, int count) {
    const double few = 0.05;
    double frames = 0, longest = 0;
    for (int i = 0; i < count; i++) {
        frames += trials[i].frame_count;
        for (int c = 0; c < changes[i].count; c++)
            longest = fmax(longest, changes[i].items[c].end - changes[i].items[c].first);
    }
    return longest > few * frames;
}

dm_status dm_calibrate_and_repair(const dm_calibration_problem *problem,
                                  dm_observation *observations, dm_trial *trials,
                                  dm_skeleton *fitted, dm_calibration *result, dm_changes *changes,
                                  dm_arena *arena, dm_error *error) {
    int count = problem->observation_count;
    dm_label_check check = {problem, fitted, problem->goals, observations, trials, changes};
    DM_TRY(dm_scale_to_size(problem, fitted, error));
    DM_TRY(check_trials(check, observations, count, check_whole, arena, error));
    DM_TRY(dm_calibrate(problem, fitted, result, arena, error));
    DM_TRY(check_trials(check, observations, count, check_frames, arena, error));
    if (may_have_misled(trials, changes, count))
        DM_TRY(dm_calibrate(problem, fitted, result, arena, error));
    return problem->effort >= DM_ROUGH
               ? DM_OK
               : check_trials(check, observations, count, bridge_gaps, arena, error);
}

dm_status dm_repair_warn(const dm_changes *changes, const dm_trial *trial, dm_names *warnings,
                         dm_arena *arena, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_names markers[2] = {0};
    for (int i = 0; i < changes->count; i++) {
        dm_names *list = &markers[changes->items[i].kind == DM_CUT];
        const char *name = trial->names.items[changes->items[i].column];
        if (changes->items[i].kind <= DM_CUT && dm_names_find(list, name) < 0)
            DM_TRY(dm_names_add(list, &scratch, error, "%s", name));
    }
    for (int cut = 0; cut < 2; cut++)
        if (markers[cut].count > 0)
            DM_TRY(dm_names_add(
                warnings, arena, error,
                cut ? "%s: stray samples of %s do not steer the fit; the summary lists them"
                    : "%s: the labels of %s were exchanged, and are mended for the fit; the "
                      "summary says where",
                trial->path, dm_names_list(&markers[cut]).text));
    return DM_OK;
}
