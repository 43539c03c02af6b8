#include "train/benchmark.h"

#include <omp.h>

#include "core/base/os.h"
#include "datasets/curate.h"
#include "datasets/synthetic.h"
#include "fitting/ik/track.h"
#include "infer/enhance.h"
#include "synth/synth.h"
#include "train/settings.h"
#include "train/task.h"

static dm_status record(json_t *summary, const char *key, double value, dm_error *error) {
    return dm_json_set(summary, key, dm_json_number(value, 2), error);
}

/* The best of several bursts, on all threads at once. */
static double peak_flops(const dm_kernels *kernels) {
    enum { BURSTS = 5, ROUNDS = 30000000 };
    double best = 0;
    for (int burst = 0; burst < BURSTS; burst++) {
        double flops = 0, start = dm_seconds();
#pragma omp parallel reduction(+ : flops)
        {
            float sink = 0.5F;
            flops += kernels->saturate(ROUNDS, &sink);
        }
        best = fmax(best, flops / (dm_seconds() - start));
    }
    return best;
}

/* Whole pools are timed, so that each step bears its share of the loading. */
static dm_status time_training(const char *shards, const dm_benchmark_options *options,
                               json_t *summary, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_train_settings settings = dm_train_settings_default();
    dm_shard_set set;
    dm_enhancer enhancer = {.name = "benchmark"};
    dm_task task;
    dm_optimiser optimiser;
    DM_TRY(dm_shard_set_open(shards, &set, &scratch, error));
    if (dm_shard_set_windows(&set, DM_TRAIN, false) == 0)
        return DM_BAD_INPUT(error, "%s: there are no training windows; name other shards", shards);
    DM_TRY(dm_names_split(&enhancer.reference, "RHip LHip", &scratch, error));
    DM_TRY(dm_enhancer_add_standard_part(&enhancer, DM_BODY_PART,
                                         dm_train_settings_shape(&settings, DM_BODY_PART), &scratch,
                                         error));
    dm_network *network = &enhancer.parts->network;
    dm_network_randomise(network, dm_random_seed(0));
    DM_TRY(
        dm_task_create(&task, &enhancer, DM_BODY_PART, &set, options->kernels, 0, &scratch, error));
    DM_TRY(dm_task_standardise(&task, error));
    DM_TRY(dm_optimiser_create(&optimiser, network, options->kernels, task.output_weights,
                               task.training.frames, settings.batch, &scratch, error));
    double start = dm_seconds(), sequences = 0;
    for (int pool = 0; pool == 0 || dm_seconds() - start < options->seconds; pool++) {
        DM_TRY(dm_loader_load(&task.training, pool / task.training.pool_count,
                              pool % task.training.pool_count, error));
        for (int first = 0; first < task.training.pool_size; first += settings.batch) {
            dm_batch batch = dm_task_batch(&task, first, settings.batch);
            dm_optimiser_step(&optimiser, &batch, settings.learning_rate / 10, settings.clip);
        }
        sequences += task.training.pool_size;
    }
    double rate = sequences / (dm_seconds() - start), peak = peak_flops(options->kernels);
    double flops = rate * task.training.frames * dm_network_training_flops(network);
    DM_TRY(record(summary, "lstm_fp32_sequences_per_s", rate, error));
    DM_TRY(record(summary, "lstm_fp32_gflops", flops / 1e9, error));
    DM_TRY(record(summary, "peak_fp32_gflops", peak / 1e9, error));
    return record(summary, "lstm_fp32_percent_of_peak", 100 * flops / peak, error);
}

static dm_status time_corpus(const char *folder, const char *shards, json_t *summary,
                             dm_error *error) {
    enum { SUBJECTS = 8, SECONDS = 4 };
    DM_SCRATCH(scratch);
    dm_path raw = dm_path_join(folder, "synthetic"), corpus = dm_path_join(folder, "corpus");
    json_t *index;
    DM_TRY(dm_synthetic_dataset(raw.text, SUBJECTS, SECONDS, dm_random_seed(0), error));
    double start = dm_seconds(), windows = 0;
    DM_TRY(dm_curate(&(dm_names){(const char *[]){raw.text}, 1}, corpus.text,
                     &(dm_curate_options){0}, &index, &scratch, error));
    DM_TRY(record(summary, "curate_times_real_time",
                  SUBJECTS * DM_MOVEMENT_COUNT * SECONDS / (dm_seconds() - start), error));
    start = dm_seconds();
    DM_TRY(dm_synthesize(corpus.text, shards,
                         &(dm_synth_options){.recipe = dm_recipe_default(),
                                             .shard_windows = DM_DEFAULT_SHARD_WINDOWS},
                         &index, &scratch, error));
    for (int split = 0; split < DM_SPLIT_COUNT; split++)
        windows += dm_json_get_number(json_object_get(index, "windows"),
                                      dm_split_name((dm_split)split), 0);
    return record(summary, "synth_windows_per_s", windows / (dm_seconds() - start), error);
}

/* A minute of walking through the built-in enhancer, and its markers through IK on one thread. */
static dm_status time_inference(const dm_kernels *kernels, json_t *summary, dm_error *error) {
    const double seconds = 60, rate = 60;
    DM_SCRATCH(scratch);
    dm_skeleton skeleton;
    dm_motion motion;
    dm_trial trial, enhanced;
    dm_enhancer enhancer;
    dm_ik_goals goals;
    dm_observation observation;
    dm_ik_result result;
    DM_TRY(dm_builtin_skeleton(&skeleton, &scratch, error));
    DM_TRY(dm_synthetic_motion(&skeleton, DM_WALK, seconds, rate, dm_random_seed(0), &motion,
                               &scratch, error));
    DM_TRY(dm_motion_markers(&motion, &skeleton, "synthetic", &trial, &scratch, error));
    DM_TRY(dm_enhancer_load(NULL, &enhancer, &scratch, error));
    dm_enhance_options options = {
        {.height = dm_builtin_height(&skeleton), .mass = dm_skeleton_mass(&skeleton)},
        DM_UP_Y,
        kernels};
    double start = dm_seconds();
    DM_TRY(
        dm_enhance_trial(&enhancer, &trial, &options, &enhanced, &(dm_names){0}, &scratch, error));
    DM_TRY(
        record(summary, "enhance_frames_per_s", trial.frame_count / (dm_seconds() - start), error));
    DM_TRY(dm_ik_goals_create(&goals, &skeleton, &scratch, error));
    DM_TRY(dm_observe(&skeleton, &enhanced, &observation, &scratch, error));
    start = dm_seconds();
    DM_TRY(dm_ik_track(&skeleton, &goals, &observation, &result, &scratch, error));
    return record(summary, "ik_frames_per_s", trial.frame_count / (dm_seconds() - start), error);
}

dm_status dm_benchmark(const dm_benchmark_options *options, json_t **summary, dm_arena *arena,
                       dm_error *error) {
    DM_SCRATCH(scratch);
    const char *folder, *shards = options->shards;
    DM_TRY(dm_json_keep(
        json_pack("{ss si}", "kernels", options->kernels->name, "threads", omp_get_max_threads()),
        summary, arena, error));
    if (!shards) {
        dm_progress_note(options->progress, "timing each stage on synthetic data");
        DM_TRY(dm_temporary_folder(&folder, &scratch, error));
        DM_TRY(dm_format(&shards, &scratch, error, "%s/shards", folder));
        DM_TRY(time_corpus(folder, shards, *summary, error));
        DM_TRY(time_inference(options->kernels, *summary, error));
    }
    return time_training(shards, options, *summary, error);
}
