/* OpenSim's way of using XML, on libxml2. Lookups accept a NULL node, and find nothing in it. */
#ifndef DM_FORMATS_OPENSIM_XML_H
#define DM_FORMATS_OPENSIM_XML_H

#include <libxml/tree.h>

#include "core/base/geometry.h"
#include "core/base/text.h"

typedef struct {
    const char *path;
    xmlDoc *document;
    xmlNode *root;
    int version;     /* of the OpenSimDocument, such as 40000; zero if there is none */
    dm_arena *arena; /* owns the document */
    bool failed;     /* an edit ran out of memory; dm_xml_write reports it */
} dm_xml;

/* Never uses the network, and refuses a document type, so no entity is ever expanded. */
dm_status dm_xml_read(const char *path, dm_xml *xml, dm_arena *arena, dm_error *error);
dm_status dm_xml_create(dm_xml *xml, int version, dm_arena *arena, dm_error *error);
dm_status dm_xml_create_root(dm_xml *xml, const char *tag, dm_arena *arena, dm_error *error);
dm_status dm_xml_write(const char *path, const dm_xml *xml, dm_error *error);

const char *dm_xml_tag(const xmlNode *node);
bool dm_xml_is(const xmlNode *node, const char *tag);
const char *dm_xml_attribute(const xmlNode *node, const char *key); /* "" if it is absent */
const char *dm_xml_name(const xmlNode *node);                       /* the "name" attribute */

xmlNode *dm_xml_first(const xmlNode *parent);
xmlNode *dm_xml_next(const xmlNode *sibling);
xmlNode *dm_xml_child(const xmlNode *parent, const char *tag);

/* The first of the <objects> in the child set called `tag`. */
xmlNode *dm_xml_set_members(const xmlNode *parent, const char *tag);

/* The element after `node` in a walk of `top`'s descendants. It passes over <defaults>, whose
 * entries are templates and no part of the model. */
xmlNode *dm_xml_walk(const xmlNode *node, const xmlNode *top);

/* `top` or its first descendant with this tag. */
xmlNode *dm_xml_find(xmlNode *top, const char *tag);

/* The trimmed text of the child `tag`; "" if there is none. */
dm_status dm_xml_text(const dm_xml *xml, const xmlNode *parent, const char *tag, const char **text,
                      dm_error *error);

/* Each of these leaves its result as it is when the child is absent or empty. */
dm_status dm_xml_list(const dm_xml *xml, const xmlNode *parent, const char *tag, double **values,
                      int *count, dm_error *error);
dm_status dm_xml_numbers(const dm_xml *xml, const xmlNode *parent, const char *tag, double *values,
                         int count, dm_error *error);
dm_status dm_xml_flag(const dm_xml *xml, const xmlNode *parent, const char *tag, bool *flag,
                      dm_error *error);

/* Whether a force is switched on, in either version's words. */
dm_status dm_xml_applies_force(const dm_xml *xml, const xmlNode *force, bool *applies,
                               dm_error *error);

/* Puts "PATH:LINE: " before the error's message. */
void dm_xml_locate(const dm_xml *xml, const xmlNode *node, dm_error *error);
#define DM_BAD_XML(xml, node, error, ...)                                                          \
    (dm_error_set(error, DM_ERROR_INPUT, __VA_ARGS__), dm_xml_locate(xml, node, error),            \
     DM_ERROR_INPUT)

/* Appends an element; `name` may be NULL. */
xmlNode *dm_xml_add(dm_xml *xml, xmlNode *parent, const char *tag, const char *name);

/* The child `tag`, added if it is absent. */
xmlNode *dm_xml_ensure(dm_xml *xml, xmlNode *parent, const char *tag);
void dm_xml_set_text(dm_xml *xml, xmlNode *parent, const char *tag, const char *text);
void dm_xml_set_numbers(dm_xml *xml, xmlNode *parent, const char *tag, const double *values,
                        int count);

/* These two add an attribute. */
void dm_xml_put_text(dm_xml *xml, xmlNode *node, const char *key, const char *text);
void dm_xml_put_numbers(dm_xml *xml, xmlNode *node, const char *key, const double *values,
                        int count);

/* Multiplies the one to three numbers of the child `tag`, if it is there. */
dm_status dm_xml_multiply(dm_xml *xml, xmlNode *node, const char *tag, const double *factors,
                          int count, dm_error *error);

#endif
