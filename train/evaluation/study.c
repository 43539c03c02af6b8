#include "train/evaluation/study.h"

#include "fitting/fit.h"
#include "infer/keypoints.h"
#include "train/evaluation/scores.h"

/* One method in one condition. */
typedef struct {
    int condition;
    const dm_enhancer *enhancer; /* NULL for the keypoints alone */
    dm_vec3 *offsets; /* these two for each marker: the sum of its errors, and their number */
    double *samples;
    dm_trial_score *scores[2]; /* raw, and without the offsets */
} entrant;

typedef struct {
    const dm_contest *contest;
    entrant *entrants;
    int entrant_count, score_count;
    const dm_bout *bout;
    const dm_fit *reference;
} round_state;

/* As `kinematics` fits, but with the corpus's wider ranges. */
static dm_status fit_trials(const dm_bout *bout, const dm_trial *trials, const char *marker_set,
                            dm_fit *fit, dm_arena *arena, dm_error *error) {
    dm_recordings *recordings;
    DM_ALLOC(recordings, 1, arena, error);
    recordings->person = bout->person;
    for (int i = 0; i < bout->count; i++)
        DM_TRY(dm_recordings_add(recordings, &trials[i], arena, error));
    return dm_fit_subject(recordings,
                          &(dm_fit_options){.marker_set = marker_set,
                                            .up = {DM_UP_GIVEN, DM_UP_Y},
                                            .keep_markers = true,
                                            .supple = true},
                          fit, &(dm_names){0}, arena, error);
}

/* Sets `*trials` to just the points that the entrant offers to the fit. */
static dm_status predict(const round_state *r, const entrant *e, dm_trial **trials, dm_arena *arena,
                         dm_error *error) {
    DM_SCRATCH(scratch);
    const dm_point_set *points = r->contest->points;
    int count = r->bout->count;
    dm_trial *source = r->bout->keypoints[e->condition], *results;
    dm_enhance_options *options;
    dm_names *warnings;
    DM_ALLOC(*trials, count, arena, error);
    DM_ALLOC(results, count, &scratch, error);
    DM_ALLOC(options, count, &scratch, error);
    DM_ALLOC(warnings, count, &scratch, error);
    for (int i = 0; i < count; i++)
        options[i] = (dm_enhance_options){r->bout->person, DM_UP_Y, r->contest->kernels};
    if (e->enhancer)
        DM_TRY(dm_enhance_trials(e->enhancer, source, count, options, results, warnings, &scratch,
                                 error));
    for (int i = 0; i < count; i++) {
        DM_TRY(dm_keypoints_select(e->enhancer ? &results[i] : &source[i],
                                   e->enhancer ? &points->markers : &points->keypoints,
                                   &(*trials)[i], &(dm_names){0}, arena, error));
        (*trials)[i].times = source[i].times;
    }
    return DM_OK;
}

/* Adds a trial's errors to the entrant's sums; or, if `removes`, takes their means out of it. The
 * axes are those of its `own` fit: the true ones would hand it each frame's orientation. */
static dm_status treat_offsets(const round_state *r, const entrant *e, const dm_fit *own, int index,
                               bool removes, dm_trial *trial, dm_error *error) {
    DM_SCRATCH(scratch);
    const dm_point_set *points = r->contest->points;
    double height = r->bout->person.height;
    dm_kinematics pose;
    DM_TRY(dm_kinematics_create(&own->skeleton, &pose, &scratch, error));
    for (int frame = 0; frame < trial->frame_count; frame++) {
        dm_kinematics_update(&own->skeleton, dm_motion_pose(&own->results[index].motion, frame),
                             &pose);
        for (int m = 0; m < points->markers.count; m++) {
            const dm_mat3 *axes =
                &pose.world_from_body[points->skeleton.markers[points->keypoints.count + m].body]
                     .rotation;
            dm_vec3 *found = dm_trial_frame(trial, frame) + m,
                    miss = dm_sub(*found, dm_trial_frame(&r->bout->markers[index], frame)[m]);
            if (removes) {
                *found = dm_add_times(*found, -height / fmax(e->samples[m], 1),
                                      dm_rotate(axes, e->offsets[m]));
            } else if (dm_is_seen(miss)) {
                e->offsets[m] = dm_add_times(e->offsets[m], 1 / height, dm_unrotate(axes, miss));
                e->samples[m]++;
            }
        }
    }
    return DM_OK;
}

static double marker_error(const dm_trial *truth, const dm_trial *found) {
    double squares = 0, samples = 0;
    for (size_t i = 0; i < (size_t)truth->frame_count * (size_t)truth->names.count; i++) {
        double miss = dm_distance(truth->positions[i], found->positions[i]);
        squares += isnan(miss) ? 0 : miss * miss;
        samples += !isnan(miss);
    }
    return 1000 * sqrt(squares / samples);
}

static void score_trials(const round_state *r, const entrant *e, const dm_trial *trials,
                         const dm_fit *fit, dm_trial_score *scores) {
    for (int i = 0; i < r->bout->count; i++) {
        scores[i].markers = e->enhancer ? marker_error(&r->bout->markers[i], &trials[i]) : NAN;
        dm_score_motion(&fit->skeleton, &r->reference->results[i].motion, &fit->results[i].motion,
                        &scores[i]);
    }
}

