/* Each frame starts from the one before. When the fit worsens, a fresh search checks whether it has
 * slipped into a wrong valley; if so, the frames before it are solved again backwards. */
#include "fitting/ik/track.h"

#include <string.h>

#include "core/base/number.h"
#include "fitting/ik/jolts.h"
#include "fitting/ik/search.h"
#include "fitting/ik/smooth.h"

typedef struct {
    dm_ik_search search;
    const dm_observation *observation;
    dm_ik_result *result;
    dm_vec3 *targets;
    double *costs; /* [frame_count] */
    double *pose;
    size_t pose_size;
    int fewest_markers;
} tracker;

static dm_ik_frame load_frame(tracker *t, int frame) {
    dm_observation_gather(t->observation, frame, t->targets);
    return (dm_ik_frame){t->targets, t->search.solver.goals->marker_weights};
}

static bool is_solvable(const tracker *t, int frame) {
    return t->result->frame_markers[frame] >= t->fewest_markers;
}

static double solve_from(tracker *t, int frame, const double *start, double *pose) {
    memcpy(pose, start, t->pose_size);
    return dm_ik_solve(&t->search.solver, load_frame(t, frame), &t->search.solver.limits,
                       DM_IK_EXACT, pose);
}

/* Keeps `t->pose` for the frame if its cost is below that share of the present one. */
static bool adopt(tracker *t, int frame, double cost, double share) {
    const double negligible = 1e-10; /* square metres */
    if (!(cost < share * t->costs[frame] - negligible))
        return false;
    memcpy(dm_motion_pose(&t->result->motion, frame), t->pose, t->pose_size);
    t->costs[frame] = cost;
    return true;
}

static void search_afresh(tracker *t, int frame) {
    if (!adopt(t, frame, dm_ik_search_pose(&t->search, load_frame(t, frame), t->pose), 0.9))
        return;
    for (int earlier = frame - 1; earlier >= 0; earlier--) {
        if (!is_solvable(t, earlier))
            continue;
        double cost = solve_from(t, earlier, dm_motion_pose(&t->result->motion, frame), t->pose);
        if (!adopt(t, earlier, cost, 0.999))
            break;
        frame = earlier;
    }
}

static void solve_frames(tracker *t) {
    /* A search is due when the error has grown by a third and 2 mm over its least since the last
     * search, or when markers return. Searches stay some frames apart, so time stays linear. */
    const double growth = 1.33, margin = 0.002;
    enum { FRAMES_BETWEEN_SEARCHES = 20 };
    const dm_motion *motion = &t->result->motion;
    const int *seen = t->result->frame_markers;
    double least_error = 0;
    bool due = true;
    for (int frame = 0, previous = DM_NONE, searched = -FRAMES_BETWEEN_SEARCHES;
         frame < motion->frame_count; frame++) {
        t->costs[frame] = INFINITY;
        if (!is_solvable(t, frame))
            continue;
        if (previous != DM_NONE) {
            t->costs[frame] = dm_ik_follow(&t->search.solver, load_frame(t, frame), t->pose,
                                           dm_motion_pose(motion, frame));
            due = due || sqrt(t->costs[frame]) > growth * least_error + margin ||
                  seen[frame] > seen[previous] + 1;
        }
        least_error = fmin(least_error, sqrt(t->costs[frame]));
        if (due &&
            (frame - searched >= FRAMES_BETWEEN_SEARCHES || frame + 1 == motion->frame_count)) {
            search_afresh(t, frame);
            memcpy(t->pose, dm_motion_pose(motion, frame), t->pose_size);
            dm_ik_evaluate(&t->search.solver, load_frame(t, frame), t->pose);
            least_error = sqrt(t->costs[frame]);
            searched = frame;
            due = false;
        }
        previous = frame;
    }
}

static void unwrap_and_bridge(tracker *t) {
    dm_motion *motion = &t->result->motion;
    const double *previous = NULL;
    for (int frame = 0; frame < motion->frame_count; frame++) {
        double *pose = dm_motion_pose(motion, frame);
        if (is_solvable(t, frame)) {
            dm_ik_unwrap(&t->search.solver, previous, pose);
            previous = pose;
        } else {
            for (int c = 0; c < motion->coordinate_count; c++)
                pose[c] = NAN;
        }
    }
    dm_signal signal = {motion->frame_count, motion->coordinate_count, motion->times,
                        motion->poses};
    dm_signal_bridge_gaps(&signal, INFINITY);
    for (int frame = 0; frame < motion->frame_count; frame++)
        dm_skeleton_apply_couplings(t->search.solver.skeleton, dm_motion_pose(motion, frame));
}

