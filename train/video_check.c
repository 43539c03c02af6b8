#include "train/video_check.h"

#include "formats/markers/marker_file.h"
#include "formats/opensim/mot.h"
#include "synth/augment.h"

dm_status dm_video_check_begin(dm_video_check *check, const char *corpus, const char *keypoints,
                               uint64_t seed, dm_arena *arena, dm_error *error) {
    dm_corpus contents;
    DM_TRY(dm_corpus_open(corpus, &contents, arena, error));
    const dm_corpus_entry *chosen = NULL;
    for (const dm_corpus_entry *entry = contents.entries; entry < contents.entries + contents.count;
         entry++)
        if (!chosen || entry->split > chosen->split ||
            (entry->split == chosen->split && entry->seconds > chosen->seconds))
            chosen = entry;
    if (chosen)
        DM_TRY(dm_subject_read(corpus, chosen->id, &check->subject, arena, error));
    if (!chosen || check->subject.clip_count == 0)
        return DM_BAD_INPUT(error, "%s: the corpus holds no motion; curate it again", corpus);
    check->split = chosen->split;
    check->clip = check->subject.clips;
    for (int i = 1; i < check->subject.clip_count; i++)
        if (check->subject.clips[i].motion.frame_count > check->clip->motion.frame_count)
            check->clip = &check->subject.clips[i];
    dm_recipe recipe = dm_recipe_default();
    recipe.scales[0] = recipe.scale_count = 1;
    recipe.vertical_rotations = recipe.free_rotations = 0;
    dm_pair pair;
    dm_trial trial;
    dm_point_set points;
    DM_TRY(dm_point_set_standard(&points, arena, error));
    DM_TRY(
        dm_pair_from_subject(&points, &check->subject, check->clip, &recipe, &pair, arena, error));
    dm_pair_augment(&pair, &recipe, 0, dm_random_seed(seed), &pair);
    DM_TRY(dm_pair_trial(&pair, false, recipe.rate, keypoints, &trial, arena, error));
    for (int frame = 0; frame < trial.frame_count; frame++)
        trial.times[frame] += check->clip->motion.times[0];
    return dm_marker_file_write(keypoints, &trial, 0, error);
}

static bool is_scored(const dm_coordinate *coordinate) {
    static const char *const JOINTS[] = {"pelvis", "lumbar", "hip", "knee", "ankle", "subtalar"};
    for (int i = 0; i < DM_COUNT(JOINTS); i++)
        if (dm_text_starts_nocase(coordinate->name, JOINTS[i]))
            return coordinate->type == DM_ROTATIONAL;
    return false;
}

dm_status dm_video_check_score(const dm_video_check *check, const char *motion, double *degrees,
                               dm_error *error) {
    DM_SCRATCH(scratch);
    const dm_skeleton *skeleton = &check->subject.figures[check->clip->figure].skeleton;
    const dm_motion *clip = &check->clip->motion;
    dm_table table;
    dm_motion found, truth;
    DM_TRY(dm_mot_read(motion, &table, &scratch, error));
    DM_TRY(dm_motion_from_table(&found, skeleton, &table, &(dm_names){0}, &scratch, error));
    DM_TRY(dm_motion_create(&truth, skeleton, found.frame_count, found.rate, &scratch, error));
    dm_signal_interpolate(
        &(dm_signal){clip->frame_count, clip->coordinate_count, clip->times, clip->poses},
        &(dm_signal){truth.frame_count, truth.coordinate_count, found.times, truth.poses});
    double sum = 0, count = 0;
    for (int c = 0; c < skeleton->coordinate_count; c++) {
        if (!is_scored(&skeleton->coordinates[c]))
            continue;
        double squares = 0;
        for (int frame = 0; frame < found.frame_count; frame++)
            squares +=
                pow(dm_nearest_turn(
                        dm_motion_pose(&found, frame)[c] - dm_motion_pose(&truth, frame)[c], 0),
                    2);
        sum += sqrt(squares / found.frame_count);
        count++;
    }
    *degrees = sum / count / DM_DEGREE;
    return DM_OK;
}
