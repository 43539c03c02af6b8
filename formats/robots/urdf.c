/* A URDF joint has one axis, so a body with several hangs from a chain of almost massless links. */
#include "formats/opensim/xml.h"
#include "formats/robots/robots.h"

static void add_link(dm_xml *xml, const char *name, const dm_body *body) {
    static const char *const KEYS[] = {"ixx", "iyy", "izz", "ixy", "ixz", "iyz"};
    xmlNode *link = dm_xml_add(xml, xml->root, "link", name);
    if (!body)
        return;
    xmlNode *inertial = dm_xml_add(xml, link, "inertial", NULL);
    dm_xml_put_numbers(xml, dm_xml_add(xml, inertial, "origin", NULL), "xyz", body->mass_centre.e,
                       3);
    dm_xml_put_numbers(xml, dm_xml_add(xml, inertial, "mass", NULL), "value", &body->mass, 1);
    xmlNode *inertia = dm_xml_add(xml, inertial, "inertia", NULL);
    for (int i = 0; i < DM_COUNT(KEYS); i++)
        dm_xml_put_numbers(xml, inertia, KEYS[i], &body->inertia[i], 1);
}

static xmlNode *join(dm_xml *xml, const char *name, const char *type, const char *const links[2],
                     dm_transform place) {
    /* Roll, pitch and yaw turn about fixed axes, so they undo the inverse's turns about moving
     * ones. */
    dm_mat3 inverse = dm_transpose(&place.rotation);
    dm_vec3 angles = dm_times(-1, dm_rotation_to_xyz(&inverse, dm_vec(0, 0, 0)));
    xmlNode *node = dm_xml_add(xml, xml->root, "joint", name),
            *origin = dm_xml_add(xml, node, "origin", NULL);
    dm_xml_put_text(xml, node, "type", type);
    dm_xml_put_numbers(xml, origin, "xyz", place.origin.e, 3);
    dm_xml_put_numbers(xml, origin, "rpy", angles.e, 3);
    dm_xml_put_text(xml, dm_xml_add(xml, node, "parent", NULL), "link", links[0]);
    dm_xml_put_text(xml, dm_xml_add(xml, node, "child", NULL), "link", links[1]);
    return node;
}

static void add_joint(dm_xml *xml, const dm_coordinate *coordinate, const dm_linkage_joint *joint,
                      const char *const links[2], dm_transform place) {
    const double plenty = 1000; /* metres, newtons or metres a second: the format needs limits */
    bool limited = !joint->follows && coordinate->clamped;
    xmlNode *node = join(xml, joint->name,
                         joint->slides ? "prismatic"
                         : limited     ? "revolute"
                                       : "continuous",
                         links, place);
    dm_xml_put_numbers(xml, dm_xml_add(xml, node, "axis", NULL), "xyz", joint->axis.e, 3);
    if (limited || joint->slides) {
        xmlNode *limit = dm_xml_add(xml, node, "limit", NULL);
        dm_xml_put_numbers(xml, limit, "lower",
                           &(double){limited ? fmax(coordinate->minimum, -plenty) : -plenty}, 1);
        dm_xml_put_numbers(xml, limit, "upper",
                           &(double){limited ? fmin(coordinate->maximum, plenty) : plenty}, 1);
        dm_xml_put_numbers(xml, limit, "effort", &plenty, 1);
        dm_xml_put_numbers(xml, limit, "velocity", &plenty, 1);
    }
    if (joint->follows) {
        xmlNode *mimic = dm_xml_add(xml, node, "mimic", NULL);
        dm_xml_put_text(xml, mimic, "joint", coordinate->name);
        dm_xml_put_numbers(xml, mimic, "multiplier", &joint->terms[1], 1);
    }
}

static dm_status fix(dm_xml *xml, const char *const links[2], dm_transform place, dm_error *error) {
    const char *name;
    DM_TRY(dm_format(&name, xml->arena, error, "%s_fixed", links[1]));
    join(xml, name, "fixed", links, place);
    return DM_OK;
}

static dm_status add_chain(dm_xml *xml, const dm_linkage *linkage, int index, dm_error *error) {
    const dm_link *link = &linkage->links[index];
    const char *links[2] = {index == DM_GROUND ? "world" : linkage->links[link->parent].name};
    dm_body body = dm_link_body(linkage, index), trace = dm_trace_of_mass();
    dm_transform place = link->rest; /* of the body's frame, in that of the last link */
    for (int i = 0; i < link->joint_count; i++) {
        const dm_linkage_joint *joint = &link->joints[i];
        DM_TRY(dm_format(&links[1], xml->arena, error, "%s_link", joint->name));
        add_link(xml, links[1], &trace);
        add_joint(xml, &linkage->skeleton->coordinates[joint->coordinate], joint, links,
                  (dm_transform){place.rotation, dm_apply(&place, joint->point)});
        place = (dm_transform){dm_identity(), dm_times(-1, joint->point)};
        links[0] = links[1];
    }
    links[1] = link->name;
    add_link(xml, link->name, index == DM_GROUND ? NULL : &body);
    return fix(xml, links, place, error);
}

dm_status dm_urdf_write(const char *path, const dm_linkage *linkage, dm_error *error) {
    DM_SCRATCH(scratch);
    const dm_skeleton *skeleton = linkage->skeleton;
    dm_xml xml;
    DM_TRY(dm_xml_create_root(&xml, "robot", &scratch, error));
    dm_xml_put_text(&xml, xml.root, "name", *skeleton->name ? skeleton->name : "model");
    xmlNode *compiler =
        dm_xml_add(&xml, dm_xml_add(&xml, xml.root, "mujoco", NULL), "compiler", NULL);
    dm_xml_put_text(&xml, compiler, "balanceinertia", "true");
    dm_xml_put_text(&xml, compiler, "fusestatic", "false");
    add_link(&xml, "world", NULL);
    for (int i = 0; i < linkage->count; i++)
        DM_TRY(add_chain(&xml, linkage, i, error));
    for (int m = 0; m < skeleton->marker_count; m++) {
        const dm_marker *marker = &skeleton->markers[m];
        const char *links[2] = {skeleton->bodies[marker->body].name};
        DM_TRY(dm_format(&links[1], &scratch, error, "marker_%s", marker->name));
        add_link(&xml, links[1], NULL);
        DM_TRY(fix(&xml, links, (dm_transform){dm_identity(), marker->location}, error));
    }
    return dm_xml_write(path, &xml, error);
}
