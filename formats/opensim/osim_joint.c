/* OpenSim's joint classes, each as the six axes of a dm_joint. */
#include "formats/opensim/osim_model.h"

/* One letter for each coordinate: x, y or z turns about that axis, and a capital slides along it.
 */
static const struct {
    const char *tag, *axes;
    dm_joint_kind kind;
} CLASSES[] = {{"WeldJoint", "", DM_JOINT_AXIAL},
               {"PinJoint", "z", DM_JOINT_AXIAL},
               {"SliderJoint", "X", DM_JOINT_AXIAL},
               {"UniversalJoint", "xy", DM_JOINT_AXIAL},
               {"BallJoint", "xyz", DM_JOINT_AXIAL},
               {"GimbalJoint", "xyz", DM_JOINT_AXIAL},
               {"PlanarJoint", "zXY", DM_JOINT_AXIAL},
               {"FreeJoint", "xyzXYZ", DM_JOINT_AXIAL},
               {"EllipsoidJoint", "xyz", DM_JOINT_ELLIPSOID},
               {"ConstantCurvatureJoint", "xzy", DM_JOINT_CURVED}};

typedef struct {
    const dm_xml *xml;
    const xmlNode *node;
    dm_skeleton *skeleton;
    dm_joint *joint;
    int body, first_coordinate;
    dm_arena *arena;
} joint_reader;

const char *const DM_OSIM_AXIS_NAMES[] = {"rotation1",    "rotation2",    "rotation3",
                                          "translation1", "translation2", "translation3"};

int dm_osim_axis_slot(const xmlNode *axis, int position) {
    for (int slot = 0; slot < DM_JOINT_AXES; slot++)
        if (dm_text_equal(dm_xml_name(axis), DM_OSIM_AXIS_NAMES[slot]))
            return slot;
    return position;
}

xmlNode *dm_osim_joint_coordinates(const xmlNode *joint) {
    xmlNode *first = dm_xml_first(dm_xml_child(joint, "coordinates"));
    return first ? first : dm_xml_set_members(joint, "CoordinateSet");
}

/* Without a `node`, the coordinate has OpenSim's defaults. */
static dm_status add_coordinate(joint_reader *reader, const xmlNode *node, dm_error *error) {
    const dm_xml *xml = reader->xml;
    dm_skeleton *skeleton = reader->skeleton;
    dm_coordinate coordinate = {.body = reader->body, .type = DM_MIXED};
    if (*dm_xml_name(node))
        DM_TRY(dm_format(&coordinate.name, reader->arena, error, "%s", dm_xml_name(node)));
    else
        DM_TRY(dm_format(&coordinate.name, reader->arena, error, "%s_coord_%d", reader->joint->name,
                         skeleton->coordinate_count - reader->first_coordinate));
    if (dm_skeleton_find_coordinate(skeleton, coordinate.name) != DM_NONE)
        return DM_BAD_XML(xml, node, error, "two coordinates are named \"%s\"; rename one",
                          coordinate.name);
    double range[2] = {-INFINITY, INFINITY};
    DM_TRY(dm_xml_numbers(xml, node, "default_value", &coordinate.default_value, 1, error));
    DM_TRY(dm_xml_numbers(xml, node, "range", range, 2, error));
    DM_TRY(dm_xml_flag(xml, node, "clamped", &coordinate.clamped, error));
    DM_TRY(dm_xml_flag(xml, node, "locked", &coordinate.locked, error));
    if (range[0] > range[1])
        return DM_BAD_XML(xml, node, error,
                          "the range of %s ends below its start; exchange the two",
                          coordinate.name);
    coordinate.minimum = range[0];
    coordinate.maximum = range[1];
    if (skeleton->coordinate_count == DM_MOST_MODEL_PARTS)
        return DM_BAD_XML(xml, node, error,
                          "the model is over the limit of %d coordinates; give each person a model",
                          DM_MOST_MODEL_PARTS);
    DM_GROW(skeleton->coordinates, skeleton->coordinate_count + 1, reader->arena, error);
    skeleton->coordinates[skeleton->coordinate_count++] = coordinate;
    return DM_OK;
}

