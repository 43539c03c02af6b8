#include "train/benchmark.h"

#include <omp.h>

#include "core/base/linalg.h"
#include "core/base/number.h"
#include "core/base/os.h"
#include "datasets/curate.h"
#include "datasets/synthetic.h"
#include "fitting/ik/track.h"
#include "infer/enhance.h"
#include "infer/stream.h"
#include "synth/synth.h"
#include "train/least_squares.h"
#include "train/parts.h"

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

static dm_status record_training(json_t *summary, const char *architecture,
                                 const dm_kernels *kernels, double rate, double flops,
                                 dm_error *error) {
    static const char *const KEYS[] = {"sequences_per_s", "gflops", "percent_of_peak"};
    char key[96];
    dm_print(key, sizeof key, "peak_%s_gflops", dm_precision_name(kernels));
    if (!json_object_get(summary, key))
        DM_TRY(record(summary, key, peak_flops(kernels) / 1e9, error));
    double values[] = {rate, flops / 1e9, flops / 1e7 / dm_json_get_number(summary, key, NAN)};
    for (int i = 0; i < DM_COUNT(KEYS); i++) {
        dm_print(key, sizeof key, "%s_%s_%s", architecture, dm_precision_name(kernels), KEYS[i]);
        DM_TRY(record(summary, key, values[i], error));
    }
    return DM_OK;
}

/* Each step reads its share of the next pool. The first touches the memory, and is not timed. */
static dm_status time_steps(dm_task *task, const dm_train_settings *settings, double seconds,
                            double *rate, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_loader *loader = &task->training;
    dm_optimiser optimiser;
    double start = INFINITY, sequences = 0;
    DM_TRY(dm_task_optimiser(task, settings->batch, &optimiser, &scratch, error));
    for (int pool = 0; sequences == 0 || dm_seconds() - start < seconds; pool++) {
        DM_TRY(dm_loader_load(loader, pool / loader->pool_count, pool % loader->pool_count, error));
        for (int first = 0;
             first < loader->pool_size && (sequences == 0 || dm_seconds() - start < seconds);
             first += settings->batch) {
            dm_batch batch = dm_task_batch(task, first, settings->batch);
            dm_optimiser_step(&optimiser, &batch, settings->learning_rate / 10, settings->clip);
            sequences += isfinite(start) ? batch.sequences : 0;
            start = fmin(start, dm_seconds());
        }
    }
    *rate = sequences / (dm_seconds() - start);
    return DM_OK;
}

