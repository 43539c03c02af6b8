#include "infer/binding.h"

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
    dm_columns reference = {NULL, keypoints->count};
    DM_TRY(locate(&enhancer->reference, keypoints, &reference.of, enhancer->name, arena, error));
    *binding = (dm_binding){.part = part,
                            .inputs = {{NULL, keypoints->count},
                                       reference,
                                       part->inputs.count,
                                       enhancer->reference.count},
                            .outputs = {{NULL, markers->count},
                                        reference,
                                        part->outputs.count,
                                        enhancer->reference.count},
                            .work_size = part->body ? dm_body_work_size(part->body) : 0};
    DM_ALLOC(binding->means, part->network.shape.inputs, arena, error);
    DM_ALLOC(binding->gains, part->network.shape.inputs, arena, error);
    dm_binding_refresh(binding);
    DM_TRY(
        locate(&part->inputs, keypoints, &binding->inputs.points.of, enhancer->name, arena, error));
    return locate(&part->outputs, markers, &binding->outputs.points.of, enhancer->name, arena,
                  error);
}

dm_status dm_binding_create_own(dm_binding *binding, const dm_enhancer *enhancer,
                                const dm_part *part, dm_names *keypoints, dm_arena *arena,
                                dm_error *error) {
    *keypoints = (dm_names){0};
    DM_TRY(dm_names_append(keypoints, &part->inputs, arena, error));
    for (int i = 0; i < enhancer->reference.count; i++)
        if (dm_names_find(keypoints, enhancer->reference.items[i]) < 0)
            DM_TRY(dm_names_add(keypoints, arena, error, "%s", enhancer->reference.items[i]));
    return dm_binding_create(binding, enhancer, part, keypoints, &part->outputs, arena, error);
}

void dm_binding_refresh(dm_binding *binding) {
    for (int i = 0; i < binding->part->network.shape.inputs; i++) {
        binding->means[i] = (float)binding->part->mean[i];
        binding->gains[i] = (float)(1 / binding->part->deviation[i]);
    }
}

void dm_binding_features(const dm_binding *binding, dm_stretch_of stretch, dm_strided features) {
    int count = binding->part->network.shape.inputs;
    if (binding->part->body)
        dm_body_features_compute(binding->part->body, binding->inputs.points, stretch, features);
    else
        dm_plain_relate(&binding->inputs, stretch.sequence->keypoints, stretch, features);
    for (int frame = 0; frame < stretch.count; frame++, features.values += features.stride) {
        features.values[count - 2] = (float)stretch.sequence->person.height;
        features.values[count - 1] = (float)stretch.sequence->person.mass;
#pragma omp simd
        for (int i = 0; i < count; i++)
            features.values[i] = (features.values[i] - binding->means[i]) * binding->gains[i];
    }
}

void dm_binding_targets(const dm_binding *binding, dm_stretch_of stretch, dm_strided targets) {
    if (binding->part->body)
        dm_body_features_targets(binding->part->body, binding->outputs.points, stretch, targets);
    else
        dm_plain_relate(&binding->outputs, stretch.sequence->markers, stretch, targets);
}

void dm_binding_place(const dm_binding *binding, dm_stretch_of stretch, dm_strided outputs) {
    if (binding->part->body)
        dm_body_features_place(binding->part->body, binding->outputs.points, stretch, outputs);
    else
        dm_plain_place(&binding->outputs, stretch, outputs);
}
