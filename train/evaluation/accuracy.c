#include "train/evaluation/accuracy.h"

#include <string.h>

#include "core/base/number.h"
#include "fitting/fit.h"
#include "infer/keypoints.h"
#include "infer/video_kinematics.h"

/* What takes a video to its laboratory trial. */
typedef struct {
    double lag, heading, misfit; /* s, added to its times; rad; and the RMS distance that is left */
    dm_vec3 shift;
} alignment;

/* `video` and `lab` begin with the same `count` keypoints. Fills `lab_points` at the video's times.
 */
static alignment align_at(const dm_trial *video, const dm_trial *lab, int count, double lag,
                          dm_trial *lab_points) {
    dm_signal recorded = dm_trial_signal(lab), shifted = dm_trial_signal(lab_points);
    dm_vec3 from = {{0}}, to = {{0}};
    double samples = 0, frames = 0, cosine = 0, sine = 0, upright = 0, squares = 0;
    for (int frame = 0; frame < video->frame_count; frame++)
        lab_points->times[frame] = video->times[frame] + lag;
    dm_signal_interpolate(&recorded, &shifted);
    for (int pass = 0; pass < 2; pass++)
        for (int frame = 0; frame < video->frame_count; frame++) {
            bool shared = lab_points->times[frame] >= lab->times[0] &&
                          lab_points->times[frame] <= lab->times[lab->frame_count - 1];
            frames += shared && pass == 0;
            for (int i = 0; i < count && shared; i++) {
                dm_vec3 a = dm_trial_frame(video, frame)[i],
                        b = dm_trial_frame(lab_points, frame)[i];
                if (dm_is_seen(a) && pass == 0) {
                    from = dm_add_times(from, 1 / ++samples, dm_sub(a, from));
                    to = dm_add_times(to, 1 / samples, dm_sub(b, to));
                } else if (dm_is_seen(a)) {
                    a = dm_sub(a, from), b = dm_sub(b, to);
                    cosine += a.e[0] * b.e[0] + a.e[2] * b.e[2];
                    sine += a.e[2] * b.e[0] - a.e[0] * b.e[2];
                    upright += a.e[1] * b.e[1];
                    squares += dm_dot(a, a) + dm_dot(b, b);
                }
            }
        }
    dm_mat3 turn = dm_rotation_about(dm_unit_axis(1), atan2(sine, cosine));
    bool overlaps = samples > 0 && frames >= 0.7 * fmin(video->frame_count,
                                                        lab->frame_count * video->rate / lab->rate);
    return (alignment){lag, atan2(sine, cosine),
                       overlaps
                           ? sqrt(fmax(squares - 2 * (hypot(sine, cosine) + upright), 0) / samples)
                           : INFINITY,
                       dm_sub(to, dm_rotate(&turn, from))};
}

/* Cuts `video` to the time that it shares with the motion, aligns it, and gives the motion's
 * markers there. */
static dm_status pair_trial(const dm_point_set *points, const dm_trial *lab, dm_trial *video,
                            dm_trial *markers, alignment *best, dm_arena *arena, dm_error *error) {
    const double longest_lag = 2, worst_misfit = 0.2;
    DM_SCRATCH(scratch);
    dm_trial keypoints, lab_points;
    int steps = (int)(2 * longest_lag * video->rate), first = 0, end = video->frame_count;
    DM_TRY(dm_keypoints_select(video, &points->keypoints, &keypoints, &(dm_names){0}, &scratch,
                               error));
    DM_TRY(dm_trial_create(&lab_points, lab->path, &lab->names, video->frame_count, video->rate,
                           &scratch, error));
    best->misfit = INFINITY;
    for (int step = -steps; step <= steps; step++) {
        alignment tried = align_at(&keypoints, lab, points->keypoints.count,
                                   step / (2 * video->rate), &lab_points);
        *best = tried.misfit < best->misfit ? tried : *best;
    }
    if (!(best->misfit < worst_misfit))
        return DM_BAD_INPUT(
            error,
            "%s and %s: they do not show the same movement within %g s of each other; check the "
            "pairing, the times, the units and that Y is up in the video",
            video->path, lab->path, longest_lag);
    align_at(&keypoints, lab, points->keypoints.count, best->lag, &lab_points);
    while (lab_points.times[first] < lab->times[0])
        first++;
    while (lab_points.times[end - 1] > lab->times[lab->frame_count - 1])
        end--;
    dm_transform move = {dm_rotation_about(dm_unit_axis(1), best->heading), best->shift};
    video->positions = dm_trial_frame(video, first);
    lab_points.positions = dm_trial_frame(&lab_points, first);
    lab_points.times = video->times += first;
    lab_points.frame_count = video->frame_count = end - first;
    for (size_t i = 0; i < (size_t)video->frame_count * (size_t)video->names.count; i++)
        video->positions[i] = dm_apply(&move, video->positions[i]);
    return dm_keypoints_select(&lab_points, &points->markers, markers, &(dm_names){0}, arena,
                               error);
}

