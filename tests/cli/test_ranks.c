/* The commands that divide their work under mpirun. */
#include "datasets/synthetic.h"
#include "tests/support/support.h"

static json_t *on_ranks(int count, const char *words) {
    outcome result = run_ranks(count, text("%s --threads 1 --json", words));
    json_t *summary;
    if (result.status != 0)
        fail_msg("`%s` ended with %d: %s", words, result.status, result.err);
    OK(dm_json_parse(result.out, words, &summary, arena, error)); /* so only one printed it */
    return summary;
}

TEST(ranks_write_the_same_corpus_and_shards) {
    OK(dm_synthetic_dataset(scratch_path("lab"), 4, 1.2, dm_random_seed(1), error));
    run_json("convert lab/subject01/walk.c3d lab/subject02/copy.c3d");
    run_json("curate lab -o corpus");
    assert_true(number_at(on_ranks(2, "curate lab -o corpus2"), "subjects_fitted") == 4);
    assert_int_equal(expect_same_folders("corpus", "corpus2"), 12);
    run_json("synth corpus -o shards --window 0.5 --shard-windows 70 --balance");
    on_ranks(3, "synth corpus -o shards3 --window 0.5 --shard-windows 70 --balance");
    assert_true(expect_same_folders("shards", "shards3") > 10);
    run_json("synth corpus -o varied --preset video --window 0.5 --variants 3 --shard-windows 11");
    on_ranks(2,
             "synth corpus -o varied2 --preset video --window 0.5 --variants 3 --shard-windows 11");
    assert_true(expect_same_folders("varied", "varied2") > 10);
}

TEST(ranks_follow_one_ranks_loss) {
    const char *call =
        "train shards -o a.h5 --layers 2 --units 16 --batch 7 --epochs 2 --precision fp32";
    made_up_corpus("corpus", 5, 1);
    run_json("synth corpus -o shards --window 0.5 --scales 1 --clean");
    json_t *alone = run_json("%s --threads 1", call), *together = on_ranks(2, call);
    assert_true(number_at(together, "ranks") == 2);
    for (int row = 0; row < 8; row++) {
        const char *key = text("log/%d/%s_loss", row / 2, row % 2 ? "training" : "validation");
        NEAR(number_at(together, key), number_at(alone, key), 1e-4 * number_at(alone, key));
    }
}

TEST(one_ranks_failure_ends_them_all) {
    made_up_corpus("corpus", 3, 1);
    write_text("taken", "");
    outcome result = run_ranks(2, "synth corpus -o taken");
    CONTAINS(result.err, "taken: this is a file");
    assert_int_equal(result.status, 1);
}

int main(void) {
    RUN(CASE(ranks_write_the_same_corpus_and_shards), CASE(ranks_follow_one_ranks_loss),
        CASE(one_ranks_failure_ends_them_all));
}
