#include "train/task.h"

#include <limits.h>
#include <omp.h>

#include "core/base/linalg.h"
#include "core/base/number.h"

static dm_status weigh_outputs(dm_task *task, dm_arena *arena, dm_error *error) {
    /* Ankle and subtalar angles hang on small distances between these (Falisse et al. 2024). */
    const float foot_weight = 2;
    DM_SCRATCH(scratch);
    dm_skeleton skeleton;
    DM_TRY(dm_builtin_skeleton(&skeleton, &scratch, error));
    DM_ALLOC(task->output_weights, task->part->network.shape.outputs, arena, error);
    for (int i = 0; i < task->part->network.shape.outputs; i++) {
        int body = skeleton.markers[DM_KEYPOINT_COUNT + task->binding.outputs[i / 3]].body;
        task->output_weights[i] =
            dm_text_starts_nocase(skeleton.bodies[body].name, "calcn") ? foot_weight : 1;
    }
    return DM_OK;
}

dm_status dm_task_create(dm_task *task, dm_enhancer *enhancer, int part, const dm_shard_set *set,
                         const dm_kernels *kernels, uint64_t seed, dm_arena *arena,
                         dm_error *error) {
    dm_names keypoints = {0}, markers = {0};
    dm_random random = dm_random_named(dm_random_seed(seed), enhancer->parts[part].name);
    *task = (dm_task){.part = &enhancer->parts[part], .kernels = kernels};
    DM_TRY(dm_builtin_marker_names(0, DM_KEYPOINT_COUNT, &keypoints, arena, error));
    DM_TRY(dm_builtin_marker_names(DM_KEYPOINT_COUNT, DM_ANATOMICAL_COUNT, &markers, arena, error));
    DM_TRY(dm_binding_create(&task->binding, enhancer, task->part, &keypoints, &markers, arena,
                             error));
    DM_TRY(dm_loader_create(&task->training, set, DM_TRAIN, part == DM_ARM_PART, INT_MAX, random,
                            arena, error));
    /* Its draws follow the shards' seed, so that runs with different seeds can be compared. */
    DM_TRY(dm_loader_create(&task->validation, set, DM_VALIDATION, part == DM_ARM_PART,
                            dm_recipe_rotations(&set->recipe), dm_random_seed(set->recipe.seed),
                            arena, error));
    DM_ALLOC(task->spares, omp_get_max_threads(), arena, error);
    for (int i = 0; i < omp_get_max_threads(); i++)
        DM_TRY(dm_pair_create(&task->spares[i], task->training.frames, arena, error));
    return weigh_outputs(task, arena, error);
}

static void fill_slot(void *context, int lane, int sequence, dm_batch_slot slot) {
    const dm_task *task = context;
    dm_pair window =
        dm_loader_window(&task->training, task->first_window + sequence, &task->spares[lane]);
    dm_sequence whole = {window.keypoints, window.markers, window.person, window.frame_count};
    dm_binding_features(&task->binding, &whole, slot.inputs, slot.input_stride);
    dm_binding_targets(&task->binding, &whole, slot.targets, slot.target_stride);
}

static void read_ahead(void *context, int thread, int chore) {
    dm_task *task = context;
    dm_loader_read_ahead(&task->training, thread, task->first_chunk + chore);
}

dm_batch dm_task_batch(dm_task *task, int first, int sequences) {
    int count = dm_min(sequences, task->training.pool_size - first);
    task->first_window = first;
    return (dm_batch){count, fill_slot, task,
                      dm_loader_claim(&task->training,
                                      (double)(first + count) / task->training.pool_size,
                                      &task->first_chunk),
                      read_ahead};
}

dm_status dm_task_optimiser(const dm_task *task, int sequences, dm_optimiser *optimiser,
                            dm_arena *arena, dm_error *error) {
    return dm_optimiser_create(optimiser, &task->part->network,
                               (dm_optimiser_options){task->kernels, task->output_weights,
                                                      task->training.frames, sequences, task->team},
                               arena, error);
}

