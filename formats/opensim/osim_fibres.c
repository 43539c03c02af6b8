/* A muscle's fibre and tendon grow as its path does in the default pose. Paths are measured in
 * straight lines from point to point, without their wrapping. */
#include "core/base/path.h"
#include "core/skeleton/kinematics.h"
#include "formats/opensim/osim_model.h"

const char *const DM_OSIM_MOVING_TAGS[] = {"x_location", "y_location", "z_location"};

typedef struct {
    dm_osim *osim;
    const dm_skeleton *generic, *scaled;
    dm_kinematics before, after;
    double *pose;
} path_meter;

/* The default value of the coordinate in `socket`, which OpenSim 3 names in a plain child. */
static dm_status coordinate_value(const path_meter *meter, const xmlNode *point, const char *socket,
                                  double *value, dm_error *error) {
    const char *name;
    DM_TRY(dm_osim_socket(&meter->osim->xml, point, socket, &name, error));
    if (!*name)
        DM_TRY(dm_xml_text(&meter->osim->xml, point, socket, &name, error));
    int coordinate = dm_skeleton_find_coordinate(meter->generic, dm_path_name(name));
    *value = coordinate == DM_NONE ? 0 : meter->pose[coordinate];
    return DM_OK;
}

/* Gives a hidden location for a conditional point that is not in use. */
static dm_status read_location(const path_meter *meter, const xmlNode *point, dm_vec3 *location,
                               dm_error *error) {
    static const char *const SOCKETS[] = {"x_coordinate", "y_coordinate", "z_coordinate"};
    const dm_xml *xml = &meter->osim->xml;
    double value, range[2] = {-INFINITY, INFINITY};
    *location = dm_vec(0, 0, 0);
    DM_TRY(dm_xml_numbers(xml, point, "location", location->e, 3, error));
    for (int k = 0; k < 3; k++) {
        const xmlNode *node = dm_osim_find_function(dm_xml_child(point, DM_OSIM_MOVING_TAGS[k]));
        dm_function function;
        if (!node)
            continue;
        DM_TRY(dm_osim_read_function(xml, node, &function, xml->arena, error));
        DM_TRY(coordinate_value(meter, point, SOCKETS[k], &value, error));
        location->e[k] = dm_function_evaluate(&function, value).value;
    }
    const double tolerance = 1e-5; /* OpenSim's */
    DM_TRY(dm_xml_numbers(xml, point, "range", range, 2, error));
    DM_TRY(coordinate_value(meter, point, "coordinate", &value, error));
    if (value < range[0] - tolerance || value > range[1] + tolerance)
        *location = dm_hidden();
    return DM_OK;
}

static dm_status measure_growth(const path_meter *meter, const xmlNode *path, double *growth,
                                dm_error *error) {
    dm_vec3 last_before = dm_hidden(), last_after = dm_hidden();
    double length_before = 0, length_after = 0;
    for (const xmlNode *point = dm_xml_set_members(path, "PathPointSet"); point;
         point = dm_xml_next(point)) {
        dm_osim_place place;
        dm_vec3 location;
        DM_TRY(dm_osim_point_place(meter->osim, point, &place, error));
        DM_TRY(read_location(meter, point, &location, error));
        int body = dm_skeleton_find_body(meter->generic, place.body);
        if (body == DM_NONE || !dm_is_seen(location))
            continue;
        location = dm_apply(&place.body_from_frame, location);
        dm_vec3 before = dm_apply(&meter->before.world_from_body[body], location);
        dm_vec3 after = dm_apply(&meter->after.world_from_body[body],
                                 dm_stretch(meter->scaled->bodies[body].scale, location));
        if (dm_is_seen(last_before)) {
            length_before += dm_distance(before, last_before);
            length_after += dm_distance(after, last_after);
        }
        last_before = before;
        last_after = after;
    }
    *growth = length_before > 0 ? length_after / length_before : 1;
    return DM_OK;
}

dm_status dm_osim_scale_fibres(dm_osim *osim, const dm_skeleton *generic, const dm_skeleton *scaled,
                               dm_error *error) {
    static const char *const LENGTHS[] = {"optimal_fiber_length", "tendon_slack_length",
                                          "resting_length", "slack_length"};
    DM_SCRATCH(scratch);
    path_meter meter = {.osim = osim, .generic = generic, .scaled = scaled};
    DM_ALLOC(meter.pose, generic->coordinate_count, &scratch, error);
    dm_skeleton_default_pose(generic, meter.pose);
    DM_TRY(dm_kinematics_create_default(generic, &meter.before, &scratch, error));
    DM_TRY(dm_kinematics_create_default(scaled, &meter.after, &scratch, error));
    for (xmlNode *node = osim->model; node; node = dm_xml_walk(node, osim->model)) {
        if (!dm_xml_is(node, "GeometryPath"))
            continue;
        double growth;
        DM_TRY(measure_growth(&meter, node, &growth, error));
        for (int i = 0; i < DM_COUNT(LENGTHS); i++)
            DM_TRY(dm_xml_multiply(&osim->xml, node->parent, LENGTHS[i], &growth, 1, error));
    }
    return DM_OK;
}