/* One that no marker moves may well start on its limit, and is not counted. */
static void count_frames_on_limits(tracker *t) {
    const dm_ik_solver *solver = &t->search.solver;
    const dm_skeleton *skeleton = solver->skeleton;
    for (int c = 0; c < skeleton->coordinate_count; c++) {
        bool shown = false;
        for (int m = 0; m < skeleton->marker_count && !skeleton->coordinates[c].dependent; m++)
            shown = shown || (t->observation->columns[m] != DM_NONE &&
                              solver->goals->marker_weights[m] > 0 &&
                              dm_skeleton_descends(skeleton, skeleton->markers[m].body,
                                                   skeleton->coordinates[c].body));
        for (int frame = 0; frame < t->result->motion.frame_count && shown; frame++) {
            double value = dm_motion_pose(&t->result->motion, frame)[c];
            t->result->frames_on_limit[c] +=
                value <= solver->limits.lower[c] || value >= solver->limits.upper[c];
        }
    }
}

static void count_markers(tracker *t) {
    const dm_skeleton *skeleton = t->search.solver.skeleton;
    t->fewest_markers = dm_fewest_markers(skeleton);
    for (int frame = 0; frame < t->result->motion.frame_count; frame++) {
        dm_ik_frame markers = load_frame(t, frame);
        for (int m = 0; m < skeleton->marker_count; m++)
            t->result->frame_markers[frame] +=
                markers.weights[m] > 0 && dm_is_seen(markers.targets[m]);
        t->result->solved_count += is_solvable(t, frame);
    }
}

dm_status dm_ik_find_motion(const dm_skeleton *skeleton, const dm_ik_goals *goals,
                            const dm_observation *observation, dm_ik_result *result,
                            dm_arena *arena, dm_error *error) {
    DM_SCRATCH(scratch);
    const dm_trial *trial = observation->trial;
    tracker t = {.observation = observation,
                 .result = result,
                 .pose_size = (size_t)skeleton->coordinate_count * sizeof(double)};
    *result = (dm_ik_result){0};
    if (goals->cutoff >= trial->rate / 2)
        return DM_BAD_INPUT(error,
                            "%s: at %g Hz it holds nothing above %g Hz; pass a lower --filter",
                            trial->path, trial->rate, trial->rate / 2);
    DM_TRY(
        dm_motion_create(&result->motion, skeleton, trial->frame_count, trial->rate, arena, error));
    memcpy(result->motion.times, trial->times, (size_t)trial->frame_count * sizeof(double));
    DM_ALLOC(result->frame_markers, trial->frame_count, arena, error);
    DM_ALLOC(result->frames_on_limit, skeleton->coordinate_count, arena, error);
    DM_ALLOC(t.targets, skeleton->marker_count, &scratch, error);
    DM_ALLOC(t.costs, trial->frame_count, &scratch, error);
    DM_ALLOC(t.pose, skeleton->coordinate_count, &scratch, error);
    DM_TRY(dm_ik_search_create(&t.search, skeleton, goals, &scratch, error));
    count_markers(&t);
    if (result->solved_count == 0)
        return DM_BAD_INPUT(error,
                            "%s: no frame shows %d of the model's markers that have a weight; "
                            "check the labels, the weights and the time range",
                            trial->path, t.fewest_markers);
    solve_frames(&t);
    unwrap_and_bridge(&t);
    count_frames_on_limits(&t);
    if (goals->mends_jolts)
        result->mended_count = dm_mend_jolts(skeleton, &result->motion);
    if (goals->cutoff > 0)
        DM_TRY(dm_ik_smooth(&t.search.solver, goals->cutoff, &result->motion, error));
    return DM_OK;
}

dm_status dm_ik_track(const dm_skeleton *skeleton, const dm_ik_goals *goals,
                      const dm_observation *observation, dm_ik_result *result, dm_arena *arena,
                      dm_error *error) {
    DM_TRY(dm_ik_find_motion(skeleton, goals, observation, result, arena, error));
    return dm_ik_measure(skeleton, goals, observation, result, arena, error);
}
