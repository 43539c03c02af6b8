/* The numbers of the fields are those of onnx.proto. */
#include "formats/storage/onnx.h"

#include <stdlib.h>
#include <string.h>

#include "core/base/number.h"
#include "core/base/os.h"

enum { FLOAT_TENSOR = 1, INT64_TENSOR = 7, MOST_IN_A_LIST = 8 };
enum { GRAPH_NODE = 1, GRAPH_NAME = 2, GRAPH_INITIALIZER = 5, GRAPH_INPUT = 11, GRAPH_OUTPUT = 12 };
enum { NODE_INPUT = 1, NODE_OUTPUT = 2, NODE_OPERATOR = 4, NODE_ATTRIBUTE = 5 };

static void add_varint(dm_buffer *out, uint64_t value) {
    do {
        unsigned char byte = (unsigned char)((value & 127) | (value > 127 ? 128 : 0));
        dm_buffer_add(out, &byte, 1);
    } while (value >>= 7);
}

static void add_integer(dm_buffer *out, unsigned field, int64_t value) {
    add_varint(out, field << 3);
    add_varint(out, (uint64_t)value);
}

static void add_bytes(dm_buffer *out, unsigned field, const void *bytes, size_t size) {
    add_varint(out, field << 3 | 2);
    add_varint(out, size);
    dm_buffer_add(out, bytes ? bytes : "", size);
}

static void add_text(dm_buffer *out, unsigned field, const char *text) {
    add_bytes(out, field, text, strlen(text));
}

static void add_message(dm_buffer *out, unsigned field, const dm_buffer *message) {
    out->failed = out->failed || message->failed;
    add_bytes(out, field, message->bytes, message->size);
}

dm_onnx dm_onnx_begin(dm_arena *arena) {
    return (dm_onnx){.arena = arena, .graph = {.arena = arena}, .properties = {.arena = arena}};
}

typedef struct {
    char text[64];
} file_name;

static file_name find(dm_onnx *model, const char *name) {
    file_name found;
    int index = model->names.count - 1;
    while (index >= 0 && !dm_text_equal(model->names.items[index], name))
        index--;
    model->failed = model->failed || index < 0;
    dm_print(found.text, sizeof found.text, "%s.%d", name, index);
    return found;
}

static file_name define(dm_onnx *model, const char *name) {
    model->failed = model->failed ||
                    dm_names_add(&model->names, model->arena, &(dm_error){0}, "%s", name) != DM_OK;
    return find(model, name);
}

static void add_tensor(dm_onnx *model, const char *name, int type, dm_shape shape,
                       const void *values) {
    enum { SIZES = 1, TYPE = 2, NAME = 8, RAW_DATA = 9 };
    dm_buffer tensor = {.arena = model->arena};
    size_t bytes = type == FLOAT_TENSOR ? sizeof(float) : sizeof(int64_t);
    for (int d = 0; d < shape.rank; bytes *= shape.sizes[d++])
        add_integer(&tensor, SIZES, (int64_t)shape.sizes[d]);
    add_integer(&tensor, TYPE, type);
    add_text(&tensor, NAME, define(model, name).text);
    add_bytes(&tensor, RAW_DATA, values, bytes);
    add_message(&model->graph, GRAPH_INITIALIZER, &tensor);
}

void dm_onnx_floats(dm_onnx *model, const char *name, dm_shape shape, const float *values) {
    add_tensor(model, name, FLOAT_TENSOR, shape, values);
}

void dm_onnx_indices(dm_onnx *model, const char *name, int count, int step, const int *values) {
    int64_t *wide = dm_arena_alloc(model->arena, (size_t)count, sizeof *wide);
    model->failed = model->failed || !wide;
    for (ptrdiff_t i = 0; i < count && wide; i++)
        wide[i] = values[i * step];
    if (wide)
        add_tensor(model, name, INT64_TENSOR, (dm_shape){1, {(size_t)count}}, wide);
}

static bool is_constant(const char *word) {
    return *word == '[' || *word == '-' || (*word >= '0' && *word <= '9');
}

static size_t read_list(const char *word, int64_t values[MOST_IN_A_LIST]) {
    size_t count = 0;
    for (char *end = NULL; count < MOST_IN_A_LIST && *word && *word != ']'; word = end)
        values[count++] = strtoll(word + (*word == '[' || *word == ','), &end, 10);
    return count;
}

static file_name add_constant(dm_onnx *model, const char *word) {
    int64_t values[MOST_IN_A_LIST];
    double number = 0;
    if (strchr(word, '.') && dm_parse_number(word, &number))
        add_tensor(model, "constant", FLOAT_TENSOR, (dm_shape){0}, &(float){(float)number});
    else
        add_tensor(model, "constant", INT64_TENSOR,
                   (dm_shape){*word == '[', {read_list(word, values)}}, values);
    return find(model, "constant");
}

