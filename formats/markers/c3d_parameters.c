#include "formats/markers/c3d_parameters.h"

#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "core/base/number.h"
#include "formats/text/decode.h"

int dm_c3d_word(const dm_c3d_file *file, const unsigned char *at) {
    return file->processor == DM_C3D_MIPS ? at[0] << 8 | at[1] : at[1] << 8 | at[0];
}

double dm_c3d_float(const dm_c3d_file *file, const unsigned char *at) {
    uint32_t first = (uint32_t)dm_c3d_word(file, at), second = (uint32_t)dm_c3d_word(file, at + 2);
    uint32_t bits = file->processor == DM_C3D_INTEL ? second << 16 | first : first << 16 | second;
    float value;
    memcpy(&value, &bits, sizeof value);
    if (file->processor != DM_C3D_DEC)
        return value;
    /* A VAX float has IEEE's fields, an exponent that is larger by two, and no tiny numbers. */
    return (bits & 0x7F800000U) == 0 ? 0 : value / 4.0;
}

int dm_c3d_header_word(const dm_c3d_file *file, int number) {
    return dm_c3d_word(file, file->bytes + 2 * (size_t)(number - 1));
}

/* Reads a parameter's type, shape and data from `at`. False if they do not fit the file. */
static bool read_shape(const dm_c3d_file *file, size_t at, dm_c3d_record *record) {
    enum { MOST_DIMENSIONS = 7 };
    if (at + 2 > file->size)
        return false;
    record->type = (int)(int8_t)file->bytes[at];
    size_t dimensions = file->bytes[at + 1], data = at + 2 + dimensions;
    if (dimensions > MOST_DIMENSIONS || data > file->size ||
        (record->type != DM_C3D_TEXT && record->type != DM_C3D_BYTE &&
         record->type != DM_C3D_INTEGER && record->type != DM_C3D_FLOAT))
        return false;
    record->width = record->count = 1;
    for (size_t d = 0; d < dimensions; d++)
        *(d == 0 && record->type == DM_C3D_TEXT ? &record->width : &record->count) *=
            file->bytes[at + 2 + d];
    record->rows = dimensions > 0 ? file->bytes[at + 2] : 1;
    record->data = file->bytes + data;
    if (record->width == 0)
        record->count = 0;
    return record->count * record->width * (size_t)abs(record->type) <= file->size - data;
}

static dm_status index_records(dm_c3d_file *file, size_t at, dm_arena *arena, dm_error *error) {
    size_t data_start = (size_t)dm_max(dm_c3d_header_word(file, 9) - 1, 0) * DM_C3D_BLOCK;
    size_t end = data_start > at && data_start < file->size ? data_start : file->size;
    while (at + 2 <= end && file->bytes[at] != 0 && file->bytes[at + 1] != 0) {
        size_t length = (size_t)abs((int8_t)file->bytes[at]), link = at + 2 + length;
        dm_c3d_record record = {.group = (int)(int8_t)file->bytes[at + 1]};
        if (link + 2 > end || (record.group > 0 && !read_shape(file, link + 2, &record))) {
            file->broken_at = at;
            break;
        }
        memcpy(record.name, file->bytes + at + 2, length);
        DM_GROW(file->records, file->record_count + 1, arena, error);
        file->records[file->record_count++] = record;
        size_t step = (size_t)dm_c3d_word(file, file->bytes + link);
        if (link + step > end &&
            file->processor == DM_C3D_MIPS) /* some hold a little-endian link */
            step = step >> 8 | (step & 0xFF) << 8;
        if (step == 0)
            break;
        at = link + step;
    }
    return DM_OK;
}

dm_status dm_c3d_parse(const char *path, const dm_buffer *contents, dm_c3d_file *file,
                       dm_arena *arena, dm_error *error) {
    *file = (dm_c3d_file){.bytes = (const unsigned char *)contents->bytes, .size = contents->size};
    if (file->size < 2 || file->bytes[1] != DM_C3D_KEY || file->bytes[0] == 0)
        return DM_BAD_INPUT(
            error,
            "%s: byte 1 is not the signature of a C3D file; check the extension, or "
            "export the file again",
            path);
    size_t section = (size_t)(file->bytes[0] - 1) * DM_C3D_BLOCK;
    if (file->size < DM_C3D_BLOCK || section + 4 > file->size)
        return DM_BAD_INPUT(error,
                            "%s: the file ends at byte %zu, before its parameters; copy or "
                            "export it again",
                            path, file->size);
    file->processor = file->bytes[section + 3];
    if (file->processor < DM_C3D_INTEL || file->processor > DM_C3D_MIPS)
        return DM_BAD_INPUT(error,
                            "%s: byte %zu gives processor type %d, not 84 (Intel), 85 (DEC) or 86 "
                            "(MIPS); export the file again",
                            path, section + 3, file->processor);
    return index_records(file, section + 4, arena, error);
}

static const dm_c3d_record *find(const dm_c3d_file *file, const char *group, const char *name) {
    const dm_c3d_record *end = file->records + file->record_count;
    for (const dm_c3d_record *owner = file->records; owner < end; owner++)
        if (owner->group < 0 && dm_text_equal_nocase(owner->name, group))
            for (const dm_c3d_record *record = file->records; record < end; record++)
                if (record->group == -owner->group && dm_text_equal_nocase(record->name, name))
                    return record;
    return NULL;
}

double dm_c3d_number(const dm_c3d_file *file, const char *group, const char *name, size_t index,
                     double absent) {
    const dm_c3d_record *record = file->record_count ? find(file, group, name) : NULL;
    if (!record || record->type == DM_C3D_TEXT || index >= record->count)
        return absent;
    const unsigned char *at = record->data + index * (size_t)record->type;
    double value = record->type == DM_C3D_FLOAT     ? dm_c3d_float(file, at)
                   : record->type == DM_C3D_INTEGER ? dm_c3d_word(file, at)
                                                    : *at;
    return isfinite(value) ? value : absent;
}

size_t dm_c3d_rows(const dm_c3d_file *file, const char *group, const char *name) {
    const dm_c3d_record *record = file->record_count ? find(file, group, name) : NULL;
    return record ? record->rows : 0;
}

bool dm_c3d_is_integer(const dm_c3d_file *file, const char *group, const char *name) {
    const dm_c3d_record *record = file->record_count ? find(file, group, name) : NULL;
    return record && record->type == DM_C3D_INTEGER;
}

dm_status dm_c3d_strings(const dm_c3d_file *file, const char *group, const char *name,
                         dm_names *strings, dm_arena *arena, dm_error *error) {
    for (int part = 1; file->record_count > 0; part++) {
        char numbered[64];
        dm_print(numbered, sizeof numbered, part > 1 ? "%s%d" : "%s", name, part);
        const dm_c3d_record *record = find(file, group, numbered);
        if (!record || record->type != DM_C3D_TEXT)
            break;
        for (size_t i = 0; i < record->count; i++) {
            DM_SCRATCH(scratch);
            dm_buffer utf8 = {.arena = &scratch};
            const char *text = (const char *)record->data + i * record->width;
            dm_text_append_utf8(&utf8, text, strnlen(text, record->width));
            if (utf8.failed)
                return DM_NO_MEMORY(error);
            for (char *c = utf8.bytes; *c; c++)
                *c = (char)((unsigned char)*c < ' ' ? ' ' : *c);
            DM_TRY(dm_names_add(strings, arena, error, "%s", dm_text_trim(utf8.bytes)));
        }
    }
    return DM_OK;
}
