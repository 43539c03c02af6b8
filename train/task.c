#include "train/task.h"

#include <limits.h>
#include <omp.h>

#include "core/base/number.h"

static const dm_body *body_of(const dm_task *task, int output) {
    const dm_point_set *points = task->training.set->points;
    return dm_point_body(points, points->keypoints.count + task->binding.outputs.points.of[output]);
}

static dm_status create_loss(dm_task *task, dm_arena *arena, dm_error *error) {
    /* Ankle and subtalar angles hang on small distances between these (Falisse et al. 2024). */
    const float foot_weight = 2;
    const dm_skeleton *skeleton = &task->training.set->points->skeleton;
    int outputs = task->part->outputs.count;
    dm_marker_group *groups;
    float *weights;
    DM_ALLOC(weights, 3 * outputs, arena, error);
    DM_ALLOC(groups, skeleton->body_count, arena, error);
    double unit = task->part->body ? DM_BODY_OUTPUT_UNIT : 1;
    task->loss = (dm_loss){weights,
                           groups,
                           0,
                           task->settings->lever / unit,
                           task->settings->rigidity,
                           task->settings->robust / unit};
    bool by_segment = task->loss.lever + task->loss.rigidity + task->loss.robust > 0;
    for (int i = 0; i < 3 * outputs; i++)
        weights[i] = dm_text_starts_nocase(body_of(task, i / 3)->name, "calcn") ? foot_weight : 1;
    for (int b = 0; b < skeleton->body_count && by_segment; b++) {
        dm_marker_group group = {0};
        DM_ALLOC(group.markers, outputs, arena, error);
        for (int m = 0; m < outputs; m++)
            if (body_of(task, m) == &skeleton->bodies[b])
                group.markers[group.count++] = m;
        if (group.count > 0)
            groups[task->loss.group_count++] = group;
    }
    return DM_OK;
}

/* The body features can do without the arms, unless those are all that the part predicts. */
static bool needs_arms(const dm_task *task, const dm_point_set *points) {
    int on_arms = 0, outputs = task->part->outputs.count;
    for (int m = 0; m < outputs; m++)
        on_arms += points->on_arm[points->keypoints.count + task->binding.outputs.points.of[m]];
    for (int i = 0; i < task->part->inputs.count && !task->part->body; i++)
        on_arms += points->on_arm[task->binding.inputs.points.of[i]];
    return task->part->body ? on_arms == outputs : on_arms > 0;
}

dm_status dm_task_create(dm_task *task, dm_enhancer *enhancer, int part, const dm_shard_set *set,
                         const dm_kernels *kernels, const dm_train_settings *settings,
                         dm_arena *arena, dm_error *error) {
    const dm_point_set *points = set->points;
    dm_random random = dm_random_named(dm_random_seed(settings->seed), enhancer->parts[part].name);
    *task = (dm_task){.part = &enhancer->parts[part], .kernels = kernels, .settings = settings};
    DM_TRY(dm_binding_create(&task->binding, enhancer, task->part, &points->keypoints,
                             &points->markers, arena, error));
    bool with_arms = needs_arms(task, points);
    DM_TRY(
        dm_loader_create(&task->training, set, DM_TRAIN, with_arms, INT_MAX, random, arena, error));
    /* Its draws follow the shards' seed, so that runs with different seeds can be compared. */
    DM_TRY(dm_loader_create(&task->validation, set, DM_VALIDATION, with_arms,
                            dm_recipe_rotations(&set->recipe), dm_random_seed(set->recipe.seed),
                            arena, error));
    task->training.makes_gaps = task->validation.makes_gaps = task->part->body != NULL;
    DM_ALLOC(task->spares, omp_get_max_threads(), arena, error);
    DM_ALLOC(task->work, omp_get_max_threads(), arena, error);
    for (int i = 0; i < omp_get_max_threads(); i++) {
        DM_TRY(dm_pair_create(&task->spares[i], points, task->training.frames, arena, error));
        DM_ALLOC(task->work[i], task->binding.work_size * (size_t)task->training.frames, arena,
                 error);
    }
    return create_loss(task, arena, error);
}

