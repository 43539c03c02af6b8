#include "formats/storage/npy.h"

#include <string.h>

#include "core/base/os.h"

dm_status dm_npy_read_vector(const char *path, double *values, int count, dm_error *error) {
    enum { VERSION = 6, HEADER_LENGTH = 8, SHORTEST = 12 };
    DM_SCRATCH(scratch);
    dm_buffer file = {.arena = &scratch};
    DM_TRY(dm_file_read(path, &file, error));
    const unsigned char *bytes = (const unsigned char *)file.bytes;
    if (file.size < SHORTEST || memcmp(bytes, "\x93NUMPY", VERSION) != 0)
        return DM_BAD_INPUT(error, "%s: this is not a NumPy file; download it again", path);
    size_t header = bytes[VERSION] == 1 ? 10 : 12;
    size_t data = header + (size_t)(bytes[HEADER_LENGTH] | bytes[HEADER_LENGTH + 1] << 8);
    size_t size = strstr(file.bytes + header, "'<f8'")   ? 8
                  : strstr(file.bytes + header, "'<f4'") ? 4
                                                         : 0;
    if (size == 0 || file.size != data + size * (size_t)count)
        return DM_BAD_INPUT(error,
                            "%s: expected %d floats, one for each of the network's inputs; "
                            "use the file that came with the network",
                            path, count);
    for (int i = 0; i < count; i++) {
        float single;
        memcpy(size == 8 ? (void *)&values[i] : (void *)&single, bytes + data + size * (size_t)i,
               size);
        if (size == 4)
            values[i] = single;
    }
    return DM_OK;
}

dm_status dm_npy_write_vector(const char *path, const double *values, int count, dm_error *error) {
    enum { HEADER_END = 128 };
    static const char START[] = {'\x93', 'N', 'U', 'M', 'P', 'Y', 1, 0, HEADER_END - 10, 0};
    DM_SCRATCH(scratch);
    dm_buffer file = {.arena = &scratch};
    dm_buffer_add(&file, START, sizeof START);
    dm_buffer_print(&file, "{'descr': '<f8', 'fortran_order': False, 'shape': (%d,), }", count);
    dm_buffer_print(&file, "%*s\n", HEADER_END - 1 - (int)file.size, "");
    dm_buffer_add(&file, values, (size_t)count * sizeof *values);
    return dm_file_write_buffer(path, &file, error);
}
