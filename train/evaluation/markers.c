#include "train/evaluation/markers.h"

#include "synth/augment.h"

typedef struct {
    double squares, samples;
} tally;

/* By the kind of rotation (upright, then free) and the marker. */
typedef struct {
    tally of[2][DM_MOST_POINTS];
} tallies;

typedef struct {
    const dm_enhancer *enhancers;
    int count;
    const dm_trial_conditions *conditions;
    const dm_kernels *kernels;
    dm_recipe recipe;
    tallies *totals; /* [count] */
    json_t *by_subject;
    const dm_point_set *points;
} evaluation;

static dm_status score_copy(const evaluation *e, const dm_pair *truth, const char *source,
                            bool upright, tallies *results, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_trial keypoints, enhanced;
    dm_names warnings = {0}; /* about gaps and heights, which this data cannot have wrong */
    dm_enhance_options options = {truth->person, DM_UP_Y, e->kernels};
    DM_TRY(dm_pair_trial(truth, false, e->recipe.rate, source, &keypoints, &scratch, error));
    for (int i = 0; i < e->count; i++) {
        DM_TRY(dm_enhance_trial(&e->enhancers[i], &keypoints, &options, &enhanced, &warnings,
                                &scratch, error));
        for (int m = 0; m < e->points->markers.count; m++)
            for (int frame = 0,
                     column = dm_names_find(&enhanced.names, e->points->markers.items[m]);
                 frame < truth->frame_count && column >= 0; frame++) {
                const float *at = dm_pair_slice(truth, frame, 1).markers + 3 * (size_t)m;
                double miss = dm_distance(dm_trial_frame(&enhanced, frame)[column],
                                          dm_vec(at[0], at[1], at[2]));
                tally *t = &results[i].of[!upright][m];
                t->squares += isnan(miss) ? 0 : miss * miss;
                t->samples += !isnan(miss);
            }
    }
    return DM_OK;
}

static dm_status score_clip(const evaluation *e, const dm_subject *subject, int clip, int copy,
                            tallies *results, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_pair clean, noisy;
    dm_random random =
        dm_random_named(dm_random_named(dm_random_seed(e->recipe.seed), "evaluation"), subject->id);
    DM_TRY(dm_pair_from_subject(e->points, subject, &subject->clips[clip], &e->recipe, &clean,
                                &scratch, error));
    DM_TRY(dm_pair_create(&noisy, e->points, clean.frame_count, &scratch, error));
    random = dm_random_child(dm_random_child(random, (uint64_t)clip), (uint64_t)copy);
    dm_pair_augment(&clean, &e->recipe, copy, random, &noisy);
    dm_conditions_hide(e->conditions, random, &noisy);
    return score_copy(e, &noisy, subject->clips[clip].source, dm_copy_is_upright(&e->recipe, copy),
                      results, error);
}

static void add_tallies(tallies *sum, const tallies *more) {
    for (int kind = 0; kind < 2; kind++)
        for (int m = 0; m < DM_MOST_POINTS; m++) {
            sum->of[kind][m].squares += more->of[kind][m].squares;
            sum->of[kind][m].samples += more->of[kind][m].samples;
        }
}

/* From zero on, a choice is one marker. */
enum { ALL = -3, BODY, ARMS };

/* Over those markers and kinds [first_kind, end_kind), in mm; null if there is no sample. */
static json_t *error_of(const evaluation *e, const tallies *t, int choice, int first_kind,
                        int end_kind) {
    tally sum = {0, 0};
    for (int kind = first_kind; kind < end_kind; kind++)
        for (int m = 0; m < e->points->markers.count; m++)
            if (choice == ALL || choice == m ||
                choice == (e->points->on_arm[e->points->keypoints.count + m] ? ARMS : BODY)) {
                sum.squares += t->of[kind][m].squares;
                sum.samples += t->of[kind][m].samples;
            }
    return dm_json_number(sum.samples > 0 ? 1000 * sqrt(sum.squares / sum.samples) : NAN, 3);
}

