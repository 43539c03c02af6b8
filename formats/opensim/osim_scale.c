/* Scaling a model's XML in place, so that all that we do not interpret is kept. */
#include "formats/opensim/osim.h"
#include "formats/opensim/osim_model.h"

typedef struct {
    dm_osim osim;
    const dm_skeleton *scaled;
} model_scaler;

static dm_vec3 body_scale(const model_scaler *scaler, const char *name) {
    int body = dm_skeleton_find_body(scaler->scaled, name);
    return body == DM_NONE ? dm_vec(1, 1, 1) : scaler->scaled->bodies[body].scale;
}

/* How much a body's stretch lengthens each axis of a frame that is turned on it. */
static dm_vec3 stretch_along(dm_vec3 scale, const dm_mat3 *body_from_frame) {
    dm_vec3 result;
    for (int k = 0; k < 3; k++)
        result.e[k] = dm_norm(dm_stretch(scale, dm_column(body_from_frame, k)));
    return result;
}

static dm_vec3 place_scale(const model_scaler *scaler, const dm_osim_place *place) {
    return stretch_along(body_scale(scaler, place->body), &place->body_from_frame.rotation);
}

static dm_status scale_drawing(dm_xml *xml, xmlNode *node, dm_vec3 scale, dm_error *error) {
    if (!dm_xml_child(node, "scale_factors"))
        dm_xml_set_text(xml, node, "scale_factors", "1 1 1");
    return dm_xml_multiply(xml, node, "scale_factors", scale.e, 3, error);
}

static dm_status scale_wrap_object(dm_xml *xml, xmlNode *node, dm_vec3 scale, dm_error *error) {
    dm_vec3 angles = {{0}};
    DM_TRY(dm_xml_numbers(xml, node, "xyz_body_rotation", angles.e, 3, error));
    dm_mat3 rotation = dm_rotation_from_xyz(angles);
    dm_vec3 own = stretch_along(scale, &rotation);
    double radial = dm_xml_is(node, "WrapSphere") ? dm_mean3(scale) : (own.e[0] + own.e[1]) / 2;
    DM_TRY(dm_xml_multiply(xml, node, "translation", scale.e, 3, error));
    DM_TRY(dm_xml_multiply(xml, node, "dimensions", own.e, 3, error));
    DM_TRY(dm_xml_multiply(xml, node, "length", &own.e[2], 1, error));
    DM_TRY(dm_xml_multiply(xml, node, "inner_radius", &radial, 1, error));
    DM_TRY(dm_xml_multiply(xml, node, "outer_radius", &radial, 1, error));
    return dm_xml_multiply(xml, node, "radius", &radial, 1, error);
}

/* A body or an offset frame, with the meshes and wrap objects on it. */
static dm_status scale_frame(model_scaler *scaler, xmlNode *node, dm_error *error) {
    dm_xml *xml = &scaler->osim.xml;
    dm_osim_place place;
    DM_TRY(dm_osim_frame_place(&scaler->osim, node, &place, error));
    int body = dm_skeleton_find_body(scaler->scaled, place.body);
    if (body <= DM_GROUND)
        return DM_OK;
    dm_vec3 scale = place_scale(scaler, &place);
    for (xmlNode *shape = dm_xml_first(dm_xml_child(node, "attached_geometry")); shape;
         shape = dm_xml_next(shape))
        DM_TRY(scale_drawing(xml, shape, scale, error));
    if (dm_xml_child(node, "VisibleObject"))
        DM_TRY(scale_drawing(xml, dm_xml_child(node, "VisibleObject"), scale, error));
    for (xmlNode *wrap = dm_xml_set_members(node, "WrapObjectSet"); wrap; wrap = dm_xml_next(wrap))
        DM_TRY(scale_wrap_object(xml, wrap, scale, error));
    if (dm_xml_is(node, "Body")) {
        dm_osim_write_mass(xml, node, &scaler->scaled->bodies[body]);
        return DM_OK;
    }
    /* The offset stretches along the body's axes, whichever way the frame before it is turned. */
    dm_vec3 offset = {{0}};
    DM_TRY(dm_osim_socket_place(&scaler->osim, node, "parent", &place, error));
    DM_TRY(dm_xml_numbers(xml, node, "translation", offset.e, 3, error));
    const dm_mat3 *turned = &place.body_from_frame.rotation;
    offset =
        dm_unrotate(turned, dm_stretch(body_scale(scaler, place.body), dm_rotate(turned, offset)));
    dm_xml_set_numbers(xml, node, "translation", offset.e, 3);
    return DM_OK;
}

/* The joint of the skeleton that joins these two bodies. */
static const dm_joint *find_joint(const dm_skeleton *skeleton, const char *first,
                                  const char *second) {
    int a = dm_skeleton_find_body(skeleton, first), b = dm_skeleton_find_body(skeleton, second);
    return &skeleton->bodies[a > b ? a : b].joint;
}

