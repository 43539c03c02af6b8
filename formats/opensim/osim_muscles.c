/* A model's muscles and motors. */
#include <stddef.h>

#include "formats/opensim/osim.h"
#include "formats/opensim/osim_model.h"

typedef struct {
    const char *holder, *tag; /* the first is NULL for the element's own property */
    double *value;
} property;

/* OpenSim takes what an element leaves out from its set's or the model's <defaults>. */
static dm_status read_properties(const dm_xml *xml, const xmlNode *node, const property *properties,
                                 int count, dm_error *error) {
    const xmlNode *sources[2] = {NULL, node};
    for (const xmlNode *above = node->parent; above && !sources[0]; above = above->parent)
        sources[0] = dm_xml_child(dm_xml_child(above, "defaults"), dm_xml_tag(node));
    for (int s = 0; s < 2; s++)
        for (const property *p = properties; p < properties + count; p++)
            DM_TRY(dm_xml_numbers(xml, p->holder ? dm_xml_child(sources[s], p->holder) : sources[s],
                                  p->tag, p->value, 1, error));
    return DM_OK;
}

static dm_status read_millard(const dm_xml *xml, const xmlNode *node, dm_hill *hill,
                              dm_error *error) {
    static const char LENGTH[] = "ActiveForceLengthCurve", SPEED[] = "ForceVelocityCurve";
    dm_millard_shape s = {0.4441, 0.73, 1.8123, 0.8616, 0.1, 0, 0.25, 5, 0, 0.15, 1.4, 0.6, 0.9};
    double damping = 0.1, least_damping = 1e-3;
    const property properties[] = {
        {LENGTH, "min_norm_active_fiber_length", &s.shortest},
        {LENGTH, "transition_norm_fiber_length", &s.transition},
        {LENGTH, "max_norm_active_fiber_length", &s.longest},
        {LENGTH, "shallow_ascending_slope", &s.shallow_slope},
        {LENGTH, "minimum_value", &s.least},
        {SPEED, "concentric_slope_at_vmax", &s.concentric_slope},
        {SPEED, "concentric_slope_near_vmax", &s.near_concentric_slope},
        {SPEED, "isometric_slope", &s.isometric_slope},
        {SPEED, "eccentric_slope_at_vmax", &s.eccentric_slope},
        {SPEED, "eccentric_slope_near_vmax", &s.near_eccentric_slope},
        {SPEED, "max_eccentric_velocity_force_multiplier", &s.most_eccentric},
        {SPEED, "concentric_curviness", &s.concentric_curviness},
        {SPEED, "eccentric_curviness", &s.eccentric_curviness},
        {NULL, "fiber_damping", &damping}};
    DM_TRY(read_properties(xml, node, properties, DM_COUNT(properties), error));
    if (!(s.shortest < s.transition && s.transition < 0.95 && s.longest > 1.1))
        return DM_BAD_XML(xml, node, error,
                          "the lengths of the <%s> of \"%s\" are out of order; correct them",
                          LENGTH, dm_xml_name(node));
    if (damping >= least_damping) /* then OpenSim needs no floor under the curve, and drops it */
        s.least = 0;
    dm_hill_millard(hill, &s);
    return DM_OK;
}

static dm_status read_curves(const dm_xml *xml, const xmlNode *node, dm_hill *hill,
                             dm_error *error) {
    dm_thelen_shape shape = {0.45, 0.25, 1.4};
    double width = 1;
    const property properties[] = {{NULL, "KshapeActive", &shape.width},
                                   {NULL, "Af", &shape.curvature},
                                   {NULL, "Flen", &shape.most_eccentric},
                                   {NULL, "active_force_width_scale", &width}};
    DM_TRY(read_properties(xml, node, properties, DM_COUNT(properties), error));
    if (!(shape.width > 0 && shape.curvature > 0 && shape.most_eccentric > 1 && width > 0))
        return DM_BAD_XML(xml, node, error,
                          "the curves of \"%s\" have no shape; give it widths and an <Af> above 0, "
                          "and a <Flen> above 1",
                          dm_xml_name(node));
    if (dm_text_starts_nocase(dm_xml_tag(node), "Thelen2003"))
        dm_hill_thelen(hill, shape);
    else if (dm_text_starts_nocase(dm_xml_tag(node), "DeGrooteFregly2016"))
        dm_hill_de_groote(hill, width);
    else
        return read_millard(xml, node, hill, error);
    return DM_OK;
}

static bool has_known_curves(const xmlNode *node) {
    const char *tag = dm_xml_tag(node);
    return dm_text_starts_nocase(tag, "Thelen2003") ||
           dm_text_starts_nocase(tag, "DeGrooteFregly2016") ||
           dm_text_starts_nocase(tag, "Millard2012");
}

