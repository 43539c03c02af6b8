/* A model's tree of bodies and its couplings. */
#include "core/base/number.h"
#include "formats/opensim/osim.h"
#include "formats/opensim/osim_model.h"

typedef struct {
    const xmlNode *node; /* NULL once the joint is in the tree */
    dm_osim_place base, moving;
} pending_joint;

typedef struct {
    const dm_osim *osim;
    dm_skeleton *skeleton;
    pending_joint *joints;
    int joint_count;
    dm_arena *arena;
} model_reader;

static const xmlNode *find_body_node(const dm_osim *osim, const char *name) {
    for (int i = 0; i < osim->frame_count; i++)
        if (dm_xml_is(osim->frames[i], "Body") && dm_text_equal(dm_xml_name(osim->frames[i]), name))
            return osim->frames[i];
    return NULL;
}

const char *const DM_OSIM_INERTIA_TAGS[] = {"inertia_xx", "inertia_yy", "inertia_zz",
                                            "inertia_xy", "inertia_xz", "inertia_yz"};

static dm_status read_mass(const dm_xml *xml, const xmlNode *node, dm_body *body, dm_error *error) {
    DM_TRY(dm_xml_numbers(xml, node, "mass", &body->mass, 1, error));
    DM_TRY(dm_xml_numbers(xml, node, "mass_center", body->mass_centre.e, 3, error));
    for (int i = 0; i < DM_COUNT(DM_OSIM_INERTIA_TAGS); i++)
        DM_TRY(dm_xml_numbers(xml, node, DM_OSIM_INERTIA_TAGS[i], &body->inertia[i], 1, error));
    return dm_xml_numbers(xml, node, "inertia", body->inertia, 6, error);
}

static dm_status add_body(model_reader *reader, pending_joint *joint, int parent, bool reversed,
                          dm_error *error) {
    const dm_xml *xml = &reader->osim->xml;
    dm_skeleton *skeleton = reader->skeleton;
    const dm_osim_place *inner = reversed ? &joint->moving : &joint->base;
    const dm_osim_place *outer = reversed ? &joint->base : &joint->moving;
    const xmlNode *joint_node = joint->node, *body_node = find_body_node(reader->osim, outer->body);
    if (!body_node)
        return DM_BAD_XML(
            xml, joint_node, error,
            "the joint \"%s\" names the body \"%s\", which the model lacks; correct it",
            dm_xml_name(joint_node), outer->body);
    DM_GROW(skeleton->bodies, skeleton->body_count + 1, reader->arena, error);
    dm_body *body = &skeleton->bodies[skeleton->body_count++];
    *body = (dm_body){.parent = parent, .joint = dm_joint_welded(""), .scale = dm_vec(1, 1, 1)};
    body->joint.parent_from_inner = inner->body_from_frame;
    body->joint.child_from_outer = outer->body_from_frame;
    body->joint.reversed = reversed;
    joint->node = NULL;
    DM_TRY(dm_format(&body->name, reader->arena, error, "%s", outer->body));
    DM_TRY(read_mass(xml, body_node, body, error));
    return dm_osim_read_joint(xml, joint_node, skeleton, skeleton->body_count - 1, reader->arena,
                              error);
}

/* Adds the first joint, in the file's order, that has one of its bodies in the tree. */
static dm_status grow_tree(model_reader *reader, dm_error *error) {
    const pending_joint *stray = NULL;
    for (pending_joint *joint = reader->joints; joint < reader->joints + reader->joint_count;
         joint++) {
        if (!joint->node)
            continue;
        int base = dm_skeleton_find_body(reader->skeleton, joint->base.body);
        int moving = dm_skeleton_find_body(reader->skeleton, joint->moving.body);
        if (base != DM_NONE && moving != DM_NONE)
            return DM_BAD_XML(
                &reader->osim->xml, joint->node, error,
                "the joint \"%s\" closes a loop, and only trees are supported; remove it",
                dm_xml_name(joint->node));
        if (base != DM_NONE || moving != DM_NONE)
            return add_body(reader, joint, dm_max(base, moving), base == DM_NONE, error);
        stray = stray ? stray : joint;
    }
    return DM_BAD_XML(&reader->osim->xml, stray ? stray->node : NULL, error,
                      "no chain of joints leads from the ground to this joint; check the names of "
                      "its bodies");
}