/* A trial's name, up to its first digit or mark. */
static dm_status name_activity(const char *trial, const char **activity, dm_arena *arena,
                               dm_error *error) {
    size_t length = strcspn(trial, "0123456789_- ");
    return dm_format(activity, arena, error, "%.*s", (int)(length > 0 ? length : strlen(trial)),
                     trial);
}

static dm_status pair_trials(const dm_point_set *points, dm_recordings *videos, const dm_fit *fit,
                             dm_bout *bout, json_t *summary, dm_arena *arena, dm_error *error) {
    dm_skeleton dressed;
    DM_TRY(dm_point_set_dress(points, &fit->skeleton, &dressed, arena, error));
    for (int v = 0; v < videos->count; v++) {
        DM_SCRATCH(scratch);
        int twin = fit->recordings->count - 1;
        dm_trial lab, *video = &bout->keypoints[0][bout->count];
        alignment found = {0};
        while (twin >= 0 &&
               !dm_text_equal_nocase(videos->names.items[v], fit->recordings->names.items[twin]))
            twin--;
        if (twin < 0) {
            DM_TRY(dm_json_append(json_object_get(summary, "unpaired"),
                                  dm_json_string(videos->trials[v].path), error));
            continue;
        }
        *video = videos->trials[v];
        DM_TRY(dm_motion_markers(&fit->results[twin].motion, &dressed,
                                 fit->recordings->trials[twin].path, &lab, &scratch, error));
        DM_TRY(pair_trial(points, &lab, video, &bout->markers[bout->count], &found, arena, error));
        bout->markers[bout->count].path = video->path;
        DM_TRY(
            name_activity(videos->names.items[v], &bout->activities[bout->count++], arena, error));
        DM_TRY(dm_json_append(
            json_object_get(summary, "pairs"),
            json_pack("{so so so so so}", "video", dm_json_string(video->path), "lab",
                      dm_json_string(lab.path), "lag_s", dm_json_number(found.lag, 4),
                      "heading_deg", dm_json_number(found.heading / DM_DEGREE, 2),
                      "keypoint_misfit_mm", dm_json_number(1000 * found.misfit, 1)),
            error));
    }
    return DM_OK;
}

static dm_status read_subject(const char *video, const char *lab, dm_person person,
                              const dm_point_set *points, dm_bout *bout, json_t *summary,
                              dm_arena *arena, dm_error *error) {
    dm_names video_files = {0}, lab_files = {0}, warnings = {0};
    dm_recordings videos, labs;
    dm_fit fit;
    DM_TRY(dm_video_find_files(&(dm_names){&video, 1}, NULL, &video_files, arena, error));
    DM_TRY(dm_recordings_read(&video_files, &(dm_read_options){0}, person, &videos, &warnings,
                              arena, error));
    DM_TRY(dm_recordings_find(&(dm_names){&lab, 1}, NULL, &lab_files, arena, error));
    DM_TRY(dm_recordings_read(&lab_files, &(dm_read_options){0}, videos.person, &labs, &warnings,
                              arena, error));
    DM_TRY(dm_fit_subject(&labs, &(dm_fit_options){.repairs = true, .supple = true}, &fit,
                          &warnings, arena, error));
    *bout = (dm_bout){.subject = video, .dataset = "video", .person = fit.person};
    DM_ALLOC(bout->markers, videos.count, arena, error);
    DM_ALLOC(bout->keypoints[0], videos.count, arena, error);
    DM_ALLOC(bout->activities, videos.count, arena, error);
    DM_TRY(pair_trials(points, &videos, &fit, bout, summary, arena, error));
    for (int i = 0; i < warnings.count; i++)
        DM_TRY(dm_json_append(json_object_get(summary, "warnings"),
                              dm_json_string(warnings.items[i]), error));
    if (bout->count == 0)
        return DM_BAD_INPUT(error,
                            "%s and %s: no trial has the same name in both; name each pair alike",
                            video, lab);
    return DM_OK;
}

static dm_status load(const void *context, int subject, dm_bout **bouts, int *count,
                      dm_arena *arena, dm_error *error) {
    DM_ALLOC(*bouts, *count = 1, arena, error);
    **bouts = ((const dm_bout *)context)[subject];
    return DM_OK;
}

dm_status dm_evaluate_accuracy(const dm_names *videos, const dm_names *labs, dm_person person,
                               const dm_contest *contest, json_t **summary, dm_arena *arena,
                               dm_error *error) {
    DM_SCRATCH(scratch);
    dm_bout *bouts;
    json_t *tables;
    DM_ALLOC(bouts, videos->count, &scratch, error);
    DM_TRY(dm_json_keep(json_pack("{s[] s[] s[]}", "pairs", "unpaired", "warnings"), summary, arena,
                        error));
    for (int i = 0; i < videos->count; i++)
        DM_TRY(read_subject(videos->items[i], labs->items[i], person, contest->points, &bouts[i],
                            *summary, &scratch, error));
    DM_TRY(dm_study_run(&(dm_study){{"recorded"}, 1, false, videos->count, load, bouts}, contest,
                        &tables, arena, error));
    return dm_json_set(*summary, "tables", json_incref(tables), error);
}