static dm_status read_muscle(const dm_osim *osim, const dm_skeleton *skeleton, const xmlNode *node,
                             dm_muscle *muscle, dm_arena *arena, dm_error *error) {
    const dm_xml *xml = &osim->xml;
    const xmlNode *path = dm_xml_child(node, "GeometryPath");
    dm_hill *hill = &muscle->hill;
    double least_activation = dm_text_starts_nocase(dm_xml_tag(node), "DeGroote") ? 0 : 0.01;
    *muscle =
        (dm_muscle){.most = 1, .hill = {.force = 1000, .fibre = 0.1, .tendon = 0.2, .fastest = 10}};
    const property properties[] = {{NULL, "max_isometric_force", &hill->force},
                                   {NULL, "optimal_fiber_length", &hill->fibre},
                                   {NULL, "tendon_slack_length", &hill->tendon},
                                   {NULL, "pennation_angle", &hill->pennation},
                                   {NULL, "pennation_angle_at_optimal", &hill->pennation},
                                   {NULL, "max_contraction_velocity", &hill->fastest},
                                   {NULL, "minimum_activation", &least_activation},
                                   {NULL, "min_control", &muscle->least},
                                   {NULL, "max_control", &muscle->most}};
    DM_TRY(dm_format(&muscle->name, arena, error, "%s", dm_xml_name(node)));
    DM_TRY(read_properties(xml, node, properties, DM_COUNT(properties), error));
    muscle->least = fmax(muscle->least, least_activation);
    if (!(hill->force >= 0 && hill->fibre > 0 && hill->fastest > 0 &&
          muscle->least <= muscle->most))
        return DM_BAD_XML(xml, node, error,
                          "the muscle \"%s\" needs a force, a fibre length, a speed and a range of "
                          "control above zero; correct them",
                          muscle->name);
    DM_TRY(read_curves(xml, node, hill, error));
    DM_TRY(dm_osim_read_path(osim, skeleton,
                             path ? path : dm_xml_child(dm_xml_child(node, "path"), "GeometryPath"),
                             &muscle->path, arena, error));
    if (muscle->path.point_count < 2)
        return DM_BAD_XML(
            xml, node, error,
            "the muscle \"%s\" has no <GeometryPath> of two points or more; give it one",
            muscle->name);
    return DM_OK;
}

static dm_status read_motor(const dm_xml *xml, const dm_skeleton *skeleton, const xmlNode *node,
                            dm_motor *motor, dm_arena *arena, dm_error *error) {
    *motor = (dm_motor){.force = 1, .least = -INFINITY, .most = INFINITY};
    const property properties[] = {{NULL, "optimal_force", &motor->force},
                                   {NULL, "min_control", &motor->least},
                                   {NULL, "max_control", &motor->most}};
    DM_TRY(read_properties(xml, node, properties, DM_COUNT(properties), error));
    DM_TRY(dm_osim_coordinate(xml, skeleton, node, "coordinate", &motor->coordinate, error));
    if (motor->coordinate == DM_NONE || motor->least > motor->most)
        return DM_BAD_XML(
            xml, node, error,
            "the actuator \"%s\" needs a <coordinate> and a range of control; correct them",
            dm_xml_name(node));
    return dm_format(&motor->name, arena, error, "%s", dm_xml_name(node));
}

static bool is_muscle(const xmlNode *node) {
    return dm_text_ends_nocase(dm_xml_tag(node), "Muscle") ||
           dm_text_ends_nocase(dm_xml_tag(node), "Muscle_Deprecated");
}

static bool is_force(const xmlNode *node) {
    return (dm_xml_is(node->parent, "objects") && dm_xml_is(node->parent->parent, "ForceSet")) ||
           (dm_xml_is(node->parent, "components") &&
            (is_muscle(node) || dm_text_ends_nocase(dm_xml_tag(node), "Actuator") ||
             dm_text_ends_nocase(dm_xml_tag(node), "Force")));
}

static dm_status add_kind(dm_names *kinds, const xmlNode *node, dm_arena *arena, dm_error *error) {
    return dm_names_find(kinds, dm_xml_tag(node)) < 0
               ? dm_names_add(kinds, arena, error, "%s", dm_xml_tag(node))
               : DM_OK;
}

static dm_status read_forces(const dm_osim *osim, const dm_skeleton *skeleton, dm_musculature *all,
                             dm_names *warnings, dm_arena *arena, dm_error *error) {
    const dm_xml *xml = &osim->xml;
    dm_names ignored = {0}, unknown = {0};
    for (const xmlNode *node = osim->model; node; node = dm_xml_walk(node, osim->model)) {
        bool applies = false,
             is_motor = dm_text_ends_nocase(dm_xml_tag(node), "CoordinateActuator");
        if (is_force(node))
            DM_TRY(dm_xml_applies_force(xml, node, &applies, error));
        if (applies && all && is_muscle(node)) {
            DM_GROW(all->muscles, all->muscle_count + 1, arena, error);
            DM_TRY(read_muscle(osim, skeleton, node, &all->muscles[all->muscle_count++], arena,
                               error));
            DM_TRY(has_known_curves(node) ? DM_OK : add_kind(&unknown, node, xml->arena, error));
        } else if (applies && all && is_motor) {
            DM_GROW(all->motors, all->motor_count + 1, arena, error);
            DM_TRY(read_motor(xml, skeleton, node, &all->motors[all->motor_count++], arena, error));
        } else if (applies && !is_muscle(node) &&
                   (all || !dm_text_ends_nocase(dm_xml_tag(node), "Actuator"))) {
            DM_TRY(add_kind(&ignored, node, xml->arena, error));
        }
    }
    if (unknown.count > 0)
        DM_TRY(dm_names_add(
            warnings, arena, error,
            "%s: these kinds of muscle get the curves of Millard2012EquilibriumMuscle: %s",
            xml->path, dm_names_list(&unknown).text));
    if (ignored.count > 0)
        DM_TRY(dm_names_add(warnings, arena, error, "%s: these kinds of force are left out: %s",
                            xml->path, dm_names_list(&ignored).text));
    return DM_OK;
}

dm_status dm_osim_read_for_loads(const char *path, dm_skeleton *skeleton,
                                 dm_musculature *musculature, dm_names *warnings, dm_arena *arena,
                                 dm_error *error) {
    DM_SCRATCH(scratch);
    dm_osim osim;
    DM_TRY(dm_osim_open(path, &osim, &scratch, error));
    DM_TRY(dm_osim_read_skeleton(&osim, skeleton, warnings, arena, error));
    if (musculature)
        *musculature = (dm_musculature){0};
    return read_forces(&osim, skeleton, musculature, warnings, arena, error);
}