/* The sums of products of a frame's features, a one, and its targets, over the first `pools` pools.
 * They are summed in a fixed number of groups, so the result is the same on any threads. */
static dm_status sum_products(dm_task *task, int pools, double *products, dm_error *error) {
    enum { GROUPS = 16 };
    DM_SCRATCH(scratch);
    const dm_network_shape *shape = &task->part->network.shape;
    size_t size = (size_t)shape->inputs + 1 + (size_t)shape->outputs,
           values = size * (size_t)task->training.frames;
    float *rows;
    double *wide_rows, *sums;
    DM_ALLOC(rows, GROUPS * values, &scratch, error);
    DM_ALLOC(wide_rows, GROUPS * values, &scratch, error);
    DM_ALLOC(sums, GROUPS * size * size, &scratch, error);
    task->first_window = 0;
    for (int pool = 0; pool < dm_min(pools, task->training.pool_count); pool++) {
        DM_TRY(dm_loader_load(&task->training, 0, pool, error));
#pragma omp parallel for schedule(dynamic)
        for (int g = 0; g < GROUPS; g++)
            for (int window = g; window < task->training.pool_size; window += GROUPS) {
                float *own = rows + g * values;
                fill_slot(task, omp_get_thread_num(), window,
                          (dm_batch_slot){own, own + shape->inputs + 1, size, size});
                for (size_t i = 0; i < values; i++)
                    wide_rows[g * values + i] = own[i];
                for (size_t i = (size_t)shape->inputs; i < values; i += size)
                    wide_rows[g * values + i] = 1;
                dm_add_gram(sums + g * size * size, (int)size, 1, wide_rows + g * values,
                            task->training.frames);
            }
    }
    for (size_t i = 0; i < GROUPS * size * size; i++)
        products[i % (size * size)] += sums[i];
    return DM_OK;
}

dm_status dm_task_standardise(dm_task *task, dm_error *error) {
    /* A feature that barely varies in the corpus must not be blown up when a user's does. */
    const double least_deviation = 0.002, least_height_deviation = 0.05, least_mass_deviation = 5;
    enum { POOLS = 4 }; /* a fair sample, since the chunks come in random order */
    DM_SCRATCH(scratch);
    dm_part *part = task->part;
    size_t inputs = (size_t)part->network.shape.inputs,
           size = inputs + 1 + (size_t)part->network.shape.outputs;
    double *products;
    DM_ALLOC(products, size * size, &scratch, error);
    DM_TRY(sum_products(task, POOLS, products, error));
    double count = products[inputs * size + inputs];
    for (size_t i = 0; i < inputs; i++) {
        part->mean[i] = products[inputs * size + i] / count;
        double least = i + 1 == inputs   ? least_mass_deviation
                       : i + 2 == inputs ? least_height_deviation
                                         : least_deviation;
        part->deviation[i] = sqrt(
            fmax(products[i * size + i] / count - part->mean[i] * part->mean[i], least * least));
        if (!isfinite(part->mean[i]))
            return DM_BAD_INPUT(
                error,
                "%s: the training windows hold values that are not finite; make the shards again",
                task->training.set->folder);
    }
    float *bias = part->network.parameters + dm_network_last(&part->network, DM_BIAS)->offset;
    for (size_t i = inputs + 1; i < size; i++)
        bias[i - inputs - 1] = (float)(products[i * size + inputs] / count);
    return DM_OK;
}

