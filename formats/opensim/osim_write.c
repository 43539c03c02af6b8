/* A new model file from a skeleton. */
#include "core/base/path.h"
#include "formats/opensim/osim.h"
#include "formats/opensim/osim_model.h"

enum { WRITTEN_VERSION = 40000 };

void dm_osim_write_body_socket(dm_xml *xml, xmlNode *owner, const char *tag,
                               const dm_skeleton *skeleton, int body) {
    dm_xml_set_text(xml, owner, tag,
                    body == DM_GROUND ? "/ground"
                                      : dm_path_join("/bodyset", skeleton->bodies[body].name).text);
}

void dm_osim_write_mass(dm_xml *xml, xmlNode *node, const dm_body *body) {
    dm_xml_set_numbers(xml, node, "mass", &body->mass, 1);
    dm_xml_set_numbers(xml, node, "mass_center", body->mass_centre.e, 3);
    if (xml->version >= DM_OSIM_FRAMES_VERSION || dm_xml_child(node, "inertia"))
        dm_xml_set_numbers(xml, node, "inertia", body->inertia, 6);
    else
        for (int i = 0; i < 6; i++)
            dm_xml_set_numbers(xml, node, DM_OSIM_INERTIA_TAGS[i], &body->inertia[i], 1);
}

void dm_osim_write_limits(dm_xml *xml, xmlNode *node, const dm_coordinate *coordinate) {
    if (isfinite(coordinate->maximum - coordinate->minimum))
        dm_xml_set_numbers(xml, node, "range", (double[]){coordinate->minimum, coordinate->maximum},
                           2);
    dm_xml_set_text(xml, node, "clamped", coordinate->clamped ? "true" : "false");
}

static void write_body(dm_xml *xml, xmlNode *set, const dm_body *body) {
    xmlNode *node = dm_xml_add(xml, set, "Body", body->name);
    xmlNode *geometry = dm_xml_add(xml, node, "attached_geometry", NULL);
    for (int i = 0; i < body->meshes.count; i++) {
        xmlNode *mesh = dm_xml_add(xml, geometry, "Mesh", body->meshes.items[i]);
        dm_xml_set_text(xml, mesh, "socket_frame", "..");
        dm_xml_set_numbers(xml, mesh, "scale_factors", body->scale.e, 3);
        dm_xml_set_text(xml, mesh, "mesh_file",
                        dm_path_suffixed(body->meshes.items[i], ".vtp").text);
    }
    dm_osim_write_mass(xml, node, body);
}

static void write_frame(dm_xml *xml, xmlNode *joint, const char *socket,
                        const dm_skeleton *skeleton, int body,
                        const dm_transform *body_from_frame) {
    dm_path name = dm_path_suffixed(skeleton->bodies[body].name, "_offset");
    dm_xml_set_text(xml, joint, socket, name.text);
    xmlNode *frame =
        dm_xml_add(xml, dm_xml_ensure(xml, joint, "frames"), "PhysicalOffsetFrame", name.text);
    dm_osim_write_body_socket(xml, frame, "socket_parent", skeleton, body);
    dm_xml_set_numbers(xml, frame, "translation", body_from_frame->origin.e, 3);
    dm_xml_set_numbers(xml, frame, "orientation",
                       dm_rotation_to_xyz(&body_from_frame->rotation, dm_vec(0, 0, 0)).e, 3);
}

static void write_polynomial(dm_xml *xml, xmlNode *holder, const dm_joint_axis *axis) {
    enum { MOST_TERMS = 16 };
    double terms[MOST_TERMS] = {0};
    int order = axis->function.order;
    xml->failed = xml->failed || order > MOST_TERMS;
    for (int i = 0; i < order && i < MOST_TERMS; i++)
        terms[i] = axis->gain * axis->function.coefficients[order - 1 - i];
    if (order <= 1)
        dm_xml_set_numbers(xml, dm_xml_add(xml, holder, "Constant", "function"), "value", terms, 1);
    else if (order <= MOST_TERMS)
        dm_xml_set_numbers(xml,
                           dm_xml_add(xml, holder,
                                      order == 2 ? "LinearFunction" : "PolynomialFunction",
                                      "function"),
                           "coefficients", terms, order);
}

/* OpenSim wants three different rotation axes even where some do not turn. */
static dm_vec3 written_direction(const dm_joint *joint, int slot) {
    const dm_joint_axis *axes = joint->axes;
    if (slot == 0 || slot >= 3 || axes[slot].function.order > 0)
        return axes[slot].direction;
    dm_vec3 first = axes[0].direction;
    if (slot == 2)
        return dm_cross(first, written_direction(joint, 1));
    return dm_cross(first, dm_unit_axis(fabs(first.e[1]) < 0.5 ? 1 : 0));
}

