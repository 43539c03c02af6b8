/* The number formats and the parameter section of a C3D file. */
#ifndef DM_FORMATS_MARKERS_C3D_PARAMETERS_H
#define DM_FORMATS_MARKERS_C3D_PARAMETERS_H

#include "core/base/text.h"

enum { DM_C3D_BLOCK = 512, DM_C3D_KEY = 0x50 };
enum { DM_C3D_INTEL = 84, DM_C3D_DEC = 85, DM_C3D_MIPS = 86 };
enum { DM_C3D_TEXT = -1, DM_C3D_BYTE = 1, DM_C3D_INTEGER = 2, DM_C3D_FLOAT = 4 };

typedef struct {
    int group; /* negative in a group's own record */
    char name[129];
    int type;
    size_t width; /* characters in each string of a text */
    size_t rows;  /* the first dimension */
    size_t count; /* numbers or strings */
    const unsigned char *data;
} dm_c3d_record;

typedef struct {
    const unsigned char *bytes;
    size_t size;
    int processor;
    dm_c3d_record *records;
    int record_count;
    size_t broken_at; /* where a faulty record ended the parameters early, or zero */
} dm_c3d_file;

/* Checks the file's signature and indexes its parameters. */
dm_status dm_c3d_parse(const char *path, const dm_buffer *contents, dm_c3d_file *file,
                       dm_arena *arena, dm_error *error);

/* An unsigned 16-bit word and a float, in the file's number format. */
int dm_c3d_word(const dm_c3d_file *file, const unsigned char *at);
double dm_c3d_float(const dm_c3d_file *file, const unsigned char *at);

/* Word `number` of the header, counted from 1 as the specification does. */
int dm_c3d_header_word(const dm_c3d_file *file, int number);

/* A parameter's number at `index`, or `absent`. Integers are read as unsigned. */
double dm_c3d_number(const dm_c3d_file *file, const char *group, const char *name, size_t index,
                     double absent);

/* The length of a numeric parameter's first dimension; zero if there is none. */
size_t dm_c3d_rows(const dm_c3d_file *file, const char *group, const char *name);

/* True for a parameter that is stored as 16-bit integers. */
bool dm_c3d_is_integer(const dm_c3d_file *file, const char *group, const char *name);

/* Adds a parameter's strings, trimmed, and those of NAME2, NAME3... that continue it. */
dm_status dm_c3d_strings(const dm_c3d_file *file, const char *group, const char *name,
                         dm_names *strings, dm_arena *arena, dm_error *error);

#endif
