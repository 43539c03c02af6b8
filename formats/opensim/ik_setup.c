#include "formats/opensim/ik_setup.h"

#include "core/base/path.h"
#include "formats/opensim/xml.h"

static dm_status read_task(const dm_xml *xml, const xmlNode *node, dm_ik_task *task,
                           dm_arena *arena, dm_error *error) {
    bool apply = true, from_file = false;
    const char *kind;
    *task = (dm_ik_task){.is_coordinate = dm_xml_is(node, "IKCoordinateTask"), .target = NAN};
    DM_TRY(dm_format(&task->name, arena, error, "%s", dm_xml_name(node)));
    DM_TRY(dm_xml_flag(xml, node, "apply", &apply, error));
    DM_TRY(dm_xml_flag(xml, node, "from_file", &from_file, error));
    DM_TRY(dm_xml_text(xml, node, "value_type", &kind, error));
    if (!apply)
        return DM_OK;
    DM_TRY(dm_xml_numbers(xml, node, "weight", &task->weight, 1, error));
    if (task->weight < 0)
        return DM_BAD_XML(xml, node, error, "the weight of %s is negative; give zero or more",
                          task->name);
    if ((from_file || dm_text_equal_nocase(kind, "from_file")) && task->weight > 0)
        return DM_BAD_XML(xml, node, error,
                          "%s takes its values from a file, which is not supported; use "
                          "manual_value or default_value, or set <apply> to false",
                          task->name);
    if (!dm_text_equal_nocase(kind, "manual_value"))
        return DM_OK;
    task->target = 0;
    return dm_xml_numbers(xml, node, "value", &task->target, 1, error);
}

dm_status dm_ik_setup_read(const char *path, dm_ik_setup *setup, dm_arena *arena, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_xml xml;
    *setup = (dm_ik_setup){.time_range = {-INFINITY, INFINITY}};
    DM_TRY(dm_format(&setup->path, arena, error, "%s", path));
    DM_TRY(dm_xml_read(path, &xml, &scratch, error));
    xmlNode *set = dm_xml_find(xml.root, "IKTaskSet");
    if (!set)
        return DM_BAD_XML(&xml, xml.root, error,
                          "there is no <IKTaskSet>; name a set-up file of OpenSim's IK tool");
    if (dm_xml_is(set->parent, "InverseKinematicsTool"))
        DM_TRY(dm_xml_numbers(&xml, set->parent, "time_range", setup->time_range, 2, error));
    const char *included = dm_xml_attribute(set, "file");
    if (*included) {
        dm_path file = *included == '/' ? dm_path_of(included)
                                        : dm_path_join(dm_path_parent(path).text, included);
        DM_TRY(dm_xml_read(file.text, &xml, &scratch, error));
        set = xml.root;
    }
    for (const xmlNode *node = set; node; node = dm_xml_walk(node, set))
        if (dm_xml_is(node, "IKMarkerTask") || dm_xml_is(node, "IKCoordinateTask")) {
            DM_GROW(setup->tasks, setup->task_count + 1, arena, error);
            DM_TRY(read_task(&xml, node, &setup->tasks[setup->task_count++], arena, error));
        }
    return DM_OK;
}