static void write_axes(dm_xml *xml, xmlNode *node, const dm_skeleton *skeleton,
                       const dm_joint *joint) {
    xmlNode *transform = dm_xml_add(xml, node, "SpatialTransform", NULL);
    for (int a = 0; a < DM_JOINT_AXES; a++) {
        int coordinate = joint->axes[a].coordinate;
        xmlNode *axis = dm_xml_add(xml, transform, "TransformAxis", DM_OSIM_AXIS_NAMES[a]);
        dm_xml_set_text(xml, axis, "coordinates",
                        coordinate == DM_NONE ? "" : skeleton->coordinates[coordinate].name);
        dm_xml_set_numbers(xml, axis, "axis", written_direction(joint, a).e, 3);
        write_polynomial(xml, axis, &joint->axes[a]);
    }
}

static void write_joint(dm_xml *xml, xmlNode *set, const dm_skeleton *skeleton, int body) {
    const dm_joint *joint = &skeleton->bodies[body].joint;
    bool moves = false;
    for (int a = 0; a < DM_JOINT_AXES; a++)
        moves = moves || joint->axes[a].function.order > 0;
    xmlNode *node = dm_xml_add(xml, set, moves ? "CustomJoint" : "WeldJoint", joint->name);
    write_frame(xml, node, joint->reversed ? "socket_child_frame" : "socket_parent_frame", skeleton,
                skeleton->bodies[body].parent, &joint->parent_from_inner);
    write_frame(xml, node, joint->reversed ? "socket_parent_frame" : "socket_child_frame", skeleton,
                body, &joint->child_from_outer);
    for (int c = 0; c < skeleton->coordinate_count; c++) {
        const dm_coordinate *coordinate = &skeleton->coordinates[c];
        if (coordinate->body != body)
            continue;
        xmlNode *entry = dm_xml_add(xml, dm_xml_ensure(xml, node, "coordinates"), "Coordinate",
                                    coordinate->name);
        dm_xml_set_numbers(xml, entry, "default_value", &coordinate->default_value, 1);
        dm_osim_write_limits(xml, entry, coordinate);
        dm_xml_set_text(xml, entry, "locked", coordinate->locked ? "true" : "false");
    }
    if (moves)
        write_axes(xml, node, skeleton, joint);
}

static bool is_plain(const dm_skeleton *skeleton) {
    for (int b = 1; b < skeleton->body_count; b++)
        for (int a = 0; a < DM_JOINT_AXES; a++)
            if (skeleton->bodies[b].joint.kind != DM_JOINT_AXIAL ||
                skeleton->bodies[b].joint.axes[a].function.knot_count > 0)
                return false;
    return skeleton->coupling_count == 0;
}

dm_status dm_osim_write(const char *path, const dm_skeleton *skeleton, dm_error *error) {
    if (!is_plain(skeleton))
        return DM_BAD_ARGUMENT(error,
                               "%s: a model with splines, couplings or curved joints is "
                               "written from its own file, by dm_osim_write_scaled",
                               path);
    DM_SCRATCH(scratch);
    dm_xml xml;
    DM_TRY(dm_xml_create(&xml, WRITTEN_VERSION, &scratch, error));
    xmlNode *model = dm_xml_add(&xml, xml.root, "Model", skeleton->name);
    dm_xml_add(&xml, model, "Ground", "ground");
    dm_xml_set_numbers(&xml, model, "gravity", skeleton->gravity.e, 3);
    dm_xml_set_text(&xml, model, "credits", skeleton->credits);
    dm_xml_set_text(&xml, model, "length_units", "meters");
    dm_xml_set_text(&xml, model, "force_units", "N");
    xmlNode *bodies =
        dm_xml_add(&xml, dm_xml_add(&xml, model, "BodySet", "bodyset"), "objects", NULL);
    xmlNode *joints =
        dm_xml_add(&xml, dm_xml_add(&xml, model, "JointSet", "jointset"), "objects", NULL);
    for (int b = 1; b < skeleton->body_count; b++) {
        write_body(&xml, bodies, &skeleton->bodies[b]);
        write_joint(&xml, joints, skeleton, b);
    }
    dm_osim_write_markers(&xml, model, skeleton);
    return dm_xml_write(path, &xml, error);
}
