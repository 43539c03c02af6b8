#include "formats/storage/hdf5.h"

#include <hdf5.h>
#include <pthread.h>
#include <string.h>

#include "core/base/number.h"
#include "core/base/os.h"
#include "formats/storage/seal.h"

static const char HEADER[] = "densemark";
static pthread_mutex_t library_lock = PTHREAD_MUTEX_INITIALIZER;

/* One turn at the library: it holds the lock, keeps HDF5 from printing its errors, and closes the
 * handles that were opened meanwhile. HDF5 fails on a failed handle, so steps can be chained and
 * only the last one checked. */
typedef struct {
    hid_t handles[12];
    int count;
    H5E_auto2_t printer;
    void *printer_data;
} turn;

static turn begin_turn(void) {
    static bool registered;
    turn result = {0};
    pthread_mutex_lock(&library_lock);
    H5Eget_auto2(H5E_DEFAULT, &result.printer, &result.printer_data);
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    registered = registered || dm_zstd_filter_register();
    return result;
}

static void end_turn(turn *ended) {
    while (ended->count > 0)
        H5Idec_ref(ended->handles[--ended->count]);
    H5Eclear2(H5E_DEFAULT);
    H5Eset_auto2(H5E_DEFAULT, ended->printer, ended->printer_data);
    pthread_mutex_unlock(&library_lock);
}

#define TAKE_TURN(name) turn name __attribute__((cleanup(end_turn), unused)) = begin_turn()

static hid_t hold(turn *current, hid_t handle) {
    if (handle >= 0)
        current->handles[current->count++] = handle;
    return handle;
}

static void close_file(void *file) {
    TAKE_TURN(current);
    hold(&current, ((dm_h5 *)file)->id);
}

static dm_status damaged(const dm_h5 *file, const char *name, dm_error *error) {
    return DM_BAD_INPUT(error,
                        "%s: \"%s\" is missing or damaged; restore the file or make it again",
                        file->path, name);
}

static dm_status new_file(const char *path, dm_h5 **file, dm_arena *arena, dm_error *error) {
    DM_ALLOC(*file, 1, arena, error);
    (*file)->id = H5I_INVALID_HID;
    DM_TRY(dm_format(&(*file)->path, arena, error, "%s", path));
    return dm_arena_defer(arena, close_file, *file, error);
}

static void *take_room(size_t size, H5FD_file_image_op_t operation, void *room) {
    (void)operation;
    return size <= ((dm_h5_room *)room)->capacity ? ((dm_h5_room *)room)->bytes : NULL;
}

static void *grow_in_room(void *bytes, size_t size, H5FD_file_image_op_t operation, void *room) {
    (void)bytes;
    return take_room(size, operation, room);
}

static herr_t leave_room(void *bytes, H5FD_file_image_op_t operation, void *room) {
    (void)bytes, (void)operation, (void)room;
    return 0;
}

static void *share_room(void *room) {
    return room;
}

static herr_t forget_room(void *room) {
    (void)room;
    return 0;
}

/* Files in memory need names that differ from each other's and from any real file's. */
static hid_t open_in_memory(const dm_h5 *file, const void *image, size_t size, dm_h5_room *room) {
    enum { GROWTH = 1 << 20 };
    TAKE_TURN(current);
    char name[64];
    dm_print(name, sizeof name, "/dev/null/densemark-%p", (const void *)file);
    hid_t access = hold(&current, H5Pcreate(H5P_FILE_ACCESS));
    hid_t creation = hold(&current, H5Pcreate(H5P_FILE_CREATE));
    H5Pset_fapl_core(access, GROWTH, false);
    H5Pset_obj_track_times(creation, false);
    if (room)
        H5Pset_file_image_callbacks(
            access, &(H5FD_file_image_callbacks_t){take_room, NULL, grow_in_room, leave_room,
                                                   share_room, forget_room, room});
    if (!image)
        return H5Fcreate(name, H5F_ACC_TRUNC, creation, access);
    H5Pset_file_image(access, (void *)image, size);
    return H5Fopen(name, H5F_ACC_RDONLY, access);
}

dm_status dm_h5_create(const char *path, dm_h5 **file, dm_arena *arena, dm_error *error) {
    return dm_h5_create_in(path, NULL, file, arena, error);
}

