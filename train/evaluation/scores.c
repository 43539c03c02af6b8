#include "train/evaluation/scores.h"

#include "core/skeleton/kinematics.h"

static const char *const COORDINATES[DM_SCORED_COORDINATES] = {
    "pelvis_tilt",     "pelvis_list",      "pelvis_rotation",  "lumbar_extension", "lumbar_bending",
    "lumbar_rotation", "hip_flexion_r",    "hip_adduction_r",  "hip_rotation_r",   "knee_angle_r",
    "ankle_angle_r",   "subtalar_angle_r", "hip_flexion_l",    "hip_adduction_l",  "hip_rotation_l",
    "knee_angle_l",    "ankle_angle_l",    "subtalar_angle_l", "pelvis_tx",        "pelvis_ty",
    "pelvis_tz"};

static dm_mat3 orientation(const dm_skeleton *skeleton, const char *body, const double *pose) {
    return dm_joint_rotation(&skeleton->bodies[dm_skeleton_find_body(skeleton, body)].joint, pose);
}

/* Two sets of angles give each orientation of the pelvis; the one nearer the truth counts. */
static dm_vec3 pelvis_misses(const int *columns, const double *truth, const double *found) {
    dm_vec3 misses[2];
    for (int k = 0; k < 3; k++) {
        double angle = found[columns[k]];
        misses[0].e[k] = dm_nearest_turn(angle - truth[columns[k]], 0);
        misses[1].e[k] = dm_nearest_turn(DM_PI + (k == 1 ? -angle : angle) - truth[columns[k]], 0);
    }
    return misses[dm_norm(misses[1]) < dm_norm(misses[0])];
}

void dm_score_motion(const dm_skeleton *skeleton, const dm_motion *truth, const dm_motion *found,
                     dm_trial_score *score) {
    int columns[DM_SCORED_COORDINATES];
    double squares[DM_SCORED_COORDINATES] = {0}, turns = 0;
    for (int c = 0; c < DM_SCORED_COORDINATES; c++)
        columns[c] = dm_skeleton_find_coordinate(skeleton, COORDINATES[c]);
    for (int frame = 0; frame < truth->frame_count; frame++) {
        const double *a = dm_motion_pose(truth, frame), *b = dm_motion_pose(found, frame);
        dm_vec3 pelvis = pelvis_misses(columns, a, b);
        dm_mat3 first = orientation(skeleton, "pelvis", a),
                second = orientation(skeleton, "pelvis", b);
        double trace = 0;
        for (int c = 0; c < DM_SCORED_COORDINATES; c++)
            squares[c] += pow(c < 3 ? pelvis.e[c] : b[columns[c]] - a[columns[c]], 2);
        for (int k = 0; k < 3; k++)
            trace += dm_dot(first.row[k], second.row[k]);
        turns += pow(acos(fmax(fmin((trace - 1) / 2, 1), -1)), 2);
    }
    for (int c = 0; c < DM_SCORED_COORDINATES; c++)
        score->coordinates[c] = sqrt(squares[c] / truth->frame_count) *
                                (c < DM_SCORED_ROTATIONS ? 1 / DM_DEGREE : 1000);
    score->pelvis = sqrt(turns / truth->frame_count) / DM_DEGREE;
}

const char *dm_activity_of(const dm_skeleton *skeleton, const dm_motion *motion, double height) {
    const double low = 0.25 * height, fast = 1.8, travelling = 0.45; /* m, and m/s */
    int x = dm_skeleton_find_coordinate(skeleton, "pelvis_tx");
    double inverted = 0, on_floor = 0, hurried = 0, speed = 0, share = 1.0 / motion->frame_count;
    for (int frame = 0; frame < motion->frame_count; frame++) {
        const double *pose = dm_motion_pose(motion, frame),
                     *before = dm_motion_pose(motion, frame - (frame > 0));
        dm_vec3 velocity =
            dm_times(motion->rate, dm_vec(pose[x] - before[x], pose[x + 1] - before[x + 1],
                                          pose[x + 2] - before[x + 2]));
        inverted += share * (orientation(skeleton, "pelvis", pose).row[1].e[1] < -0.7);
        on_floor += share * (pose[x + 1] < low);
        hurried += share * (dm_norm(velocity) > fast);
        speed += share * hypot(velocity.e[0], velocity.e[2]);
    }
    return inverted > 0.02      ? "upside down"
           : on_floor > 0.1     ? "on the floor"
           : hurried > 0.1      ? "running or jumping"
           : speed > travelling ? "walking"
                                : "on the spot";
}

