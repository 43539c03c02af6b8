/* Markers, in a model or in a marker-set file. */
#include "formats/opensim/osim.h"
#include "formats/opensim/osim_model.h"

dm_status dm_osim_read_markers(const dm_osim *osim, xmlNode *top, dm_skeleton *skeleton,
                               dm_names *warnings, dm_arena *arena, dm_error *error) {
    const dm_xml *xml = &osim->xml;
    dm_names read = {0}, repeated = {0}, stray = {0};
    for (const xmlNode *node = top; node; node = dm_xml_walk(node, top)) {
        if (!dm_xml_is(node, "Marker"))
            continue;
        dm_osim_place place;
        dm_marker marker = {.name = dm_xml_name(node), .weight = 1};
        DM_TRY(dm_osim_point_place(osim, node, &place, error));
        DM_TRY(dm_xml_numbers(xml, node, "location", marker.location.e, 3, error));
        DM_TRY(dm_xml_flag(xml, node, "fixed", &marker.fixed, error));
        marker.body = dm_skeleton_find_body(skeleton, place.body);
        marker.location = dm_apply(&place.body_from_frame, marker.location);
        if (marker.body == DM_NONE && osim->model)
            return DM_BAD_XML(xml, node, error,
                              "the marker %s is on \"%s\", which the model lacks; correct its body",
                              marker.name, place.body);
        dm_names *list = marker.body == DM_NONE                   ? &stray
                         : dm_names_find(&read, marker.name) >= 0 ? &repeated
                                                                  : &read;
        DM_TRY(dm_names_add(list, xml->arena, error, "%s", marker.name));
        if (list == &read)
            DM_TRY(dm_skeleton_set_marker(skeleton, marker, arena, error));
    }
    if (read.count == 0 && !osim->model)
        return DM_BAD_XML(
            xml, top, error,
            "no <Marker> here is on a body of the model; name a marker set made for it");
    if (repeated.count > 0)
        DM_TRY(dm_names_add(warnings, arena, error,
                            "%s: of markers that share a name, the first is used (%s)", xml->path,
                            dm_names_list(&repeated).text));
    if (stray.count > 0)
        DM_TRY(dm_names_add(warnings, arena, error,
                            "%s: markers on bodies that the model lacks are left out (%s)",
                            xml->path, dm_names_list(&stray).text));
    return DM_OK;
}

dm_status dm_osim_read_marker_set(const char *path, dm_skeleton *skeleton, dm_names *warnings,
                                  dm_arena *arena, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_osim file = {0};
    DM_TRY(dm_xml_read(path, &file.xml, &scratch, error));
    return dm_osim_read_markers(&file, file.xml.root, skeleton, warnings, arena, error);
}

static xmlNode *find_marker_node(xmlNode *model, const char *name) {
    for (xmlNode *node = dm_xml_set_members(model, "MarkerSet"); node; node = dm_xml_next(node))
        if (dm_text_equal(dm_xml_name(node), name))
            return node;
    xmlNode *node = model; /* a marker may also be a component of anything */
    while (node && !(dm_xml_is(node, "Marker") && dm_text_equal(dm_xml_name(node), name)))
        node = dm_xml_walk(node, model);
    return node;
}

void dm_osim_write_markers(dm_xml *xml, xmlNode *model, const dm_skeleton *skeleton) {
    xmlNode *set = dm_xml_child(model, "MarkerSet");
    set =
        dm_xml_ensure(xml, set ? set : dm_xml_add(xml, model, "MarkerSet", "markerset"), "objects");
    for (int m = 0; m < skeleton->marker_count; m++) {
        const dm_marker *marker = &skeleton->markers[m];
        xmlNode *node = find_marker_node(model, marker->name);
        node = node ? node : dm_xml_add(xml, set, "Marker", marker->name);
        if (xml->version < DM_OSIM_FRAMES_VERSION)
            dm_xml_set_text(xml, node, "body", skeleton->bodies[marker->body].name);
        else
            dm_osim_write_body_socket(xml, node, "socket_parent_frame", skeleton, marker->body);
        dm_xml_set_numbers(xml, node, "location", marker->location.e, 3);
        dm_xml_set_text(xml, node, "fixed", marker->fixed ? "true" : "false");
    }
}