dm_status dm_task_solve_linear(dm_task *task, dm_error *error) {
    /* The two hips mirror each other about the reference point, so the plain equations are
     * singular. */
    const double ridge = 1e-7;
    DM_SCRATCH(scratch);
    dm_network *network = &task->part->network;
    size_t unknowns = (size_t)network->shape.inputs + 1, outputs = (size_t)network->shape.outputs,
           size = unknowns + outputs;
    double *products, *normal, *solution;
    DM_ALLOC(products, size * size, &scratch, error);
    DM_ALLOC(normal, unknowns * unknowns, &scratch, error);
    DM_ALLOC(solution, unknowns * outputs, &scratch, error);
    DM_TRY(sum_products(task, INT_MAX, products, error));
    for (size_t i = 0; i < unknowns; i++) {
        for (size_t j = 0; j <= i; j++)
            normal[i * unknowns + j] = products[i * size + j];
        normal[i * unknowns + i] += ridge * products[(unknowns - 1) * (size + 1)];
        for (size_t j = 0; j < outputs; j++)
            solution[i * outputs + j] = products[(unknowns + j) * size + i];
    }
    if (!dm_cholesky(normal, (int)unknowns))
        return DM_BAD_INPUT(
            error, "%s: the training windows have no least-squares solution; make the shards again",
            task->training.set->folder);
    dm_solve_cholesky(normal, (int)unknowns, solution, (int)outputs);
    const dm_tensor *matrix =
        dm_network_last(network, network->shape.residual ? DM_SHORTCUT : DM_KERNEL);
    for (size_t i = 0; i < matrix->count; i++)
        network->parameters[matrix->offset + i] = (float)solution[i];
    for (size_t j = 0; j < outputs; j++)
        network->parameters[dm_network_last(network, DM_BIAS)->offset + j] =
            (float)solution[matrix->count + j];
    return DM_OK;
}

enum { VALIDATION_BATCH = 384 };

static void add_errors(const dm_task *task, const dm_pair *truth, const float *predicted,
                       dm_score *sums) {
    for (size_t frame = 0; frame < (size_t)truth->frame_count; frame++)
        for (int i = 0; i < task->part->network.shape.outputs; i++) {
            size_t at = frame * DM_MARKER_VALUES + 3 * (size_t)task->binding.outputs[i / 3] +
                        (size_t)(i % 3);
            double miss = predicted[at] - truth->markers[at];
            sums->error += miss * miss;
            sums->loss += task->output_weights[i] * miss * miss /
                          (truth->person.height * truth->person.height);
        }
}

dm_status dm_task_validate(dm_task *task, dm_score *score, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_loader *loader = &task->validation;
    int frames = loader->frames,
        most = dm_min(VALIDATION_BATCH, loader->pool_chunks * DM_CHUNK_WINDOWS);
    dm_pair spares, results, windows[VALIDATION_BATCH];
    dm_sequence sequences[VALIDATION_BATCH];
    dm_packed_network packed;
    const dm_kernels *kernels;
    DM_TRY(dm_kernels_choose(task->kernels->name, &kernels, error));
    DM_TRY(
        dm_packed_network_create(&packed, &task->part->network, kernels, false, &scratch, error));
    DM_TRY(dm_pair_create(&spares, most * frames, &scratch, error));
    DM_TRY(dm_pair_create(&results, most * frames, &scratch, error));
    *score = (dm_score){0, 0};
    for (int pool = dm_team_rank(task->team); pool < loader->pool_count;
         pool += dm_team_size(task->team)) {
        DM_TRY(dm_loader_load(loader, 0, pool, error));
        for (int first = 0; first < loader->pool_size; first += most) {
            int count = dm_min(most, loader->pool_size - first);
#pragma omp parallel for
            for (int i = 0; i < count; i++) {
                dm_pair spare = dm_pair_slice(&spares, i * frames, frames);
                windows[i] = dm_loader_window(loader, first + i, &spare);
                sequences[i] = (dm_sequence){windows[i].keypoints,
                                             dm_pair_slice(&results, i * frames, frames).markers,
                                             windows[i].person, frames};
            }
            DM_TRY(dm_run_jobs(&(dm_job){&task->binding, &packed, sequences, count}, 1, error));
            for (int i = 0; i < count; i++)
                add_errors(task, &windows[i], sequences[i].markers, score);
        }
    }
    double values = loader->windows > 0
                        ? (double)loader->windows * frames * task->part->network.shape.outputs
                        : NAN;
    *score = (dm_score){dm_team_sum(task->team, score->loss) / values, score->error};
    score->error = sqrt(3 * dm_team_sum(task->team, score->error) / values);
    return DM_OK;
}
