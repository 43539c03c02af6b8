/* The little of HDF5 that densemark's files need: arrays, and a JSON header. Files are built in
 * memory and then written in one step. Calls from several threads take turns. */
#ifndef DM_FORMATS_STORAGE_HDF5_H
#define DM_FORMATS_STORAGE_HDF5_H

#include <stdint.h>

#include "core/nn/network.h"
#include "formats/storage/zstd_filter.h"
#include "formats/text/json.h"

typedef struct {
    int64_t id;
    const char *path;
    double size;       /* in bytes, of one that was opened */
    bool uncompressed; /* of the arrays that are written from now on, for readers without zstd; the
                          file then gets no seal */
} dm_h5;

/* The last is doubles in memory and floats in the file. */
typedef enum { DM_H5_FLOAT, DM_H5_DOUBLE, DM_H5_INT, DM_H5_DOUBLE_AS_FLOAT } dm_h5_type;

enum { DM_H5_MOST_DIMENSIONS = 4 };

typedef struct {
    int rank;
    size_t sizes[DM_H5_MOST_DIMENSIONS];
} dm_shape;

static inline dm_shape dm_tensor_shape(const dm_tensor *tensor) {
    return tensor->rows > 0 ? (dm_shape){2, {(size_t)tensor->rows, (size_t)tensor->columns}}
                            : (dm_shape){1, {(size_t)tensor->columns}};
}

bool dm_is_h5_file(const char *path); /* by its name or its first bytes */

/* The arena closes the file. */
dm_status dm_h5_create(const char *path, dm_h5 **file, dm_arena *arena, dm_error *error);
dm_status dm_h5_open(const char *path, dm_h5 **file, dm_arena *arena, dm_error *error);
dm_status dm_h5_open_memory(const char *label, const void *bytes, size_t size, dm_h5 **file,
                            dm_arena *arena, dm_error *error);

/* Writes a created file to its path. */
dm_status dm_h5_save(dm_h5 *file, dm_error *error);

/* A large file is built in the caller's room, which it may use again and again. The second closes
 * the file, whose `*size` bytes then start the room. */
typedef struct {
    void *bytes;
    size_t capacity;
} dm_h5_room;

dm_status dm_h5_create_in(const char *path, dm_h5_room *room, dm_h5 **file, dm_arena *arena,
                          dm_error *error);
dm_status dm_h5_finish(dm_h5 *file, const dm_h5_room *room, size_t *size, dm_error *error);

/* The root attribute "densemark": JSON with the file's "format" and "version". A NULL `format`
 * accepts any. */
dm_status dm_h5_write_header(dm_h5 *file, const json_t *header, dm_error *error);
dm_status dm_h5_read_header(dm_h5 *file, const char *format, int newest_version, json_t **header,
                            dm_arena *arena, dm_error *error);

/* An attribute of a group: a list of texts, or else the first alone. */
dm_status dm_h5_write_texts(dm_h5 *file, const char *group, const char *name, const dm_names *texts,
                            bool list, dm_error *error);

/* Whole arrays, shuffled and compressed. Reading fails unless the shape is the expected one. */
dm_status dm_h5_write(dm_h5 *file, const char *name, dm_h5_type type, dm_shape shape,
                      const void *values, dm_error *error);
dm_status dm_h5_read(dm_h5 *file, const char *name, dm_h5_type type, dm_shape shape, void *values,
                     dm_error *error);
dm_status dm_h5_check_shape(dm_h5 *file, const char *name, dm_shape shape, dm_error *error);

/* Fail if the file is far too small for so many numbers, before memory is taken for them. */
dm_status dm_h5_check_room(const dm_h5 *file, const char *name, double values, dm_error *error);
dm_status dm_h5_check_network(const dm_h5 *file, const char *name, dm_network_shape shape,
                              dm_error *error);

/* An array of floats from chunks of `chunk_rows` rows each that dm_chunk_encode made. */
dm_status dm_h5_write_chunks(dm_h5 *file, const char *name, dm_shape shape, size_t chunk_rows,
                             const dm_chunk *chunks, dm_error *error);

/* Where in the file the chunks of such an array lie, which must have this shape. Reading them there
 * needs no turn at the library. */
typedef struct {
    uint64_t start;
    size_t size;
} dm_extent;

dm_status dm_h5_locate_chunks(dm_h5 *file, const char *name, dm_shape shape, size_t chunk_rows,
                              dm_extent *extents, dm_error *error);

/* Adds the path of every array in the file. */
dm_status dm_h5_list(dm_h5 *file, dm_names *names, dm_arena *arena, dm_error *error);

#endif