static dm_status score_subject(evaluation *e, const dm_corpus *corpus, const char *id,
                               dm_error *error) {
    DM_SCRATCH(scratch);
    dm_subject subject;
    tallies *results;
    dm_loop_error failure = {0};
    DM_TRY(dm_subject_read(corpus->folder, id, &subject, &scratch, error));
    int copies = dm_recipe_copies(&e->recipe), jobs = subject.clip_count * copies;
    DM_ALLOC(results, (size_t)jobs * e->count, &scratch, error);
#pragma omp parallel for schedule(dynamic)
    for (int job = 0; job < jobs; job++) {
        dm_error fault;
        if (score_clip(e, &subject, job / copies, job % copies, results + (size_t)job * e->count,
                       &fault) != DM_OK)
            dm_loop_error_keep(&failure, job, &fault);
    }
    DM_TRY(dm_loop_error_finish(&failure, error));
    for (int i = 0; i < e->count; i++) {
        tallies own = {0};
        for (int job = 0; job < jobs; job++)
            add_tallies(&own, &results[(size_t)job * e->count + i]);
        add_tallies(&e->totals[i], &own);
        DM_TRY(dm_json_set(json_array_get(e->by_subject, (size_t)i), id,
                           error_of(e, &own, ALL, 0, 2), error));
    }
    return DM_OK;
}

static json_t *summarise_enhancer(const evaluation *e, int index) {
    const tallies *t = &e->totals[index];
    json_t *by_marker = json_object();
    for (int m = 0; m < e->points->markers.count; m++)
        json_object_set_new(by_marker, e->points->markers.items[m], error_of(e, t, m, 0, 2));
    return json_pack("{so so so so so so sO so}", "enhancer",
                     dm_json_string(e->enhancers[index].name), "rmse_mm", error_of(e, t, ALL, 0, 2),
                     "body_rmse_mm", error_of(e, t, BODY, 0, 2), "arm_rmse_mm",
                     error_of(e, t, ARMS, 0, 2), "upright_rmse_mm", error_of(e, t, ALL, 0, 1),
                     "tumbled_rmse_mm", error_of(e, t, ALL, 1, 2), "rmse_by_subject_mm",
                     json_array_get(e->by_subject, (size_t)index), "rmse_by_marker_mm", by_marker);
}

dm_status dm_evaluate_markers(const dm_corpus *corpus, const dm_trial_conditions *conditions,
                              const dm_contest *contest, json_t **summary, dm_arena *arena,
                              dm_error *error) {
    evaluation e = {contest->enhancers,
                    contest->enhancer_count,
                    conditions,
                    contest->kernels,
                    conditions->recipe,
                    NULL,
                    NULL,
                    contest->points};
    dm_names subjects = {0};
    double seconds = 0;
    e.recipe.scales[0] = e.recipe.scale_count = 1;
    DM_ALLOC(e.totals, e.count, arena, error);
    DM_TRY(dm_json_keep(json_array(), &e.by_subject, arena, error));
    for (int i = 0; i < e.count; i++)
        DM_TRY(dm_json_append(e.by_subject, json_object(), error));
    for (int s = 0; s < corpus->count; s++) {
        DM_TRY(dm_names_add(&subjects, arena, error, "%s", corpus->entries[s].id));
        seconds += corpus->entries[s].seconds;
        DM_TRY(score_subject(&e, corpus, corpus->entries[s].id, error));
        dm_progress_advance(contest->progress, "evaluating", s + 1, corpus->count,
                            corpus->entries[s].id);
    }
    DM_TRY(dm_json_keep(
        json_pack("{ss so so ss so sf sb s[]}", "split",
                  conditions->split == DM_SPLIT_COUNT ? "all" : dm_split_name(conditions->split),
                  "subjects", dm_json_names(&subjects), "seconds", dm_json_number(seconds, 2),
                  "kernels", e.kernels->name, "recipe", dm_recipe_to_json(&e.recipe), "missing",
                  conditions->missing, "without_feet", conditions->without_feet, "enhancers"),
        summary, arena, error));
    for (int i = 0; i < e.count; i++)
        DM_TRY(dm_json_append(json_object_get(*summary, "enhancers"), summarise_enhancer(&e, i),
                              error));
    return DM_OK;
}
