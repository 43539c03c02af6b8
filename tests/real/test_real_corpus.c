#include <string.h>

#include "datasets/curation/card.h"
#include "tests/support/support.h"

static void expect_kept(const json_t *index, const char *name, int subjects, double minutes,
                        double millimetres) {
    const json_t *dataset = json_object_get(json_object_get(index, "datasets"), name);
    print_message("%s: %.1f min, %.1f%% kept, %.1f mm\n", name, number_at(dataset, "seconds") / 60,
                  100 * dm_card_kept_share(dataset), number_at(dataset, "marker_rmse_mm"));
    assert_true(number_at(dataset, "subjects") == subjects);
    NEAR(number_at(dataset, "recorded_seconds") / 60, minutes,
         0.1); /* as its makers' index has it */
    assert_true(dm_card_kept_share(dataset) > 0.97);
    BELOW(number_at(dataset, "marker_rmse_mm"), millimetres);
}

TEST(the_training_datasets_are_kept) {
    json_t *index = run_json("curate %s -o corpus", data_path("mocap/train"));
    expect_kept(index, "accad", 3, 29.8, 17);
    expect_kept(index, "cmu", 42, 80.7, 8); /* with both dancers of 60_12 */
    expect_kept(index, "mhad", 12, 24.7, 14);
    expect_kept(index, "schreiber2019", 18, 1.4, 8);
    expect_kept(index, "uiprmd", 10, 10.1, 14);
    assert_null(strstr(read_bytes(scratch_path("corpus/CARD.md")).bytes, "same take"));
}

TEST(lying_and_acrobatics_are_kept_and_held_out) {
    json_t *index = run_json("curate %s -o corpus", data_path("mocap/unseen"));
    expect_kept(index, "cmu-acrobatics", 3, 3.7, 14);
    expect_kept(index, "hdm05", 5, 11.3, 14);
    assert_true(number_at(index, "splits/test/subjects") == 8);
    NEAR(number_at(index, "datasets/hdm05/lost_seconds/duplicate"), 202 / 120.0, 0.01);
}

int main(void) {
    require_data();
    RUN(CASE(the_training_datasets_are_kept), CASE(lying_and_acrobatics_are_kept_and_held_out));
}