dm_status dm_h5_create_in(const char *path, dm_h5_room *room, dm_h5 **file, dm_arena *arena,
                          dm_error *error) {
    DM_TRY(new_file(path, file, arena, error));
    (*file)->id = open_in_memory(*file, NULL, 0, room);
    return (*file)->id >= 0 ? DM_OK : DM_NO_MEMORY(error);
}

dm_status dm_h5_open_memory(const char *label, const void *bytes, size_t size, dm_h5 **file,
                            dm_arena *arena, dm_error *error) {
    DM_TRY(new_file(label, file, arena, error));
    (*file)->id = open_in_memory(*file, bytes, size, NULL);
    (*file)->size = (double)size;
    return (*file)->id >= 0 ? DM_OK : damaged(*file, "/", error);
}

bool dm_is_h5_file(const char *path) {
    char start[4];
    return dm_text_ends_nocase(path, ".h5") ||
           (dm_file_read_part(path, 0, start, sizeof start, &(dm_error){0}) == DM_OK &&
            memcmp(start, "\x89HDF", sizeof start) == 0);
}

dm_status dm_h5_open(const char *path, dm_h5 **file, dm_arena *arena, dm_error *error) {
    DM_TRY(dm_file_check(path, error));
    DM_TRY(dm_seal_check(path, error));
    DM_TRY(new_file(path, file, arena, error));
    (*file)->size = dm_file_size(path);
    TAKE_TURN(current);
    hid_t access = hold(&current, H5Pcreate(H5P_FILE_ACCESS));
    H5Pset_file_locking(access, false, true); /* our files never change in place */
    (*file)->id = H5Fopen(path, H5F_ACC_RDONLY, access);
    if ((*file)->id < 0)
        return DM_BAD_INPUT(error,
                            "%s: this is not an HDF5 file, or it is cut short; check the path, "
                            "or make the file again",
                            path);
    return DM_OK;
}

static ssize_t copy_image(const dm_h5 *file, void *image, size_t size) {
    TAKE_TURN(current);
    return H5Fflush(file->id, H5F_SCOPE_GLOBAL) < 0 ? -1 : H5Fget_file_image(file->id, image, size);
}

dm_status dm_h5_save(dm_h5 *file, dm_error *error) {
    DM_SCRATCH(scratch);
    ssize_t size = copy_image(file, NULL, 0);
    dm_buffer image = {&scratch, size > 0 ? dm_arena_alloc(&scratch, (size_t)size, 1) : NULL,
                       (size_t)size, false};
    dm_buffer seal = {.arena = &scratch};
    if (!image.bytes || copy_image(file, image.bytes, image.size) != size)
        return DM_NO_MEMORY(error);
    if (!file->uncompressed)
        dm_seal_make(image.bytes, image.size, &seal);
    dm_buffer_add(&image, seal.bytes, seal.size);
    return seal.failed ? DM_NO_MEMORY(error) : dm_file_write_buffer(file->path, &image, error);
}

dm_status dm_h5_finish(dm_h5 *file, const dm_h5_room *room, size_t *size, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_buffer seal = {.arena = &scratch};
    ssize_t length = copy_image(file, NULL, 0);
    close_file(file);
    file->id = H5I_INVALID_HID;
    if (length > 0)
        dm_seal_make(room->bytes, (size_t)length, &seal);
    *size = (size_t)length + seal.size;
    if (length <= 0 || seal.failed || *size > room->capacity)
        return DM_NO_MEMORY(error);
    memcpy((char *)room->bytes + length, seal.bytes, seal.size);
    return DM_OK;
}

static hid_t string_type(turn *current) {
    hid_t type = hold(current, H5Tcopy(H5T_C_S1));
    H5Tset_size(type, H5T_VARIABLE);
    H5Tset_cset(type, H5T_CSET_UTF8);
    return type;
}

dm_status dm_h5_write_texts(dm_h5 *file, const char *group, const char *name, const dm_names *texts,
                            bool list, dm_error *error) {
    TAKE_TURN(current);
    hid_t type = string_type(&current),
          space = hold(&current, list ? H5Screate_simple(1, &(hsize_t){(hsize_t)texts->count}, NULL)
                                      : H5Screate(H5S_SCALAR));
    hid_t attribute = hold(&current, H5Acreate_by_name(file->id, group, name, type, space,
                                                       H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT));
    return H5Awrite(attribute, type, (const void *)texts->items) >= 0 ? DM_OK : DM_NO_MEMORY(error);
}

