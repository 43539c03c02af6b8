#include "formats/text/yaml.h"

#include <string.h>
#include <yaml.h>

#include "core/base/limits.h"
#include "core/base/os.h"
#include "formats/text/decode.h"

/* Aliases can make a short file describe an endless tree. */
enum { DEEPEST = 32, MOST_NODES = 1000000, BYTES_IN_A_NODE = 64 };

static json_t *convert_scalar(const yaml_node_t *node) {
    const char *text = (const char *)node->data.scalar.value;
    bool null = node->data.scalar.style == YAML_PLAIN_SCALAR_STYLE &&
                (!*text || dm_text_equal(text, "~") || dm_text_equal_nocase(text, "null"));
    return null ? json_null() : json_string(text);
}

/* NULL if the limits are passed, a key is not a scalar, or memory runs out. */
static json_t *convert(yaml_document_t *document, int id, int depth, int *budget) {
    const yaml_node_t *node = yaml_document_get_node(document, id);
    if (!node || depth > DEEPEST || --*budget < 0)
        return NULL;
    if (node->type == YAML_SCALAR_NODE) {
        *budget -= (int)(node->data.scalar.length / BYTES_IN_A_NODE);
        return convert_scalar(node);
    }
    bool is_list = node->type == YAML_SEQUENCE_NODE, whole = true;
    json_t *result = is_list ? json_array() : json_object();
    if (is_list) {
        for (const yaml_node_item_t *item = node->data.sequence.items.start;
             whole && item < node->data.sequence.items.top; item++)
            whole = json_array_append_new(result, convert(document, *item, depth + 1, budget)) == 0;
    } else {
        for (const yaml_node_pair_t *pair = node->data.mapping.pairs.start;
             whole && pair < node->data.mapping.pairs.top; pair++) {
            const yaml_node_t *key = yaml_document_get_node(document, pair->key);
            whole = key && key->type == YAML_SCALAR_NODE &&
                    key->data.scalar.length <= DM_LONGEST_NAME &&
                    json_object_set_new(result, (const char *)key->data.scalar.value,
                                        convert(document, pair->value, depth + 1, budget)) == 0;
        }
    }
    if (whole)
        return result;
    json_decref(result);
    return NULL;
}

/* libyaml takes quadratic time on deep nesting and on many anchors, so those are looked for first.
 * Other faults are left to the loader. */
static dm_status check_extent(const char *text, size_t size, const char *path, dm_error *error) {
    enum { MOST_ANCHORS = 1000 };
    yaml_parser_t parser;
    yaml_event_t event;
    if (!yaml_parser_initialize(&parser))
        return DM_NO_MEMORY(error);
    yaml_parser_set_input_string(&parser, (const unsigned char *)text, size);
    int depth = 0, anchors = 0;
    size_t line = 0;
    for (bool more = true;
         more && depth <= DEEPEST && anchors <= MOST_ANCHORS && yaml_parser_parse(&parser, &event);
         yaml_event_delete(&event)) {
        bool list = event.type == YAML_SEQUENCE_START_EVENT,
             map = event.type == YAML_MAPPING_START_EVENT;
        depth += list + map - (event.type == YAML_SEQUENCE_END_EVENT) -
                 (event.type == YAML_MAPPING_END_EVENT);
        anchors += (list && event.data.sequence_start.anchor) ||
                   (map && event.data.mapping_start.anchor) ||
                   (event.type == YAML_SCALAR_EVENT && event.data.scalar.anchor);
        more = event.type != YAML_DOCUMENT_END_EVENT && event.type != YAML_STREAM_END_EVENT;
        line = event.start_mark.line + 1;
    }
    yaml_parser_delete(&parser);
    if (depth > DEEPEST || anchors > MOST_ANCHORS)
        return DM_BAD_INPUT(error,
                            "%s:%zu: the limits are to be nested at most %d deep, with %d anchors; "
                            "check the file",
                            path, line, DEEPEST, MOST_ANCHORS);
    return DM_OK;
}

dm_status dm_yaml_parse(const char *text, size_t size, const char *path, json_t **root,
                        dm_arena *arena, dm_error *error) {
    yaml_parser_t parser;
    yaml_document_t document;
    DM_TRY(check_extent(text, size, path, error));
    if (!yaml_parser_initialize(&parser))
        return DM_NO_MEMORY(error);
    yaml_parser_set_input_string(&parser, (const unsigned char *)text, size);
    if (!yaml_parser_load(&parser, &document)) {
        dm_status status = DM_BAD_INPUT(
            error, "%s:%zu: this is not valid YAML (%s); mend that line", path,
            parser.problem_mark.line + 1, parser.problem ? parser.problem : "out of memory");
        yaml_parser_delete(&parser);
        return status;
    }
    int budget = MOST_NODES;
    json_t *value = convert(&document, 1, 0, &budget);
    yaml_document_delete(&document);
    yaml_parser_delete(&parser);
    if (!json_is_object(value)) {
        json_decref(value);
        return DM_BAD_INPUT(error,
                            "%s: expected lines of \"key: value\", nested at most %d deep, with at "
                            "most %d values; check "
                            "the file",
                            path, DEEPEST, MOST_NODES);
    }
    return dm_json_keep(value, root, arena, error);
}

dm_status dm_yaml_read(const char *path, json_t **root, dm_arena *arena, dm_error *error) {
    DM_SCRATCH(scratch);
    char *text;
    DM_TRY(dm_file_check_size(path, DM_LARGEST_YAML, error));
    DM_TRY(dm_text_read(path, &text, NULL, &scratch, error));
    return dm_yaml_parse(text, strlen(text), path, root, arena, error);
}
