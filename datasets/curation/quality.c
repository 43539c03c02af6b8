#include "datasets/curation/quality.h"

#include "core/base/linalg.h"
#include "datasets/curation/twins.h"

/* In seconds. A trial shorter than the first is a static pose, which only serves the scaling. What
 * lies between two leaps is probably what leapt. */
static const double SHORTEST_CLIP = 0.25, SHORTEST_BETWEEN_LEAPS = 1;

/* In metres. Feet are nearer than this to a floor at zero, and go no deeper into any. */
static const double FLOOR_DOUBT = 0.12;

static dm_status sole_height(const dm_inspection *inspection, int frames, double fraction,
                             double *height, dm_error *error) {
    DM_SCRATCH(scratch);
    double *soles;
    int count = 0;
    DM_ALLOC(soles, frames, &scratch, error);
    for (int frame = 0; frame < frames; frame++)
        if (inspection->faults[frame] == DM_SOUND)
            soles[count++] = inspection->soles[frame];
    *height = dm_quantile(soles, count, fraction);
    return DM_OK;
}

/* Zero, unless the trials agree on another height. */
static dm_status find_floor(const dm_fit *fit, const dm_inspection *inspections, double *floor,
                            dm_error *error) {
    DM_SCRATCH(scratch);
    double *floors;
    int count = 0;
    DM_ALLOC(floors, fit->recordings->count, &scratch, error);
    for (int i = 0; i < fit->recordings->count; i++) {
        DM_TRY(sole_height(&inspections[i], fit->results[i].motion.frame_count, 0.2, &floors[count],
                           error));
        count += !isnan(floors[count]);
    }
    *floor = dm_quantile(floors, count, 0.5);
    *floor = fabs(*floor) > FLOOR_DOUBT ? *floor : 0;
    return DM_OK;
}

/* A trial that is mostly below the others has a floor of its own. Stairs and treadmills stand on
 * the real floor, so feet may always go down to zero from such a height. */
static dm_status mark_sunken(dm_inspection *inspection, int frames, double floor, dm_error *error) {
    const double highest_platform = 0.6;
    double usual;
    DM_TRY(sole_height(inspection, frames, 0.7, &usual, error));
    double level = fmin(floor > 0 && floor < highest_platform ? 0 : floor, usual) - FLOOR_DOUBT;
    for (int frame = 0; frame < frames; frame++)
        if (inspection->faults[frame] == DM_SOUND && inspection->soles[frame] < level)
            inspection->faults[frame] = DM_BELOW_FLOOR;
    return DM_OK;
}

/* The end of the stretch from `first` that is all sound or all faulty, and has no pause. */
static int stretch_end(const dm_fault *faults, const dm_motion *motion, int first) {
    const double longest_pause = 0.1; /* seconds */
    int end = first + 1;
    while (end < motion->frame_count && !faults[end] == !faults[first] &&
           motion->times[end] - motion->times[end - 1] <= fmax(longest_pause, 1.5 / motion->rate))
        end++;
    return end;
}

static bool is_leap(const dm_fault *faults, const dm_motion *motion, int frame) {
    return frame >= 0 && frame < motion->frame_count &&
           (faults[frame] == DM_TOO_FAST || faults[frame] == DM_FLIPPED);
}

static void mark_short(dm_fault *faults, const dm_motion *motion) {
    for (int first = 0, end; first < motion->frame_count; first = end) {
        end = stretch_end(faults, motion, first);
        bool suspect = is_leap(faults, motion, first - 1) && is_leap(faults, motion, end),
             brief = (end - first - 1) / motion->rate <
                     (suspect ? SHORTEST_BETWEEN_LEAPS : SHORTEST_CLIP);
        for (int frame = first; frame < end && brief; frame++)
            faults[frame] = faults[frame] ? faults[frame] : DM_TOO_SHORT;
    }
}