dm_status dm_h5_write_header(dm_h5 *file, const json_t *header, dm_error *error) {
    DM_SCRATCH(scratch);
    const char *text;
    DM_TRY(dm_json_text(header, &text, &scratch, error));
    return dm_h5_write_texts(file, "/", HEADER, &(dm_names){&text, 1}, false, error);
}

dm_status dm_h5_read_header(dm_h5 *file, const char *format, int newest_version, json_t **header,
                            dm_arena *arena, dm_error *error) {
    TAKE_TURN(current);
    char *text = NULL;
    hid_t attribute = hold(&current, H5Aopen(file->id, HEADER, H5P_DEFAULT));
    if (H5Sget_simple_extent_npoints(hold(&current, H5Aget_space(attribute))) != 1 ||
        H5Aread(attribute, string_type(&current), (void *)&text) < 0 || !text)
        return DM_BAD_INPUT(error,
                            "%s: this HDF5 file has no densemark header; name a file that "
                            "densemark wrote",
                            file->path);
    dm_status status = dm_json_parse(text, file->path, header, arena, error);
    H5free_memory(text);
    DM_TRY(status);
    return format ? dm_json_check_format(*header, file->path, format, newest_version, error)
                  : DM_OK;
}

static hid_t native_type(dm_h5_type type) {
    return type == DM_H5_FLOAT ? H5T_NATIVE_FLOAT
           : type == DM_H5_INT ? H5T_NATIVE_INT
                               : H5T_NATIVE_DOUBLE;
}

static hid_t create_array(turn *current, const dm_h5 *file, const char *name, dm_h5_type type,
                          dm_shape shape, size_t chunk_rows) {
    hsize_t sizes[DM_H5_MOST_DIMENSIONS] = {0}, chunk[DM_H5_MOST_DIMENSIONS] = {0};
    hsize_t limits[DM_H5_MOST_DIMENSIONS] = {0};
    for (int d = 0; d < shape.rank; d++)
        sizes[d] = chunk[d] = limits[d] = shape.sizes[d];
    chunk[0] = chunk_rows;
    limits[0] = sizes[0] > chunk_rows ? sizes[0] : chunk_rows;
    const unsigned level = DM_ZSTD_LEVEL;
    hid_t links = hold(current, H5Pcreate(H5P_LINK_CREATE));
    hid_t creation = hold(current, H5Pcreate(H5P_DATASET_CREATE));
    hid_t space = hold(current, H5Screate_simple(shape.rank, sizes, limits));
    if (H5Pset_create_intermediate_group(links, 1) < 0 ||
        H5Pset_obj_track_times(creation, false) < 0 ||
        H5Pset_chunk(creation, shape.rank, chunk) < 0 ||
        (!file->uncompressed &&
         (H5Pset_shuffle(creation) < 0 ||
          H5Pset_filter(creation, DM_ZSTD_FILTER, H5Z_FLAG_MANDATORY, 1, &level) < 0)))
        return H5I_INVALID_HID;
    return hold(current,
                H5Dcreate2(file->id, name, native_type(type), space, links, creation, H5P_DEFAULT));
}

dm_status dm_h5_write(dm_h5 *file, const char *name, dm_h5_type type, dm_shape shape,
                      const void *values, dm_error *error) {
    enum { VALUES_IN_A_CHUNK = 1 << 18 };
    size_t rows = VALUES_IN_A_CHUNK;
    for (int d = 1; d < shape.rank; d++)
        rows /= shape.sizes[d] ? shape.sizes[d] : 1;
    rows = rows < shape.sizes[0] ? rows : shape.sizes[0];
    TAKE_TURN(current);
    hid_t array =
        create_array(&current, file, name, type == DM_H5_DOUBLE_AS_FLOAT ? DM_H5_FLOAT : type,
                     shape, rows ? rows : 1);
    if (H5Dwrite(array, native_type(type), H5S_ALL, H5S_ALL, H5P_DEFAULT, values) < 0 ||
        H5Dflush(array) < 0)
        return DM_NO_MEMORY(error);
    return DM_OK;
}

dm_status dm_h5_write_chunks(dm_h5 *file, const char *name, dm_shape shape, size_t chunk_rows,
                             const dm_chunk *chunks, dm_error *error) {
    TAKE_TURN(current);
    hid_t array = create_array(&current, file, name, DM_H5_FLOAT, shape, chunk_rows);
    for (hsize_t start[DM_H5_MOST_DIMENSIONS] = {0}; start[0] < shape.sizes[0];
         start[0] += chunk_rows, chunks++)
        if (H5Dwrite_chunk(array, H5P_DEFAULT, 0, start, chunks->size, chunks->bytes) < 0)
            return DM_NO_MEMORY(error);
    return DM_OK;
}