static void add_attribute(dm_buffer *node, const char *word) {
    enum { NAME = 1, INTEGER = 3, STRING = 4, INTEGERS = 8, TYPE = 20 };
    enum { AN_INTEGER = 2, A_STRING = 3, A_LIST = 7 };
    const char *value = strchr(word, '=') + 1;
    dm_buffer attribute = {.arena = node->arena};
    int64_t values[MOST_IN_A_LIST];
    add_bytes(&attribute, NAME, word, (size_t)(value - 1 - word));
    add_integer(&attribute, TYPE,
                *value == '['        ? A_LIST
                : is_constant(value) ? AN_INTEGER
                                     : A_STRING);
    if (!is_constant(value))
        add_text(&attribute, STRING, value);
    for (size_t i = 0, count = is_constant(value) ? read_list(value, values) : 0; i < count; i++)
        add_integer(&attribute, *value == '[' ? INTEGERS : INTEGER, values[i]);
    add_message(node, NODE_ATTRIBUTE, &attribute);
}

static void add_node(dm_onnx *model, const dm_names *words) {
    dm_buffer node = {.arena = model->arena};
    int equals = dm_names_find(words, "=");
    model->failed = model->failed || equals < 1 || equals + 1 == words->count;
    if (model->failed)
        return;
    add_text(&node, NODE_OPERATOR, words->items[equals + 1]);
    for (const char **word = words->items + equals + 2; word < words->items + words->count; word++)
        if (strchr(*word, '='))
            add_attribute(&node, *word);
        else
            add_text(&node, NODE_INPUT,
                     dm_text_equal(*word, "_")
                         ? ""
                         : (is_constant(*word) ? add_constant : find)(model, *word).text);
    for (int i = 0; i < equals; i++) {
        file_name bare;
        dm_print(bare.text, sizeof bare.text, "%.*s", (int)strcspn(words->items[i], ","),
                 words->items[i]);
        add_text(&node, NODE_OUTPUT, define(model, bare.text).text);
    }
    add_message(&model->graph, GRAPH_NODE, &node);
}

void dm_onnx_nodes(dm_onnx *model, const char *format, ...) {
    char text[4096], *rest;
    va_list arguments;
    va_start(arguments, format);
    model->failed =
        dm_vprint(text, sizeof text, format, arguments) >= (int)sizeof text || model->failed;
    va_end(arguments);
    for (char *statement = strtok_r(text, ";", &rest); statement;
         statement = strtok_r(NULL, ";", &rest)) {
        dm_names words = {0};
        model->failed = model->failed ||
                        dm_names_split(&words, statement, model->arena, &(dm_error){0}) != DM_OK;
        if (words.count > 0)
            add_node(model, &words);
    }
}

/* A public name, and the node that joins it to the value inside. */
static void add_end(dm_onnx *model, unsigned field, const char *label, const char *sizes,
                    const char *from, const char *to) {
    dm_buffer blank = {.arena = model->arena}, shape = blank, tensor = blank, type = blank,
              value = blank, node = blank;
    dm_names words = {0};
    model->failed =
        model->failed || dm_names_split(&words, sizes, model->arena, &(dm_error){0}) != DM_OK;
    for (int i = 0; i < words.count; i++) {
        dm_buffer size = blank;
        if (is_constant(words.items[i]))
            add_integer(&size, 1, strtol(words.items[i], NULL, 10));
        else
            add_text(&size, 2, words.items[i]);
        add_message(&shape, 1, &size);
    }
    add_integer(&tensor, 1, FLOAT_TENSOR);
    add_message(&tensor, 2, &shape);
    add_message(&type, 1, &tensor);
    add_text(&value, 1, label);
    add_message(&value, 2, &type);
    add_message(&model->graph, field, &value);
    add_text(&node, NODE_INPUT, from);
    add_text(&node, NODE_OUTPUT, to);
    add_text(&node, NODE_OPERATOR, "Identity");
    add_message(&model->graph, GRAPH_NODE, &node);
}

void dm_onnx_input(dm_onnx *model, const char *name, const char *sizes) {
    add_end(model, GRAPH_INPUT, name, sizes, name, define(model, name).text);
}

void dm_onnx_output(dm_onnx *model, const char *name, const char *label, const char *sizes) {
    add_end(model, GRAPH_OUTPUT, label, sizes, find(model, name).text, label);
}

void dm_onnx_property(dm_onnx *model, const char *key, const char *value) {
    enum { MODEL_PROPERTY = 14 };
    dm_buffer entry = {.arena = model->arena};
    add_text(&entry, 1, key);
    add_text(&entry, 2, value);
    add_message(&model->properties, MODEL_PROPERTY, &entry);
}

dm_status dm_onnx_write(const char *path, const dm_onnx *model, dm_error *error) {
    enum { IR_VERSION = 1, PRODUCER = 2, GRAPH = 7, OPERATOR_SET = 8, SET_VERSION = 2 };
    DM_SCRATCH(scratch);
    dm_buffer out = {.arena = &scratch}, graph = out, set = out;
    add_text(&graph, GRAPH_NAME, "enhancer");
    dm_buffer_add(&graph, model->graph.bytes, model->graph.size);
    add_integer(&set, SET_VERSION, 17);
    add_integer(&out, IR_VERSION, 8);
    add_text(&out, PRODUCER, "densemark " DM_VERSION);
    add_message(&out, GRAPH, &graph);
    add_message(&out, OPERATOR_SET, &set);
    if (model->properties.size > 0)
        dm_buffer_add(&out, model->properties.bytes, model->properties.size);
    out.failed = out.failed || model->failed || model->graph.failed || model->properties.failed;
    return dm_file_write_buffer(path, &out, error);
}
