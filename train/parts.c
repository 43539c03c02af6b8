#include "train/parts.h"

#include "train/body_layout.h"

static const char *const TRUNK[DM_TRUNK_POINTS] = {"RHip", "LHip", "RShoulder", "LShoulder"};

static dm_status add_trunk(const dm_shard_set *set, dm_names *inputs, dm_arena *arena,
                           dm_error *error) {
    for (int i = 0; i < DM_TRUNK_POINTS; i++) {
        if (dm_names_find(&set->points->keypoints, TRUNK[i]) < 0)
            return DM_BAD_INPUT(error,
                                "%s: the body features need the keypoint %s; name it so in the "
                                "marker set, or pass --features plain",
                                set->folder, TRUNK[i]);
        DM_TRY(dm_names_add(inputs, arena, error, "%s", TRUNK[i]));
    }
    return DM_OK;
}

/* The body features leave out Neck and midHip, which say nothing new, and differ between detectors.
 */
static dm_status choose_points(const dm_shard_set *set, bool body_features, bool rest, bool arms,
                               dm_part *part, dm_arena *arena, dm_error *error) {
    const dm_point_set *p = set->points;
    if (body_features)
        DM_TRY(add_trunk(set, &part->inputs, arena, error));
    for (int i = 0; i < p->skeleton.marker_count; i++) {
        const char *name = p->skeleton.markers[i].name;
        bool is_input = i < p->keypoints.count,
             on_torso = dm_text_equal(dm_point_body(p, i)->name, "torso");
        if (is_input && (i == p->mid_hip || (body_features && i == p->neck) ||
                         dm_names_find(&part->inputs, name) >= 0))
            continue;
        if (p->on_arm[i] ? arms : rest || (is_input && on_torso))
            DM_TRY(
                dm_names_add(is_input ? &part->inputs : &part->outputs, arena, error, "%s", name));
    }
    return DM_OK;
}

static dm_status choose_reference(const dm_point_set *p, dm_names *reference, dm_arena *arena,
                                  dm_error *error) {
    if (p->hips[0] >= 0 && p->hips[1] >= 0)
        return dm_names_split(reference, "RHip LHip", arena, error);
    for (int arms = 0; arms < 2 && reference->count == 0; arms++)
        for (int i = 0; i < p->keypoints.count; i++)
            if (p->on_arm[i] == arms)
                DM_TRY(dm_names_add(reference, arena, error, "%s", p->keypoints.items[i]));
    return DM_OK;
}

dm_status dm_parts_create(dm_enhancer *enhancer, const dm_shard_set *set,
                          const dm_train_settings *settings, dm_arena *arena, dm_error *error) {
    bool body_features = dm_text_equal(settings->features, "body"),
         together = settings->networks == 1,
         has_arms = dm_shard_set_windows(set, DM_TRAIN, true) > 0;
    DM_TRY(choose_reference(set->points, &enhancer->reference, arena, error));
    for (int which = 0; which < (together || !has_arms ? 1 : DM_STANDARD_PARTS); which++) {
        dm_network_shape shape = dm_train_settings_shape(settings, which);
        dm_part part = {.name = which == DM_BODY_PART ? "body" : "arm"};
        if (set->points->is_standard && !body_features && !together) {
            DM_TRY(dm_enhancer_add_standard_part(enhancer, which, shape, arena, error));
            continue;
        }
        DM_TRY(choose_points(set, body_features, which == DM_BODY_PART,
                             has_arms && (together || which == DM_ARM_PART), &part, arena, error));
        if (part.outputs.count == 0)
            continue;
        if (part.inputs.count == 0)
            return DM_BAD_INPUT(error, "%s: the %s has markers but no keypoints; pass --networks 1",
                                set->folder, part.name);
        if (body_features)
            DM_TRY(dm_body_layout_create(&part, set->points, set->recipe.rate,
                                         dm_network_is_causal(&shape), arena, error));
        DM_TRY(dm_part_create(&part, shape, arena, error));
        DM_TRY(dm_enhancer_add_part(enhancer, part, arena, error));
    }
    if (enhancer->part_count == 0)
        return DM_BAD_INPUT(error,
                            "%s: all its markers are on the arms, which no training window has; "
                            "curate data with arms",
                            set->folder);
    return DM_OK;
}
