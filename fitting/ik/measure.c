/* How far a motion is from the markers as they were measured, outliers included. */
#include "fitting/ik/track.h"

static void add_frame(const dm_skeleton *skeleton, const dm_kinematics *kinematics,
                      dm_ik_frame markers, int frame, int *samples, dm_ik_result *result) {
    double sum = 0, weighted = 0, seen = 0, total_weight = 0;
    for (int m = 0; m < skeleton->marker_count; m++) {
        if (markers.weights[m] == 0 || !dm_is_seen(markers.targets[m]))
            continue;
        double miss = dm_distance(dm_kinematics_marker(kinematics, &skeleton->markers[m]),
                                  markers.targets[m]);
        sum += miss * miss;
        weighted += markers.weights[m] * miss * miss;
        total_weight += markers.weights[m];
        result->marker_errors[m] += miss * miss;
        result->largest_error = fmax(result->largest_error, miss);
        samples[m]++;
        seen++;
    }
    if (seen == 0) /* it was solved on fills alone */
        return;
    result->frame_errors[frame] = sqrt(sum / seen);
    result->mean_error += result->frame_errors[frame];
    result->weighted_error += sqrt(weighted / total_weight);
    result->measured_count++;
}

dm_status dm_ik_measure(const dm_skeleton *skeleton, const dm_ik_goals *goals,
                        const dm_observation *observation, dm_ik_result *result, dm_arena *arena,
                        dm_error *error) {
    DM_SCRATCH(scratch);
    dm_kinematics kinematics;
    dm_vec3 *targets;
    int *samples, fewest = dm_fewest_markers(skeleton);
    result->mean_error = result->weighted_error = result->largest_error = 0;
    result->measured_count = 0;
    DM_ALLOC(result->frame_errors, result->motion.frame_count, arena, error);
    DM_ALLOC(result->marker_errors, skeleton->marker_count, arena, error);
    DM_ALLOC(samples, skeleton->marker_count, &scratch, error);
    DM_ALLOC(targets, skeleton->marker_count, &scratch, error);
    DM_TRY(dm_kinematics_create(skeleton, &kinematics, &scratch, error));
    for (int frame = 0; frame < result->motion.frame_count; frame++) {
        result->frame_errors[frame] = NAN;
        if (result->frame_markers[frame] < fewest)
            continue;
        dm_observation_gather_all(observation, frame, targets);
        dm_kinematics_update(skeleton, dm_motion_pose(&result->motion, frame), &kinematics);
        add_frame(skeleton, &kinematics, (dm_ik_frame){targets, goals->marker_weights}, frame,
                  samples, result);
    }
    result->mean_error /= result->measured_count;
    result->weighted_error /= result->measured_count;
    for (int m = 0; m < skeleton->marker_count; m++)
        result->marker_errors[m] = samples[m] ? sqrt(result->marker_errors[m] / samples[m]) : NAN;
    if (!isfinite(result->mean_error))
        return DM_BAD_INPUT(error, "%s: some positions are too large to fit; mend or remove them",
                            observation->trial->path);
    return DM_OK;
}