static dm_status time_training(const char *shards, const char *architecture,
                               const dm_kernels *kernels, double seconds, json_t *summary,
                               dm_error *error) {
    DM_SCRATCH(scratch);
    dm_train_settings settings = dm_train_settings_default();
    dm_shard_set set;
    dm_enhancer enhancer = {.name = "benchmark"};
    dm_task task;
    double rate;
    settings.architecture = architecture;
    dm_train_settings_complete(&settings);
    DM_TRY(dm_train_settings_check(&settings, error));
    DM_TRY(dm_shard_set_open(shards, &set, &scratch, error));
    if (dm_shard_set_windows(&set, DM_TRAIN, false) == 0)
        return DM_BAD_INPUT(error, "%s: there are no training windows; name other shards", shards);
    DM_TRY(dm_parts_create(&enhancer, &set, &settings, &scratch, error));
    dm_network *network = &enhancer.parts->network;
    dm_network_randomise(network, dm_random_seed(0));
    DM_TRY(
        dm_task_create(&task, &enhancer, DM_BODY_PART, &set, kernels, &settings, &scratch, error));
    DM_TRY(dm_task_standardise(&task, error));
    DM_TRY(time_steps(&task, &settings, seconds, &rate, error));
    return record_training(summary, architecture, kernels, rate,
                           rate * dm_network_training_flops(network, task.training.frames), error);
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

/* The medians of several runs of a trial whole, and a frame at a time. */
static dm_status time_enhancer(const dm_enhancer *enhancer, const dm_trial *trial,
                               const dm_enhance_options *options, json_t *summary,
                               dm_error *error) {
    enum { RUNS = 15 };
    double whole[RUNS], streamed[RUNS];
    bool streams = dm_network_is_causal(&enhancer->parts->network.shape);
    for (int run = 0; run < RUNS; run++) {
        DM_SCRATCH(scratch);
        dm_trial enhanced;
        double start = dm_seconds();
        DM_TRY(
            dm_enhance_trial(enhancer, trial, options, &enhanced, &(dm_names){0}, &scratch, error));
        whole[run] = dm_seconds() - start;
    }
    for (int run = 0; run < RUNS && streams; run++) {
        DM_SCRATCH(scratch);
        dm_stream stream;
        dm_vec3 *markers;
        DM_TRY(
            dm_stream_create(&stream, enhancer, &trial->names, options->person, &scratch, error));
        DM_ALLOC(markers, stream.markers.count, &scratch, error);
        double start = dm_seconds();
        for (int frame = 0; frame < trial->frame_count; frame++) {
            stream.frame.positions = dm_trial_frame(trial, frame);
            dm_stream_step(&stream, markers);
        }
        streamed[run] = dm_seconds() - start;
    }
    DM_TRY(record(summary, "enhance_frames_per_s",
                  trial->frame_count / dm_quantile(whole, RUNS, 0.5), error));
    return streams ? record(summary, "stream_frames_per_s",
                            trial->frame_count / dm_quantile(streamed, RUNS, 0.5), error)
                   : DM_OK;
}

/* Ten seconds of walking through an enhancer, and its markers through IK on one thread. */
static dm_status time_inference(const char *path, const dm_kernels *kernels, json_t *summary,
                                dm_error *error) {
    const double seconds = 10, rate = 60;
    DM_SCRATCH(scratch);
    dm_skeleton skeleton, seen;
    dm_motion motion;
    dm_trial trial, enhanced;
    dm_enhancer enhancer;
    dm_ik_goals goals;
    dm_observation observation;
    dm_ik_result result;
    DM_TRY(dm_builtin_skeleton(&skeleton, &scratch, error));
    DM_TRY(dm_synthetic_motion(&skeleton, DM_WALK, seconds, rate, dm_random_seed(0), &motion,
                               &scratch, error));
    seen = skeleton;
    seen.marker_count = DM_KEYPOINT_COUNT;
    DM_TRY(dm_motion_markers(&motion, &seen, "synthetic", &trial, &scratch, error));
    DM_TRY(dm_enhancer_load(path, &enhancer, &scratch, error));
    DM_TRY(dm_enhancer_prepare(&enhancer, kernels, &scratch, error));
    dm_enhance_options options = {
        {.height = dm_builtin_height(&skeleton), .mass = dm_skeleton_mass(&skeleton)},
        DM_UP_Y,
        kernels};
    if (!path) { /* for the stream's rate; the built-in enhancer then sets the whole trial's */
        dm_enhancer live;
        DM_TRY(dm_enhancer_load(DM_LIVE_ENHANCER, &live, &scratch, error));
        DM_TRY(dm_enhancer_prepare(&live, kernels, &scratch, error));
        DM_TRY(time_enhancer(&live, &trial, &options, summary, error));
    }
    DM_TRY(time_enhancer(&enhancer, &trial, &options, summary, error));
    DM_TRY(
        dm_enhance_trial(&enhancer, &trial, &options, &enhanced, &(dm_names){0}, &scratch, error));
    DM_TRY(dm_ik_goals_create(&goals, &skeleton, &scratch, error));
    DM_TRY(dm_observe(&skeleton, &enhanced, &observation, &scratch, error));
    double start = dm_seconds();
    DM_TRY(dm_ik_track(&skeleton, &goals, &observation, &result, &scratch, error));
    return record(summary, "ik_frames_per_s", trial.frame_count / (dm_seconds() - start), error);
}

dm_status dm_benchmark(const dm_benchmark_options *options, json_t **summary, dm_arena *arena,
                       dm_error *error) {
    DM_SCRATCH(scratch);
    const char *folder,
        *shards = options->shards,
        *architectures[] = {options->architecture ? options->architecture : "lstm", "transformer"};
    const dm_kernels *plain, *chosen;
    DM_TRY(dm_kernels_choose(options->kernels, &plain, error));
    DM_TRY(dm_kernels_choose_for_training(options->kernels, options->precision, &chosen, error));
    DM_TRY(
        dm_json_keep(json_pack("{ss si}", "kernels", plain->name, "threads", omp_get_max_threads()),
                     summary, arena, error));
    if (options->enhancer)
        DM_TRY(time_inference(options->enhancer, plain, *summary, error));
    if (options->enhancer && !shards)
        return DM_OK;
    if (!shards) {
        dm_progress_note(options->progress, "timing each stage on synthetic data");
        DM_TRY(dm_temporary_folder(&folder, &scratch, error));
        DM_TRY(dm_format(&shards, &scratch, error, "%s/shards", folder));
        DM_TRY(time_corpus(folder, shards, *summary, error));
        DM_TRY(time_inference(NULL, plain, *summary, error));
    }
    for (int i = 0; i < (options->architecture || options->shards ? 1 : 2); i++) {
        if (!options->precision && chosen != plain)
            DM_TRY(
                time_training(shards, architectures[i], plain, options->seconds, *summary, error));
        DM_TRY(time_training(shards, architectures[i], chosen, options->seconds, *summary, error));
    }
    return DM_OK;
}