/* The coordinates are quantities too, from zero on. */
enum { MARKERS = -4, ROTATIONS, TRANSLATIONS, PELVIS };

static double quantity_of(const dm_trial_score *score, int quantity) {
    int first = quantity == ROTATIONS ? 0 : DM_SCORED_ROTATIONS,
        end = quantity == ROTATIONS ? DM_SCORED_ROTATIONS : DM_SCORED_COORDINATES;
    double sum = 0;
    if (quantity != ROTATIONS && quantity != TRANSLATIONS)
        return quantity == MARKERS  ? score->markers
               : quantity == PELVIS ? score->pelvis
                                    : score->coordinates[quantity];
    for (int c = first; c < end; c++)
        sum += score->coordinates[c];
    return sum / (end - first);
}

typedef enum { EVERYTHING, BY_DATASET, BY_ACTIVITY, BY_SUBJECT, GROUPINGS } grouping;

static const char *group_of(const dm_trial_score *score, grouping by) {
    return by == BY_DATASET    ? score->dataset
           : by == BY_ACTIVITY ? score->activity
           : by == BY_SUBJECT  ? score->subject
                               : "";
}

/* Student's, for 95% on both sides. Beyond the table, its expansion in 1 / freedom. */
static double critical_t(int freedom) {
    static const double FEW[] = {NAN, 12.706, 4.303, 3.182, 2.776, 2.571, 2.447};
    return freedom < DM_COUNT(FEW) ? FEW[freedom]
                                   : 1.96 + (2.372 + (2.823 + 2.556 / freedom) / freedom) / freedom;
}

typedef struct {
    const dm_trial_score *scores;
    int count;
    grouping by;
    const char *group;
} selection;

static json_t *estimate(selection s, int quantity) {
    double sum = 0, squares = 0, own = 0, seconds = 0;
    int subjects = 0;
    for (const dm_trial_score *t = s.scores; t < s.scores + s.count; t++) {
        if (dm_text_equal(group_of(t, s.by), s.group) && !isnan(quantity_of(t, quantity))) {
            own += t->seconds * quantity_of(t, quantity);
            seconds += t->seconds;
        }
        if (seconds > 0 &&
            (t + 1 == s.scores + s.count || !dm_text_equal(t->subject, t[1].subject))) {
            sum += own / seconds;
            squares += pow(own / seconds, 2);
            subjects++;
            own = seconds = 0;
        }
    }
    double mean = subjects > 0 ? sum / subjects : NAN,
           reach = subjects > 1
                       ? critical_t(subjects - 1) *
                             sqrt(fmax(squares / subjects - mean * mean, 0) / (subjects - 1))
                       : NAN;
    return json_pack("{so so so si}", "mean", dm_json_number(mean, 3), "low",
                     dm_json_number(mean - reach, 3), "high", dm_json_number(mean + reach, 3),
                     "subjects", subjects);
}

static dm_status add_means(selection s, json_t *object, dm_error *error) {
    static const char *const KEYS[] = {"markers_mm", "rotations_deg", "translations_mm",
                                       "pelvis_orientation_deg"};
    for (int i = 0; i < DM_COUNT(KEYS); i++)
        DM_TRY(dm_json_set(object, KEYS[i], estimate(s, MARKERS + i), error));
    return DM_OK;
}

dm_status dm_scores_summarise(const dm_trial_score *scores, int count, json_t *row,
                              dm_error *error) {
    static const char *const KEYS[GROUPINGS] = {"by_coordinate", "by_dataset", "by_activity",
                                                "by_subject"};
    selection all = {scores, count, EVERYTHING, ""};
    DM_TRY(add_means(all, row, error));
    for (int by = 0; by < GROUPINGS; by++)
        DM_TRY(dm_json_set(row, KEYS[by], json_object(), error));
    for (int c = 0; c < DM_SCORED_COORDINATES; c++)
        DM_TRY(dm_json_set(json_object_get(row, KEYS[0]), COORDINATES[c], estimate(all, c), error));
    for (grouping by = BY_DATASET; by < GROUPINGS; by++)
        for (int i = 0; i < count; i++) {
            json_t *groups = json_object_get(row, KEYS[by]);
            const char *group = group_of(&scores[i], by);
            if (json_object_get(groups, group))
                continue;
            DM_TRY(dm_json_set(groups, group, json_object(), error));
            DM_TRY(add_means((selection){scores, count, by, group}, json_object_get(groups, group),
                             error));
        }
    return DM_OK;
}
