#include "formats/opensim/xml.h"

#include <libxml/parser.h>
#include <limits.h>
#include <pthread.h>
#include <string.h>

#include "core/base/limits.h"
#include "core/base/number.h"
#include "core/base/os.h"
#include "formats/text/decode.h"

static void release_document(void *document) {
    xmlFreeDoc(document);
}

static void release_parser(void *parser) {
    xmlFreeParserCtxt(parser);
}

static void prepare_library(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, xmlInitParser);
}

const char *dm_xml_attribute(const xmlNode *node, const char *key) {
    for (const xmlAttr *a = node ? node->properties : NULL; a; a = a->next)
        if (dm_text_equal((const char *)a->name, key) && a->children && a->children->content)
            return (const char *)a->children->content;
    return "";
}

/* OpenSim writes, and reads, comments with "--" in them, which XML forbids. */
static void mend_comments(char *text) {
    for (char *at = strstr(text, "<!--"); at; at = strstr(at, "<!--")) {
        char *end = strstr(at + 4, "-->");
        if (!end)
            return;
        for (at += 4; at < end; at++)
            if (at[0] == '-' && at[1] == '-')
                at[0] = ' ';
    }
}

dm_status dm_xml_read(const char *path, dm_xml *xml, dm_arena *arena, dm_error *error) {
    DM_SCRATCH(scratch);
    char *text;
    DM_TRY(dm_file_check_size(path, DM_LARGEST_TREE, error));
    DM_TRY(dm_text_read(path, &text, NULL, &scratch, error));
    mend_comments(text);
    int skipped_lines = 0;
    for (; dm_is_blank(*text); text++)
        skipped_lines += *text == '\n';
    if (strstr(text, "<!DOCTYPE"))
        return DM_BAD_INPUT(error, "%s: an OpenSim file has no <!DOCTYPE>; check the path", path);
    prepare_library();
    xmlParserCtxt *parser = xmlNewParserCtxt();
    if (!parser)
        return DM_NO_MEMORY(error);
    DM_TRY(dm_arena_defer(&scratch, release_parser, parser, error));
    *xml = (dm_xml){.arena = arena};
    DM_TRY(dm_format(&xml->path, arena, error, "%s", path));
    xml->document =
        xmlCtxtReadMemory(parser, text, (int)strlen(text), NULL, "UTF-8",
                          XML_PARSE_NONET | XML_PARSE_NOBLANKS | XML_PARSE_NOERROR |
                              XML_PARSE_NOWARNING | XML_PARSE_BIG_LINES | XML_PARSE_IGNORE_ENC);
    if (!xml->document) {
        const xmlError *fault = xmlCtxtGetLastError(parser);
        const char *reason = fault && fault->message ? fault->message : "";
        return DM_BAD_INPUT(error,
                            "%s:%d: this is not valid XML (%.*s); mend it, or save it again "
                            "from OpenSim",
                            path, fault ? fault->line + skipped_lines : 1,
                            (int)strcspn(reason, "\n"), reason);
    }
    xml->root = xmlDocGetRootElement(xml->document);
    double version = 0;
    if (dm_parse_number(dm_xml_attribute(xml->root, "Version"), &version) && version > 0 &&
        version < 1e6)
        xml->version = (int)version;
    return dm_arena_defer(arena, release_document, xml->document, error);
}

dm_status dm_xml_create_root(dm_xml *xml, const char *tag, dm_arena *arena, dm_error *error) {
    prepare_library();
    *xml = (dm_xml){"", xmlNewDoc(BAD_CAST "1.0"), NULL, 0, arena, false};
    if (!xml->document)
        return DM_NO_MEMORY(error);
    DM_TRY(dm_arena_defer(arena, release_document, xml->document, error));
    xml->root = xmlNewDocNode(xml->document, NULL, BAD_CAST tag, NULL);
    xmlDocSetRootElement(xml->document, xml->root);
    return xml->root ? DM_OK : DM_NO_MEMORY(error);
}

dm_status dm_xml_create(dm_xml *xml, int version, dm_arena *arena, dm_error *error) {
    DM_TRY(dm_xml_create_root(xml, "OpenSimDocument", arena, error));
    xml->version = version;
    dm_xml_put_numbers(xml, xml->root, "Version", &(double){version}, 1);
    return DM_OK;
}

