/* A <GeometryPath>: its points and the surfaces that it wraps on. */
#include <string.h>

#include "core/base/path.h"
#include "formats/opensim/osim_model.h"

const char *const DM_OSIM_MOVING_TAGS[] = {"x_location", "y_location", "z_location"};

dm_status dm_osim_coordinate(const dm_xml *xml, const dm_skeleton *skeleton, const xmlNode *owner,
                             const char *socket, int *coordinate, dm_error *error) {
    const char *name;
    DM_TRY(dm_osim_socket(xml, owner, socket, &name, error));
    if (!*name)
        DM_TRY(dm_xml_text(xml, owner, socket, &name, error));
    *coordinate = dm_skeleton_find_coordinate(skeleton, dm_path_name(name));
    if (*coordinate == DM_NONE && *name)
        return DM_BAD_XML(xml, owner, error,
                          "\"%s\" names the coordinate \"%s\", which the model lacks; correct it",
                          dm_xml_name(owner), name);
    return DM_OK;
}

static dm_status find_body(const dm_xml *xml, const dm_skeleton *skeleton, const xmlNode *node,
                           const char *name, int *body, dm_error *error) {
    *body = dm_skeleton_find_body(skeleton, name);
    if (*body == DM_NONE)
        return DM_BAD_XML(xml, node, error,
                          "\"%s\" is on the body \"%s\", which the model lacks; correct it",
                          dm_xml_name(node), name);
    return DM_OK;
}

static dm_status read_point(const dm_osim *osim, const dm_skeleton *skeleton, const xmlNode *node,
                            dm_path_point *point, dm_arena *arena, dm_error *error) {
    static const char *const SOCKETS[] = {"x_coordinate", "y_coordinate", "z_coordinate"};
    const dm_xml *xml = &osim->xml;
    dm_osim_place place;
    *point = (dm_path_point){.range = {-INFINITY, INFINITY}};
    DM_TRY(dm_osim_point_place(osim, node, &place, error));
    DM_TRY(find_body(xml, skeleton, node, place.body, &point->body, error));
    DM_TRY(dm_xml_numbers(xml, node, "location", point->location.e, 3, error));
    for (int k = 0; k < 3; k++) {
        const xmlNode *function = dm_osim_find_function(dm_xml_child(node, DM_OSIM_MOVING_TAGS[k]));
        dm_joint_axis *move = &point->moves[k];
        *move = (dm_joint_axis){DM_NONE, dm_column(&place.body_from_frame.rotation, k), {0}, 1};
        if (!function)
            continue;
        point->location.e[k] = 0;
        DM_TRY(dm_osim_read_function(xml, function, &move->function, arena, error));
        DM_TRY(dm_osim_coordinate(xml, skeleton, node, SOCKETS[k], &move->coordinate, error));
    }
    point->location = dm_apply(&place.body_from_frame, point->location);
    DM_TRY(dm_xml_numbers(xml, node, "range", point->range, 2, error));
    return dm_osim_coordinate(xml, skeleton, node, "coordinate", &point->condition, error);
}

static dm_status read_side(const dm_xml *xml, const xmlNode *node, dm_vec3 *side, dm_error *error) {
    const char *word;
    dm_up direction;
    DM_TRY(dm_xml_text(xml, node, "quadrant", &word, error));
    *side = dm_vec(0, 0, 0);
    if (!*word || dm_text_equal_nocase(word, "all") || dm_text_equal_nocase(word, "Unassigned"))
        return DM_OK;
    if (!dm_up_parse(word + (*word == '+'), &direction))
        return DM_BAD_XML(xml, node, error,
                          "the <quadrant> of \"%s\" is \"%s\"; write all, x, -x, y, -y, z or -z",
                          dm_xml_name(node), word);
    *side = dm_rotation_to_y_up(direction).row[1];
    return DM_OK;
}

