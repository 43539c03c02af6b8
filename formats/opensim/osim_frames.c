/* Finding a model's frames, and the bodies that they are fixed to. */
#include <string.h>

#include "core/base/number.h"
#include "core/base/path.h"
#include "formats/opensim/osim_model.h"

enum { OLDEST_VERSION = 20303, DEEPEST_FRAME = 32 };

static bool is_frame(const xmlNode *node) {
    return dm_xml_is(node, "Body") || dm_xml_is(node, "Ground") ||
           dm_xml_is(node, "PhysicalOffsetFrame");
}

dm_status dm_osim_open(const char *path, dm_osim *osim, dm_arena *arena, dm_error *error) {
    *osim = (dm_osim){0};
    DM_TRY(dm_xml_read(path, &osim->xml, arena, error));
    const xmlNode *root = osim->xml.root;
    osim->model = dm_xml_is(root, "Model") ? osim->xml.root : dm_xml_child(root, "Model");
    if (!osim->model)
        return DM_BAD_XML(&osim->xml, root, error, "there is no <Model>; name an .osim model file");
    if (osim->xml.version < OLDEST_VERSION)
        return DM_BAD_XML(&osim->xml, root, error,
                          "file version %d is older than OpenSim 3; open the model in OpenSim and "
                          "save it again",
                          osim->xml.version);
    for (xmlNode *node = osim->model; node; node = dm_xml_walk(node, osim->model))
        if (is_frame(node)) {
            if (osim->frame_count == 5 * DM_MOST_MODEL_PARTS)
                return DM_BAD_XML(
                    &osim->xml, node, error,
                    "the model is over the limit of %d frames; give each person a model",
                    osim->frame_count);
            DM_GROW(osim->frames, osim->frame_count + 1, arena, error);
            osim->frames[osim->frame_count++] = node;
        }
    return DM_OK;
}

/* OpenSim's path of a component: the names from the model down, with each set called by its tag. */
static void write_component_path(const xmlNode *node, dm_path *path) {
    if (!*dm_xml_tag(node) || dm_xml_is(node, "Model")) {
        path->text[0] = '\0';
        return;
    }
    write_component_path(node->parent, path);
    bool is_set = dm_xml_is(node->parent, "Model") && dm_text_ends_nocase(dm_xml_tag(node), "Set");
    const char *name = is_set ? dm_xml_tag(node) : dm_xml_name(node);
    size_t length = strlen(path->text);
    if (*name)
        dm_print(path->text + length, sizeof path->text - length, "/%s", name);
}

static dm_path absolute_path(const xmlNode *owner, const char *path) {
    dm_path result = {""};
    if (*path != '/')
        write_component_path(owner, &result);
    while (*path) {
        size_t length = strcspn(path, "/"), used = strlen(result.text);
        char *slash = strrchr(result.text, '/');
        if (length == 2 && strncmp(path, "..", 2) == 0)
            *(slash ? slash : result.text) = '\0';
        else if (length > 1 || (length == 1 && *path != '.'))
            dm_print(result.text + used, sizeof result.text - used, "/%.*s", (int)length, path);
        path += length + (path[length] == '/');
    }
    return result;
}

dm_status dm_osim_socket(const dm_xml *xml, const xmlNode *owner, const char *socket,
                         const char **path, dm_error *error) {
    char tag[64];
    dm_print(tag, sizeof tag, "socket_%s", socket);
    if (!dm_xml_child(owner, tag)) /* as the previews of OpenSim 4.0 wrote it */
        dm_print(tag, sizeof tag, "socket_%s_connectee_name", socket);
    return dm_xml_text(xml, owner, tag, path, error);
}

/* Like OpenSim, this falls back on the last name of a path, if only one frame has it. */
static const xmlNode *find_frame(const dm_osim *osim, const xmlNode *owner, const char *path) {
    dm_path wanted = absolute_path(owner, path), candidate;
    const xmlNode *namesake = NULL;
    int namesakes = 0;
    for (int i = 0; i < osim->frame_count; i++) {
        if (!dm_text_equal(dm_xml_name(osim->frames[i]), dm_path_name(wanted.text)))
            continue;
        write_component_path(osim->frames[i], &candidate);
        if (dm_text_equal_nocase(candidate.text, wanted.text))
            return osim->frames[i];
        namesake = osim->frames[i];
        namesakes++;
    }
    return namesakes == 1 ? namesake : NULL;
}

