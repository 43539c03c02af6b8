#include "datasets/synthetic.h"
#include "fitting/marker_set.h"
#include "tests/support/support.h"

static dm_trial walk_in(const char *set) {
    dm_skeleton skeleton;
    dm_motion motion;
    dm_trial trial;
    OK(dm_marker_set_known(set, &skeleton, arena, error));
    OK(dm_synthetic_motion(&skeleton, DM_WALK, 0.1, 30, dm_random_seed(1), &motion, arena, error));
    OK(dm_motion_markers(&motion, &skeleton, "walk.c3d", &trial, arena, error));
    return trial;
}

/* Every label must have a marker, at the place that it has in `set`. */
static void expect_set(const dm_trial *trial, const char *set, const char *recognised) {
    dm_skeleton own, dressed;
    const char *name;
    OK(dm_marker_set_known(set, &own, arena, error));
    OK(dm_marker_set_dress(NULL, trial, 1, &dressed, &name, &(dm_names){0}, arena, error));
    assert_string_equal(name, recognised);
    for (int i = 0; i < trial->names.count; i++) {
        int m = dm_skeleton_find_marker(&dressed, trial->names.items[i]);
        assert_true(m != DM_NONE && dressed.markers[m].body == own.markers[i].body);
        if (dm_distance(dressed.markers[m].location, own.markers[i].location) > 0.03)
            fail_msg("%s of %s is misplaced", trial->names.items[i], set);
    }
}

TEST(each_set_is_known_by_its_labels_however_they_are_spelt) {
    dm_names sets =
        names_of("plug-in-gait cmu-41 helen-hayes ior optitrack qualisys-sports rehazenter "
                 "opencap-lab opencap-enhanced opencap-keypoints");
    for (int s = 0; s < sets.count; s++) {
        dm_trial trial = walk_in(sets.items[s]);
        expect_set(&trial, sets.items[s], sets.items[s]);
        for (int i = 0; i < trial.names.count && s < sets.count - 2; i++)
            trial.names.items[i] =
                text("Skeleton1_%.1s %s", trial.names.items[i], trial.names.items[i] + 1);
        expect_set(&trial, sets.items[s], sets.items[s]);
    }
}

TEST(common_labels_complete_a_set) {
    dm_trial trial = walk_in("plug-in-gait");
    trial.names.items[dm_trial_find(&trial, "LKNM")] = "Left_MedKnee";
    trial.names.items[dm_trial_find(&trial, "RHEE")] = "r heel";
    expect_set(&trial, "plug-in-gait", "plug-in-gait");
}

TEST(an_unknown_set_lists_its_unmatched_labels_and_the_remedy) {
    dm_trial trial = walk_in("helen-hayes");
    dm_skeleton dressed;
    const char *name;
    for (int i = 2; i < trial.names.count; i++)
        trial.names.items[i] = text("point%d", i);
    FAILS(dm_marker_set_dress(NULL, &trial, 1, &dressed, &name, &(dm_names){0}, arena, error),
          "Unmatched: point2, point3");
    CONTAINS(error->message, "aliases:");
}

int main(void) {
    RUN(CASE(each_set_is_known_by_its_labels_however_they_are_spelt),
        CASE(common_labels_complete_a_set),
        CASE(an_unknown_set_lists_its_unmatched_labels_and_the_remedy));
}