static dm_status run_entrant(const round_state *r, const entrant *e, bool scores, dm_error *error) {
    DM_SCRATCH(scratch);
    const char *marker_set = e->enhancer ? r->contest->marker_file : r->contest->keypoint_file;
    dm_trial *trials;
    dm_fit fit;
    if (!e->enhancer && !scores)
        return DM_OK;
    DM_TRY(predict(r, e, &trials, &scratch, error));
    DM_TRY(fit_trials(r->bout, trials, marker_set, &fit, &scratch, error));
    if (scores)
        score_trials(r, e, trials, &fit, e->scores[0] + r->score_count);
    for (int i = 0; i < r->bout->count && e->enhancer; i++)
        DM_TRY(treat_offsets(r, e, &fit, i, scores, &trials[i], error));
    if (scores && e->enhancer) {
        DM_TRY(fit_trials(r->bout, trials, marker_set, &fit, &scratch, error));
        score_trials(r, e, trials, &fit, e->scores[1] + r->score_count);
    }
    return DM_OK;
}

static dm_status label_scores(const round_state *r, dm_arena *arena, dm_error *error) {
    const dm_bout *bout = r->bout;
    dm_trial_score score = {0};
    DM_TRY(dm_format(&score.subject, arena, error, "%s", bout->subject));
    DM_TRY(dm_format(&score.dataset, arena, error, "%s", bout->dataset));
    for (int i = 0; i < bout->count; i++) {
        const dm_motion *motion = &r->reference->results[i].motion;
        DM_TRY(dm_format(&score.activity, arena, error, "%s",
                         bout->activities ? bout->activities[i]
                                          : dm_activity_of(&r->reference->skeleton, motion,
                                                           bout->person.height)));
        score.seconds = motion->frame_count / motion->rate;
        for (int j = 0; j < 2 * r->entrant_count; j++) {
            DM_GROW(r->entrants[j / 2].scores[j % 2], r->score_count + i + 1, arena, error);
            r->entrants[j / 2].scores[j % 2][r->score_count + i] = score;
        }
    }
    return DM_OK;
}

static dm_status run_bout(round_state r, bool scores, dm_arena *arena, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_loop_error failure = {0};
    dm_fit reference;
    if (scores) {
        DM_TRY(fit_trials(r.bout, r.bout->markers, r.contest->marker_file, &reference, &scratch,
                          error));
        r.reference = &reference;
        DM_TRY(label_scores(&r, arena, error));
    }
#pragma omp parallel for schedule(dynamic)
    for (int i = 0; i < r.entrant_count; i++) {
        dm_error fault;
        if (run_entrant(&r, &r.entrants[i], scores, &fault) != DM_OK)
            dm_loop_error_keep(&failure, i, &fault);
    }
    return dm_loop_error_finish(&failure, error);
}

static dm_status add_table(const round_state *r, const dm_study *study, int condition, bool fair,
                           json_t *tables, dm_error *error) {
    json_t *table = json_pack("{ss ss s[]}", "noise", study->conditions[condition], "offsets",
                              fair ? "removed" : "raw", "rows");
    DM_TRY(dm_json_append(tables, table, error));
    for (const entrant *e = r->entrants; e < r->entrants + r->entrant_count; e++) {
        bool exact = study->first_is_exact && e->condition == 0;
        if (e->condition != condition && !exact)
            continue;
        json_t *row = json_pack("{so}", "method",
                                dm_json_string(e->enhancer ? e->enhancer->name
                                               : exact     ? "exact keypoints"
                                                           : "keypoints"));
        DM_TRY(dm_json_append(json_object_get(table, "rows"), row, error));
        DM_TRY(dm_scores_summarise(e->scores[fair && e->enhancer], r->score_count, row, error));
    }
    return DM_OK;
}

dm_status dm_study_run(const dm_study *study, const dm_contest *contest, json_t **tables,
                       dm_arena *arena, dm_error *error) {
    DM_SCRATCH(scratch);
    round_state r = {.contest = contest};
    DM_ALLOC(r.entrants, study->condition_count * (contest->enhancer_count + 1), &scratch, error);
    for (int c = 0; c < study->condition_count; c++)
        for (int i = -1; i < (c == 0 && study->first_is_exact ? 0 : contest->enhancer_count); i++) {
            entrant *e = &r.entrants[r.entrant_count++];
            *e = (entrant){.condition = c, .enhancer = i < 0 ? NULL : &contest->enhancers[i]};
            DM_ALLOC(e->offsets, contest->points->markers.count, &scratch, error);
            DM_ALLOC(e->samples, contest->points->markers.count, &scratch, error);
        }
    for (int scores = 0; scores < 2; scores++)
        for (int s = 0; s < study->subject_count; s++) {
            DM_SCRATCH(own);
            dm_bout *bouts;
            int count;
            DM_TRY(study->load(study->context, s, &bouts, &count, &own, error));
            for (r.bout = bouts; r.bout < bouts + count; r.bout++) {
                DM_TRY(run_bout(r, scores, &scratch, error));
                r.score_count += scores * r.bout->count;
            }
            dm_progress_advance(contest->progress, scores ? "finding angles" : "finding offsets",
                                s + 1, study->subject_count, "");
        }
    DM_TRY(dm_json_keep(json_array(), tables, arena, error));
    for (int i = 2 * study->first_is_exact; i < 2 * study->condition_count; i++)
        DM_TRY(add_table(&r, study, i / 2, i % 2, *tables, error));
    return DM_OK;
}
