#include "datasets/synthetic.h"
#include "fitting/fill.h"
#include "tests/support/support.h"

typedef struct {
    dm_trial truth, damaged;
    dm_changes changes;
} example;

static example made_up(void) {
    OK(dm_synthetic_dataset(scratch_path("lab"), 1, 3, dm_random_seed(1), error));
    return (example){read_trial(scratch_path("lab/subject01/walk.c3d")),
                     read_trial(scratch_path("lab/subject01/walk.c3d")),
                     {0}};
}

static dm_vec3 *at(const dm_trial *trial, const char *name, int frame) {
    return &dm_trial_frame(trial, frame)[dm_trial_find(trial, name)];
}

static void hide(example *e, const char *name, int first, int end) {
    for (int frame = first; frame < end; frame++)
        *at(&e->damaged, name, frame) = dm_hidden();
}

static void exchange(example *e, const char *a, const char *b, int first, int end) {
    for (int frame = first; frame < end; frame++) {
        *at(&e->damaged, a, frame) = *at(&e->truth, b, frame);
        *at(&e->damaged, b, frame) = *at(&e->truth, a, frame);
    }
}

static void fill(example *e, bool without_model) {
    dm_fill_options options = {.without_model = without_model, .tolerance = 0.03};
    OK(dm_fill_trial(&e->damaged, &options, &e->changes, &(dm_names){0}, arena, error));
}

static int changed_samples(const example *e) {
    int changed = 0;
    for (int i = 0; i < e->truth.frame_count * e->truth.names.count; i++)
        changed += !(dm_distance(e->truth.positions[i], e->damaged.positions[i]) == 0);
    return changed;
}

TEST(a_clean_trial_stays_as_it_is) {
    example e = made_up();
    fill(&e, false);
    assert_true(e.changes.count == 0 && changed_samples(&e) == 0);
}

TEST(gaps_are_filled_and_nothing_else_changes) {
    example e = made_up();
    hide(&e, "RTOE", 20, 23);
    hide(&e, "C7", 100, 200);
    hide(&e, "LELB", 50, 150);
    hide(&e, "RASI", 0, 40);
    fill(&e, false);
    BELOW(trial_distance(&e.truth, &e.damaged), 0.006);
    assert_int_equal(dm_changes_count(&e.changes, DM_FILLED), 4);
    assert_int_equal(changed_samples(&e), 3 + 100 + 100 + 40);
}

TEST(a_gap_that_nothing_can_carry_stays_a_gap) {
    example e = made_up();
    for (int m = 0; m < e.truth.names.count; m++)
        hide(&e, e.truth.names.items[m], 100, 200);
    fill(&e, true);
    assert_false(dm_is_seen(*at(&e.damaged, "RTOE", 150)));
    assert_true(dm_changes_count(&e.changes, DM_LEFT_EMPTY) > e.truth.names.count / 2);
}

TEST(passing_and_lasting_exchanges_are_mended) {
    example e = made_up();
    exchange(&e, "RKNE", "LKNE", 60, 90);
    exchange(&e, "RASI", "RPSI", 280, e.truth.frame_count);
    exchange(&e, "LANK", "LHEE", 0, e.truth.frame_count);
    fill(&e, false);
    assert_int_equal(changed_samples(&e), 0);
    assert_int_equal(dm_changes_count(&e.changes, DM_RELABELLED), 6);
}

TEST(near_markers_are_told_apart) {
    example e = made_up();
    exchange(&e, "RWRA", "RWRB", 100, 130);
    exchange(&e, "LKNE", "LKNM", 0, e.truth.frame_count);
    fill(&e, false);
    assert_int_equal(changed_samples(&e), 0);
}

TEST(a_flicker_too_small_for_the_skeleton_is_cut) {
    example e = made_up();
    for (int frame = 90; frame < 92; frame++)
        at(&e.damaged, "RTOE", frame)->e[2] += 0.025;
    fill(&e, false);
    BELOW(trial_distance(&e.truth, &e.damaged), 0.004);
    assert_int_equal(changed_samples(&e), 2);
}

TEST(spikes_and_strays_are_cut_and_filled) {
    example e = made_up();
    at(&e.damaged, "RTIB", 70)->e[0] += 0.08;
    for (int frame = 150; frame < 180; frame++)
        *at(&e.damaged, "T10", frame) = dm_vec(1, 1, 0.02);
    fill(&e, false);
    BELOW(trial_distance(&e.truth, &e.damaged), 0.006);
    assert_true(dm_changes_count(&e.changes, DM_CUT) == 2 && changed_samples(&e) == 31);
}

TEST(fit_mends_labels_and_still_counts_outliers) {
    example e = made_up();
    exchange(&e, "RKNE", "LKNE", 60, 90);
    at(&e.damaged, "RTIB", 70)->e[0] += 0.5;
    OK(dm_marker_file_write(scratch_path("a.c3d"), &e.damaged, 0, error));
    json_t *mended = run_json("fit a.c3d -o mended"),
           *trusting = run_json("fit a.c3d -o trusting --no-repair");
    NEAR(number_at(mended, "trials/a/marker_max_mm"), 500, 5);
    BELOW(number_at(mended, "marker_rmse_mm"), 0.5 * number_at(trusting, "marker_rmse_mm"));
    assert_true(number_at(mended, "changes/a/0/first_frame") == 61 &&
                number_at(mended, "changes/a/0/frames") == 30);
    run_json("fill a.c3d -o b.c3d");
    dm_trial filled = read_trial(scratch_path("b.c3d"));
    BELOW(trial_distance(&e.truth, &filled), 0.006);
}

int main(void) {
    RUN(CASE(a_clean_trial_stays_as_it_is), CASE(gaps_are_filled_and_nothing_else_changes),
        CASE(a_gap_that_nothing_can_carry_stays_a_gap),
        CASE(passing_and_lasting_exchanges_are_mended), CASE(spikes_and_strays_are_cut_and_filled),
        CASE(near_markers_are_told_apart), CASE(a_flicker_too_small_for_the_skeleton_is_cut),
        CASE(fit_mends_labels_and_still_counts_outliers));
}