/* Gives NULL for the ground of a model that has no <Ground>. */
static dm_status follow_socket(const dm_osim *osim, const xmlNode *owner, const char *socket,
                               const xmlNode **frame, dm_error *error) {
    const char *path;
    DM_TRY(dm_osim_socket(&osim->xml, owner, socket, &path, error));
    *frame = *path ? find_frame(osim, owner, path) : NULL;
    if (*frame || dm_text_equal(dm_path_name(path), "ground"))
        return DM_OK;
    return DM_BAD_XML(&osim->xml, owner, error,
                      "the %s of %s \"%s\" is \"%s\", which the model lacks; correct <socket_%s>",
                      socket, dm_xml_tag(owner), dm_xml_name(owner), path, socket);
}

dm_status dm_osim_read_offset(const dm_xml *xml, const xmlNode *node, const char *translation,
                              const char *orientation, dm_transform *offset, dm_error *error) {
    dm_vec3 angles = {{0}};
    offset->origin = angles;
    DM_TRY(dm_xml_numbers(xml, node, translation, offset->origin.e, 3, error));
    DM_TRY(dm_xml_numbers(xml, node, orientation, angles.e, 3, error));
    offset->rotation = dm_rotation_from_xyz(angles);
    return DM_OK;
}

dm_status dm_osim_frame_place(const dm_osim *osim, const xmlNode *frame, dm_osim_place *place,
                              dm_error *error) {
    place->body_from_frame = dm_no_transform();
    for (int depth = 0; dm_xml_is(frame, "PhysicalOffsetFrame"); depth++) {
        if (depth == DEEPEST_FRAME)
            return DM_BAD_XML(&osim->xml, frame, error,
                              "the frame \"%s\" hangs from itself; correct its <socket_parent>",
                              dm_xml_name(frame));
        dm_transform offset;
        DM_TRY(
            dm_osim_read_offset(&osim->xml, frame, "translation", "orientation", &offset, error));
        place->body_from_frame = dm_compose(&offset, &place->body_from_frame);
        DM_TRY(follow_socket(osim, frame, "parent", &frame, error));
    }
    place->body = dm_xml_is(frame, "Body") ? dm_xml_name(frame) : "ground";
    return DM_OK;
}

dm_status dm_osim_socket_place(const dm_osim *osim, const xmlNode *owner, const char *socket,
                               dm_osim_place *place, dm_error *error) {
    const xmlNode *frame;
    DM_TRY(follow_socket(osim, owner, socket, &frame, error));
    return dm_osim_frame_place(osim, frame, place, error);
}

dm_status dm_osim_point_place(const dm_osim *osim, const xmlNode *point, dm_osim_place *place,
                              dm_error *error) {
    const char *path;
    DM_TRY(dm_osim_socket(&osim->xml, point, "parent_frame", &path, error));
    if (*path && osim->model)
        return dm_osim_socket_place(osim, point, "parent_frame", place, error);
    if (!*path)
        DM_TRY(dm_xml_text(&osim->xml, point, "body", &path, error));
    *place = (dm_osim_place){dm_path_name(path), dm_no_transform()};
    return DM_OK;
}

bool dm_osim_is_joint(const xmlNode *node) {
    const char *tag = dm_xml_tag(node);
    size_t length = strlen(tag);
    return length > 5 && dm_text_equal(tag + length - 5, "Joint") &&
           !dm_text_equal(tag, "CMC_Joint");
}

dm_status dm_osim_joint_places(const dm_osim *osim, const xmlNode *joint, dm_osim_place *base,
                               dm_osim_place *moving, dm_error *error) {
    const dm_xml *xml = &osim->xml;
    if (xml->version >= DM_OSIM_FRAMES_VERSION) {
        DM_TRY(dm_osim_socket_place(osim, joint, "parent_frame", base, error));
        return dm_osim_socket_place(osim, joint, "child_frame", moving, error);
    }
    bool reverse = false;
    DM_TRY(dm_xml_flag(xml, joint, "reverse", &reverse, error));
    dm_osim_place *parent = reverse ? moving : base, *child = reverse ? base : moving;
    child->body = dm_xml_name(joint->parent->parent);
    DM_TRY(dm_xml_text(xml, joint, "parent_body", &parent->body, error));
    DM_TRY(dm_osim_read_offset(xml, joint, "location_in_parent", "orientation_in_parent",
                               &parent->body_from_frame, error));
    return dm_osim_read_offset(xml, joint, "location", "orientation", &child->body_from_frame,
                               error);
}