static dm_status scale_joint(model_scaler *scaler, xmlNode *node, dm_error *error) {
    dm_xml *xml = &scaler->osim.xml;
    dm_osim_place base, moving;
    DM_TRY(dm_osim_joint_places(&scaler->osim, node, &base, &moving, error));
    const dm_joint *joint = find_joint(scaler->scaled, base.body, moving.body);
    if (xml->version < DM_OSIM_FRAMES_VERSION) {
        const char *parent;
        DM_TRY(dm_xml_text(xml, node, "parent_body", &parent, error));
        DM_TRY(dm_xml_multiply(xml, node, "location_in_parent", body_scale(scaler, parent).e, 3,
                               error));
        DM_TRY(dm_xml_multiply(xml, node, "location",
                               body_scale(scaler, dm_xml_name(node->parent->parent)).e, 3, error));
    }
    if (joint->kind == DM_JOINT_ELLIPSOID)
        dm_xml_set_numbers(xml, node, "radii_x_y_z", joint->shape.e, 3);
    if (joint->kind == DM_JOINT_CURVED)
        dm_xml_set_numbers(xml, node, "length", &joint->shape.e[1], 1);
    int position = 0;
    for (xmlNode *axis = dm_xml_first(dm_xml_child(node, "SpatialTransform")); axis;
         axis = dm_xml_next(axis))
        DM_TRY(dm_osim_multiply_function(
            xml, axis, joint->axes[dm_osim_axis_slot(axis, position++)].gain, error));
    for (xmlNode *entry = dm_osim_joint_coordinates(node); entry; entry = dm_xml_next(entry)) {
        int coordinate = dm_skeleton_find_coordinate(scaler->scaled, dm_xml_name(entry));
        if (coordinate != DM_NONE)
            dm_osim_write_limits(xml, entry, &scaler->scaled->coordinates[coordinate]);
    }
    return DM_OK;
}

static dm_status scale_point(model_scaler *scaler, xmlNode *node, dm_error *error) {
    dm_xml *xml = &scaler->osim.xml;
    dm_osim_place place;
    DM_TRY(dm_osim_point_place(&scaler->osim, node, &place, error));
    dm_vec3 scale = place_scale(scaler, &place);
    for (int k = 0; k < 3; k++)
        DM_TRY(dm_osim_multiply_function(xml, dm_xml_child(node, DM_OSIM_MOVING_TAGS[k]),
                                         scale.e[k], error));
    return dm_xml_multiply(xml, node, "location", scale.e, 3, error);
}

/* Contact shapes move with the body. Their sizes stay, since their stiffness is tuned to those. */
static dm_status scale_contact(model_scaler *scaler, xmlNode *node, dm_error *error) {
    dm_osim_place place = {.body_from_frame = dm_no_transform()};
    DM_TRY(dm_xml_text(&scaler->osim.xml, node, "body_name", &place.body, error));
    if (!*place.body)
        DM_TRY(dm_osim_socket_place(&scaler->osim, node, "frame", &place, error));
    return dm_xml_multiply(&scaler->osim.xml, node, "location", place_scale(scaler, &place).e, 3,
                           error);
}

static dm_status scale_node(model_scaler *scaler, xmlNode *node, dm_error *error) {
    if (dm_xml_is(node, "Body") || dm_xml_is(node, "PhysicalOffsetFrame"))
        return scale_frame(scaler, node, error);
    if (dm_osim_is_joint(node))
        return scale_joint(scaler, node, error);
    if (dm_text_ends_nocase(dm_xml_tag(node), "PathPoint") || dm_xml_is(node, "Station") ||
        dm_xml_is(node, "Marker"))
        return scale_point(scaler, node, error);
    if (dm_xml_is(node, "ContactSphere") || dm_xml_is(node, "ContactMesh") ||
        dm_xml_is(node, "ContactHalfSpace"))
        return scale_contact(scaler, node, error);
    return DM_OK;
}

dm_status dm_osim_write_scaled(const char *path, const char *source, const dm_skeleton *scaled,
                               dm_error *error) {
    DM_SCRATCH(scratch);
    model_scaler scaler = {.scaled = scaled};
    dm_skeleton generic;
    dm_names warnings = {0};
    DM_TRY(dm_osim_open(source, &scaler.osim, &scratch, error));
    DM_TRY(dm_osim_read_skeleton(&scaler.osim, &generic, &warnings, &scratch, error));
    bool same = generic.body_count == scaled->body_count &&
                generic.coordinate_count == scaled->coordinate_count;
    for (int b = 0; same && b < generic.body_count; b++)
        same = dm_text_equal(generic.bodies[b].name, scaled->bodies[b].name);
    if (!same)
        return DM_BAD_INPUT(error, "%s: the model changed while it was in use; run again", source);
    double *lengths;
    DM_TRY(dm_osim_measure_paths(&scaler.osim, &generic, &lengths, &scratch, error));
    xmlNode *model = scaler.osim.model;
    for (xmlNode *node = model; node; node = dm_xml_walk(node, model))
        DM_TRY(scale_node(&scaler, node, error));
    DM_TRY(dm_osim_scale_fibres(&scaler.osim, scaled, lengths, error));
    dm_osim_write_markers(&scaler.osim.xml, model, scaled);
    return dm_xml_write(path, &scaler.osim.xml, error);
}
