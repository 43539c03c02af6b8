#include "formats/text/yaml.h"

#include <string.h>
#include <yaml.h>

#include "formats/text/decode.h"

/* Aliases can make a short file describe an endless tree. */
enum { DEEPEST = 32, MOST_NODES = 1000000 };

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
    if (node->type == YAML_SCALAR_NODE)
        return convert_scalar(node);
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
                    json_object_set_new(result, (const char *)key->data.scalar.value,
                                        convert(document, pair->value, depth + 1, budget)) == 0;
        }
    }
    if (whole)
        return result;
    json_decref(result);
    return NULL;
}

dm_status dm_yaml_parse(const char *text, size_t size, const char *path, json_t **root,
                        dm_arena *arena, dm_error *error) {
    yaml_parser_t parser;
    yaml_document_t document;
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
                            "%s: expected lines of \"key: value\", nested at most %d deep; check "
                            "the file",
                            path, DEEPEST);
    }
    return dm_json_keep(value, root, arena, error);
}

dm_status dm_yaml_read(const char *path, json_t **root, dm_arena *arena, dm_error *error) {
    DM_SCRATCH(scratch);
    char *text;
    DM_TRY(dm_text_read(path, &text, NULL, &scratch, error));
    return dm_yaml_parse(text, strlen(text), path, root, arena, error);
}