static dm_status read_surface(const dm_xml *xml, const xmlNode *node, dm_wrap_surface *surface,
                              dm_error *error) {
    static const struct {
        const char *tag, *sizes[3];
        dm_wrap_shape shape;
    } KINDS[] = {{"WrapCylinder", {"radius", "length", "length"}, DM_WRAP_CYLINDER},
                 {"WrapSphere", {"radius", "radius", "radius"}, DM_WRAP_ELLIPSOID},
                 {"WrapEllipsoid", {NULL}, DM_WRAP_ELLIPSOID},
                 {"WrapTorus", {"inner_radius", "outer_radius", "outer_radius"}, DM_WRAP_TORUS}};
    int kind = 0;
    while (kind < DM_COUNT(KINDS) && !dm_xml_is(node, KINDS[kind].tag))
        kind++;
    if (kind == DM_COUNT(KINDS))
        return DM_BAD_XML(
            xml, node, error,
            "a <%s> is not supported; use a WrapCylinder, WrapSphere, WrapEllipsoid or WrapTorus",
            dm_xml_tag(node));
    *surface = (dm_wrap_surface){.shape = KINDS[kind].shape};
    DM_TRY(dm_xml_numbers(xml, node, "dimensions", surface->size.e, 3, error));
    for (int k = 0; k < 3; k++) {
        if (KINDS[kind].sizes[k])
            DM_TRY(dm_xml_numbers(xml, node, KINDS[kind].sizes[k], &surface->size.e[k], 1, error));
        if (!(surface->size.e[k] > 0))
            return DM_BAD_XML(xml, node, error, "\"%s\" has no size; give it a <%s> above zero",
                              dm_xml_name(node),
                              KINDS[kind].sizes[k] ? KINDS[kind].sizes[k] : "dimensions");
    }
    return read_side(xml, node, &surface->side, error);
}

static dm_status find_surface(const dm_osim *osim, const xmlNode *use, const xmlNode **frame,
                              const xmlNode **surface, dm_error *error) {
    const char *name;
    DM_TRY(dm_xml_text(&osim->xml, use, "wrap_object", &name, error));
    for (int i = 0; i < osim->frame_count; i++) {
        *frame = osim->frames[i];
        for (*surface = dm_xml_set_members(*frame, "WrapObjectSet"); *surface;
             *surface = dm_xml_next(*surface))
            if (dm_text_equal(dm_xml_name(*surface), name))
                return DM_OK;
    }
    return DM_BAD_XML(&osim->xml, use, error,
                      "the model has no wrap object \"%s\"; correct <wrap_object>", name);
}

/* Adds it, unless its surface is switched off. */
static dm_status read_wrap(const dm_osim *osim, const dm_skeleton *skeleton, const xmlNode *use,
                           dm_path_line *path, dm_arena *arena, dm_error *error) {
    const dm_xml *xml = &osim->xml;
    const xmlNode *frame = NULL, *surface = NULL;
    dm_osim_place place;
    dm_transform offset;
    dm_path_wrap wrap;
    double range[2] = {-1, -1}; /* of points, counted from 1; less stands for the end */
    bool active = true;
    DM_TRY(find_surface(osim, use, &frame, &surface, error));
    DM_TRY(dm_xml_flag(xml, surface, "active", &active, error));
    if (!active)
        return DM_OK;
    DM_TRY(read_surface(xml, surface, &wrap.surface, error));
    DM_TRY(dm_osim_frame_place(osim, frame, &place, error));
    DM_TRY(find_body(xml, skeleton, surface, place.body, &wrap.body, error));
    DM_TRY(dm_osim_read_offset(xml, surface, "translation", "xyz_body_rotation", &offset, error));
    DM_TRY(dm_xml_numbers(xml, use, "range", range, 2, error));
    wrap.body_from_surface = dm_compose(&place.body_from_frame, &offset);
    wrap.first = range[0] < 1 ? 0 : (int)fmin(range[0], path->point_count) - 1;
    wrap.last = (range[1] < 1 ? path->point_count : (int)fmin(range[1], path->point_count)) - 1;
    DM_GROW(path->wraps, path->wrap_count + 1, arena, error);
    path->wraps[path->wrap_count++] = wrap;
    return DM_OK;
}

dm_status dm_osim_read_path(const dm_osim *osim, const dm_skeleton *skeleton, const xmlNode *node,
                            dm_path_line *path, dm_arena *arena, dm_error *error) {
    *path = (dm_path_line){0};
    for (const xmlNode *point = dm_xml_set_members(node, "PathPointSet"); point;
         point = dm_xml_next(point)) {
        DM_GROW(path->points, path->point_count + 1, arena, error);
        DM_TRY(read_point(osim, skeleton, point, &path->points[path->point_count], arena, error));
        path->point_count++;
    }
    for (const xmlNode *use = dm_xml_set_members(node, "PathWrapSet"); use; use = dm_xml_next(use))
        DM_TRY(read_wrap(osim, skeleton, use, path, arena, error));
    return DM_OK;
}
