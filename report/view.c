#include "report/view.h"

#include <string.h>

#include "core/base/number.h"
#include "report/page.h"

static void copy_parts(const dm_live *live, double *const *from, double **to) {
    for (int part = 0; part < DM_TRACKED_PARTS; part++)
        memcpy(to[part], from ? from[part] : live->parts[part].values,
               (size_t)live->parts[part].names.count * sizeof **to);
}

dm_status dm_live_view_create(dm_live_view *view, const dm_live *live, const char *name,
                              dm_arena *arena, dm_error *error) {
    const dm_skeleton *skeleton = live->setup.skeleton;
    dm_names markers = {0}, muscles = live->parts[DM_TRACKED_ACTIVATIONS].names;
    json_t *data;
    int nodes = 0;
    *view = (dm_live_view){.live = live, .page.arena = arena, .is_busy = ATOMIC_FLAG_INIT};
    muscles.count = view->muscle_count =
        live->bearing.has_muscles ? live->setup.musculature->muscle_count : 0;
    for (int m = 0; m < view->muscle_count; m++)
        nodes = dm_max(nodes, dm_path_node_count(&live->setup.musculature->muscles[m].path));
    DM_ALLOC(view->route.nodes, nodes, arena, error);
    for (int part = 0; part < DM_TRACKED_PARTS; part++) {
        DM_ALLOC(view->latest[part], live->parts[part].names.count, arena, error);
        DM_ALLOC(view->shown[part], live->parts[part].names.count, arena, error);
    }
    copy_parts(live, NULL, view->latest);
    for (int i = 0; i < live->marker_count; i++)
        DM_TRY(
            dm_names_add(&markers, arena, error, "%s", skeleton->markers[live->markers[i]].name));
    DM_TRY(dm_stick_figure_create(skeleton, &view->figure, arena, error));
    DM_TRY(dm_kinematics_create(skeleton, &view->kinematics, arena, error));
    DM_TRY(dm_json_keep(json_pack("{so so so s{si sO so s[] si}}", "name", dm_json_string(name),
                                  "muscles", dm_json_names(&muscles), "counts",
                                  dm_json_names(&live->parts[DM_TRACKED_COUNTS].names), "layout",
                                  "joints", view->figure.count, "bones", view->figure.bones,
                                  "markers", dm_json_names(&markers), "others", "forces",
                                  live->bearing.feet.count),
                        &data, arena, error));
    return dm_page_make(&view->page, "live", data, true, error);
}

void dm_live_view_publish(dm_live_view *view) {
    if (atomic_flag_test_and_set(&view->is_busy))
        return;
    copy_parts(view->live, NULL, view->latest);
    atomic_flag_clear(&view->is_busy);
}

/* Adds a comma unless a list has just begun. */
static void begin_item(dm_buffer *out) {
    if (out->size > 0 && !strchr("[:", out->bytes[out->size - 1]))
        dm_buffer_print(out, ",");
}

static void add_list(dm_buffer *out, const double *values, int count) {
    begin_item(out);
    dm_buffer_print(out, "[");
    for (int i = 0; i < count; i++) {
        char text[DM_NUMBER_CAPACITY] = "null";
        if (isfinite(values[i]))
            dm_print_fixed(text, values[i], 4);
        dm_buffer_print(out, i ? ",%s" : "%s", text);
    }
    dm_buffer_print(out, "]");
}

static void add_point(dm_buffer *out, dm_vec3 point) {
    add_list(out, point.e, 3);
}

/* In the order of report/playback.c. */
static void add_points(dm_live_view *view, dm_buffer *out) {
    const double weakest = 0.01;
    const dm_live *live = view->live;
    for (int i = 0; i < view->figure.count; i++)
        add_point(out, dm_kinematics_marker(&view->kinematics, &view->figure.points[i]));
    for (int i = 0; i < live->marker_count; i++) {
        dm_vec3 seen = ((const dm_vec3 *)view->shown[DM_TRACKED_MARKERS])[i];
        add_point(out, seen);
        add_point(out, dm_is_seen(seen)
                           ? dm_kinematics_marker(&view->kinematics,
                                                  &live->setup.skeleton->markers[live->markers[i]])
                           : seen);
    }
    for (int f = 0; f < live->bearing.feet.count; f++) {
        dm_applied load = ((const dm_applied *)view->shown[DM_TRACKED_GROUND_FORCES])[f];
        dm_vec3 base =
            dm_norm(load.force) > weakest * live->bearing.weight ? load.point : dm_hidden();
        add_point(out, base);
        add_point(out, dm_add_times(base, 1 / live->bearing.weight, load.force));
    }
}

void dm_live_view_add_frame(dm_live_view *view, dm_buffer *out) {
    const dm_live *live = view->live;
    const double *pose = view->shown[DM_TRACKED_POSE];
    while (atomic_flag_test_and_set(&view->is_busy))
        continue;
    copy_parts(live, view->latest, view->shown);
    atomic_flag_clear(&view->is_busy);
    dm_buffer_print(out, "{\"status\":");
    add_list(out, view->shown[DM_TRACKED_STATUS], live->parts[DM_TRACKED_STATUS].names.count);
    dm_buffer_print(out, ",\"counts\":");
    add_list(out, view->shown[DM_TRACKED_COUNTS], live->parts[DM_TRACKED_COUNTS].names.count);
    if (isfinite(pose[0])) {
        dm_kinematics_update(live->setup.skeleton, pose, &view->kinematics);
        dm_buffer_print(out, ",\"efforts\":");
        add_list(out, view->shown[DM_TRACKED_ACTIVATIONS], view->muscle_count);
        dm_buffer_print(out, ",\"points\":[");
        add_points(view, out);
        dm_buffer_print(out, "],\"paths\":[");
        for (int m = 0; m < view->muscle_count; m++) {
            dm_route_find(&live->setup.musculature->muscles[m].path, pose, &view->kinematics,
                          &view->route);
            dm_buffer_print(out, m ? ",[" : "[");
            for (int n = 0; n < view->route.count; n++)
                add_point(out, view->route.nodes[n].position);
            dm_buffer_print(out, "]");
        }
        dm_buffer_print(out, "]");
    }
    dm_buffer_print(out, "}");
}
