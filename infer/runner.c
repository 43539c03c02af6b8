#include "infer/runner.h"

#include <omp.h>

#include "core/base/number.h"

static dm_status locate(const dm_names *wanted, const dm_names *present, int **columns,
                        const char *enhancer, dm_arena *arena, dm_error *error) {
    DM_ALLOC(*columns, wanted->count, arena, error);
    for (int i = 0; i < wanted->count; i++) {
        (*columns)[i] = dm_names_find(present, wanted->items[i]);
        if ((*columns)[i] < 0)
            return DM_BAD_INPUT(
                error,
                "%s: it works with the point %s, which this data lacks; use another enhancer",
                enhancer, wanted->items[i]);
    }
    return DM_OK;
}

dm_status dm_binding_create(dm_binding *binding, const dm_enhancer *enhancer, const dm_part *part,
                            const dm_names *keypoints, const dm_names *markers, dm_arena *arena,
                            dm_error *error) {
    *binding = (dm_binding){
        part, keypoints->count, markers->count, enhancer->reference.count, NULL, NULL, NULL};
    DM_TRY(locate(&part->inputs, keypoints, &binding->inputs, enhancer->name, arena, error));
    DM_TRY(
        locate(&enhancer->reference, keypoints, &binding->reference, enhancer->name, arena, error));
    return locate(&part->outputs, markers, &binding->outputs, enhancer->name, arena, error);
}

static dm_vec3 reference_point(const dm_binding *binding, const float *keypoints) {
    dm_vec3 sum = {{0}};
    for (int i = 0; i < binding->reference_count; i++)
        for (int k = 0; k < 3; k++)
            sum.e[k] += keypoints[3 * binding->reference[i] + k];
    return dm_times(1.0 / binding->reference_count, sum);
}

void dm_binding_features(const dm_binding *binding, const float *keypoints, dm_person person,
                         float *features) {
    const dm_part *part = binding->part;
    dm_vec3 reference = reference_point(binding, keypoints);
    double per_height = 1 / person.height;
    int f = 0;
    for (int i = 0; i < part->inputs.count; i++)
        for (int k = 0; k < 3; k++, f++) {
            double value = (keypoints[3 * binding->inputs[i] + k] - reference.e[k]) * per_height;
            features[f] = (float)((value - part->mean[f]) / part->deviation[f]);
        }
    features[f] = (float)((person.height - part->mean[f]) / part->deviation[f]);
    features[f + 1] = (float)((person.mass - part->mean[f + 1]) / part->deviation[f + 1]);
}

void dm_binding_targets(const dm_binding *binding, const float *keypoints, const float *markers,
                        dm_person person, float *targets) {
    dm_vec3 reference = reference_point(binding, keypoints);
    double per_height = 1 / person.height;
    for (int i = 0; i < binding->part->outputs.count; i++)
        for (int k = 0; k < 3; k++)
            *targets++ =
                (float)((markers[3 * binding->outputs[i] + k] - reference.e[k]) * per_height);
}

static void place_markers(const dm_binding *binding, const float *keypoints, const float *outputs,
                          dm_person person, float *markers) {
    dm_vec3 reference = reference_point(binding, keypoints);
    for (int i = 0; i < binding->part->outputs.count; i++)
        for (int k = 0; k < 3; k++)
            markers[3 * binding->outputs[i] + k] =
                (float)(reference.e[k] + person.height * *outputs++);
}

enum { BATCH = 24, ROWS_AT_A_TIME = 480 };

static void run_batch(const dm_binding *binding, dm_pass *pass, const dm_sequence *sequences,
                      int count, int frames, int most_steps) {
    const dm_network_shape *shape = &binding->part->network.shape;
    size_t keypoint_values = 3 * (size_t)binding->keypoint_count,
           marker_values = 3 * (size_t)binding->marker_count;
    for (int first = 0; first < frames; first += most_steps) {
        int steps = dm_min(most_steps, frames - first);
        for (int row = 0; row < steps * count; row++) {
            const dm_sequence *s = &sequences[row % count];
            dm_binding_features(binding,
                                s->keypoints + (size_t)(first + row / count) * keypoint_values,
                                s->person, pass->inputs + (size_t)row * shape->inputs);
        }
        dm_pass_forward(pass, steps, count, first > 0);
        for (int row = 0; row < steps * count; row++) {
            const dm_sequence *s = &sequences[row % count];
            size_t frame = (size_t)first + (size_t)(row / count);
            place_markers(binding, s->keypoints + frame * keypoint_values,
                          pass->outputs + (size_t)row * shape->outputs, s->person,
                          s->markers + frame * marker_values);
        }
    }
}

dm_status dm_run_sequences(const dm_binding *binding, const dm_kernels *kernels,
                           const dm_sequence *sequences, int count, int frames, dm_error *error) {
    if (count == 0 || frames == 0)
        return DM_OK;
    DM_SCRATCH(scratch);
    int batches = (count + BATCH - 1) / BATCH, widest = dm_min(count, BATCH);
    int lanes = omp_in_parallel() ? 1 : dm_min(omp_get_max_threads(), batches);
    int most_steps = dm_min(frames, ROWS_AT_A_TIME / widest);
    dm_packed_network packed;
    dm_pass *passes;
    DM_TRY(dm_packed_network_create(&packed, &binding->part->network, kernels, false, &scratch,
                                    error));
    DM_ALLOC(passes, lanes, &scratch, error);
    for (int lane = 0; lane < lanes; lane++)
        DM_TRY(dm_pass_create(&passes[lane], &packed, most_steps, widest, &scratch, error));
#pragma omp parallel for schedule(dynamic) num_threads(lanes)
    for (int batch = 0; batch < batches; batch++)
        run_batch(binding, &passes[omp_get_thread_num()], sequences + (size_t)batch * BATCH,
                  dm_min(BATCH, count - batch * BATCH), frames, most_steps);
    return DM_OK;
}
