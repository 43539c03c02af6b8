#include "report/figure.h"

static const char *side_of(const char *name) {
    return dm_text_ends_nocase(name, "_r") ? "r" : dm_text_ends_nocase(name, "_l") ? "l" : "";
}

static dm_status add_bone(dm_stick_figure *figure, int from, int to, const char *side,
                          dm_error *error) {
    return dm_json_append(figure->bones, json_pack("[iis]", from, to, side), error);
}

static bool is_head(const dm_skeleton *skeleton, int body) {
    static const char *const NAMES[] = {"head", "skull", "torso"};
    for (int i = 0; i < DM_COUNT(NAMES); i++)
        if (dm_skeleton_find_body(skeleton, NAMES[i]) != DM_NONE)
            return dm_skeleton_find_body(skeleton, NAMES[i]) == body;
    return false;
}

/* Body b's joint is point b - 1. A model has no shapes of its own, so a body is taken to reach as
 * far beyond its mass centre as its joint lies before it. */
static dm_status add_body(const dm_skeleton *skeleton, int b, dm_stick_figure *figure,
                          dm_error *error) {
    const dm_body *body = &skeleton->bodies[b];
    const char *side = side_of(body->name);
    int children = 0;
    for (int child = b + 1, last = DM_NONE; child < skeleton->body_count; child++) {
        if (skeleton->bodies[child].parent != b)
            continue;
        DM_TRY(add_bone(figure, b - 1, child - 1, side, error));
        if (last != DM_NONE && !*side)
            DM_TRY(add_bone(figure, last - 1, child - 1, side, error));
        last = child;
        children++;
    }
    if (children > 0 && !is_head(skeleton, b))
        return DM_OK;
    dm_vec3 joint = figure->points[b - 1].location;
    double reach = is_head(skeleton, b) ? 1.85 : 2;
    figure->points[figure->count] = (dm_marker){
        .body = b, .location = dm_add_times(joint, reach, dm_sub(body->mass_centre, joint))};
    return add_bone(figure, b - 1, figure->count++, is_head(skeleton, b) ? "head" : side, error);
}

dm_status dm_stick_figure_create(const dm_skeleton *skeleton, dm_stick_figure *figure,
                                 dm_arena *arena, dm_error *error) {
    figure->count = skeleton->body_count - 1;
    DM_ALLOC(figure->points, 2 * skeleton->body_count, arena, error);
    DM_TRY(dm_json_keep(json_array(), &figure->bones, arena, error));
    for (int b = 1; b < skeleton->body_count; b++)
        figure->points[b - 1] =
            (dm_marker){.body = b, .location = skeleton->bodies[b].joint.child_from_outer.origin};
    for (int b = 1; b < skeleton->body_count; b++)
        DM_TRY(add_body(skeleton, b, figure, error));
    return DM_OK;
}
