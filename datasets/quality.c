#include "datasets/quality.h"

/* Good fits of whole-body exercise reach 35 mm RMS, since the skeleton has no spine or scapula. */
static const double WORST_ERROR = 0.06;

/* In seconds. A trial shorter than this is a static pose, which only serves the scaling. */
static const double SHORTEST_CLIP = 0.25;

/* A part of the body is shown by a marker on either of its two bodies. */
typedef const char *const part[2];
static part BODY_PARTS[] = {{"pelvis", "pelvis"},   {"torso", "torso"},    {"femur_r", "tibia_r"},
                            {"femur_l", "tibia_l"}, {"calcn_r", "toes_r"}, {"calcn_l", "toes_l"}};
static part ARM_PARTS[] = {{"humerus_r", "ulna_r"},
                           {"humerus_l", "ulna_l"},
                           {"radius_r", "hand_r"},
                           {"radius_l", "hand_l"}};

static bool shows(const dm_skeleton *skeleton, const dm_observation *observation, int frame,
                  part *parts, int count) {
    const dm_vec3 *points = dm_trial_frame(observation->trial, frame);
    for (int p = 0; p < count; p++) {
        int first = dm_skeleton_find_body(skeleton, parts[p][0]),
            second = dm_skeleton_find_body(skeleton, parts[p][1]);
        bool shown = false;
        for (int m = 0; m < skeleton->marker_count && !shown; m++) {
            const dm_marker *marker = &skeleton->markers[m];
            shown = (marker->body == first || marker->body == second) && marker->weight > 0 &&
                    observation->columns[m] != DM_NONE &&
                    dm_is_seen(points[observation->columns[m]]);
        }
        if (!shown)
            return false;
    }
    return true;
}

dm_status dm_quality_check_trial(const dm_skeleton *skeleton, const dm_observation *observation,
                                 dm_error *error) {
    for (int frame = 0; frame < observation->trial->frame_count; frame++)
        if (shows(skeleton, observation, frame, BODY_PARTS, DM_COUNT(BODY_PARTS)))
            return DM_OK;
    return DM_BAD_INPUT(
        error,
        "%s: no frame has markers on the pelvis, the trunk, both legs and both feet, "
        "which an enhancer learns from; leave the trial out",
        observation->trial->path);
}

static dm_status add_clip(const dm_fit *fit, int trial, int first, int end, dm_subject *subject,
                          dm_arena *arena, dm_error *error) {
    const double enough_for_arms = 0.98; /* of the frames */
    const dm_ik_result *result = &fit->results[trial];
    dm_clip clip = {.name = fit->recordings->names.items[trial],
                    .source = fit->recordings->trials[trial].path,
                    .motion = result->motion};
    clip.motion.frame_count = end - first;
    clip.motion.times += first;
    clip.motion.poses = dm_motion_pose(&result->motion, first);
    int with_arms = 0;
    for (int frame = first; frame < end; frame++) {
        clip.marker_error += result->frame_errors[frame] / (end - first);
        with_arms +=
            shows(&fit->skeleton, &fit->observations[trial], frame, ARM_PARTS, DM_COUNT(ARM_PARTS));
    }
    clip.has_arms = with_arms >= enough_for_arms * (end - first);
    DM_GROW(subject->clips, subject->clip_count + 1, arena, error);
    subject->clips[subject->clip_count++] = clip;
    return DM_OK;
}

dm_status dm_quality_cut_clips(const dm_fit *fit, int trial, dm_subject *subject,
                               dm_names *rejections, dm_arena *arena, dm_error *error) {
    const double longest_pause = 0.1; /* seconds between two frames of one clip */
    const dm_ik_result *result = &fit->results[trial];
    const dm_motion *motion = &result->motion;
    int unseen = 0, misfit = 0, brief = 0;
    for (int frame = 0, first = 0; frame <= motion->frame_count; frame++) {
        bool inside = frame < motion->frame_count;
        bool seen = inside && shows(&fit->skeleton, &fit->observations[trial], frame, BODY_PARTS,
                                    DM_COUNT(BODY_PARTS));
        bool good = seen && result->frame_errors[frame] <= WORST_ERROR;
        unseen += inside && !seen;
        misfit += seen && !good;
        if (good && (frame == first || motion->times[frame] - motion->times[frame - 1] <=
                                           fmax(longest_pause, 1.5 / motion->rate)))
            continue;
        if ((frame - first - 1) / motion->rate >= SHORTEST_CLIP)
            DM_TRY(add_clip(fit, trial, first, frame, subject, arena, error));
        else
            brief += frame - first;
        first = frame + !good;
    }
    if (unseen + misfit == 0 && (brief == 0 || brief == motion->frame_count))
        return DM_OK;
    return dm_names_add(
        rejections, arena, error,
        "%s: of %d frames, %d lack markers on a part of the body, %d are over %.0f mm from the "
        "model, and %d lie in stretches under %g s",
        fit->recordings->trials[trial].path, motion->frame_count, unseen, misfit,
        1000 * WORST_ERROR, brief, SHORTEST_CLIP);
}
