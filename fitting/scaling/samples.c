#include "fitting/scaling/samples.h"

#include <string.h>

#include "core/base/linalg.h"
#include "core/base/number.h"

/* A marker further off than this counts less and less (Cauchy's loss). */
static const double OUTLIER_DISTANCE = 0.05;

static int count_seen(const dm_observation *observation, const dm_ik_goals *goals,
                      const dm_vec3 *targets) {
    int seen = 0;
    for (int m = 0; m < observation->marker_count; m++)
        seen += dm_is_seen(targets[m]) && goals->marker_weights[m] > 0;
    return seen;
}

/* Loads the frame of [first, end) that shows most markers, the nearest to the middle among equals.
 * Returns their number. */
static int load_fullest(dm_sample *sample, const dm_observation *observation,
                        const dm_ik_goals *goals, int first, int end) {
    int best = first, most = -1;
    for (int i = 0; i < end - first; i++) {
        int frame = first + (i + (end - first) / 2) % (end - first);
        dm_observation_gather(observation, frame, sample->targets);
        int seen = count_seen(observation, goals, sample->targets);
        best = seen > most ? frame : best;
        most = dm_max(most, seen);
    }
    dm_observation_gather(observation, best, sample->targets);
    sample->time = observation->trial->times[best];
    return most;
}

/* True if nine markers in ten stay within a standing person's sway of where they first were. */
static bool keeps_still(const dm_observation *observation) {
    const double sway = 0.04; /* metres */
    int seen = 0, moving = 0;
    for (int m = 0; m < observation->marker_count; m++) {
        int column = observation->columns[m];
        dm_vec3 start = dm_hidden();
        bool moves = false;
        for (int frame = 0; frame < observation->trial->frame_count && column != DM_NONE && !moves;
             frame++) {
            dm_vec3 point = dm_trial_frame(observation->trial, frame)[column];
            start = dm_is_seen(start) ? start : point;
            moves = dm_distance(start, point) > sway;
        }
        seen += column != DM_NONE;
        moving += moves;
    }
    return 10 * moving <= seen;
}

/* A trial's share grows with the square root of its length, so that a long walk does not drown a
 * short squat. One that keeps still has little to add after a few frames. */
dm_status dm_samples_choose(dm_samples *samples, const dm_skeleton *skeleton,
                            const dm_ik_goals *goals, const dm_observation *observations, int count,
                            int wanted, dm_arena *arena, dm_error *error) {
    enum { OF_A_STILL_TRIAL = 5 };
    double total = 0;
    *samples = (dm_samples){0};
    for (int i = 0; i < count; i++)
        total += sqrt(observations[i].trial->frame_count);
    for (int i = 0; i < count; i++) {
        double frames = observations[i].trial->frame_count;
        bool still = keeps_still(&observations[i]);
        int share = (int)fmin(still ? OF_A_STILL_TRIAL : ceil(wanted * sqrt(frames) / total),
                              ceil(frames / 3));
        for (int k = 0; k < share; k++) {
            dm_sample sample = {.trial = i, .is_still = still};
            DM_ALLOC(sample.targets, skeleton->marker_count, arena, error);
            DM_ALLOC(sample.weights, skeleton->marker_count, arena, error);
            DM_ALLOC(sample.pose, skeleton->coordinate_count, arena, error);
            DM_GROW(samples->items, samples->count + 1, arena, error);
            if (load_fullest(&sample, &observations[i], goals, (int)(frames * k / share),
                             (int)(frames * (k + 1) / share)) >= dm_fewest_markers(skeleton))
                samples->items[samples->count++] = sample;
        }
    }
    if (samples->count == 0)
        return DM_BAD_INPUT(error,
                            "%s: no frame shows enough markers that have a weight; check the "
                            "labels and the weights",
                            observations->trial->path);
    return DM_OK;
}

/* True if the sample can start from the pose of the one before it. */
static bool follows(const dm_samples *samples, int index) {
    enum { LONGEST_RUN = 32 };
    const dm_sample *sample = &samples->items[index];
    return index % LONGEST_RUN != 0 && sample[-1].trial == sample->trial &&
           (sample->is_still || sample->time - sample[-1].time < samples->reach);
}

/* Searches for the samples from `first` to the end of its run. One whose cost is below `good`, or
 * that of the sample before it, needs no search. */
static dm_status search_run(dm_samples *samples, int first, const dm_skeleton *skeleton,
                            const dm_ik_goals *goals, double good, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_ik_search search;
    double *found;
    size_t size = (size_t)skeleton->coordinate_count * sizeof *found;
    bool afresh = isnan(good);
    DM_TRY(dm_ik_search_create(&search, skeleton, goals, &scratch, error));
    DM_ALLOC(found, skeleton->coordinate_count, &scratch, error);
    for (int s = first; s < samples->count && (s == first || follows(samples, s)); s++) {
        dm_sample *sample = &samples->items[s];
        dm_ik_frame frame = {sample->targets, goals->marker_weights};
        if (afresh && s > first)
            memcpy(sample->pose, sample[-1].pose, size);
        sample->cost = afresh && s == first
                           ? INFINITY
                           : dm_ik_solve(&search.solver, frame, &search.solver.limits, DM_IK_ROUGH,
                                         sample->pose);
        if (afresh ? s > first && sample->cost < 2 * sample[-1].cost : sample->cost < good)
            continue;
        double cost = dm_ik_search_pose(&search, frame, found);
        if (!(cost > 0.9 * sample->cost)) {
            memcpy(sample->pose, found, size);
            sample->cost = cost;
        }
    }
    return DM_OK;
}

dm_status dm_samples_search(dm_samples *samples, const dm_skeleton *skeleton,
                            const dm_ik_goals *goals, bool afresh, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_loop_error failure = {0};
    double *costs;
    DM_ALLOC(costs, samples->count, &scratch, error);
    for (int s = 0; s < samples->count; s++)
        costs[s] = samples->items[s].cost;
    double good = afresh ? NAN : 2.5 * dm_quantile(costs, samples->count, 0.5);
#pragma omp parallel for schedule(dynamic)
    for (int s = 0; s < samples->count; s++) {
        dm_error fault;
        if (!follows(samples, s) && search_run(samples, s, skeleton, goals, good, &fault) != DM_OK)
            dm_loop_error_keep(&failure, s, &fault);
    }
    return dm_loop_error_finish(&failure, error);
}

void dm_sample_solve(dm_sample *sample, dm_ik_solver *solver) {
    const dm_skeleton *skeleton = solver->skeleton;
    const double *weights = solver->goals->marker_weights;
    sample->cost = dm_ik_solve(solver, (dm_ik_frame){sample->targets, weights}, &solver->limits,
                               DM_IK_ROUGH, sample->pose);
    for (int m = 0; m < skeleton->marker_count; m++) {
        double excess =
            dm_distance(dm_kinematics_marker(&solver->kinematics, &skeleton->markers[m]),
                        sample->targets[m]) /
            OUTLIER_DISTANCE;
        sample->weights[m] = isnan(excess) ? 0 : weights[m] / (1 + excess * excess);
    }
    dm_ik_solve(solver, (dm_ik_frame){sample->targets, sample->weights}, &solver->limits,
                DM_IK_EXACT, sample->pose);
}
