/* A muscle's fibre and tendon grow as its path does in the default pose. */
#include "core/skeleton/kinematics.h"
#include "formats/opensim/osim_model.h"

static dm_status measure_path(const dm_osim *osim, const dm_skeleton *skeleton, const xmlNode *node,
                              const double *pose, const dm_kinematics *kinematics, double *length,
                              dm_error *error) {
    DM_SCRATCH(scratch);
    dm_path_line path;
    dm_route route;
    dm_error
        for_muscles_to_report; /* scaling makes do with the points and surfaces that it can read */
    if (dm_osim_read_path(osim, skeleton, node, &path, &scratch, &for_muscles_to_report) ==
        DM_ERROR_MEMORY)
        return DM_NO_MEMORY(error);
    DM_ALLOC(route.nodes, dm_path_node_count(&path), &scratch, error);
    dm_route_find(&path, pose, kinematics, &route);
    *length = route.length;
    return DM_OK;
}

dm_status dm_osim_measure_paths(const dm_osim *osim, const dm_skeleton *skeleton, double **lengths,
                                dm_arena *arena, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_kinematics kinematics;
    double *pose;
    int count = 0;
    *lengths = NULL;
    DM_ALLOC(pose, skeleton->coordinate_count, &scratch, error);
    dm_skeleton_default_pose(skeleton, pose);
    DM_TRY(dm_kinematics_create_default(skeleton, &kinematics, &scratch, error));
    for (const xmlNode *node = osim->model; node; node = dm_xml_walk(node, osim->model))
        if (dm_xml_is(node, "GeometryPath")) {
            DM_GROW(*lengths, count + 1, arena, error);
            DM_TRY(
                measure_path(osim, skeleton, node, pose, &kinematics, *lengths + count++, error));
        }
    return DM_OK;
}

dm_status dm_osim_scale_fibres(dm_osim *osim, const dm_skeleton *scaled, const double *before,
                               dm_error *error) {
    static const char *const LENGTHS[] = {"optimal_fiber_length", "tendon_slack_length",
                                          "resting_length", "slack_length"};
    DM_SCRATCH(scratch);
    double *after;
    int index = 0;
    DM_TRY(dm_osim_measure_paths(osim, scaled, &after, &scratch, error));
    for (xmlNode *node = osim->model; node && after; node = dm_xml_walk(node, osim->model)) {
        if (!dm_xml_is(node, "GeometryPath"))
            continue;
        double growth = before[index] > 0 ? after[index] / before[index] : 1;
        xmlNode *owner = dm_xml_is(node->parent, "path") ? node->parent->parent : node->parent;
        index++;
        for (int i = 0; i < DM_COUNT(LENGTHS); i++)
            DM_TRY(dm_xml_multiply(&osim->xml, owner, LENGTHS[i], &growth, 1, error));
    }
    return DM_OK;
}