void dm_task_fill(void *task, int thread, int window, dm_batch_slot slot) {
    const dm_task *t = task;
    dm_pair pair = dm_loader_window(&t->training, t->first_window + window, &t->spares[thread]);
    dm_sequence sequence = {pair.keypoints, pair.markers, pair.person, pair.frame_count,
                            t->work[thread]};
    dm_binding_features(&t->binding, dm_whole(&sequence),
                        (dm_strided){slot.inputs, slot.input_stride});
    dm_binding_targets(&t->binding, dm_whole(&sequence),
                       (dm_strided){slot.targets, slot.target_stride});
}

static void read_ahead(void *context, int thread, int chore) {
    dm_task *task = context;
    dm_loader_read_ahead(&task->training, thread, task->first_chunk + chore);
}

dm_batch dm_task_batch(dm_task *task, int first, int sequences) {
    int count = dm_min(sequences, task->training.pool_size - first);
    task->first_window = first;
    return (dm_batch){count, dm_task_fill, task,
                      dm_loader_claim(&task->training,
                                      (double)(first + count) / task->training.pool_size,
                                      &task->first_chunk),
                      read_ahead};
}

dm_status dm_task_optimiser(const dm_task *task, int sequences, dm_optimiser *optimiser,
                            dm_arena *arena, dm_error *error) {
    return dm_optimiser_create(
        optimiser, &task->part->network,
        (dm_optimiser_options){task->kernels, task->loss, task->training.frames, sequences,
                               task->team, dm_text_equal(task->settings->optimiser, "muon")},
        arena, error);
}

enum { VALIDATION_BATCH = 384 };

/* Sums, and the number of values in them. A marker counts where training would learn from it. */
typedef struct {
    dm_score sums;
    double values;
} tally;

static void add_errors(const dm_task *task, const dm_pair *truth, const dm_sequence *predicted,
                       float *targets, tally *t) {
    int outputs = task->part->network.shape.outputs;
    dm_sequence known = *predicted;
    known.markers = truth->markers;
    for (int frame = 0; frame < truth->frame_count; frame++) {
        dm_binding_targets(&task->binding, (dm_stretch_of){&known, frame, 1},
                           (dm_strided){targets, 0});
        for (int i = 0; i < outputs; i++) {
            size_t at = (size_t)frame * dm_pair_marker_values(truth) +
                        3 * (size_t)task->binding.outputs.points.of[i / 3] + (size_t)(i % 3);
            double miss = isnan(targets[i]) ? 0 : predicted->markers[at] - truth->markers[at];
            t->values += !isnan(targets[i]);
            t->sums.error += miss * miss;
            t->sums.loss +=
                task->loss.weights[i] * miss * miss / (truth->person.height * truth->person.height);
        }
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
    DM_TRY(dm_pair_create(&spares, loader->set->points, most * frames, &scratch, error));
    DM_TRY(dm_pair_create(&results, loader->set->points, most * frames, &scratch, error));
    size_t work_size = task->binding.work_size * (size_t)frames;
    float *work, *targets;
    tally t = {0};
    DM_ALLOC(work, work_size * (size_t)most, &scratch, error);
    DM_ALLOC(targets, task->part->network.shape.outputs, &scratch, error);
    for (int pool = dm_team_rank(task->team); pool < loader->pool_count;
         pool += dm_team_size(task->team)) {
        DM_TRY(dm_loader_load(loader, 0, pool, error));
        for (int first = 0; first < loader->pool_size; first += most) {
            int count = dm_min(most, loader->pool_size - first);
#pragma omp parallel for
            for (int i = 0; i < count; i++) {
                dm_pair spare = dm_pair_slice(&spares, i * frames, frames);
                windows[i] = dm_loader_window(loader, first + i, &spare);
                sequences[i] = (dm_sequence){
                    windows[i].keypoints, dm_pair_slice(&results, i * frames, frames).markers,
                    windows[i].person, frames, work + (size_t)i * work_size};
            }
            DM_TRY(dm_run_jobs(&(dm_job){&task->binding, &packed, sequences, count}, 1, error));
            for (int i = 0; i < count; i++)
                add_errors(task, &windows[i], &sequences[i], targets, &t);
        }
    }
    double values = dm_team_sum(task->team, t.values);
    score->loss = dm_team_sum(task->team, t.sums.loss) / values;
    score->error = sqrt(3 * dm_team_sum(task->team, t.sums.error) / values);
    return DM_OK;
}
