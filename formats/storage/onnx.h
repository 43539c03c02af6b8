/* Writing an ONNX model, operator set 17. Its graph is given as text, a node to each statement:
 *
 *     values, more = Operator input 2 0.5 [1,3] _ attribute=[0,1];
 *
 * An input is an earlier name, a constant (int64; float if it has a point; a list of int64), or _
 * for none. A name may be given again, and then means the newer value. */
#ifndef DM_FORMATS_STORAGE_ONNX_H
#define DM_FORMATS_STORAGE_ONNX_H

#include "formats/storage/hdf5.h"

/* As with a buffer, a failure is kept until the end. */
typedef struct {
    dm_arena *arena;
    dm_buffer graph, properties;
    dm_names names; /* a value's name in the file ends in its index */
    bool failed;
} dm_onnx;

dm_onnx dm_onnx_begin(dm_arena *arena);

/* Floats, with sizes such as "frames 20 3". An output gives the value `name` out as `label`. */
void dm_onnx_input(dm_onnx *model, const char *name, const char *sizes);
void dm_onnx_output(dm_onnx *model, const char *name, const char *label, const char *sizes);

void dm_onnx_floats(dm_onnx *model, const char *name, dm_shape shape, const float *values);

/* A list of `count` values that are `step` apart. */
void dm_onnx_indices(dm_onnx *model, const char *name, int count, int step, const int *values);

void dm_onnx_nodes(dm_onnx *model, const char *format, ...) DM_PRINTF(2, 3);
void dm_onnx_property(dm_onnx *model, const char *key, const char *value);

dm_status dm_onnx_write(const char *path, const dm_onnx *model, dm_error *error);

#endif