static dm_status read_axis(joint_reader *reader, const xmlNode *node, int slot, dm_error *error) {
    const dm_xml *xml = reader->xml;
    dm_joint_axis *axis = &reader->joint->axes[slot];
    const char *name;
    DM_TRY(dm_xml_text(xml, node, "coordinates", &name, error));
    if (*name) {
        axis->coordinate = dm_skeleton_find_coordinate(reader->skeleton, name);
        if (axis->coordinate < reader->first_coordinate)
            return DM_BAD_XML(
                xml, node, error,
                "\"%s\" is not one coordinate of the joint %s; give each axis at most "
                "one of its joint's coordinates",
                name, reader->joint->name);
    }
    DM_TRY(dm_xml_numbers(xml, node, "axis", axis->direction.e, 3, error));
    if (!isnormal(dm_norm(axis->direction)))
        return DM_BAD_XML(xml, node, error, "this <axis> has no length; give it a direction");
    axis->direction = dm_times(1 / dm_norm(axis->direction), axis->direction);
    const xmlNode *function = dm_osim_find_function(node);
    if (function)
        DM_TRY(dm_osim_read_function(xml, function, &axis->function, reader->arena, error));
    else if (*name)
        *axis = dm_joint_axis_direct(axis->coordinate, axis->direction);
    /* To OpenSim, a coordinate is an angle or a distance only if it is one directly. */
    if (*name && (!function || dm_xml_is(function, "LinearFunction")) &&
        fabs(dm_function_line_slope(&axis->function)) == 1) {
        dm_motion_type *type = &reader->skeleton->coordinates[axis->coordinate].type;
        if (*type == DM_MIXED)
            *type = slot < 3 ? DM_ROTATIONAL : DM_TRANSLATIONAL;
    }
    return DM_OK;
}

static dm_status read_custom(joint_reader *reader, dm_error *error) {
    for (const xmlNode *node = dm_osim_joint_coordinates(reader->node); node;
         node = dm_xml_next(node))
        DM_TRY(add_coordinate(reader, node, error));
    int position = 0;
    for (const xmlNode *node = dm_xml_first(dm_xml_child(reader->node, "SpatialTransform")); node;
         node = dm_xml_next(node), position++) {
        int slot = dm_osim_axis_slot(node, position);
        if (slot >= DM_JOINT_AXES)
            return DM_BAD_XML(reader->xml, node, error, "a joint has six axes; remove this one");
        DM_TRY(read_axis(reader, node, slot, error));
    }
    return DM_OK;
}

static dm_status read_shape(joint_reader *reader, dm_error *error) {
    dm_joint *joint = reader->joint;
    if (joint->kind == DM_JOINT_ELLIPSOID)
        return dm_xml_numbers(reader->xml, reader->node, "radii_x_y_z", joint->shape.e, 3, error);
    double neutral[3] = {0};
    joint->shape.e[1] = 1;
    DM_TRY(dm_xml_numbers(reader->xml, reader->node, "length", &joint->shape.e[1], 1, error));
    DM_TRY(dm_xml_numbers(reader->xml, reader->node, "neutral_angle_x_z_y", neutral, 3, error));
    for (int a = 0; a < 3; a++) {
        DM_TRY(dm_function_polynomial(&joint->axes[a].function, (double[]){neutral[a], 1}, 2,
                                      reader->arena, error));
        reader->skeleton->coordinates[joint->axes[a].coordinate].clamped = true; /* as in OpenSim */
    }
    return DM_OK;
}

static dm_status read_standard(joint_reader *reader, const char *axes, dm_error *error) {
    const xmlNode *node = dm_osim_joint_coordinates(reader->node);
    for (int turns = 0, slides = 3; *axes; axes++, node = dm_xml_next(node)) {
        bool turning = *axes >= 'x';
        int coordinate = reader->skeleton->coordinate_count;
        DM_TRY(add_coordinate(reader, node, error));
        reader->skeleton->coordinates[coordinate].type = turning ? DM_ROTATIONAL : DM_TRANSLATIONAL;
        reader->joint->axes[turning ? turns++ : slides++] =
            dm_joint_axis_direct(coordinate, dm_unit_axis(*axes - (turning ? 'x' : 'X')));
    }
    if (node)
        return DM_BAD_XML(reader->xml, node, error,
                          "a %s has no room for this coordinate; remove it",
                          dm_xml_tag(reader->node));
    return reader->joint->kind == DM_JOINT_AXIAL ? DM_OK : read_shape(reader, error);
}

dm_status dm_osim_read_joint(const dm_xml *xml, const xmlNode *joint, dm_skeleton *skeleton,
                             int body, dm_arena *arena, dm_error *error) {
    joint_reader reader = {
        xml,  joint, skeleton, &skeleton->bodies[body].joint, body, skeleton->coordinate_count,
        arena};
    DM_TRY(dm_format(&reader.joint->name, arena, error, "%s", dm_xml_name(joint)));
    if (dm_xml_is(joint, "CustomJoint"))
        return read_custom(&reader, error);
    for (int i = 0; i < DM_COUNT(CLASSES); i++)
        if (dm_xml_is(joint, CLASSES[i].tag)) {
            reader.joint->kind = CLASSES[i].kind;
            return read_standard(&reader, CLASSES[i].axes, error);
        }
    return DM_BAD_XML(xml, joint, error,
                      "the joint \"%s\" is a %s, which is not supported; use a model with an "
                      "EllipsoidJoint or a CustomJoint in its place",
                      reader.joint->name, dm_xml_tag(joint));
}
