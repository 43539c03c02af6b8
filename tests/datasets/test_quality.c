#include "datasets/corpus.h"
#include "datasets/synthetic.h"
#include "formats/markers/marker_file.h"
#include "tests/support/support.h"

typedef enum {
    HIDDEN,
    FROZEN,
    FROZEN_LEG,
    FILLED,
    TELEPORTED,
    SPUN,
    SUNKEN,
    SCRAMBLED,
    STRETCHED,
    DAMAGE_COUNT
} damage;

static bool is_among(const char *label, const char *labels) {
    dm_names names = names_of(labels);
    return dm_names_find(&names, label) >= 0;
}

/* The trials are Z up. `frames` are the stretch's start, the present one, and its end. */
static dm_vec3 damaged(damage kind, const dm_trial *trial, int m, const int frames[3],
                       dm_random *random) {
    dm_vec3 start = dm_trial_frame(trial, frames[0])[m],
            point = dm_trial_frame(trial, frames[1])[m], end = dm_trial_frame(trial, frames[2])[m];
    double share = (double)(frames[1] - frames[0]) / (frames[2] - frames[0]),
           swell = fmin(2 * sin(DM_PI * share), 1);
    bool on_foot = is_among(trial->names.items[m], "LHEE LTOE LANK LMED");
    switch (kind) {
    case HIDDEN:
        return on_foot ? dm_hidden() : point;
    case FROZEN:
        return start;
    case FROZEN_LEG:
        return on_foot || is_among(trial->names.items[m], "LTHI LKNE LKNM LTIB") ? start : point;
    case FILLED:
        return dm_add_times(start, share, dm_sub(end, start));
    case TELEPORTED:
        return dm_add(point, dm_vec(0.4, 0, 0));
    case SPUN:
        return dm_vec(point.e[0], -point.e[1], 2 - point.e[2]);
    case SUNKEN:
        return dm_add(point, dm_vec(0, 0, -0.25 * swell));
    case SCRAMBLED:
        return dm_add_times(point, 0.1 * dm_random_normal(random), dm_vec(1, -1, 1));
    default:
        return dm_add_times(point, on_foot ? 0.5 * swell : 0, dm_vec(0, 1, -0.2));
    }
}

static double kept_between(const dm_subject *subject, const char *name, double from, double to) {
    double seconds = 0;
    for (const dm_clip *clip = subject->clips; clip < subject->clips + subject->clip_count; clip++)
        if (dm_text_equal(clip->name, name))
            seconds += fmax(fmin(clip->motion.times[clip->motion.frame_count - 1], to) -
                                fmax(clip->motion.times[0], from),
                            0);
    return seconds;
}

TEST(seeded_corrupted_stretches_go_and_the_rest_stays) {
    enum { COUNT = 2 * DAMAGE_COUNT, LENGTH = 60 };
    static const char *const MOVEMENTS[] = {"walk", "squat", "reach"};
    dm_random random = dm_random_seed(4);
    int firsts[COUNT];
    OK(dm_synthetic_dataset(scratch_path("lab"), COUNT, 3, random, error));
    for (int i = 0; i < COUNT; i++) {
        dm_trial trial = read_trial(
            scratch_path(text("lab/subject%02d/%s.c3d", i + 1, MOVEMENTS[i / DAMAGE_COUNT])));
        firsts[i] = 50 + dm_random_below(&random, 140);
        for (int frame = firsts[i] + 1; frame < firsts[i] + LENGTH; frame++)
            for (int m = 0; m < trial.names.count; m++)
                dm_trial_frame(&trial, frame)[m] =
                    damaged((damage)(i % DAMAGE_COUNT), &trial, m,
                            (int[]){firsts[i], frame, firsts[i] + LENGTH}, &random);
        OK(dm_marker_file_write(trial.path, &trial, 0, error));
    }
    run_json("curate lab -o corpus");
    for (int i = 0; i < COUNT; i++) {
        dm_subject subject;
        const char *name = MOVEMENTS[i / DAMAGE_COUNT];
        double from = firsts[i] / 100.0, to = from + LENGTH / 100.0;
        OK(dm_subject_read(scratch_path("corpus"), text("lab/subject%02d", i + 1), &subject, arena,
                           error));
        if (kept_between(&subject, name, from + 0.1, to - 0.1) > 0 ||
            kept_between(&subject, name, 0, 3) < 2.3)
            fail_msg("damage %d to a %s: %.2f s of it are kept, and %.2f s in all",
                     i % DAMAGE_COUNT, name, kept_between(&subject, name, from + 0.1, to - 0.1),
                     kept_between(&subject, name, 0, 3));
        NEAR(kept_between(&subject, "reach", 0, 3), 3, 1e-6);
    }
}

TEST(tumbling_passes_and_a_trial_without_arms_is_marked) {
    OK(dm_synthetic_dataset(scratch_path("lab"), 1, 2, dm_random_seed(1), error));
    dm_trial trial = read_trial(scratch_path("lab/subject01/reach.c3d"));
    for (int frame = 0; frame < trial.frame_count; frame++) {
        dm_mat3 turn = dm_rotation_about(dm_unit_axis(1), 2 * DM_PI * trial.times[frame]);
        for (int m = 0; m < trial.names.count; m++) {
            dm_vec3 *point = &dm_trial_frame(&trial, frame)[m], centre = dm_vec(0, 0, 1);
            *point = is_among(trial.names.items[m], "LWRA LWRB LFRM")
                         ? dm_hidden()
                         : dm_add_times(dm_rotate(&turn, dm_sub(*point, centre)), 1.1, centre);
        }
    }
    OK(dm_marker_file_write(trial.path, &trial, 0, error));
    assert_int_equal(
        json_array_size(json_object_get(run_json("curate lab -o corpus"), "rejections")), 0);
    dm_subject subject;
    OK(dm_subject_read(scratch_path("corpus"), "lab/subject01", &subject, arena, error));
    assert_true(subject.clip_count == 3 && !subject.clips[0].has_arms && subject.clips[1].has_arms);
}

TEST(a_wrong_unit_and_a_raised_floor_are_found) {
    OK(dm_synthetic_dataset(scratch_path("lab"), 1, 1, dm_random_seed(1), error));
    dm_trial trial = read_trial(scratch_path("lab/subject01/squat.c3d"));
    for (int i = 0; i < trial.frame_count * trial.names.count; i++)
        trial.positions[i] = dm_times(0.1, dm_add(trial.positions[i], dm_vec(0, 0, -0.8)));
    OK(dm_marker_file_write(scratch_path("odd/s1/squat.c3d"), &trial, 0, error));
    dm_subject subjects[2];
    for (int i = 0; i < 2; i++) {
        outcome result = run("curate %s -o corpus%d", i ? "odd" : "lab", i);
        CONTAINS(result.err, i ? "only cm give a person" : "");
        OK(dm_subject_read(scratch_path(text("corpus%d", i)), i ? "odd/s1" : "lab/subject01",
                           &subjects[i], arena, error));
    }
    int height = dm_skeleton_find_coordinate(&subjects->figures->skeleton, "pelvis_ty");
    NEAR(subjects[1].clips->motion.poses[height], subjects[0].clips[1].motion.poses[height], 0.03);
}

int main(void) {
    RUN(CASE(seeded_corrupted_stretches_go_and_the_rest_stays),
        CASE(tumbling_passes_and_a_trial_without_arms_is_marked),
        CASE(a_wrong_unit_and_a_raised_floor_are_found));
}