dm_status dm_xml_write(const char *path, const dm_xml *xml, dm_error *error) {
    xmlChar *text = NULL;
    int size = 0;
    if (!xml->failed)
        xmlDocDumpFormatMemoryEnc(xml->document, &text, &size, "UTF-8", 1);
    dm_status status = text ? dm_file_write(path, text, (size_t)size, error) : DM_NO_MEMORY(error);
    xmlFree(text);
    return status;
}

const char *dm_xml_tag(const xmlNode *node) {
    return node && node->type == XML_ELEMENT_NODE ? (const char *)node->name : "";
}

bool dm_xml_is(const xmlNode *node, const char *tag) {
    return dm_text_equal(dm_xml_tag(node), tag);
}

const char *dm_xml_name(const xmlNode *node) {
    return dm_xml_attribute(node, "name");
}

xmlNode *dm_xml_first(const xmlNode *parent) {
    return xmlFirstElementChild((xmlNode *)parent);
}

xmlNode *dm_xml_next(const xmlNode *sibling) {
    return xmlNextElementSibling((xmlNode *)sibling);
}

xmlNode *dm_xml_child(const xmlNode *parent, const char *tag) {
    xmlNode *child = dm_xml_first(parent);
    while (child && !dm_xml_is(child, tag))
        child = dm_xml_next(child);
    return child;
}

xmlNode *dm_xml_set_members(const xmlNode *parent, const char *tag) {
    return dm_xml_first(dm_xml_child(dm_xml_child(parent, tag), "objects"));
}

xmlNode *dm_xml_walk(const xmlNode *node, const xmlNode *top) {
    xmlNode *next = dm_xml_is(node, "defaults") ? NULL : dm_xml_first(node);
    for (; !next && node && node != top; node = node->parent)
        next = dm_xml_next(node);
    return next;
}

xmlNode *dm_xml_find(xmlNode *top, const char *tag) {
    xmlNode *node = top;
    while (node && !dm_xml_is(node, tag))
        node = dm_xml_walk(node, top);
    return node;
}

void dm_xml_locate(const dm_xml *xml, const xmlNode *node, dm_error *error) {
    dm_error_prefix(error, "%s:%ld", xml->path, node ? xmlGetLineNo(node) : 1L);
}

dm_status dm_xml_text(const dm_xml *xml, const xmlNode *parent, const char *tag, const char **text,
                      dm_error *error) {
    const xmlNode *child = dm_xml_child(parent, tag);
    dm_buffer joined = {.arena = xml->arena};
    for (const xmlNode *part = child ? child->children : NULL; part; part = part->next)
        if (part->type == XML_TEXT_NODE || part->type == XML_CDATA_SECTION_NODE)
            dm_buffer_print(&joined, "%s", (const char *)part->content);
    *text = joined.bytes ? dm_text_trim(joined.bytes) : "";
    return joined.failed ? DM_NO_MEMORY(error) : DM_OK;
}

dm_status dm_xml_list(const dm_xml *xml, const xmlNode *parent, const char *tag, double **values,
                      int *count, dm_error *error) {
    static const char SEPARATORS[] = " \t\r\n,()[]~";
    const char *text;
    double *list = NULL;
    int length = 0;
    DM_TRY(dm_xml_text(xml, parent, tag, &text, error));
    for (text += strspn(text, SEPARATORS); *text; text += strspn(text, SEPARATORS)) {
        DM_GROW(list, length + 1, xml->arena, error);
        const char *end = dm_scan_number(text, &list[length++]);
        if (!end || !strchr(SEPARATORS, *end))
            return DM_BAD_XML(xml, dm_xml_child(parent, tag), error,
                              "\"%.*s\" in <%s> is not a number; correct it",
                              (int)strcspn(text, SEPARATORS), text, tag);
        text = end;
    }
    if (length > 0) {
        *values = list;
        *count = length;
    }
    return DM_OK;
}

