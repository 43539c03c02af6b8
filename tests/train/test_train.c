#include "tests/support/support.h"
#include "train/checkpoint.h"
#include "train/task.h"

#define SMALL_LSTM "--layers 1 --units 16 --batch 8 --epochs 3 --threads 2"

static void make_shards(const char *options) {
    made_up_corpus("corpus", 5, 1);
    run_json("synth corpus -o shards --window 0.5 --scales 0.95,1.05 %s", options);
}

TEST(the_linear_solution_has_no_gradient_left) {
    dm_shard_set set;
    dm_enhancer enhancer;
    dm_task task;
    dm_optimiser optimiser;
    make_shards("");
    run_json("train shards -o linear.h5 --arch linear");
    OK(dm_shard_set_open(scratch_path("shards"), &set, arena, error));
    OK(dm_enhancer_load(scratch_path("linear.h5"), &enhancer, arena, error));
    OK(dm_task_create(&task, &enhancer, DM_BODY_PART, &set, &dm_kernels_portable, 0, arena, error));
    OK(dm_loader_load(&task.training, 0, 0, error));
    dm_batch everything = dm_task_batch(&task, 0, 1000000);
    assert_int_equal(everything.sequences, task.training.windows);
    OK(dm_optimiser_create(&optimiser, &task.part->network, task.kernels, task.output_weights, 30,
                           everything.sequences, arena, error));
    BELOW(dm_optimiser_step(&optimiser, &everything, 0, 1).gradient_norm, 1e-6);
    for (int m = 0; m < task.part->outputs.count; m++) {
        const char *name = task.part->outputs.items[m];
        bool foot = dm_text_contains_nocase(name, "toe") ||
                    dm_text_contains_nocase(name, "5meta") || dm_text_contains_nocase(name, "calc");
        assert_true(task.output_weights[3 * (size_t)m] == (foot ? 2 : 1));
    }
}

TEST(an_lstm_improves_on_the_linear_model_and_eval_agrees_with_validation) {
    make_shards("--clean");
    json_t *linear = run_json("train shards -o linear.h5 --arch linear");
    run_json("train shards -o lstm.h5 --arch lstm-residual --layers 1 --units 64 --batch 4 "
             "--epochs 10 --patience 0");
    json_t *table =
        run_json("eval corpus --enhancer linear.h5 --enhancer lstm.h5 --split validation");
    BELOW(number_at(table, "enhancers/1/rmse_mm"), 0.98 * number_at(table, "enhancers/0/rmse_mm"));
    NEAR(number_at(table, "enhancers/0/body_rmse_mm"), number_at(linear, "validation_rmse_mm/body"),
         1.5);
    CONTAINS(read_bytes(scratch_path("lstm.h5.log.csv")).bytes, "\narm,10,");
    assert_false(dm_is_file(scratch_path("lstm.h5.checkpoint")));
}

static int wanted_parts;

/* True once the checkpoint is in the middle of an epoch of the wanted part. */
static bool is_under_way(void) {
    DM_SCRATCH(scratch);
    dm_checkpoint checkpoint;
    return dm_checkpoint_read(scratch_path("killed.h5.checkpoint"), &checkpoint, &scratch, error) ==
               DM_OK &&
           checkpoint.enhancer.part_count == wanted_parts && checkpoint.position.window > 0;
}

TEST(a_killed_training_resumes_to_the_same_enhancer) {
    make_shards("--clean");
    run_json("train shards -o whole.h5 " SMALL_LSTM);
    wanted_parts = 1;
    assert_int_not_equal(
        run_until(is_under_way, "train shards -o killed.h5 --checkpoint-every 1e-9 " SMALL_LSTM)
            .status,
        0);
    assert_false(dm_is_file(scratch_path("killed.h5")));
    CONTAINS(run("train shards -o killed.h5 " SMALL_LSTM).err, "pass --resume");
    CONTAINS(run("train shards -o killed.h5 --resume --units 8").err, "another --units");
    wanted_parts = 2;
    CONTAINS(run_until(is_under_way,
                       "train shards -o killed.h5 --checkpoint-every 1e-9 --resume --threads 2")
                 .err,
             "resuming the body");
    run_json("train shards -o killed.h5 --resume --threads 2");
    assert_true(same_bytes(scratch_path("whole.h5"), scratch_path("killed.h5")));
}

TEST(training_stops_early_and_keeps_its_best_epoch) {
    make_shards("--clean");
    json_t *summary = run_json("train shards -o a.h5 --arch lstm-residual --layers 1 --units 8 "
                               "--epochs 200 --patience 2 --learning-rate 5");
    const json_t *log = json_object_get(summary, "log");
    double best = INFINITY;
    assert_in_range(json_array_size(log), 6, 40);
    for (size_t i = 0; i < json_array_size(log); i++)
        if (dm_text_equal(dm_json_get_string(json_array_get(log, i), "network", ""), "body"))
            best = fmin(best, number_at(json_array_get(log, i), "validation_rmse_mm"));
    NEAR(number_at(run_json("eval corpus --enhancer a.h5 --split validation"),
                   "enhancers/0/body_rmse_mm"),
         best, 0.15 * best);
}

int main(void) {
    RUN(CASE(the_linear_solution_has_no_gradient_left),
        CASE(an_lstm_improves_on_the_linear_model_and_eval_agrees_with_validation),
        CASE(a_killed_training_resumes_to_the_same_enhancer),
        CASE(training_stops_early_and_keeps_its_best_epoch));
}
