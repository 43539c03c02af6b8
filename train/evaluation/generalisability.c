#include "train/evaluation/generalisability.h"

#include "synth/augment.h"
#include "synth/detector.h"

enum { EXACT, WHITE, VIDEO, CONDITIONS };

typedef struct {
    const dm_corpus *corpus;
    const dm_trial_conditions *conditions;
    const dm_point_set *points;
} source;

dm_status dm_corpus_keep_split(dm_corpus *corpus, dm_split split, dm_error *error) {
    int kept = 0;
    for (int i = 0; i < corpus->count; i++)
        if (split == DM_SPLIT_COUNT || corpus->entries[i].split == split)
            corpus->entries[kept++] = corpus->entries[i];
    corpus->count = kept;
    if (kept > 0)
        return DM_OK;
    return DM_BAD_INPUT(error,
                        "%s: the %s split has no subject; curate more of them, or pass --split all",
                        corpus->folder, split == DM_SPLIT_COUNT ? "whole" : dm_split_name(split));
}

/* A clip may be shorter than a run, so a keypoint that would be lost keeps one sample. */
static void hide_runs(dm_pair *pair, double share, int longest, dm_random random) {
    dm_vec3 kept[DM_MOST_POINTS] = {0};
    for (int i = 0; i < pair->points->keypoints.count; i++)
        kept[i] = dm_pair_point(pair, 0, i);
    dm_detector_hide_runs(pair, share, longest, &random);
    for (int i = 0; i < pair->points->keypoints.count; i++) {
        int frame = 0;
        while (frame < pair->frame_count && !dm_is_seen(dm_pair_point(pair, frame, i)))
            frame++;
        for (int k = 0; k < 3 && frame == pair->frame_count; k++)
            dm_pair_keypoint(pair, 0, i)[k] = (float)kept[i].e[k];
    }
}

void dm_conditions_hide(const dm_trial_conditions *conditions, dm_random random, dm_pair *pair) {
    if (conditions->missing > 0)
        hide_runs(pair, conditions->missing,
                  (int)(DM_LONGEST_BRIDGED_GAP * conditions->recipe.rate),
                  dm_random_named(random, "gaps"));
    if (conditions->without_feet)
        dm_detector_hide_feet(pair);
    dm_pair_derive(pair);
}

/* `dressed` are the figure with the keypoints in the model's places, and in a detector's. */
static dm_status add_clip(const source *s, const dm_skeleton dressed[2], const dm_clip *clip,
                          dm_random random, dm_bout *bout, dm_arena *arena, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_recipe recipe = s->conditions->recipe;
    dm_pair pair;
    recipe.scales[0] = recipe.scale_count = 1;
    recipe.vertical_rotations = recipe.free_rotations = 0;
    for (int c = 0; c < CONDITIONS; c++) {
        dm_random own = dm_random_child(random, (uint64_t)c);
        if (c != WHITE)
            DM_TRY(dm_pair_from_clip(s->points, &dressed[c == VIDEO], clip, &recipe, &pair,
                                     &scratch, error));
        pair.person = bout->person;
        pair.as_video = c == VIDEO;
        if (c == EXACT) {
            DM_TRY(dm_pair_trial(&pair, true, recipe.rate, clip->source,
                                 &bout->markers[bout->count], arena, error));
        } else {
            dm_pair_augment(&pair, &recipe, 0, own, &pair);
            dm_conditions_hide(s->conditions, own, &pair);
        }
        DM_TRY(dm_pair_trial(&pair, false, recipe.rate, clip->source,
                             &bout->keypoints[c][bout->count], arena, error));
    }
    bout->count++;
    return DM_OK;
}

static dm_status load(const void *context, int index, dm_bout **bouts, int *count, dm_arena *arena,
                      dm_error *error) {
    const source *s = context;
    const dm_corpus_entry *entry = &s->corpus->entries[index];
    dm_random random = dm_random_named(
        dm_random_named(dm_random_seed(s->conditions->recipe.seed), "angles"), entry->id);
    dm_subject subject;
    DM_TRY(dm_subject_read(s->corpus->folder, entry->id, &subject, arena, error));
    DM_ALLOC(*bouts, subject.figure_count + 1, arena, error);
    *count = 0;
    for (int f = 0; f < subject.figure_count; f++) {
        dm_bout *bout = *bouts + *count;
        dm_skeleton dressed[2];
        *bout = (dm_bout){
            .subject = entry->id, .dataset = entry->dataset, .person = subject.figures[f].person};
        DM_ALLOC(bout->markers, subject.clip_count, arena, error);
        for (int c = 0; c < CONDITIONS; c++)
            DM_ALLOC(bout->keypoints[c], subject.clip_count, arena, error);
        for (int i = 0; i < 2; i++)
            DM_TRY(dm_point_set_dress(s->points, &subject.figures[f].skeleton, &dressed[i], arena,
                                      error));
        dm_detector_place(s->points, dm_random_named(random, "places"), &dressed[1]);
        for (int c = 0; c < subject.clip_count; c++)
            if (subject.clips[c].figure == f)
                DM_TRY(add_clip(s, dressed, &subject.clips[c], dm_random_child(random, (uint64_t)c),
                                bout, arena, error));
        *count += bout->count > 0;
    }
    return DM_OK;
}

dm_status dm_evaluate_generalisability(const dm_corpus *corpus,
                                       const dm_trial_conditions *conditions,
                                       const dm_contest *contest, json_t **tables, dm_arena *arena,
                                       dm_error *error) {
    source s = {corpus, conditions, contest->points};
    return dm_study_run(
        &(dm_study){{"none", "white", "video"}, CONDITIONS, true, corpus->count, load, &s}, contest,
        tables, arena, error);
}
