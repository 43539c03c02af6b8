#include "formats/forces/external_loads.h"

#include <string.h>

#include "core/base/os.h"
#include "formats/forces/force_table.h"
#include "formats/opensim/mot.h"
#include "formats/opensim/xml.h"

/* Set-ups travel between machines, so a table that is not where they say is looked for beside
 * them. */
static dm_status find_table(const dm_xml *xml, const xmlNode *loads, dm_path *found,
                            dm_names *warnings, dm_arena *arena, dm_error *error) {
    const char *name;
    DM_TRY(dm_xml_text(xml, loads, "datafile", &name, error));
    if (!*name || dm_text_equal(name, "Unassigned"))
        DM_TRY(dm_xml_text(xml, dm_xml_first(dm_xml_child(loads, "objects")), "data_source_name",
                           &name, error));
    dm_path stated = dm_path_of(name), folder = dm_path_parent(xml->path);
    for (char *slash; (slash = strchr(stated.text, '\\'));)
        *slash = '/';
    *found = *stated.text == '/' ? stated : dm_path_join(folder.text, stated.text);
    if (dm_is_file(found->text))
        return DM_OK;
    *found = dm_path_join(folder.text, dm_path_name(stated.text));
    if (!dm_is_file(found->text))
        return DM_BAD_XML(xml, loads, error, "there is no table \"%s\"; correct <datafile>", name);
    return dm_names_add(warnings, arena, error, "%s: there is no %s, so %s is read", xml->path,
                        name, found->text);
}

/* NULL for the ground. */
static dm_status read_body(const dm_xml *xml, const xmlNode *node, const char *tag,
                           const char **body, dm_arena *arena, dm_error *error) {
    const char *name;
    DM_TRY(dm_xml_text(xml, node, tag, &name, error));
    *body = NULL;
    if (!*name || dm_text_equal(dm_path_name(name), "ground"))
        return DM_OK;
    return dm_format(body, arena, error, "%s", dm_path_name(name));
}

static dm_status read_column(const dm_xml *xml, const xmlNode *node, const char *tag,
                             const dm_table *table, int *column, dm_error *error) {
    const char *identifier;
    DM_TRY(dm_xml_text(xml, node, tag, &identifier, error));
    bool unused = !*identifier || dm_text_equal(identifier, "Unassigned");
    *column = unused ? -1 : dm_force_table_find(table, identifier);
    if (!unused && *column < 0)
        return DM_BAD_XML(xml, node, error,
                          "no three columns of %s begin with \"%s\"; correct <%s>", table->path,
                          identifier, tag);
    return DM_OK;
}

static dm_status read_force(const dm_xml *xml, const xmlNode *node, const dm_table *table,
                            dm_force_source *source, dm_force_columns *columns, dm_arena *arena,
                            dm_error *error) {
    DM_TRY(dm_format(&source->name, arena, error, "%s", dm_xml_name(node)));
    DM_TRY(read_body(xml, node, "applied_to_body", &source->body, arena, error));
    DM_TRY(read_body(xml, node, "force_expressed_in_body", &source->force_frame, arena, error));
    DM_TRY(read_body(xml, node, "point_expressed_in_body", &source->point_frame, arena, error));
    DM_TRY(read_column(xml, node, "force_identifier", table, &columns->force, error));
    DM_TRY(read_column(xml, node, "point_identifier", table, &columns->point, error));
    DM_TRY(read_column(xml, node, "torque_identifier", table, &columns->torque, error));
    if (!source->body)
        return DM_BAD_XML(xml, node, error,
                          "the force \"%s\" acts on no body; name one in <applied_to_body>",
                          source->name);
    if (columns->point < 0) /* it acts at the body's origin */
        source->point_frame = source->body;
    return DM_OK;
}

dm_status dm_external_loads_read(const char *path, dm_forces *forces, dm_arena *arena,
                                 dm_error *error) {
    DM_SCRATCH(scratch);
    dm_xml xml;
    dm_path table_path;
    dm_table table;
    dm_names warnings = {0};
    dm_force_source *sources = NULL;
    dm_force_columns *columns = NULL;
    int count = 0;
    DM_TRY(dm_xml_read(path, &xml, &scratch, error));
    const xmlNode *loads = dm_xml_find(xml.root, "ExternalLoads");
    if (!loads)
        return DM_BAD_XML(&xml, xml.root, error,
                          "there is no <ExternalLoads>; name the file that a set-up has as its "
                          "<external_loads_file>");
    DM_TRY(find_table(&xml, loads, &table_path, &warnings, &scratch, error));
    DM_TRY(dm_mot_read(table_path.text, &table, &scratch, error));
    for (const xmlNode *node = dm_xml_first(dm_xml_child(loads, "objects")); node;
         node = dm_xml_next(node)) {
        bool applies;
        DM_TRY(dm_xml_applies_force(&xml, node, &applies, error));
        if (!applies)
            continue;
        DM_GROW(sources, count + 1, arena, error);
        DM_GROW(columns, count + 1, &scratch, error);
        DM_TRY(read_force(&xml, node, &table, &sources[count], &columns[count], arena, error));
        count++;
    }
    if (count == 0)
        return DM_BAD_XML(&xml, loads, error,
                          "no <ExternalForce> is switched on; add one, or pass --forces none");
    DM_TRY(dm_forces_from_columns(&table, columns, count, forces, arena, error));
    forces->sources = sources;
    return dm_names_append(&forces->warnings, &warnings, arena, error);
}

dm_status dm_external_loads_write(const char *path, const char *table, const dm_forces *forces,
                                  dm_error *error) {
    static const char *const IDENTIFIERS[][3] = {{"force_identifier", "force", "v"},
                                                 {"point_identifier", "force", "p"},
                                                 {"torque_identifier", "torque", ""}};
    DM_SCRATCH(scratch);
    dm_xml xml;
    DM_TRY(dm_xml_create(&xml, 40000, &scratch, error));
    xmlNode *loads = dm_xml_add(&xml, xml.root, "ExternalLoads", "loads"),
            *objects = dm_xml_add(&xml, loads, "objects", NULL);
    for (int s = 0; s < forces->source_count; s++) {
        const char *name = forces->sources[s].name, *text;
        DM_TRY(dm_format(&text, &scratch, error, "load_%s", name));
        xmlNode *node = dm_xml_add(&xml, objects, "ExternalForce", text);
        dm_xml_set_text(&xml, node, "applied_to_body", forces->sources[s].body);
        dm_xml_set_text(&xml, node, "force_expressed_in_body", "ground");
        dm_xml_set_text(&xml, node, "point_expressed_in_body", "ground");
        for (int k = 0; k < DM_COUNT(IDENTIFIERS); k++) {
            DM_TRY(dm_format(&text, &scratch, error, "ground_%s_%s_%s", IDENTIFIERS[k][1], name,
                             IDENTIFIERS[k][2]));
            dm_xml_set_text(&xml, node, IDENTIFIERS[k][0], text);
        }
    }
    dm_xml_set_text(&xml, loads, "datafile", table);
    return dm_xml_write(path, &xml, error);
}