static dm_status read_tree(model_reader *reader, dm_error *error) {
    const dm_osim *osim = reader->osim;
    DM_SCRATCH(scratch);
    for (const xmlNode *node = osim->model; node; node = dm_xml_walk(node, osim->model)) {
        if (!dm_osim_is_joint(node))
            continue;
        if (reader->joint_count == DM_MOST_MODEL_PARTS)
            return DM_BAD_XML(&osim->xml, node, error,
                              "the model is over the limit of %d joints; give each person a model",
                              DM_MOST_MODEL_PARTS);
        DM_GROW(reader->joints, reader->joint_count + 1, &scratch, error);
        pending_joint *joint = &reader->joints[reader->joint_count++];
        joint->node = node;
        DM_TRY(dm_osim_joint_places(osim, node, &joint->base, &joint->moving, error));
    }
    if (reader->joint_count == 0)
        return DM_BAD_XML(&osim->xml, osim->model, error, "the model has no joints; name another");
    for (int i = 0; i < reader->joint_count; i++)
        DM_TRY(grow_tree(reader, error));
    for (int i = 0; i < osim->frame_count; i++)
        if (dm_xml_is(osim->frames[i], "Body") &&
            dm_skeleton_find_body(reader->skeleton, dm_xml_name(osim->frames[i])) == DM_NONE)
            return DM_BAD_XML(&osim->xml, osim->frames[i], error,
                              "the body \"%s\" has no joint; give it one",
                              dm_xml_name(osim->frames[i]));
    return DM_OK;
}

static dm_status find_coupled(const model_reader *reader, const xmlNode *node, const char *name,
                              int *coordinate, dm_error *error) {
    *coordinate = dm_skeleton_find_coordinate(reader->skeleton, name);
    if (*coordinate != DM_NONE)
        return DM_OK;
    return DM_BAD_XML(&reader->osim->xml, node, error,
                      "the constraint \"%s\" names the coordinate \"%s\", which the model lacks; "
                      "correct it",
                      dm_xml_name(node), name);
}

/* The term for independent coordinate `index` of `count`. */
static dm_status read_coupling_term(const model_reader *reader, const xmlNode *node, int index,
                                    int count, dm_function *term, dm_error *error) {
    const dm_xml *xml = &reader->osim->xml;
    const xmlNode *function =
        dm_osim_find_function(dm_xml_child(node, "coupled_coordinates_function"));
    double *slopes = NULL, factor = 1;
    int slope_count = 0;
    DM_TRY(dm_xml_numbers(xml, node, "scale_factor", &factor, 1, error));
    if (dm_xml_is(function, "LinearFunction"))
        DM_TRY(dm_xml_list(xml, function, "coefficients", &slopes, &slope_count, error));
    if (function && count == 1)
        DM_TRY(dm_osim_read_function(xml, function, term, reader->arena, error));
    else if (slopes && slope_count == count + 1)
        DM_TRY(dm_function_polynomial(term,
                                      (double[]){index == 0 ? slopes[count] : 0, slopes[index]}, 2,
                                      reader->arena, error));
    else
        return DM_BAD_XML(xml, node, error,
                          "the constraint \"%s\" needs a function of one coordinate, or a "
                          "LinearFunction of several; correct it",
                          dm_xml_name(node));
    return dm_function_multiply(term, factor, reader->arena, error);
}

static dm_status read_coupler(model_reader *reader, const xmlNode *node, dm_error *error) {
    const dm_xml *xml = &reader->osim->xml;
    dm_skeleton *skeleton = reader->skeleton;
    const char *dependent, *independent;
    dm_names names = {0};
    dm_coupling coupling;
    DM_TRY(dm_xml_text(xml, node, "dependent_coordinate_name", &dependent, error));
    DM_TRY(dm_xml_text(xml, node, "independent_coordinate_names", &independent, error));
    DM_TRY(dm_names_split(&names, independent, xml->arena, error));
    DM_TRY(find_coupled(reader, node, dependent, &coupling.dependent, error));
    if (skeleton->coordinates[coupling.dependent].dependent || names.count == 0)
        return DM_BAD_XML(xml, node, error,
                          "%s must be set by one constraint, from at least one coordinate; correct "
                          "the constraint \"%s\"",
                          dependent, dm_xml_name(node));
    skeleton->coordinates[coupling.dependent].dependent = true;
    for (int i = 0; i < names.count; i++) {
        DM_TRY(find_coupled(reader, node, names.items[i], &coupling.independent, error));
        DM_TRY(read_coupling_term(reader, node, i, names.count, &coupling.function, error));
        DM_GROW(skeleton->couplings, skeleton->coupling_count + 1, reader->arena, error);
        skeleton->couplings[skeleton->coupling_count++] = coupling;
    }
    return DM_OK;
}