dm_status dm_xml_numbers(const dm_xml *xml, const xmlNode *parent, const char *tag, double *values,
                         int count, dm_error *error) {
    double *list = NULL;
    int length = 0;
    DM_TRY(dm_xml_list(xml, parent, tag, &list, &length, error));
    if (length != 0 && length != count)
        return DM_BAD_XML(xml, dm_xml_child(parent, tag), error,
                          "<%s> holds %d numbers; give it %d, with decimal points", tag, length,
                          count);
    for (int i = 0; i < length; i++) {
        if (isnan(list[i]) || (isinf(list[i]) && !dm_text_ends_nocase(tag, "range") &&
                               !dm_text_ends_nocase(tag, "_control")))
            return DM_BAD_XML(xml, dm_xml_child(parent, tag), error,
                              "<%s> of \"%s\" holds %g; give it a finite number", tag,
                              dm_xml_name(parent), list[i]);
        values[i] = list[i];
    }
    return DM_OK;
}

dm_status dm_xml_flag(const dm_xml *xml, const xmlNode *parent, const char *tag, bool *flag,
                      dm_error *error) {
    const char *text;
    DM_TRY(dm_xml_text(xml, parent, tag, &text, error));
    if (dm_text_equal_nocase(text, "true") || dm_text_equal(text, "1"))
        *flag = true;
    else if (dm_text_equal_nocase(text, "false") || dm_text_equal(text, "0"))
        *flag = false;
    else if (*text)
        return DM_BAD_XML(xml, dm_xml_child(parent, tag), error,
                          "<%s> is \"%s\"; write true or false", tag, text);
    return DM_OK;
}

dm_status dm_xml_applies_force(const dm_xml *xml, const xmlNode *force, bool *applies,
                               dm_error *error) {
    bool disabled = false;
    DM_TRY(dm_xml_flag(xml, force, "isDisabled", &disabled, error));
    *applies = !disabled;
    return dm_xml_flag(xml, force, "appliesForce", applies, error);
}

xmlNode *dm_xml_add(dm_xml *xml, xmlNode *parent, const char *tag, const char *name) {
    xmlNode *node = xmlNewChild(parent, NULL, BAD_CAST tag, NULL);
    if (!node || (name && !xmlNewProp(node, BAD_CAST "name", BAD_CAST name)))
        xml->failed = true;
    return node;
}

xmlNode *dm_xml_ensure(dm_xml *xml, xmlNode *parent, const char *tag) {
    xmlNode *child = dm_xml_child(parent, tag);
    return child ? child : dm_xml_add(xml, parent, tag, NULL);
}

void dm_xml_set_text(dm_xml *xml, xmlNode *parent, const char *tag, const char *text) {
    xmlNode *child = dm_xml_ensure(xml, parent, tag);
    xmlNodeSetContent(child, NULL);
    xmlNodeAddContent(child, BAD_CAST text);
}

static dm_buffer print_numbers(dm_xml *xml, const double *values, int count, dm_arena *arena) {
    dm_buffer text = {.arena = arena};
    for (int i = 0; i < count; i++)
        dm_buffer_print(&text, "%s%.15g", i ? " " : "", values[i] + 0.0);
    xml->failed = xml->failed || text.failed;
    return text;
}

void dm_xml_set_numbers(dm_xml *xml, xmlNode *parent, const char *tag, const double *values,
                        int count) {
    DM_SCRATCH(scratch);
    dm_buffer text = print_numbers(xml, values, count, &scratch);
    dm_xml_set_text(xml, parent, tag, text.bytes);
}

dm_status dm_xml_multiply(dm_xml *xml, xmlNode *node, const char *tag, const double *factors,
                          int count, dm_error *error) {
    double values[3] = {NAN};
    DM_TRY(dm_xml_numbers(xml, node, tag, values, count, error));
    if (isnan(values[0]))
        return DM_OK;
    for (int i = 0; i < count; i++)
        values[i] *= factors[i];
    dm_xml_set_numbers(xml, node, tag, values, count);
    return DM_OK;
}

void dm_xml_put_text(dm_xml *xml, xmlNode *node, const char *key, const char *text) {
    if (!node || !xmlNewProp(node, BAD_CAST key, BAD_CAST text))
        xml->failed = true;
}

void dm_xml_put_numbers(dm_xml *xml, xmlNode *node, const char *key, const double *values,
                        int count) {
    DM_SCRATCH(scratch);
    dm_buffer text = print_numbers(xml, values, count, &scratch);
    dm_xml_put_text(xml, node, key, text.failed ? "" : text.bytes);
}