/* Fails unless the array has this shape. */
static hid_t open_array(turn *current, const dm_h5 *file, const char *name, dm_shape shape) {
    hid_t array = hold(current, H5Dopen2(file->id, name, H5P_DEFAULT));
    hid_t space = hold(current, H5Dget_space(array));
    hsize_t sizes[DM_H5_MOST_DIMENSIONS];
    if (H5Sget_simple_extent_ndims(space) != shape.rank ||
        H5Sget_simple_extent_dims(space, sizes, NULL) < 0)
        return H5I_INVALID_HID;
    for (int d = 0; d < shape.rank; d++)
        if (sizes[d] != shape.sizes[d])
            return H5I_INVALID_HID;
    return array;
}

dm_status dm_h5_check_shape(dm_h5 *file, const char *name, dm_shape shape, dm_error *error) {
    TAKE_TURN(current);
    return open_array(&current, file, name, shape) >= 0 ? DM_OK : damaged(file, name, error);
}

dm_status dm_h5_check_room(const dm_h5 *file, const char *name, double values, dm_error *error) {
    const double always_allowed = 1 << 22, for_each_byte = 8;
    if (values <= always_allowed || values <= for_each_byte * file->size)
        return DM_OK;
    return DM_BAD_INPUT(error,
                        "%s: %.0f bytes cannot hold the %.0f numbers of \"%s\"; restore the file "
                        "or make it again",
                        file->path, file->size, values, name);
}

dm_status dm_h5_check_network(const dm_h5 *file, const char *name, dm_network_shape shape,
                              dm_error *error) {
    DM_SCRATCH(scratch);
    dm_network network;
    DM_TRY(dm_network_lay_out(&network, shape, &scratch, error));
    return dm_h5_check_room(file, name, (double)network.parameter_count, error);
}

dm_status dm_h5_read(dm_h5 *file, const char *name, dm_h5_type type, dm_shape shape, void *values,
                     dm_error *error) {
    TAKE_TURN(current);
    hid_t array = open_array(&current, file, name, shape);
    /* HDF5 would fill an array whose chunks are lost with zeros. */
    if (array < 0 || (shape.sizes[0] > 0 && H5Dget_storage_size(array) == 0) ||
        H5Dread(array, native_type(type), H5S_ALL, H5S_ALL, H5P_DEFAULT, values) < 0)
        return damaged(file, name, error);
    return DM_OK;
}

dm_status dm_h5_locate_chunks(dm_h5 *file, const char *name, dm_shape shape, size_t chunk_rows,
                              dm_extent *extents, dm_error *error) {
    TAKE_TURN(current);
    hid_t array = open_array(&current, file, name, shape);
    for (hsize_t start[DM_H5_MOST_DIMENSIONS] = {0}; start[0] < shape.sizes[0];
         start[0] += chunk_rows) {
        unsigned skipped_filters = 0;
        haddr_t address = 0;
        hsize_t size = 0;
        if (array < 0 ||
            H5Dget_chunk_info_by_coord(array, start, &skipped_filters, &address, &size) < 0 ||
            skipped_filters || size == 0)
            return damaged(file, name, error);
        *extents++ = (dm_extent){address, size};
    }
    return DM_OK;
}

typedef struct {
    dm_names *names;
    dm_arena *arena;
    dm_error *error;
} array_listing;

static herr_t list_link(hid_t group, const char *name, const H5L_info_t *info, void *context) {
    const array_listing *listing = context;
    hid_t array =
        info->type == H5L_TYPE_HARD ? H5Dopen2(group, name, H5P_DEFAULT) : H5I_INVALID_HID;
    if (array < 0)
        return 0;
    H5Dclose(array);
    return dm_names_add(listing->names, listing->arena, listing->error, "%s", name) == DM_OK ? 0
                                                                                             : -1;
}

dm_status dm_h5_list(dm_h5 *file, dm_names *names, dm_arena *arena, dm_error *error) {
    TAKE_TURN(current);
    array_listing listing = {names, arena, error};
    return H5Lvisit(file->id, H5_INDEX_NAME, H5_ITER_INC, list_link, &listing) >= 0
               ? DM_OK
               : damaged(file, "/", error);
}