/* True if a coupling from `first` on sets the independent coordinate of coupling `index`. */
static bool must_wait(const dm_skeleton *skeleton, int first, int index) {
    for (int i = first; i < skeleton->coupling_count; i++)
        if (skeleton->couplings[i].dependent == skeleton->couplings[index].independent)
            return true;
    return false;
}

static dm_status order_couplings(model_reader *reader, dm_error *error) {
    dm_skeleton *skeleton = reader->skeleton;
    for (int done = 0; done < skeleton->coupling_count; done++) {
        int ready = done;
        while (ready < skeleton->coupling_count && must_wait(skeleton, done, ready))
            ready++;
        if (ready == skeleton->coupling_count)
            return DM_BAD_INPUT(error,
                                "%s: the coupling of %s goes in a circle; remove a constraint",
                                reader->osim->xml.path,
                                skeleton->coordinates[skeleton->couplings[done].dependent].name);
        dm_coupling swapped = skeleton->couplings[done];
        skeleton->couplings[done] = skeleton->couplings[ready];
        skeleton->couplings[ready] = swapped;
    }
    return DM_OK;
}

static dm_status read_constraints(model_reader *reader, dm_error *error) {
    const dm_osim *osim = reader->osim;
    for (const xmlNode *node = osim->model; node; node = dm_xml_walk(node, osim->model)) {
        if (!dm_text_ends_nocase(dm_xml_tag(node), "Constraint") || *dm_xml_tag(node) > 'Z')
            continue;
        bool enforced = true, disabled = false;
        DM_TRY(dm_xml_flag(&osim->xml, node, "isEnforced", &enforced, error));
        DM_TRY(dm_xml_flag(&osim->xml, node, "isDisabled", &disabled, error));
        if (!enforced || disabled)
            continue;
        if (!dm_xml_is(node, "CoordinateCouplerConstraint"))
            return DM_BAD_XML(&osim->xml, node, error,
                              "the %s \"%s\" closes a loop, and only trees are supported; set its "
                              "<isEnforced> to false to do without it",
                              dm_xml_tag(node), dm_xml_name(node));
        DM_TRY(read_coupler(reader, node, error));
    }
    return order_couplings(reader, error);
}

dm_status dm_osim_read_skeleton(const dm_osim *osim, dm_skeleton *skeleton, dm_names *warnings,
                                dm_arena *arena, dm_error *error) {
    model_reader reader = {.osim = osim, .skeleton = skeleton, .arena = arena};
    *skeleton = (dm_skeleton){.credits = "", .gravity = {{0, -DM_GRAVITY, 0}}, .body_count = 1};
    DM_TRY(dm_xml_numbers(&osim->xml, osim->model, "gravity", skeleton->gravity.e, 3, error));
    DM_TRY(dm_format(&skeleton->name, arena, error, "%s", dm_xml_name(osim->model)));
    DM_ALLOC(skeleton->bodies, 1, arena, error);
    skeleton->bodies[DM_GROUND] = dm_ground();
    DM_TRY(read_tree(&reader, error));
    DM_TRY(read_constraints(&reader, error));
    return dm_osim_read_markers(osim, osim->model, skeleton, warnings, arena, error);
}

dm_status dm_osim_read(const char *path, dm_skeleton *skeleton, dm_names *warnings, dm_arena *arena,
                       dm_error *error) {
    DM_SCRATCH(scratch);
    dm_osim osim;
    DM_TRY(dm_osim_open(path, &osim, &scratch, error));
    return dm_osim_read_skeleton(&osim, skeleton, warnings, arena, error);
}
