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
    dm_train_settings settings = dm_train_settings_default();
    make_shards("");
    run_json("train shards -o linear.h5 --arch linear");
    OK(dm_shard_set_open(scratch_path("shards"), &set, arena, error));
    OK(dm_enhancer_load(scratch_path("linear.h5"), &enhancer, arena, error));
    OK(dm_task_create(&task, &enhancer, DM_BODY_PART, &set, &dm_kernels_portable, &settings, arena,
                      error));
    OK(dm_loader_load(&task.training, 0, 0, error));
    dm_batch everything = dm_task_batch(&task, 0, 1000000);
    assert_int_equal(everything.sequences, task.training.windows);
    OK(dm_task_optimiser(&task, everything.sequences, &optimiser, arena, error));
    BELOW(dm_optimiser_step(&optimiser, &everything, 0, 1).gradient_norm, 1e-6);
    for (int m = 0; m < task.part->outputs.count; m++) {
        const char *name = task.part->outputs.items[m];
        bool foot = dm_text_contains_nocase(name, "toe") ||
                    dm_text_contains_nocase(name, "5meta") || dm_text_contains_nocase(name, "calc");
        assert_true(task.loss.weights[3 * (size_t)m] == (foot ? 2 : 1));
    }
}

TEST(an_lstm_improves_on_the_linear_model_and_eval_agrees_with_validation) {
    make_shards("--clean");
    json_t *linear = run_json("train shards -o linear.h5 --arch linear");
    run_json("train shards -o lstm.h5 --arch lstm-residual --layers 1 --units 64 --batch 4 "
             "--epochs 10 --patience 0");
    json_t *table = run_json(
        "eval corpus --enhancer linear.h5 --enhancer lstm.h5 --split validation --no-angles");
    BELOW(number_at(table, "enhancers/1/rmse_mm"), 0.98 * number_at(table, "enhancers/0/rmse_mm"));
    NEAR(number_at(table, "enhancers/0/body_rmse_mm"), number_at(linear, "validation_rmse_mm/body"),
         1.5);
    CONTAINS(read_bytes(scratch_path("lstm.h5.log.csv")).bytes, "\narm,10,");
    assert_false(dm_is_file(scratch_path("lstm.h5.checkpoint")));
}

TEST(each_architecture_learns_and_runs_from_its_file) {
    static const char *const CHOICES[] = {
        "bilstm-residual --units 48",
        "transformer-residual --units 32 --heads 2 --warm-up 0 --learning-rate 0.0005"};
    make_shards("--clean");
    double linear =
        number_at(run_json("train shards -o a.h5 --arch linear"), "validation_rmse_mm/body");
    for (int i = 0; i < DM_COUNT(CHOICES); i++) {
        json_t *summary =
            run_json("train shards -o a.h5 --layers 1 --batch 4 --epochs 10 --patience 0 --arch %s",
                     CHOICES[i]);
        BELOW(number_at(summary, "validation_rmse_mm/body"), 0.98 * linear);
        NEAR(number_at(run_json("eval corpus --enhancer a.h5 --split validation --no-angles"),
                       "enhancers/0/body_rmse_mm"),
             number_at(summary, "validation_rmse_mm/body"), 2);
    }
    CONTAINS(run("train shards -o a.h5 --arch transformer --heads 7").err,
             "multiple of its --heads");
    CONTAINS(run("train shards -o a.h5 --heads 2").err, "for --arch transformer");
    CONTAINS(run("train shards -o a.h5 --precision fp16").err, "choose fp32, bf16");
}

TEST(a_transformer_has_the_schedule_of_vaswani) {
    dm_train_settings settings = dm_train_settings_default();
    settings.architecture = "transformer";
    dm_train_settings_complete(&settings);
    for (long step = 1; step < 100000; step *= 7)
        NEAR(dm_train_learning_rate(&settings, step, 0.5),
             fmin(pow((double)step, -0.5), (double)step * pow(4000, -1.5)) / 16, 1e-12);
}

TEST(a_pool_that_is_read_ahead_is_the_same) {
    dm_shard_set set;
    dm_loader loaders[2];
    made_up_corpus("corpus", 5, 2);
    run_json("synth corpus -o shards --window 1.9 --overlap 0.98 --rate 100 --shard-windows 100");
    OK(dm_shard_set_open(scratch_path("shards"), &set, arena, error));
    for (int i = 0; i < 2; i++)
        OK(dm_loader_create(&loaders[i], &set, DM_TRAIN, false, 1, dm_random_seed(1), arena,
                            error));
    assert_true(loaders->pool_count > 1);
    OK(dm_loader_load(loaders, 0, loaders->pool_count - 1, error));
    for (int first, count = dm_loader_claim(loaders, 0.6, &first); count > 0; count--)
        dm_loader_read_ahead(loaders, 0, first++);
    for (int i = 0; i < 2; i++)
        OK(dm_loader_load(&loaders[i], 1, 0, error));
    assert_int_equal(loaders[0].pool_size, loaders[1].pool_size);
    for (int i = 0; i < loaders->pool_size; i++)
        assert_memory_equal(loaders[0].pool[i].stored.keypoints,
                            loaders[1].pool[i].stored.keypoints,
                            sizeof(float) * 3 * DM_KEYPOINT_COUNT);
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
    NEAR(number_at(run_json("eval corpus --enhancer a.h5 --split validation --no-angles"),
                   "enhancers/0/body_rmse_mm"),
         best, 0.15 * best);
}

int main(void) {
    RUN(CASE(the_linear_solution_has_no_gradient_left),
        CASE(an_lstm_improves_on_the_linear_model_and_eval_agrees_with_validation),
        CASE(each_architecture_learns_and_runs_from_its_file),
        CASE(a_transformer_has_the_schedule_of_vaswani),
        CASE(a_pool_that_is_read_ahead_is_the_same),
        CASE(a_killed_training_resumes_to_the_same_enhancer),
        CASE(training_stops_early_and_keeps_its_best_epoch));
}