static dm_clip make_clip(const dm_fit *fit, int trial, const dm_inspection *inspection, int first,
                         int end) {
    const double enough_for_arms = 0.98; /* of the frames */
    const dm_ik_result *result = &fit->results[trial];
    dm_clip clip = {.name = fit->recordings->names.items[trial],
                    .source = fit->recordings->trials[trial].path,
                    .motion = result->motion};
    clip.motion.frame_count = end - first;
    clip.motion.times += first;
    clip.motion.poses = dm_motion_pose(&result->motion, first);
    int with_arms = 0, measured = 0;
    for (int frame = first; frame < end; frame++) {
        clip.marker_error += fmax(result->frame_errors[frame], 0);
        measured += !isnan(result->frame_errors[frame]);
        with_arms += inspection->shows_arms[frame];
    }
    clip.marker_error /= fmax(measured, 1);
    clip.has_arms = with_arms >= enough_for_arms * (end - first);
    return clip;
}

/* A stretch is named after its commonest fault. A static pose is not worth a message. */
static dm_status reject(const dm_motion *motion, const dm_fault *faults, int first, int end,
                        dm_take *take, dm_record *record, dm_arena *arena, dm_error *error) {
    int counts[DM_FAULT_COUNT] = {0};
    dm_fault commonest = DM_TOO_SHORT;
    for (int frame = first; frame < end; frame++)
        if (faults[frame] != DM_TOO_SHORT &&
            (++counts[faults[frame]] > counts[commonest] || commonest == DM_TOO_SHORT))
            commonest = faults[frame];
    take->seconds[commonest] += (end - first) / motion->rate;
    if (commonest == DM_TOO_SHORT && end - first == motion->frame_count)
        return DM_OK;
    return dm_names_add(&record->rejections, arena, error, "%s: from %.2f to %.2f s, %s",
                        take->source, motion->times[first], motion->times[end - 1],
                        dm_fault_description(commonest));
}

static dm_status cut_trial(const dm_fit *fit, int trial, const dm_inspection *inspection,
                           dm_subject *subject, dm_record *record, dm_arena *arena,
                           dm_error *error) {
    const dm_motion *motion = &fit->results[trial].motion;
    dm_take *take;
    DM_TRY(dm_record_add_take(record, fit->recordings->trials[trial].path, &take, arena, error));
    take->frame_count = motion->frame_count;
    DM_TRY(dm_signature_of(&fit->skeleton, motion, &fit->observations[trial], &take->signature,
                           error));
    for (int first = 0, end; first < motion->frame_count; first = end) {
        end = stretch_end(inspection->faults, motion, first);
        if (inspection->faults[first]) {
            DM_TRY(reject(motion, inspection->faults, first, end, take, record, arena, error));
            continue;
        }
        dm_clip clip = make_clip(fit, trial, inspection, first, end);
        clip.figure = subject->figure_count - 1;
        DM_GROW(subject->clips, subject->clip_count + 1, arena, error);
        subject->clips[subject->clip_count++] = clip;
        take->seconds[DM_SOUND] += (end - first) / motion->rate;
        take->error_sum += clip.marker_error * (end - first) / motion->rate;
    }
    return DM_OK;
}

dm_status dm_quality_cut_clips(dm_fit *fit, dm_subject *subject, dm_record *record, dm_arena *arena,
                               dm_error *error) {
    DM_SCRATCH(scratch);
    int count = fit->recordings->count,
        upward = dm_skeleton_find_coordinate(&fit->skeleton, "pelvis_ty");
    dm_inspection *inspections;
    double floor;
    DM_ALLOC(inspections, count, &scratch, error);
    for (int i = 0; i < count; i++)
        DM_TRY(dm_inspect(fit, i, &inspections[i], &scratch, error));
    DM_TRY(find_floor(fit, inspections, &floor, error));
    if (floor != 0)
        DM_TRY(
            dm_names_add(&record->warnings, arena, error,
                         "%s: the floor is at %.2f m, so the subject's motions are moved to zero",
                         fit->recordings->trials->path, floor));
    DM_GROW(subject->figures, subject->figure_count + 1, arena, error);
    subject->figures[subject->figure_count++] = (dm_figure){
        fit->marker_set, fit->person, fit->height_estimated, fit->mass_estimated, fit->skeleton};
    for (int i = 0; i < count; i++) {
        dm_motion *motion = &fit->results[i].motion;
        DM_TRY(mark_sunken(&inspections[i], motion->frame_count, floor, error));
        mark_short(inspections[i].faults, motion);
        for (int frame = 0; frame < motion->frame_count; frame++)
            dm_motion_pose(motion, frame)[upward] -= floor;
        DM_TRY(cut_trial(fit, i, &inspections[i], subject, record, arena, error));
    }
    return DM_OK;
}
