#include "formats/opensim/xml.h"
#include "formats/robots/robots.h"

static void add_joint(dm_xml *xml, const dm_linkage *linkage, const dm_linkage_joint *joint,
                      xmlNode *body, xmlNode *equalities) {
    const dm_coordinate *coordinate = &linkage->skeleton->coordinates[joint->coordinate];
    xmlNode *node = dm_xml_add(xml, body, "joint", joint->name);
    dm_xml_put_text(xml, node, "type", joint->slides ? "slide" : "hinge");
    dm_xml_put_numbers(xml, node, "axis", joint->axis.e, 3);
    dm_xml_put_numbers(xml, node, "pos", joint->point.e, 3);
    if (joint->follows) {
        node = dm_xml_add(xml, equalities, "joint", joint->name);
        dm_xml_put_text(xml, node, "joint1", joint->name);
        dm_xml_put_text(xml, node, "joint2", coordinate->name);
        dm_xml_put_numbers(xml, node, "polycoef", joint->terms, DM_MOST_DEGREE + 1);
    } else if (coordinate->clamped && coordinate->minimum < coordinate->maximum) {
        dm_xml_put_numbers(xml, node, "range", (double[]){coordinate->minimum, coordinate->maximum},
                           2);
    }
}

/* A stick to each child, so that there is something to see. */
static void add_sticks(dm_xml *xml, const dm_linkage *linkage, int link, xmlNode *body) {
    const double shortest = 0.01;
    for (int child = link + 1; child < linkage->count; child++) {
        dm_vec3 end = linkage->links[child].rest.origin;
        if (linkage->links[child].parent == link && dm_norm(end) > shortest)
            dm_xml_put_numbers(xml, dm_xml_add(xml, body, "geom", NULL), "fromto",
                               (double[]){0, 0, 0, end.e[0], end.e[1], end.e[2]}, 6);
    }
}

static xmlNode *add_body(dm_xml *xml, const dm_linkage *linkage, int index, xmlNode *parent,
                         xmlNode *equalities) {
    const dm_link *link = &linkage->links[index];
    dm_mat3 columns = dm_transpose(&link->rest.rotation);
    dm_body body = dm_link_body(linkage, index);
    const double *x = columns.row[0].e, *y = columns.row[1].e;
    xmlNode *node = dm_xml_add(xml, parent, "body", link->name);
    dm_xml_put_numbers(xml, node, "pos", link->rest.origin.e, 3);
    dm_xml_put_numbers(xml, node, "xyaxes", (double[]){x[0], x[1], x[2], y[0], y[1], y[2]}, 6);
    if (index == DM_GROUND)
        return node;
    xmlNode *inertial = dm_xml_add(xml, node, "inertial", NULL);
    dm_xml_put_numbers(xml, inertial, "pos", body.mass_centre.e, 3);
    dm_xml_put_numbers(xml, inertial, "mass", &body.mass, 1);
    dm_xml_put_numbers(xml, inertial, "fullinertia", body.inertia, 6);
    for (int i = 0; i < link->joint_count; i++)
        add_joint(xml, linkage, &link->joints[i], node, equalities);
    add_sticks(xml, linkage, index, node);
    return node;
}

static void add_settings(dm_xml *xml, const dm_linkage *linkage) {
    static const char *const COMPILER[][2] = {{"angle", "radian"},
                                              {"autolimits", "true"},
                                              {"balanceinertia", "true"},
                                              {"inertiafromgeom", "false"}};
    static const char *const STICK[][2] = {
        {"type", "capsule"}, {"size", "0.015"}, {"contype", "0"}, {"conaffinity", "0"}};
    dm_vec3 gravity = dm_rotate(&linkage->links->rest.rotation, linkage->skeleton->gravity);
    xmlNode *compiler = dm_xml_add(xml, xml->root, "compiler", NULL);
    xmlNode *stick = dm_xml_add(xml, dm_xml_add(xml, xml->root, "default", NULL), "geom", NULL);
    for (int i = 0; i < DM_COUNT(COMPILER); i++)
        dm_xml_put_text(xml, compiler, COMPILER[i][0], COMPILER[i][1]);
    for (int i = 0; i < DM_COUNT(STICK); i++)
        dm_xml_put_text(xml, stick, STICK[i][0], STICK[i][1]);
    dm_xml_put_numbers(xml, dm_xml_add(xml, xml->root, "option", NULL), "gravity", gravity.e, 3);
}

dm_status dm_mjcf_write(const char *path, const dm_linkage *linkage, dm_error *error) {
    DM_SCRATCH(scratch);
    const dm_skeleton *skeleton = linkage->skeleton;
    dm_xml xml;
    xmlNode **bodies;
    DM_TRY(dm_xml_create_root(&xml, "mujoco", &scratch, error));
    DM_ALLOC(bodies, linkage->count, &scratch, error);
    dm_xml_put_text(&xml, xml.root, "model", skeleton->name);
    add_settings(&xml, linkage);
    xmlNode *world = dm_xml_add(&xml, xml.root, "worldbody", NULL),
            *equalities = dm_xml_add(&xml, xml.root, "equality", NULL);
    for (int i = 0; i < linkage->count; i++)
        bodies[i] = add_body(&xml, linkage, i,
                             i == DM_GROUND ? world : bodies[linkage->links[i].parent], equalities);
    for (int m = 0; m < skeleton->marker_count; m++) {
        const dm_marker *marker = &skeleton->markers[m];
        dm_xml_put_numbers(&xml, dm_xml_add(&xml, bodies[marker->body], "site", marker->name),
                           "pos", marker->location.e, 3);
    }
    return dm_xml_write(path, &xml, error);
}
